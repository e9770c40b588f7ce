"""What bears on a system besides its structure, and how to say so in words."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from lpm.base.errors import LpmError
from lpm.base.phrases import counted, filled, phrase
from lpm.base.suggest import alternatives, listing
from lpm.base.translation import translated
from lpm.base.walk import postorder
from lpm.drawing.lettering import state_names
from lpm.expr import ZERO
from lpm.model.design import Crew, Design, When
from lpm.model.gates import DYNAMIC, Gate, ref
from lpm.states.wiring import Ties, Wiring

_SIGNS = {"and": " & ", "or": " | ", "xor": " ^ "}
_LONGEST_CONDITION = 200
TOO_LONG = phrase("(a condition too long to show)")


def spelled(design: Design, root: Gate) -> str:
    """A condition, much as a model writes it."""
    texts: dict[Gate, str] = {}
    for gate in postorder([root], lambda gate: gate.args):
        args = [f"({texts[arg]})" if arg.op in _SIGNS and arg.args else texts[arg] for arg in gate.args]
        if gate.op in _SIGNS:
            text = _SIGNS[gate.op].join(args) or str(gate.is_true).lower()
        elif gate.op == "state":
            text = translated(
                phrase("{name} is {states}", name=gate.data[0], states=alternatives(state_names(design, gate)))
            )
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
        phrase(
            "{picture} cannot show the order of failures, which {gate} depends on; draw it with --notation "
            "faulttree or states",
            picture=picture,
            gate=gate.op,
        ),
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
        return phrase("{name} is down", name=condition.args[0].data)
    return phrase("{condition} holds", condition=spelled(design, condition))


def _effect(when: When) -> str:
    """A sentence with places for the situation and the parts."""
    if when.law is None:
        return phrase("While {situation}: immediate failure of {parts}.")
    if when.law.stage_rates()[0] is ZERO:
        return phrase("While {situation}: no failure of {parts}.")
    return phrase("While {situation}: another failure rate for {parts}.")


def _when_sentences(design: Design, whens: Iterable[When]) -> list[str]:
    affected: dict[tuple[Gate, str], list[str]] = {}
    for when in whens:
        affected.setdefault((when.condition, _effect(when)), []).append(when.component)
    return [
        filled(effect, situation=_situation(design, condition), parts=listing(parts))
        for (condition, effect), parts in affected.items()
    ]


def _crew_sentence(policy: str, size: int, parts: str) -> str:
    if policy == "fifo":
        return counted(
            "{parts} share {count} repairer, first come, first served.",
            "{parts} share {count} repairers, first come, first served.",
            size,
            parts=parts,
        )
    return counted(
        "{parts} share {count} repairer, with priority in that order.",
        "{parts} share {count} repairers, with priority in that order.",
        size,
        parts=parts,
    )


def sentences(design: Design, bearing: Bearing) -> list[str]:
    said = _when_sentences(design, bearing.whens)
    for policy, size, members, _ in bearing.crews:
        said.append(_crew_sentence(policy, size, listing(members)))
    for gate in bearing.restrictions:
        inputs = listing(spelled(design, arg) for arg in gate.args)
        said.append(
            phrase("{names} fail only in that order.", names=inputs)
            if gate.op == "seq"
            else phrase("At most one of {names} fails.", names=inputs)
        )
    return said + [
        phrase("Parts are shared with {gate}, outside this system.", gate=spelled(design, gate))
        for gate in bearing.rivals
    ]
