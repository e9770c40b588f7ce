"""Syntax to phased missions, and the `when` statements that change a rate by phase."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from lpm.base.errors import LpmError, Problem
from lpm.base.phrases import phrase
from lpm.base.units import TIME_SPAN
from lpm.base.walk import postorder
from lpm.language.conditions import ConditionReader
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node
from lpm.laws import Copy, LifeLaw, nested_laws
from lpm.model.design import Component, Definition, Design, When
from lpm.model.gates import Gate, ref
from lpm.model.missions import Mission, Phase


def read_mission(
    name: Node, lines: Sequence[Node], conditions: ConditionReader, quantities: Quantities
) -> list[Definition]:
    """The mission's own definition, then one for each phase's condition."""
    if not lines:
        raise name.error("a mission needs at least one phase, as in: cruise for 8 h: A | B")
    phases, definitions = [], []
    for phase, duration, condition in (line.children for line in lines):
        phases.append(
            Phase(phase.text, quantities.expect(duration, TIME_SPAN, "non-negative", phrase("a duration")), {})
        )
        definitions.append(
            Definition(f"{name.text}.{phase.text}", conditions.read(condition), phase.position, owner=name.text)
        )
    gate = Gate("and", tuple(ref(part.name, part.position) for part in definitions))
    return [Definition(name.text, gate, name.position, Mission(tuple(phases))), *definitions]


def _holds_during(condition: Gate, phase: str) -> bool:
    holds: dict[Gate, bool] = {}
    for gate in postorder([condition], lambda gate: gate.args):
        count = sum(holds[arg] for arg in gate.args)
        if gate.op in ("not", "xor"):
            holds[gate] = count % 2 == (0 if gate.op == "not" else 1)
        elif gate.op == "ref":
            holds[gate] = gate.data == phase
        else:
            holds[gate] = count >= {"and": len(gate.args), "or": 1}.get(gate.op, gate.data or 1)
    return holds[condition]


def apply_by_phase(when: When, definitions: Mapping[str, Definition], component: Component) -> bool:
    """Enter the rate in the phases that the condition names. False if it names none."""
    names = {gate.data for gate in postorder([when.condition], lambda gate: gate.args) if gate.op == "ref"}
    owners = {definitions[name].owner if name in definitions else None for name in names}
    missions = {owner: scheme for owner in owners if owner and isinstance(scheme := definitions[owner].scheme, Mission)}
    if not missions:
        return False
    if len(owners) > 1:
        raise LpmError("a `when` that names a phase may name only the phases of that mission", when.position)
    if when.law is None or not isinstance(component.law, LifeLaw) or len(component.law.stage_rates()) != 1:
        raise LpmError("a rate that changes by phase must be exp(...) or perfect, before and after", when.position)
    ((name, mission),) = missions.items()
    for phase in mission.phases:
        if _holds_during(when.condition, f"{name}.{phase.name}"):
            phase.rates.setdefault(when.component, when.law.stage_rates()[0])
    return True


def misused_missions(design: Design) -> Iterator[Problem]:
    """A mission has a clock of its own, so it can be no part of something else."""
    if not design.missions:
        return
    roots = [*(part.gate for part in design.definitions.values()), *(when.condition for when in design.whens)]
    uses = [(gate.data, gate.position) for gate in postorder(roots, lambda gate: gate.args) if gate.op == "ref"]
    for component in design.components.values():
        laws = nested_laws(component.law) if component.law else ()
        uses += [(law.name, component.position) for law in laws if isinstance(law, Copy)]
    for name, position in uses:
        if name in design.missions:
            yield Problem(
                f"'{name}' is a phased mission, and so a system of its own; put the rest in its phases", position
            )
