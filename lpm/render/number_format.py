"""Numbers as text."""

from __future__ import annotations

import re
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import pairwise

from lpm.base.phrases import phrase
from lpm.expr.values import wide_context

Number = Decimal | Fraction | float | int

SHOWN_DIGITS = 10
_MOST_NINES = 12
_CONTEXT = wide_context(60)


def whole(value: int) -> str:
    """Python's own str refuses integers of more than 4,300 digits."""
    return str(value) if value.bit_length() < 10_000 else format(Decimal(value), "f")


def in_threes(digits: str) -> list[str]:
    """A number of five to fifteen places before the point, split where print leaves thin spaces."""
    places = re.match(r"-?([0-9]{5,15})(?![0-9])", digits)
    if not places:
        return [digits]
    cuts = list(range(places.end() - 3, places.start(1), -3))[::-1]
    return [digits[start:end] for start, end in pairwise([0, *cuts, len(digits)])]


def count(value: int) -> str:
    """A count in full, or its size if that is all anyone could read."""
    return whole(value) if value < 10**40 else phrase("about {number}", number=significant(value, 4))


def as_decimal(value: Number) -> Decimal:
    return (
        Decimal(value)
        if isinstance(value, Decimal | float | int)
        else _CONTEXT.divide(value.numerator, value.denominator)
    )


def significant(value: Number, digits: int = SHOWN_DIGITS) -> str:
    exact = as_decimal(value)
    if not exact.is_finite():
        return "undefined" if exact.is_nan() else "inf" if exact > 0 else "-inf"
    with localcontext(wide_context(digits)):
        rounded = exact.normalize()
    if not rounded:
        return "0"
    return format(rounded, "f") if -4 < rounded.adjusted() < max(digits, 9) else format(rounded, "e").replace("e+", "e")


def probability(value: Number, rest: Number, digits: int = SHOWN_DIGITS) -> str:
    """A probability, with enough digits after its leading nines to show `rest`, which is one minus it."""
    gap = as_decimal(rest)
    if not 0 < gap < Decimal("1e-3"):
        return significant(value, digits)
    nines = -gap.adjusted() - 1
    if nines > _MOST_NINES:
        return f"1 - {significant(gap, digits)}"
    with localcontext(wide_context(max(digits, nines + 4))):
        return format((1 - gap).normalize(), "f")
