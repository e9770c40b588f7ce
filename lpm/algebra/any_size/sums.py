"""Sums and products over a range whose ends may be symbols. One that is empty or short is written out."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from itertools import chain, count

from lpm import expr
from lpm.expr import ONE, ZERO, Expr, Op, add, make, mul, number, subtract

_MOST_WRITTEN_OUT = 4
_LARGEST_WORKED_OUT = 20


def _is_small(value: Expr) -> bool:
    return value.op is Op.NUMBER and 0 <= value.value <= _LARGEST_WORKED_OUT


def factorial(size: Expr) -> Expr:
    return number(math.factorial(int(size.value))) if _is_small(size) else make(Op.FACTORIAL, (size,))


def binomial(size: Expr, chosen: Expr) -> Expr:
    others = subtract(size, chosen)
    if _is_small(size) and _is_small(chosen):
        return number(math.comb(int(size.value), int(chosen.value)))
    if ZERO in (chosen, others):
        return ONE
    return size if ONE in (chosen, others) else make(Op.BINOMIAL, (size, chosen))


class Sums:
    """Gives each sum an index that is not a taken name, nor the index of a sum around it."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)

    def total(self, term: Callable[[Expr], Expr], first: Expr, last: Expr) -> Expr:
        return self._over(Op.SUM, add, term, first, last)

    def product(self, factor: Callable[[Expr], Expr], first: Expr, last: Expr) -> Expr:
        return self._over(Op.PRODUCT, mul, factor, first, last)

    def _over(self, op: Op, join: Callable[..., Expr], term: Callable[[Expr], Expr], first: Expr, last: Expr) -> Expr:
        length = subtract(last, first) + ONE
        if length.op is Op.NUMBER and length.value <= _MOST_WRITTEN_OUT:
            return join(*(term(first + number(step)) for step in range(int(length.value))))
        names = chain("jimr", (f"j{place}" for place in count(1)))
        name = next(name for name in names if name not in self._taken)
        self._taken.add(name)
        body = term(expr.symbol(name))
        self._taken.remove(name)
        if op is Op.SUM and body is ZERO:
            return ZERO
        return make(op, (body, make(Op.RANGE, (expr.symbol(name), first, last))))
