"""The range of an expression when every parameter without a value may be any positive number."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import reduce

from lpm.base.walk import postorder
from lpm.expr import Expr, Op
from lpm.expr.values import Parameter, to_float

ValueRange = tuple[float, float]

_ANY = (-math.inf, math.inf)


def _product(left: ValueRange, right: ValueRange) -> ValueRange:
    corners = [one * other if one and other else 0.0 for one in left for other in right]
    return min(corners), max(corners)


def _exp(bounds: ValueRange) -> ValueRange:
    low, high = (math.exp(end) if end < 700 else math.inf for end in bounds)
    return low, high


def _log(bounds: ValueRange) -> ValueRange:
    low, high = (math.log(end) if end > 0 else -math.inf for end in bounds)
    return (low, high) if bounds[0] >= 0 else _ANY


def _of_node(node: Expr, args: list[ValueRange]) -> ValueRange:
    match node.op:
        case Op.NUMBER:
            return to_float(node.value), to_float(node.value)
        case Op.PI:
            return math.pi, math.pi
        case Op.SYMBOL:
            return args[0] if args else (0.0, math.inf)
        case Op.ADD:
            return sum(low for low, _ in args), sum(high for _, high in args)
        case Op.MUL:
            return reduce(_product, args)
        case Op.EXP:
            return _exp(args[0])
        case Op.LOG:
            return _log(args[0])
        case Op.POW if args[0][0] >= 0:
            return _exp(_product(_log(args[0]), args[1]))
    return _ANY


def bounds_of(root: Expr, parameters: Mapping[str, Parameter]) -> ValueRange:
    """By interval arithmetic, so the true range may be narrower."""

    def needs(node: Expr) -> Iterable[Expr]:
        value = parameters[node.name].value if node.op is Op.SYMBOL else None
        return [value] if value else node.args

    found: dict[Expr, ValueRange] = {}
    for node in postorder([root], needs):
        found[node] = _of_node(node, [found[part] for part in needs(node)])
    return found[root]
