"""What bears on a system besides its structure, and how to say so in words."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from lpm.base.errors import LpmError
from lpm.base.suggest import listing
from lpm.base.walk import postorder
from lpm.drawing.lettering import state_names
from lpm.expr import ZERO
from lpm.model.design import Crew, Design, When
from lpm.model.gates import DYNAMIC, Gate, ref
from lpm.states.wiring import Ties, Wiring

_SIGNS = {"and": " & ", "or": " | ", "xor": " ^ "}
_LONGEST_CONDITION = 200
TOO_LONG = "(a condition too long to show)"


def spelled(design: Design, root: Gate) -> str:
    """A condition, much as a model writes it."""
    texts: dict[Gate, str] = {}
    for gate in postorder([root], lambda gate: gate.args):
        args = [f"({texts[arg]})" if arg.op in _SIGNS and arg.args else texts[arg] for arg in gate.args]
        if gate.op in _SIGNS:
            text = _SIGNS[gate.op].join(args) or str(gate.is_true).lower()
        elif gate.op == "state":
            text = f"{gate.data[0]} is {' or '.join(state_names(design, gate))}"
        elif gate.op == "ref":
            text = gate.data
        elif gate.op == "not":
            text = f"~{args[0]}"
        elif gate.op == "atleast":
            text = f"atleast({gate.data}, {', '.join(args)})"
        else:
            text = f"{'strict ' if gate.data is True else ''}{gate.op}({', '.join(args)})"
        if len(text) > _LONGEST_CONDITION:
            return TOO_LONG
        texts[gate] = text
    return texts[root]


def dynamic_gates_under(design: Design, name: str) -> list[Gate]:
    gates = postorder([ref(name)], design.inputs_of) if design.has_dynamic_gates else ()
    return [gate for gate in gates if gate.op in DYNAMIC]


def cannot_show(gate: Gate, picture: str) -> LpmError:
    return LpmError(
        f"{picture} cannot show the order of failures, which {gate.op} depends on; "
        "draw it with --notation faulttree or states",
        gate.position,
    )


class Bearing(NamedTuple):
    """`rivals` are the spare gates outside the system that share its parts."""

    whens: tuple[When, ...] = ()
    crews: tuple[Crew, ...] = ()
    restrictions: tuple[Gate, ...] = ()
    rivals: tuple[Gate, ...] = ()


def bearing_on(design: Design, name: str) -> Bearing:
    if not (design.has_dependence or design.crews):
        return Bearing()
    ties = Ties(design)
    parts = Wiring(design, ties, name, repairs=True).units
    gates = dict.fromkeys(gate for part in parts for gate in ties.gates.get(part, ()))
    own = set(dynamic_gates_under(design, name))
    return Bearing(
        tuple(when for when in design.whens if when.component in parts),
        tuple(crew for crew in design.crews if crew.members[0] in parts),
        tuple(gate for gate in design.restrictions if gate in gates),
        tuple(gate for gate in gates if gate.op == "spare" and gate not in own),
    )


def _situation(design: Design, condition: Gate) -> str:
    if condition.op == "not" and condition.args[0].op == "ref" and condition.args[0].data in design.components:
        return f"{condition.args[0].data} is down"
    return f"{spelled(design, condition)} holds"


def _effect(when: When) -> str:
    if when.law is None:
        return "immediate failure of"
    return "no failure of" if when.law.stage_rates()[0] is ZERO else "another failure rate for"


def _when_sentences(design: Design, whens: Iterable[When]) -> list[str]:
    affected: dict[tuple[Gate, str], list[str]] = {}
    for when in whens:
        affected.setdefault((when.condition, _effect(when)), []).append(when.component)
    return [
        f"While {_situation(design, condition)}: {effect} {listing(parts)}."
        for (condition, effect), parts in affected.items()
    ]


def sentences(design: Design, bearing: Bearing) -> list[str]:
    said = _when_sentences(design, bearing.whens)
    for policy, size, members, _ in bearing.crews:
        order = "first come, first served" if policy == "fifo" else "with priority in that order"
        said.append(f"{listing(members)} share {size} {'repairer' if size == 1 else 'repairers'}, {order}.")
    for gate in bearing.restrictions:
        inputs = listing(spelled(design, arg) for arg in gate.args)
        said.append(f"{inputs} fail only in that order." if gate.op == "seq" else f"At most one of {inputs} fails.")
    return said + [f"Parts are shared with {spelled(design, gate)}, outside this system." for gate in bearing.rivals]
