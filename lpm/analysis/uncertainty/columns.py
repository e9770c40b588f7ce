"""The values of expressions in many samples at once, in floats."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from lpm.base.arrays import Array
from lpm.base.errors import LpmError
from lpm.base.walk import postorder
from lpm.expr import ONE, Expr, Op, negated
from lpm.expr.values import Parameter, Values, to_float


class Columns:
    """As `Values`, with an array of `size` samples for each value. NaN stands where an expression has none."""

    def __init__(
        self,
        parameters: Mapping[str, Parameter],
        given: Mapping[Expr, Any],
        size: int,
        indicator: Callable[[Expr], Array] | None = None,
    ) -> None:
        self._parameters, self._size, self._indicator = parameters, size, indicator
        self._known = dict(given)

    def give(self, symbol: Expr, column: Array) -> None:
        self._known[symbol] = column

    def __call__(self, quantity: Expr) -> Array:
        known = self._known
        with np.errstate(all="ignore"):
            for node in postorder([quantity], self._needs):
                if node not in known:
                    known[node] = self._apply(node, [known[part] for part in self._needs(node)])
        return np.broadcast_to(known[quantity], self._size)

    def _needs(self, node: Expr) -> Iterable[Expr]:
        if node in self._known or node.op is Op.INDICATOR:
            return ()
        if node.op is Op.SYMBOL:
            value = self._parameters[node.name].value
            return (value,) if value else ()
        return node.args

    def _apply(self, node: Expr, args: list[Any]) -> Any:
        match node.op:
            case Op.INDICATOR if self._indicator:
                return self._indicator(node)
            case Op.SYMBOL if args:
                return args[0]
            case Op.NUMBER | Op.PI | Op.SYMBOL:
                return np.float64(to_float(Values(self._parameters)(node)))
            case Op.ADD:
                return self._sum(node, args)
            case Op.MUL:
                return math.prod(args)
            case Op.POW:
                return args[0] ** args[1]
            case Op.EXP:
                return np.exp(args[0])
            case Op.LOG:
                return np.log(args[0])
            case Op.SWITCH:
                *cases, otherwise = np.broadcast_arrays(*args)
                return np.select([condition != 0 for condition in cases[::2]], cases[1::2], otherwise)
        return np.vectorize(lambda *values: _exactly(node, values), otypes=[float])(*args)

    def _sum(self, node: Expr, terms: list[Any]) -> Any:
        """1 - exp(x) keeps its digits."""
        if ONE in node.args:
            for term in node.args:
                if (power := negated(term)).op is Op.EXP:
                    others = (self._known[other] for other in node.args if other not in (ONE, term))
                    return sum(others, -np.expm1(self._known[power.args[0]]))
        return sum(terms)


def _exactly(node: Expr, args: tuple[float, ...]) -> float:
    """One sample of an operation that only Open-PSA has."""
    if not all(map(math.isfinite, args)):
        return math.nan
    given = {part: Fraction(value) for part, value in zip(node.args, args, strict=True)}
    try:
        return to_float(Values({}, given)(node))
    except LpmError:
        return math.nan
