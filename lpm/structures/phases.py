"""A phased mission as an ordinary structure.

A part that has failed stays failed, so a monotone condition has held throughout a phase if it holds at its end. A part
that ages is one variable, whose state is the number of its phases that it lives through.
"""

from __future__ import annotations

from typing import NamedTuple, NoReturn

from lpm import laws
from lpm.base.errors import NoClosedFormError
from lpm.base.positions import Position
from lpm.base.walk import postorder
from lpm.model.design import Component, Definition, Design
from lpm.model.gates import DYNAMIC, Gate, all_of, in_states, ref


class UnrolledMission(NamedTuple):
    """`design` defines `through(i)` for each phase. `phases_of` gives those in which each aging part is read."""

    design: Design
    phases_of: dict[str, tuple[int, ...]]


def through(phase: int) -> str:
    return f":through {phase}"


def _refuse(what: str, position: Position | None) -> NoReturn:
    raise NoClosedFormError(f"lpm has no rule for {what} in a phased mission", position)


def _aging_parts(design: Design, gates: list[Gate], by_phase: set[str]) -> list[str]:
    """Those under some gates, which come inputs first."""
    dependent = {when.component for when in design.whens}
    parts: dict[str, None] = {}
    aging: set[Gate] = set()
    for gate in gates:
        name = gate.data[0] if gate.op == "state" else gate.data if gate.op == "ref" else None
        if component := design.components.get(name or ""):
            if component.name in dependent or isinstance(component.law, laws.Markov | laws.Curve):
                _refuse(
                    f"'{name}', which is a Markov block, is restored or depends on another part,", component.position
                )
            if name in by_phase or not isinstance(component.law, laws.Constant | laws.Discrete):
                parts.update(dict.fromkeys(filter(None, (name, component.cause))))
                aging.add(gate)
        elif aging.intersection(design.inputs_of(gate)):
            aging.add(gate)
        if gate.op in DYNAMIC or (gate.op in ("not", "xor") and gate in aging):
            _refuse(gate.op if gate.op in DYNAMIC else "the negation of a part that ages", gate.position)
    return list(parts)


def unrolled(design: Design, name: str) -> UnrolledMission:
    phases = design.missions[name].phases
    by_phase = {part for phase in phases for part in phase.rates}
    under = [list(postorder([ref(f"{name}.{phase.name}")], design.inputs_of)) for phase in phases]
    phases_of: dict[str, tuple[int, ...]] = {}
    for place, gates in enumerate(under):
        for part in _aging_parts(design, gates, by_phase):
            phases_of[part] = (*phases_of.get(part, ()), place)
    components = dict(design.components)
    for part, own in phases_of.items():
        states = tuple(map(str, range(len(own) + 1)))
        components[part] = Component(part, laws.Discrete("draw", states, ()), components[part].position)

    def alive(part: str, phase: int) -> Gate:
        return in_states(part, range(phases_of[part].index(phase) + 1, len(phases_of[part]) + 1))

    definitions = {}
    roots = []
    for place, gates in enumerate(under):
        copies: dict[Gate, Gate] = {}
        for gate in postorder(gates, lambda gate: gate.args):
            if gate.op == "ref" and gate.data in phases_of:
                parts = filter(None, (gate.data, design.components[gate.data].cause))
                copies[gate] = all_of(alive(part, place) for part in parts)
            elif gate.op == "ref" and gate.data in design.definitions:
                copies[gate] = ref(f"{gate.data}:{place}")
            else:
                copies[gate] = Gate(gate.op, tuple(copies[arg] for arg in gate.args), gate.data)
        for inner in {gate.data for gate in gates if gate.op == "ref" and gate.data in design.definitions}:
            definitions[f"{inner}:{place}"] = Definition(f"{inner}:{place}", copies[design.definitions[inner].gate])
        roots.append(copies[gates[-1]])
        definitions[through(place)] = Definition(through(place), all_of(roots))
    return UnrolledMission(Design(components, definitions, (), exclusive=design.exclusive), phases_of)
