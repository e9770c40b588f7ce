"""The mean life of a system whose rates are all multiples of one. R(t) is then a polynomial in a single variable, which
FLINT multiplies out quickly even for thousands of parts."""

from __future__ import annotations

import operator
from typing import Any

from flint import fmpq, fmpq_poly

from lpm.base import limits
from lpm.base.errors import TooManyTerms
from lpm.base.walk import pairwise_reduce, postorder
from lpm.expr import TIME, Expr, Op, divide, negated, number
from lpm.expr.expsum import common_unit, direction_of, rate_expr, rate_of
from lpm.expr.ratio import to_fmpq, to_fraction

# The mean's denominator has about 0.43 digits for each degree.
HIGHEST_DEGREE = 2 * limits.VALUE_DIGITS
_MOST_BITS = 1_000_000_000  # in all the sums and products


def _operands(node: Expr) -> tuple[Expr, ...]:
    if node.op is Op.POW:
        exponent = node.args[1]
        return node.args[:1] if exponent.op is Op.NUMBER and exponent.value.denominator == 1 < exponent.value else ()
    return node.args if node.op in (Op.ADD, Op.MUL) else ()


def _multiplied_out(nodes: list[Expr], degrees: dict[Expr, int]) -> Any:
    values = {node: fmpq_poly(1).left_shift(degree) for node, degree in degrees.items()}
    work = 0
    for node in (node for node in nodes if node not in degrees):
        parts = [values[operand] for operand in _operands(node)]
        count = int(node.args[1].value) if node.op is Op.POW else 1
        total = max if node.op is Op.ADD else sum
        degree = count * total([part.degree() for part in parts])
        work += degree * count * sum(3 + part.numer().height_bits() + part.denom().bit_length() for part in parts)
        if degree > HIGHEST_DEGREE or work > _MOST_BITS:
            raise TooManyTerms
        if node.op is Op.NUMBER:
            values[node] = fmpq_poly([to_fmpq(node.value)])
        else:
            values[node] = pairwise_reduce(operator.add if node.op is Op.ADD else operator.mul, parts) ** count
    return values[nodes[-1]]


def mean_in_one_rate(works: Expr) -> Expr | None:
    """The integral of R(t). None if R is not of that kind, or if the mean is infinite or has too many digits."""
    nodes = list(postorder([works], _operands))
    leaves = [node for node in nodes if node.op is not Op.NUMBER and not _operands(node)]
    if any(leaf.op is not Op.EXP for leaf in leaves):
        return None
    multiples = {leaf: direction_of(rate_of(divide(negated(leaf.args[0]), TIME))) for leaf in leaves}
    directions = {direction for _, direction in multiples.values()}
    if len(directions) != 1 or (rate := rate_expr(directions.pop())).timed:
        return None
    unit = common_unit(size for size, _ in multiples.values())
    degrees = {leaf: int(size / unit) for leaf, (size, _) in multiples.items()}
    if max(degrees.values()) > HIGHEST_DEGREE:
        return None
    try:
        polynomial = _multiplied_out(nodes, degrees)
    except TooManyTerms:
        return None
    if polynomial[0]:
        return None
    parts = [scale / degree for degree, scale in enumerate(polynomial.coeffs()) if scale]
    total = to_fraction(pairwise_reduce(operator.add, parts or [fmpq(0)])) / unit
    if max(total.numerator.bit_length(), total.denominator.bit_length()) > 3.3 * limits.VALUE_DIGITS:
        return None
    return divide(number(total), rate)
