"""The functions that only Open-PSA arithmetic has. A condition is 1 or 0, and anything but 0 counts as true."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction

from lpm.base import limits
from lpm.base.errors import LpmError
from lpm.base.isolation import flint_precision
from lpm.expr import too_many_digits

_BITS = 230


def _remainder(dividend: Fraction, divisor: Fraction) -> Fraction:
    """With the sign of the dividend, as in C."""
    if not divisor:
        raise LpmError("division by zero")
    return dividend - divisor * math.trunc(dividend / divisor)


RATIONAL: dict[str, Callable[..., Fraction | int]] = {
    "abs": abs,
    "min": lambda *args: min(args),
    "max": lambda *args: max(args),
    "and": lambda *args: all(args),
    "or": lambda *args: any(args),
    "not": operator.not_,
}
# These jump, so the last digit of a rounded argument can decide them.
STEPPED: dict[str, Callable[..., Fraction | int]] = {
    "ceil": math.ceil,
    "floor": math.floor,
    "mod": _remainder,
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
}
TRIGONOMETRIC = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")


def trigonometric(name: str, value: Fraction) -> Fraction:
    """To 60 digits, and enough more that 1 - cos(tiny) has as many."""
    from flint import arb, fmpq

    if name in ("asin", "acos") and abs(value) > 1:
        raise LpmError(f"{name} needs a number between -1 and 1")
    if name in ("sinh", "cosh") and abs(value) > 2 * limits.VALUE_DIGITS:
        raise too_many_digits()
    with flint_precision(_BITS + 2 * max(value.numerator.bit_length(), value.denominator.bit_length())):
        result = getattr(arb(fmpq(value.numerator, value.denominator)), name)()
    smallness = max(0, value.denominator.bit_length() - value.numerator.bit_length())
    with flint_precision(_BITS + 2 * min(smallness, 4 * limits.NUMBER_EXPONENT)):
        mantissa, exponent = (+result).mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)
