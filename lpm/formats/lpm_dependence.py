"""What a Galileo tree has and the model language lacks, restated in what it has."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from lpm import laws
from lpm.base.errors import LpmError, Problem
from lpm.base.walk import postorder
from lpm.formats.renaming import Renaming
from lpm.formats.writing import bearing_on
from lpm.model.design import Component, Definition, Design, FaultTree, When
from lpm.model.gates import DYNAMIC, Gate, all_of, negate, ref

_MOST_REFUSALS = 30


def _refusal(reason: str, gate: Gate) -> Problem:
    return Problem(
        f"the model language cannot hold this: {reason}; lpm solves the Galileo file as it is", gate.position
    )


def _has_one_rate(component: Component) -> bool:
    return isinstance(component.law, laws.LifeLaw) and len(component.law.stage_rates()) == 1


def _holds_of(restriction: Gate) -> Iterator[tuple[Gate, Gate]]:
    """Each input that may have to wait, after the condition that it waits under."""
    args = restriction.args
    if restriction.op == "seq":
        yield from pairwise(args)
        return
    for other in args:
        failed = negate(other)
        yield from ((failed, arg) for arg in args if arg is not other)


def _refusals(design: Design, systems: Sequence[str]) -> Iterator[Problem]:
    uses = Counter(arg.data for part in design.definitions.values() for arg in part.gate.args or [part.gate])
    for gate in design.dynamic_gates:
        if gate.data:
            yield _refusal(f"it has no exclusive {gate.op}", gate)
        elif gate.op == "spare" and len(gate.args) == 1 and uses[gate.args[0].data] > 1:
            yield _refusal("a spare gate with one input, which another gate also uses", gate)
    used = bearing_on(design, systems)
    written = {part.position for name, part in design.definitions.items() if name in used}
    for restriction in design.restrictions:
        # What a gate outside the tree joins is there as a restriction on an unnamed gate, at that gate's place.
        if restriction.position not in written and any(part.data in used for part in restriction.args[0].args):
            yield _refusal("this gate is outside the system, but may join spare modules", restriction)
        for condition, held in _holds_of(restriction):
            if held.data not in design.components:
                reason = f"this {restriction.op} holds back the gate '{held.data}'"
            elif not _has_one_rate(design.components[held.data]):
                reason = f"this {restriction.op} holds back '{held.data}', which has no constant rate"
            elif any(gate.op == "ref" and gate.data == held.data for gate in postorder([condition], design.inputs_of)):
                reason = f"this {restriction.op} has '{held.data}' both as an input and under one"
            else:
                continue
            yield _refusal(reason, restriction)
            break


def _always_active(design: Design, system: str) -> set[str]:
    """What is connected to the system without crossing a spare gate, and so needs no dormant rate."""
    neighbours: dict[str, list[str]] = {}
    for name in bearing_on(design, [system]) & design.definitions.keys():
        gate = design.definitions[name].gate
        for arg in () if gate.op == "spare" else gate.args or [gate]:
            neighbours.setdefault(name, []).append(arg.data)
            neighbours.setdefault(arg.data, []).append(name)
    return set(postorder([system], lambda name: neighbours.get(name, ())))


def in_the_language(design: Design, systems: Sequence[str]) -> Design:
    """Restrictions become the first `when`s, and a dependent event without a rate gets a second way to fail."""
    if refusals := list(_refusals(design, systems)):
        raise LpmError(refusals[:_MOST_REFUSALS])
    components, definitions = dict(design.components), dict(design.definitions)
    for name in set(components).intersection(*(_always_active(design, system) for system in systems)):
        components[name] = components[name]._replace(dormant=None)
    names = Renaming([*components, *definitions])
    whens = [
        When(condition, held.data, laws.PERFECT, restriction.position)
        for restriction in design.restrictions
        for condition, held in _holds_of(restriction)
    ]
    triggered: dict[str, str] = {}
    for when in design.whens:
        name, event = when.component, design.components[when.component]
        if name not in triggered and not (isinstance(event.law, laws.LifeLaw) and event.law.stage_rates()):
            alone, triggered[name] = names.fresh(f"{name}_alone"), names.fresh(f"{name}_triggered")
            components[alone] = components.pop(name)._replace(name=alone)
            components[triggered[name]] = Component(triggered[name], laws.PERFECT, event.position)
            definitions[name] = Definition(
                name, all_of([ref(alone), ref(triggered[name])]), event.position, FaultTree()
            )
        whens.append(when._replace(component=triggered.get(name, name)))
    for name, definition in definitions.items():
        if definition.gate.op in DYNAMIC and len(definition.gate.args) == 1:
            definitions[name] = definition._replace(gate=definition.gate.args[0])
    return design.replaced(components=components, definitions=definitions, whens=tuple(whens), restrictions=())
