"""Laurent series of formulas in one small quantity, which scales all the small parameters alike."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from lpm import expr
from lpm.algebra.approximation.point import Point
from lpm.algebra.approximation.smallness import Smallness
from lpm.base.errors import LimitError, NoClosedFormError
from lpm.base.walk import pairwise_reduce, postorder
from lpm.expr import HALF, MINUS_ONE, ONE, ZERO, Expr, Op, add, mul, number, power, split_number, terms_of
from lpm.expr.ratio import in_lowest_terms

_MOST_PRODUCTS = 40_000
_MOST_TERMS_SPREAD = 12
_WIDEST = 64


class _Series(NamedTuple):
    """The coefficients that are not zero, by their order. Nothing is known from the order `end` on."""

    terms: Mapping[int, Expr]
    end: float = math.inf

    @property
    def start(self) -> float:
        return min(self.terms, default=self.end)


class _TooFewOrders(Exception):
    """All the orders that were kept have cancelled."""


def _no_series(what: str) -> NoClosedFormError:
    return NoClosedFormError(f"it has no series in the small parameters, because of {what}")


def _times(left: Expr, right: Expr) -> Expr:
    """Multiplied out while that is short, so that like terms meet."""
    if len(terms_of(left)) * len(terms_of(right)) > _MOST_TERMS_SPREAD:
        return left * right
    return add(*(first * second for first in terms_of(left) for second in terms_of(right)))


def _root(value: Expr, exponent: Expr) -> Expr:
    """A power, taking parameters to be positive so that the root of μ² is μ."""
    if exponent.op is not Op.NUMBER or exponent.value.denominator != 2:
        return power(value, exponent)
    scale, factors = split_number(in_lowest_terms(value))
    whole = Fraction(math.isqrt(abs(scale.numerator)), math.isqrt(scale.denominator))
    roots = [number(whole) if whole**2 == scale else expr.sqrt(number(scale))]
    for factor in factors:
        base, count = factor.args if factor.op is Op.POW else (factor, ONE)
        is_positive = all(split_number(term)[0] > 0 for term in terms_of(base))
        roots.append(power(base, HALF * count) if is_positive else expr.sqrt(factor))
    return power(mul(*roots), number(2) * exponent)


class _Expansion:
    """One budget serves all its attempts."""

    def __init__(self, small: Smallness, point: Point) -> None:
        self._small, self._point = small, point
        self._width = 1
        self._products = 0

    def of(self, root: Expr, width: int) -> _Series:
        """Keeps `width` orders of each part, counted from its lowest."""
        self._width = width
        found: dict[Expr, _Series] = {}
        varying = set()
        for node in postorder([root], lambda node: () if self._small.parts(node) else node.args):
            if parts := self._small.parts(node):
                found[node] = _Series(parts)
            elif any(arg in varying for arg in node.args):
                found[node] = self._combined(node, [found[arg] for arg in node.args])
            else:
                constant = power(*node.args) if node.op is Op.POW else node  # 2^-1 becomes a number
                found[node] = _Series({} if node is ZERO else {0: constant})
                continue
            varying.add(node)
        return found[root]

    def _kept(self, parts: Mapping[int, list[Expr]], end: float) -> _Series:
        terms: dict[int, Expr] = {}
        for order in sorted(order for order in parts if order < end):
            if terms and order >= min(terms) + self._width:
                return _Series(terms, order)
            if not self._point.vanishes(total := add(*parts[order])):
                terms[order] = total
        return _Series(terms, end)

    def _sum(self, series: Iterable[_Series]) -> _Series:
        parts: dict[int, list[Expr]] = {}
        end = math.inf
        for each in series:
            end = min(end, each.end)
            for order, term in each.terms.items():
                parts.setdefault(order, []).append(term)
        return self._kept(parts, end)

    def _product(self, left: _Series, right: _Series) -> _Series:
        end = min(left.end + right.start, right.end + left.start)
        parts: dict[int, list[Expr]] = {}
        for first, one in left.terms.items():
            for second, other in right.terms.items():
                if first + second >= left.start + right.start + self._width:
                    end = min(end, first + second)
                elif first + second < end:
                    self._products += min(len(terms_of(one)) * len(terms_of(other)), _MOST_TERMS_SPREAD)
                    parts.setdefault(first + second, []).append(_times(one, other))
        if self._products > _MOST_PRODUCTS:
            raise LimitError("its series would take too long to find")
        return self._kept(parts, end)

    def _composed(self, inner: _Series, coefficient: Callable[[int], Expr]) -> _Series:
        """The sum of coefficient(k) inner^k, for an inner series that tends to 0."""
        end = min(inner.end, inner.start + self._width)
        rising = _Series({0: ONE})
        parts: list[_Series] = []
        while rising.start < end:
            parts.append(self._product(self._kept({0: [coefficient(len(parts))]}, math.inf), rising))
            rising = self._product(rising, _Series(inner.terms, end))
        return self._sum([*parts, _Series({}, end)])

    def _combined(self, node: Expr, args: list[_Series]) -> _Series:
        if node.op is Op.ADD:
            return self._sum(args)
        if node.op is Op.MUL:
            return pairwise_reduce(self._product, args)
        if node.op is Op.POW and args[1] == _Series({0: node.args[1]}):
            return self._power(args[0], node.args[1])
        if node.op not in (Op.EXP, Op.LOG):
            raise _no_series("a power" if node.op is Op.POW else f"the function {node.op}")
        inner = args[0]
        if inner.end <= 0:
            raise _TooFewOrders
        constant = inner.terms.get(0, ZERO)
        if inner.start < 0 or (node.op is Op.LOG and constant is ZERO):
            raise _no_series(f"the function {node.op}")
        rest = _Series({order: term for order, term in inner.terms.items() if order}, inner.end)
        if node.op is Op.EXP:
            return self._composed(rest, lambda k: number(Fraction(1, math.factorial(k))) * expr.exp(constant))
        return self._composed(
            rest,
            lambda k: number(Fraction(-1, k)) * power(MINUS_ONE * constant, number(-k)) if k else expr.log(constant),
        )

    def _power(self, base: _Series, exponent: Expr) -> _Series:
        """By the binomial series."""
        is_whole = exponent.op is Op.NUMBER and exponent.value.denominator == 1
        if is_whole and 0 < exponent.value <= 4:
            return pairwise_reduce(self._product, [base] * int(exponent.value))
        if not base.terms:
            if is_whole and exponent.value > 0:
                return _Series({}, base.end * int(exponent.value))
            raise _TooFewOrders
        start = min(base.terms)
        shift = number(start) * exponent
        if shift.op is not Op.NUMBER or shift.value.denominator != 1:
            raise _no_series("a power that is not whole")
        lead = base.terms[start]
        ratios = {order - start: expr.divide(term, lead) for order, term in base.terms.items() if order > start}

        def binomial(k: int) -> Expr:
            return mul(*(expr.divide(exponent + number(-j), number(j + 1)) for j in range(k)))

        outside = _Series({int(shift.value): _root(lead, exponent)})
        return self._product(outside, self._composed(_Series(ratios, base.end - start), binomial))


def lowest_orders(formula: Expr, small: Smallness, count: int = 1) -> list[Expr]:
    """The terms of the `count` lowest orders that do not vanish, or of all if there are fewer."""
    point = Point.generic()
    if point.vanishes(formula):
        return []
    expansion, width = _Expansion(small, point), count
    while width <= _WIDEST:
        with contextlib.suppress(_TooFewOrders):
            terms = [term for _, term in sorted(expansion.of(formula, width).terms.items())]
            if len(terms) >= count or point.vanishes(expr.subtract(formula, add(*terms))):
                return terms[:count]
        width += 1 + width // 2
    raise LimitError(f"its series would need more than {_WIDEST} orders, which is the limit")
