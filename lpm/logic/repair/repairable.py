"""What the methods for repairable systems need of a model, and the refusals when it is not so."""

from __future__ import annotations

from typing import NoReturn

from lpm import laws
from lpm.base.errors import LpmError
from lpm.base.walk import postorder
from lpm.expr import ZERO
from lpm.logic.compile.compiler import compile_flat
from lpm.logic.library import Library
from lpm.logic.monotone import harmful_variables
from lpm.logic.structure import Structure, single_diagram
from lpm.model.design import Chart, Component, Design
from lpm.model.gates import Gate, ref

_NEVER_FAILS = laws.Exponential(ZERO)


class NotRepairableError(LpmError):
    """The model has something that the availability methods cannot treat."""


def repaired_law(component: Component) -> laws.Exponential | laws.Equivalent:
    law = component.law
    if law in (laws.PERFECT, _NEVER_FAILS):
        return _NEVER_FAILS
    if isinstance(law, laws.Exponential | laws.Equivalent) and component.repair:
        return law
    if component.position and component.position.in_xml:
        fault = "has no repair rate that availability can use; Open-PSA states repair in <GLM>, which eval solves"
    elif isinstance(law, laws.Exponential | laws.Equivalent):
        fault = "has no repair rate; add one, as in: exp(1e-4 /h), repair(mttr = 8 h); without repair, ask for the mttf"
    elif isinstance(law, laws.Standby | laws.Cold):
        fault = "is a standby group, whose repair the availability methods cannot treat"
    else:
        fault = "has no constant failure rate; availability needs exp(...) and repair(...), or perfect"
    raise NotRepairableError(f"component '{component.name}' {fault}", component.position)


def refuse_negation(design: Design, name: str, component: str | None = None) -> NoReturn:
    """Name the first gate under `name` that negates something (that depends on `component`, if one is given)."""
    affected: set[Gate] = set()
    owners: dict[Gate, str] = {}
    gates = list(postorder([ref(name)], design.inputs_of))
    for gate in reversed(gates):
        owner = gate.data if gate.op == "ref" else owners.get(gate, name)
        owners.update((source, owner) for source in design.inputs_of(gate) if source not in owners)
    for gate in gates:
        if component in (None, gate.data) or affected.intersection(design.inputs_of(gate)):
            affected.add(gate)
    culprit = next((gate for gate in gates if gate.op in ("not", "xor") and gate in affected), gates[-1])
    definition = design.definitions.get(owners.get(culprit, name))
    kind = "GO chart" if definition and isinstance(definition.scheme, Chart) else "gate"
    cause = f", so repairing '{component}' can fail the system" if component else ""
    raise NotRepairableError(
        f"{kind} '{owners.get(culprit, name)}' has a negation{cause}; the availability methods need a monotone system",
        culprit.position or (definition.position if definition else None),
    )


def _checked_structure(library: Library, name: str) -> Structure:
    design, structure = library.design, library.structure(name)
    for variable in structure.variables:
        component = design.components[variable.name]
        if variable.members:
            raise NotRepairableError(
                f"'{component.name}' is in an exclusive group, so it has no repair", component.position
            )
        repaired_law(component)
    for slot in harmful_variables(structure):
        refuse_negation(design, name, structure.variables[slot].name)
    if any(module.kind == "not" or (module.diagram and not module.monotone) for module in structure.modules):
        return single_diagram(*compile_flat(design, [ref(name)], library.options))
    return structure


def repairable_structure(library: Library, name: str) -> Structure:
    """The system's structure with every module monotone, or a refusal that names the component or gate."""
    return library.derived(_checked_structure, name)


def is_repairable(library: Library, name: str) -> bool:
    """Whether the model means the system to be repaired: some part has a repair rate, and all that can fail do."""
    components = [library.design.components[variable.name] for variable in library.structure(name).variables]
    if not any(component.repair for component in components):
        return False
    try:
        repairable_structure(library, name)
    except NotRepairableError:
        return False
    return True
