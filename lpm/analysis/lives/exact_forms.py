"""Closed forms with the parameters' values in place of their symbols."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from lpm.algebra.closed_forms import ClosedForms
from lpm.algebra.one_rate import mean_in_one_rate
from lpm.base.errors import LimitError, LpmError, MissingValueError, NoClosedFormError
from lpm.base.phrases import phrase
from lpm.expr import Expr, Op, number
from lpm.expr.constraints import check_range
from lpm.expr.expsum import ExpSum
from lpm.expr.values import Values
from lpm.laws import Law
from lpm.laws.chained import Chain
from lpm.logic.library import Library

_MOST_STATES = 60


class ExactForms(ClosedForms):
    # Past these, quadrature is quicker.
    most_terms = 5000
    most_work = 6_000_000

    def __init__(self, library: Library, values: Values, numeric_mean: Callable[[Law], Decimal]) -> None:
        super().__init__(library)
        self._values = values
        self._numeric_mean = numeric_mean

    def quantity(self, quantity: Expr) -> Expr:
        return quantity if quantity.op is Op.NUMBER else number(self._values(quantity))

    def chance(self, chain: Chain, label: int) -> ExpSum:
        if chain.size > _MOST_STATES or self.solved(chain).has_cycles:
            raise NoClosedFormError(phrase("its rates need not be rational, or there are too many"))
        return super().chance(chain, label)

    def mean_of(self, name: str, expanded: Callable[[], ExpSum] | None = None) -> Expr | None:
        if self.is_long_and_simple(name):
            with contextlib.suppress(LimitError):
                if mean := mean_in_one_rate(self.structured(self.library.structure(name))[1]):
                    return mean
        return super().mean_of(name, expanded)

    def unknown(self, component: str) -> Expr:
        raise MissingValueError(
            phrase("component '{name}' has no law", name=component), self.design.components[component].position
        )

    def equivalent_rate(self, life: Law) -> Expr:
        try:
            rate = super().equivalent_rate(life)
        except (NoClosedFormError, LimitError):
            rate = None
        if rate is None or rate.op is not Op.NUMBER:
            mean = self._numeric_mean(life)
            if not mean.is_normal():
                raise LpmError(phrase("equivalent(...) needs a life with a finite mean above 0"))
            self._values.exact = False
            rate = number(1 / Fraction(mean))
        check_range(rate.value, "positive", phrase("the equivalent rate"))
        return rate
