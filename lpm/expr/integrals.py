"""Integrals from 0 to t, for sums of terms u' u^p and u' exp(u)."""

from __future__ import annotations

from lpm import expr
from lpm.expr import MINUS_ONE, ONE, TIME, ZERO, Expr, Op, add, divide, mul, power, subtract
from lpm.expr.calculus import Slopes
from lpm.expr.expsum import rate_expr, rate_of


def multiplied_out(product: Expr) -> tuple[Expr, ...]:
    return expr.terms_of(rate_expr(rate_of(product)))


def _at_start(root: Expr) -> Expr | None:
    """The value at t = 0, where a symbolic exponent is taken to be positive. None if some part has none."""
    done: dict[Expr, Expr] = {TIME: ZERO}
    for node in expr.parts_of(root):
        args = tuple(done[arg] for arg in node.args)
        if node.op in (Op.POW, Op.LOG) and args[0] is ZERO:
            if node.op is Op.LOG or args[1] is ZERO or expr.split_number(args[1])[0] < 0:
                return None
            done[node] = ZERO
        elif node is not TIME:
            done[node] = expr.rebuilt(node, args)
    return done[root]


def _of_term(term: Expr) -> Expr | None:
    if not term.timed:
        return term * TIME
    factors = expr.split_number(term)[1]
    for factor in (factor for factor in factors if factor.timed and factor.op is not Op.ADD):
        inner = factor.args[0] if factor.op in (Op.POW, Op.EXP) else factor
        slope, start = Slopes(inner)[inner], _at_start(inner)
        if slope is ZERO or start is None:
            continue
        scale = divide(divide(term, factor), slope)
        if scale.timed:
            continue
        if factor.op is Op.EXP:
            return scale * subtract(factor, expr.exp(start))
        exponent = ONE + (factor.args[1] if factor.op is Op.POW else ONE)
        if start is ZERO:
            diverges = exponent.op is Op.NUMBER and exponent.value <= 0
            return None if diverges else divide(scale * power(inner, exponent), exponent)
        if exponent is ZERO:
            return scale * expr.log(divide(inner, start))
        return mul(scale, power(exponent, MINUS_ONE), subtract(power(inner, exponent), power(start, exponent)))
    return None


def integral_to_now(integrand: Expr) -> Expr | None:
    """None if these rules find no closed form. No exponent may depend on t, but that of e."""
    parts = []
    for term in expr.terms_of(integrand):
        whole = _of_term(term)
        for part in [whole] if whole else map(_of_term, multiplied_out(term)):
            if part is None:
                return None
            parts.append(part)
    return add(*parts)
