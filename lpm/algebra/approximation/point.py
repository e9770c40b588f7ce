"""A formula's value at one point, in ball arithmetic."""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import arb

from lpm.base.errors import NoClosedFormError
from lpm.base.isolation import flint_precision
from lpm.base.walk import postorder
from lpm.expr import Expr, Op
from lpm.expr.balls import ball

_BITS = 1000


class Point:
    """`given` has the values of t and the symbols."""

    def __init__(self, given: Callable[[Expr], Fraction]) -> None:
        self._given = given
        self._known: dict[Expr, Any] = {}

    @classmethod
    def generic(cls) -> Point:
        """One where only a formula that is identically zero can be expected to vanish."""
        draws = random.Random(0)
        return cls(lambda _: Fraction(draws.randrange(2**62, 2**63), 2**63))

    def _value(self, root: Expr) -> Any:
        known = self._known
        for node in postorder([root], lambda node: () if node in known else node.args):
            if node not in known:
                known[node] = self._applied(node, [known[arg] for arg in node.args])
        return known[root]

    def _applied(self, node: Expr, args: list[Any]) -> Any:
        match node.op:
            case Op.NUMBER:
                return ball(node.value)
            case Op.SYMBOL | Op.TIME:
                return ball(self._given(node))
            case Op.PI:
                return arb.pi()
            case Op.ADD:
                return sum(args)
            case Op.MUL:
                return math.prod(args)
            case Op.POW if node.args[1].op is Op.NUMBER and node.args[1].value.denominator == 1:
                # A ball about zero has no power, only products.
                return (
                    math.prod(args[:1] * int(node.args[1].value))
                    if args[0].contains(0) and args[1] > 0
                    else args[0] ** args[1]
                )
            case Op.POW:
                return args[0] ** args[1]
            case Op.UPPERGAMMA:
                return args[1].gamma_upper(args[0])
            case Op.EXP | Op.LOG | Op.GAMMA | Op.ERFC:
                return getattr(args[0], node.op)()
            case Op.RANGE | Op.BINOMIAL | Op.FACTORIAL:
                raise NoClosedFormError("lpm finds no series while a size has no value")
        raise NoClosedFormError(f"a formula with '{node.op}' in it has no series")

    def vanishes(self, formula: Expr) -> bool:
        with flint_precision(_BITS):
            value = self._value(formula)
            return bool(value.is_finite() and value.contains(0))

    def relative_error(self, estimate: Expr, truth: Expr) -> float | None:
        """None where the truth is zero, or either has no value."""
        with flint_precision(_BITS):
            error = self._value(estimate) / self._value(truth) - 1
            return (0.0 if error.contains(0) else float(error)) if error.is_finite() else None
