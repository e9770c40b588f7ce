"""The functions that only Open-PSA arithmetic has. A condition is 1 or 0, and anything but 0 counts as true."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction

from lpm.base import limits
from lpm.base.errors import LpmError
from lpm.base.isolation import flint_precision
from lpm.base.phrases import phrase
from lpm.expr import Op, too_many_digits

_BITS = 230


def _remainder(dividend: Fraction, divisor: Fraction) -> Fraction:
    """With the sign of the dividend, as in C."""
    if not divisor:
        raise LpmError(phrase("division by zero"))
    return dividend - divisor * math.trunc(dividend / divisor)


RATIONAL: dict[Op, Callable[..., Fraction | int]] = {
    Op.ABS: abs,
    Op.MIN: lambda *args: min(args),
    Op.MAX: lambda *args: max(args),
    Op.AND: lambda *args: all(args),
    Op.OR: lambda *args: any(args),
    Op.NOT: operator.not_,
}
# These jump, so the last digit of a rounded argument can decide them.
STEPPED: dict[Op, Callable[..., Fraction | int]] = {
    Op.CEIL: math.ceil,
    Op.FLOOR: math.floor,
    Op.MOD: _remainder,
    Op.EQ: operator.eq,
    Op.DF: operator.ne,
    Op.LT: operator.lt,
    Op.GT: operator.gt,
    Op.LEQ: operator.le,
    Op.GEQ: operator.ge,
}
TRIGONOMETRIC = (Op.SIN, Op.COS, Op.TAN, Op.ASIN, Op.ACOS, Op.ATAN, Op.SINH, Op.COSH, Op.TANH)


def trigonometric(name: Op, value: Fraction) -> Fraction:
    """To 60 digits, and enough more that 1 - cos(tiny) has as many."""
    from flint import arb, fmpq

    if name in (Op.ASIN, Op.ACOS) and abs(value) > 1:
        raise LpmError(f"{name} needs a number between -1 and 1")
    if name in (Op.SINH, Op.COSH) and abs(value) > 2 * limits.VALUE_DIGITS:
        raise too_many_digits()
    with flint_precision(_BITS + 2 * max(value.numerator.bit_length(), value.denominator.bit_length())):
        result = getattr(arb(fmpq(value.numerator, value.denominator)), name)()
    smallness = max(0, value.denominator.bit_length() - value.numerator.bit_length())
    with flint_precision(_BITS + 2 * min(smallness, 4 * limits.NUMBER_EXPONENT)):
        mantissa, exponent = (+result).mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)
