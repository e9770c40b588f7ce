"""What the writers of all notations share."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal, Inexact, localcontext
from fractions import Fraction
from typing import NamedTuple

from lpm import expr
from lpm.base import limits
from lpm.base.errors import LimitError, Problem
from lpm.base.positions import Position
from lpm.base.suggest import listing
from lpm.base.walk import postorder
from lpm.expr import Expr, Op
from lpm.expr.values import to_decimal, wide_context
from lpm.model.design import Design
from lpm.model.gates import Gate, ref


class Converted(NamedTuple):
    """A file's text, and what the user should know about how it differs from the model."""

    text: str
    warnings: list[Problem]


def one_line(text: str) -> str:
    """The text without control characters, which XML cannot hold and which would end a statement."""
    return " ".join(re.sub("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text).split())


def decimal_text(value: Fraction) -> str | None:
    """The value as a decimal number, if one within the limits on numbers states it exactly."""
    with localcontext(wide_context(limits.NUMBER_DIGITS - 10)) as context:
        number: Decimal = to_decimal(value).normalize()
        if context.flags[Inexact] or abs(number.adjusted()) > limits.NUMBER_EXPONENT:
            return None
    return format(number, "f" if -4 < number.adjusted() < 12 else "e").replace("e+", "e")


def left_out(kinds: Mapping[str, Iterable[str]]) -> list[Problem]:
    """A warning for each kind of thing that has some names."""
    listed = {kind: listing(map(repr, dict.fromkeys(names))) for kind, names in kinds.items()}
    return [
        Problem(f"left out, with no effect on the probability: {kind} {names}")
        for kind, names in listed.items()
        if names
    ]


def omissions(design: Design, written: Collection[str], variants: Sequence[str]) -> dict[str, list[str]]:
    """For `left_out`, what only the model language can state."""
    return {
        "proof tests of": [name for name, part in design.components.items() if part.test and name in written],
        "crews of": [member for crew in design.crews for member in crew.members],
        "requirements": [requirement.text for requirement in design.requirements],
        "the uncertainty of": list(design.uncertain),
        "measures": list(design.measures),
        "variants": list(variants),
        "classification": [kind for kind, _ in design.classification],
        "maintenance": [kind for kind, _ in design.maintenance],
        "names outside the systems": [
            name for name in (*design.components, *design.definitions) if name not in written and ":" not in name
        ],
    }


def bearing_on(design: Design, systems: Iterable[str]) -> set[str]:
    """The names under the systems, and under the `when`s, spare gates and restrictions that tie others to them."""
    ties: dict[str, list[Gate]] = {}
    for when in design.whens:
        ties.setdefault(when.component, []).append(when.condition)
    for tie in (*(gate for gate in design.dynamic_gates if gate.op == "spare"), *design.restrictions):
        for part in postorder([tie], design.inputs_of):
            if part.op == "ref" and part.data in design.components:
                ties.setdefault(part.data, []).append(tie)
    owners = {part.gate: name for name, part in design.definitions.items() if part.gate.op == "spare"}

    def reads(gate: Gate) -> Iterator[Gate]:
        yield from design.inputs_of(gate)
        yield from ties.get(gate.data, ()) if gate.op == "ref" else ()

    reached = list(postorder(map(ref, systems), reads))
    return {gate.data for gate in reached if gate.op == "ref"} | {owners[gate] for gate in reached if gate in owners}


def check_size(value: Expr, position: Position | None) -> None:
    """Writing may add a level of brackets or elements for each level of the expression, and one for a quotient."""
    deepest = limits.NESTING // 3
    if value.depth > deepest or value.size > limits.FORMULA_SIZE:
        message = f"an expression to convert may nest {deepest} deep and have {limits.FORMULA_SIZE} parts"
        raise LimitError(message, position)


def signed_terms(total: Expr) -> tuple[list[Expr], list[Expr]]:
    """The terms that a sum adds and those that it subtracts."""
    added = [term for term in total.args if expr.split_number(term)[0] > 0]
    return added, [expr.mul(expr.MINUS_ONE, term) for term in total.args if expr.split_number(term)[0] < 0]


def quotient(product: Expr) -> tuple[list[Expr], list[Expr]]:
    """The factors above and below the line."""
    factors = product.args if product.op is Op.MUL else (product,)
    above = [factor for factor in factors if not is_reciprocal(factor)]
    return above or [expr.ONE], [factor.args[0] for factor in factors if is_reciprocal(factor)]


def is_reciprocal(factor: Expr) -> bool:
    return factor.op is Op.POW and factor.args[1] is expr.MINUS_ONE
