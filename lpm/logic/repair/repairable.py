"""What the methods for repairable systems need of a model, and the refusals when it is not so."""

from __future__ import annotations

from typing import NoReturn

from lpm import laws
from lpm.base.errors import LimitError, LpmError, NoClosedFormError
from lpm.base.phrases import filled, phrase
from lpm.base.suggest import listing
from lpm.base.walk import postorder
from lpm.expr import ZERO
from lpm.laws.chained import FAILS, WORKS
from lpm.logic.compile.compiler import compile_flat
from lpm.logic.library import Library
from lpm.logic.monotone import harmful_variables
from lpm.logic.structure import Structure, single_diagram
from lpm.model.design import Chart, Component, Design, Regime
from lpm.model.gates import Gate, ref

_NEVER_FAILS = laws.Exponential(ZERO)


class NotRepairableError(LpmError):
    """The model has something that the availability methods cannot treat."""


def repaired_law(component: Component) -> laws.Law:
    """The law of a part that takes turns at being up and down."""
    law = component.law
    if law in (laws.PERFECT, _NEVER_FAILS):
        return _NEVER_FAILS
    if component.test:
        raise NotRepairableError(
            phrase(
                "component '{name}' has proof tests, so its availability never settles; lpm pfd gives the mean",
                name=component.name,
            ),
            component.position,
        )
    ages = isinstance(law, laws.LifeLaw | laws.Equivalent | laws.Copy | laws.Standby | laws.Cold)
    ages = ages and not isinstance(law, laws.Constant)
    if law and (isinstance(law, laws.Chained) or (ages and component.is_repaired)):
        return law
    if component.position and component.position.in_xml:
        fault = phrase(
            "component '{name}' has no repair rate that availability can use; "
            "Open-PSA states repair in <GLM>, which eval solves"
        )
    elif component.position and component.position.in_galileo:
        fault = phrase("component '{name}' has no repair rate; availability needs lambda= and repair= on every event")
    elif ages:
        fault = phrase(
            "component '{name}' has no repair rate; add one, as in: exp(1e-4 /h), repair(mttr = 8 h); "
            "without repair, ask for the mttf"
        )
    else:
        fault = phrase(
            "component '{name}' has no life; availability needs a law such as exp(...) with repair(...), or perfect"
        )
    raise NotRepairableError(filled(fault, name=component.name), component.position)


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
    kind = phrase("GO chart") if definition and isinstance(definition.scheme, Chart) else phrase("gate")
    cause = phrase(", so repairing '{name}' can fail the system", name=component) if component else ""
    raise NotRepairableError(
        phrase(
            "{kind} '{name}' has a negation{effect}; the availability methods need a monotone system",
            kind=kind,
            name=owners.get(culprit, name),
            effect=cause,
        ),
        culprit.position or (definition.position if definition else None),
    )


def _checked_structure(library: Library, name: str) -> Structure:
    design, structure = library.design, library.structure(name)
    for variable in structure.variables:
        component = design.components[variable.name]
        if variable.members:
            raise NotRepairableError(
                phrase("'{name}' is in an exclusive group, so it has no repair", name=component.name),
                component.position,
            )
        repaired_law(component)
    for member in (member for group in library.groups_in(name) for member in library.members[group]):
        component = design.components[member]
        if isinstance(component.law, laws.Exponential | laws.Standby | laws.Cold):
            repaired_law(component)
    for slot in harmful_variables(structure):
        refuse_negation(design, name, structure.variables[slot].name)
    if any(module.kind == "not" or (module.diagram and not module.monotone) for module in structure.modules):
        if library.groups_in(name):
            refuse_negation(design, name)
        return single_diagram(*compile_flat(design, [ref(name)], library.options))
    return structure


def repairable_structure(library: Library, name: str) -> Structure:
    """The system's structure with every module monotone, or a refusal that names the component or gate."""
    return library.under(Regime.AVAILABILITY).derived(_checked_structure, name)


def structure_for(library: Library, name: str, suspended: bool) -> Structure:
    if suspended:
        require_independent(library.under(Regime.AVAILABILITY), name, phrase("the suspended method"))
    return repairable_structure(library, name)


def is_repairable(library: Library, name: str) -> bool:
    """Whether the model means the system to be repaired: some part has a repair rate, and all that can fail do."""
    if not library.written.has_repair:
        return False
    try:
        variables = repairable_structure(library, name).variables
    except LimitError:
        raise
    except LpmError:
        return False
    parts = (part for variable in variables for part in library.members.get(variable.name, [variable.name]))
    return any(library.design.components[part].is_repaired for part in parts) or any(
        (FAILS, WORKS) in group.chain.label_changes
        for group in library.under(Regime.AVAILABILITY).groups_in(name).values()
    )


def has_constant_rates(library: Library, name: str) -> bool:
    """Whether a repairable system is made of independent exponential parts alone."""
    components = (
        library.design.components[variable.name] for variable in repairable_structure(library, name).variables
    )
    return all(isinstance(repaired_law(component), laws.Exponential | laws.Equivalent) for component in components)


def require_independent(library: Library, name: str, what: str) -> None:
    """Refuse a method that has no rule for parts that depend on each other."""
    for group in library.groups_in(name):
        members = library.members[group]
        subject = (
            phrase("{names} depend on each other", names=listing(members, 4))
            if len(members) > 1
            else phrase("'{name}' is a Markov chain", name=members[0])
        )
        raise NotRepairableError(
            phrase("{what} needs independent parts, but {reason}", what=what, reason=subject),
            library.design.components[group].position,
        )


def not_constant(component: Component) -> NoClosedFormError:
    return NoClosedFormError(
        phrase(
            "component '{name}' has no constant failure rate, so there is a steady state but no A(t)",
            name=component.name,
        ),
        component.position,
    )


def never_settles(component: Component) -> NotRepairableError:
    message = phrase(
        "{name} can end in a failure that nothing repairs; without repair, ask for the mttf", name=component.name
    )
    return NotRepairableError(message, component.position)
