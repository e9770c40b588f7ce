"""Closed forms evaluated in ball arithmetic, with as many bits as their cancellation needs."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import Decimal, getcontext
from fractions import Fraction
from typing import Any

from flint import arb

from lpm.base.errors import LimitError
from lpm.base.isolation import flint_precision
from lpm.base.phrases import phrase
from lpm.expr import Expr, Op, parts_of
from lpm.expr.ratio import to_fmpq

_MOST_BITS = 1 << 19


def ball(value: Fraction) -> Any:
    return arb(to_fmpq(value))


def _decimal(value: Any, digits: int) -> Decimal:
    if not value.is_finite():
        return Decimal("Infinity")
    middle, _, exponent = value.mid().mid_rad_10exp(digits)
    return Decimal(0) if exponent < getcontext().Emin // 2 - 400 else +Decimal(f"{middle}e{exponent}")


def certified(compute: Callable[[], Sequence[Any]]) -> list[Decimal]:
    """Run `compute` at growing precision until every ball is as tight as the current decimal context."""
    digits = getcontext().prec
    wanted = digits * 10 // 3
    bits = wanted + 64
    while bits <= _MOST_BITS:
        with flint_precision(bits):
            balls = compute()
            if all(value.is_exact() or value.rel_accuracy_bits() >= wanted or _vanishes(value) for value in balls):
                return [Decimal(0) if value.contains(0) else _decimal(value, digits + 2) for value in balls]
        bits *= 2
    raise LimitError(phrase("a value cannot be told from zero with {most} bits, which is the limit", most=_MOST_BITS))


def _vanishes(value: Any) -> bool:
    """Whether it is far below anything that the current decimal context can hold."""
    return bool(value.is_finite() and value.abs_upper() < arb(2) ** (4 * getcontext().Emin))


def ball_of(root: Expr, time: Any = None) -> Any:
    """A formula without symbols, at the current precision."""
    values: dict[Expr, Any] = {}
    for node in parts_of(root):
        args = [values[arg] for arg in node.args]
        match node.op:
            case Op.NUMBER:
                values[node] = ball(node.value)
            case Op.TIME:
                values[node] = time
            case Op.PI:
                values[node] = arb.pi()
            case Op.ADD:
                values[node] = sum(args)
            case Op.MUL:
                values[node] = math.prod(args)
            case Op.POW:
                values[node] = args[0] ** args[1]
            case Op.UPPERGAMMA:
                values[node] = args[1].gamma_upper(args[0])
            case _:
                values[node] = getattr(args[0], node.op)()
    return values[root]


def constant_value(root: Expr) -> Decimal:
    """The value of a formula without symbols or t."""
    return certified(lambda: [ball_of(root)])[0]
