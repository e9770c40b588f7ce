"""Derivatives of formulas, arranged so that a product's rate of decline is the sum of its factors' rates."""

from __future__ import annotations

from collections.abc import Mapping

from lpm import expr
from lpm.base.errors import NoClosedFormError
from lpm.base.phrases import phrase
from lpm.expr import MINUS_ONE, ONE, PI, TIME, ZERO, Expr, Op, add, divide, mul, number, power, terms_of

# Past this many varying factors, the product rule would repeat too much.
_WIDEST_PRODUCT_RULE = 4


def _spread(factor: Expr, total: Expr) -> Expr:
    return add(*(factor * term for term in terms_of(total)))


class Slopes:
    """The derivatives of an expression's parts, given those of its leaves (by default, that of t is 1)."""

    def __init__(self, root: Expr, leaves: Mapping[Expr, Expr] | None = None) -> None:
        self._slopes = dict(leaves or {TIME: ONE})
        for node in expr.parts_of(root):
            if node not in self._slopes:
                varies = any(self._slopes[arg] is not ZERO for arg in node.args)
                self._slopes[node] = self._slope(node) if varies else ZERO

    def __getitem__(self, node: Expr) -> Expr:
        return self._slopes[node]

    def relative(self, node: Expr) -> Expr:
        """The derivative over the value."""
        if self._slopes.get(node) is ZERO:
            return ZERO
        if node.op is Op.MUL:
            return add(*map(self.relative, node.args))
        if node.op is Op.EXP:
            return self._slopes[node.args[0]]
        if node.op is Op.POW and self._slopes[node.args[1]] is ZERO:
            return _spread(node.args[1], self.relative(node.args[0]))
        return divide(self._slopes[node], node)

    def _slope(self, node: Expr) -> Expr:
        args = node.args
        inner = self._slopes[args[0]]
        match node.op:
            case Op.ADD:
                return add(*(self._slopes[arg] for arg in args))
            case Op.MUL:
                varying = [arg for arg in args if self._slopes[arg] is not ZERO]
                if len(varying) > _WIDEST_PRODUCT_RULE:
                    return self.relative(node) * node
                return add(*(mul(*(self._slopes[arg] if arg is chosen else arg for arg in args)) for chosen in varying))
            case Op.POW if self._slopes[args[1]] is ZERO:
                return mul(args[1], inner, power(args[0], args[1] + MINUS_ONE))
            case Op.EXP:
                return inner * node
            case Op.LOG:
                return divide(inner, args[0])
            case Op.UPPERGAMMA if inner is ZERO:
                shape, limit = args
                return mul(MINUS_ONE, self._slopes[limit], power(limit, shape + MINUS_ONE), expr.exp(MINUS_ONE * limit))
            case Op.ERFC:
                bell = expr.exp(MINUS_ONE * power(args[0], number(2)))
                return mul(number(-2), inner, power(expr.sqrt(PI), MINUS_ONE), bell)
        raise NoClosedFormError(phrase("there is no formula for the derivative of '{name}'", name=node.op))
