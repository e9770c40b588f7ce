"""A formula cut off after its lowest orders."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from lpm.algebra.approximation.point import Point
from lpm.algebra.approximation.series import lowest_orders
from lpm.algebra.approximation.smallness import Smallness
from lpm.algebra.forms import Chooser, Spelling
from lpm.algebra.formula import Formula
from lpm.base.errors import LpmError, MissingValueError
from lpm.expr import Expr, Op, add, complement, number, parts_of, split_number, subtract
from lpm.expr.ratio import in_lowest_terms

MOST_ORDERS = 12
_LONG_ORDER = 100


class Approximation(NamedTuple):
    """`error` is relative, and signed. It is None where a value is missing, or nothing was cut off."""

    formula: Formula
    error: float | None = None


def _flat(total: Expr, spelling: Spelling | None) -> Expr:
    """One sum in the order of its parameters. Wide sums are built as sums of sums."""
    terms, pending = [], [(Fraction(1), total)]
    while pending:
        outer, term = pending.pop()
        scale, factors = split_number(term)
        if len(factors) == 1 and factors[0].op is Op.ADD:
            pending += [(outer * scale, inner) for inner in reversed(factors[0].args)]
        else:
            terms.append(number(outer) * term)
    return add(*sorted(terms, key=(spelling or Spelling()).key))


def _reduced(order: Expr) -> Expr:
    """The terms of a long order often have denominators that cancel in the sum."""
    return min(order, in_lowest_terms(order), key=lambda form: form.size) if order.size > _LONG_ORDER else order


def approximated(
    formula: Formula,
    small: Smallness,
    orders: int = 1,
    *,
    near_one: bool = False,
    spelling: Spelling | None = None,
    values: Callable[[Expr], Fraction] | None = None,
) -> Approximation:
    """The lowest orders of any formula, or with `near_one` those of one minus it, whose error is then the one given.

    `values` gives those of t and the symbols, or raises MissingValueError.
    """
    if isinstance(orders, bool) or not isinstance(orders, int) or not 1 <= orders <= MOST_ORDERS:
        raise LpmError(f"the number of orders must be a whole number from 1 to {MOST_ORDERS}, not {orders}")
    exact = complement(formula.expression) if near_one else formula.expression
    chooser = Chooser(spelling)
    short = add(*(chooser.best(_flat(_reduced(part), spelling)) for part in lowest_orders(exact, small, orders)))
    if Point.generic().vanishes(subtract(short, exact)):
        return Approximation(formula)
    try:
        error = Point(values).relative_error(short, exact) if values else None
    except MissingValueError:
        error = None
    parts = set(parts_of(short))
    conditions = tuple(
        each
        for each in formula.conditions
        if each.relation != "!=" or {subtract(each.left, each.right), subtract(each.right, each.left)} & parts
    )
    return Approximation(Formula(complement(short) if near_one else short, conditions, approximate=True), error)
