"""What can be told of dependence only once the whole model is read."""

from __future__ import annotations

from collections.abc import Callable, Collection

from lpm import laws
from lpm.base.errors import LimitError, LpmError, Problem
from lpm.base.walk import postorder
from lpm.model.design import Design, When
from lpm.model.gates import DYNAMIC, Gate, all_of, negate, ref

_MOST_CHECKED = 200
_QUICK_NODES = 100_000


def _is_impossible(design: Design, gate: Gate) -> bool:
    from lpm.logic.compile.compiler import compile_structure
    from lpm.logic.options import Options

    try:
        structure = compile_structure(design, gate, Options(max_nodes=_QUICK_NODES))
    except LimitError:
        return False
    return bool(structure.modules) and structure.modules[-1][:2] == ("or", ())


def _idle_whens(design: Design, warn: Callable[[Problem], None]) -> None:
    changed = {when.component for when in design.whens}
    earlier: dict[str, list[Gate]] = {}
    # One member of an array speaks for all.
    checked: dict[object, tuple[When, list[Gate]]] = {}
    for when in design.whens:
        checked.setdefault(when.position, (when, list(earlier.get(when.component, ()))))
        earlier.setdefault(when.component, []).append(when.condition)
    for when, before in list(checked.values())[:_MOST_CHECKED]:
        gates = list(postorder([when.condition, *before], design.inputs_of))
        if any(gate.op in DYNAMIC for gate in gates):
            continue
        parts = {gate.data for gate in gates if gate.op == "ref" and gate.data in design.components}
        perfect = [ref(name) for name in parts - changed if design.components[name].law == laws.PERFECT]
        own = design.components[when.component]
        tests = {
            "this condition can never hold": [when.condition],
            f"this condition holds only once '{own.name}' has failed": [] if own.cause else [ref(own.name)],
            f"an earlier `when` for '{own.name}' holds whenever this one does": [negate(gate) for gate in before],
        }
        facts = perfect
        for doubt, more in tests.items():
            facts = facts + more
            if more and _is_impossible(design, all_of(facts)):
                warn(Problem(f"{doubt}, so the `when` has no effect", when.position))
                break


def _dynamic_inputs(design: Design) -> list[Problem]:
    problems = []
    for gate in design.dynamic_gates:
        if any(part.op in ("not", "xor", "state") for part in postorder([gate], design.inputs_of)):
            message = f"the inputs of {gate.op} must stay failed, so they cannot have a negation or test a state"
            problems.append(Problem(message, gate.position))
    return problems


def _idle_dormancy(design: Design, warn: Callable[[Problem], None]) -> None:
    spares = [unit for gate in design.dynamic_gates if gate.op == "spare" for unit in gate.args]
    waiting = {gate.data for gate in postorder(spares, design.inputs_of) if gate.op == "ref"}
    idle = {part.position: part for name, part in design.components.items() if part.dormant and name not in waiting}
    for position, component in idle.items():
        warn(Problem(f"'{component.name}' is in no spare(...), so its dormant rate is never used", position))


def check_dependence(design: Design, used: Collection[str], warn: Callable[[Problem], None]) -> None:
    problems = _dynamic_inputs(design)
    for name, component in design.components.items():
        law = component.law
        if isinstance(law, laws.Markov) and not law.down and not any(f"{name}.{state}" in used for state in law.states):
            message = f"'{name}' has no down state, so it never fails; add a line such as: down {law.states[-1]}"
            problems.append(Problem(message, component.position))
    if problems:
        raise LpmError(problems)
    _idle_dormancy(design, warn)
    _idle_whens(design, warn)
