"""Sums of lives, by convolution in an exact field.

Repeated rates need no special case in the result: convolving a term with its own rate raises its power of t.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import factorial
from typing import Any

from lpm.base import limits
from lpm.base.errors import TooManyTerms
from lpm.expr import ONE, Expr, number, power
from lpm.expr.expsum import ExpSum, Term, rate_expr, rate_of
from lpm.expr.ratio import Field, Ratio

_MOST_WORK = 2_000_000

# For each rate a, the coefficients c_k of the sum of c_k t^k/k! exp(-a t).
Series = dict[Any, list[Any]]


def _cost(element: Any) -> int:
    return 20 + len(element) ** 2 // 20 if isinstance(element, Ratio) else 2 + int(element.height_bits()) // 300


class Convolver:
    def __init__(self, field: Field) -> None:
        self.field = field
        self._work = 0

    def combine(self, parts: Iterable[tuple[Any, Series]]) -> Series:
        """A weighted sum."""
        total: Series = {}
        for weight, series in parts:
            for rate, coefficients in series.items() if weight else ():
                into = total.setdefault(rate, [])
                into += [self.field.zero] * (len(coefficients) - len(into))
                for count, coefficient in enumerate(coefficients):
                    into[count] = into[count] + weight * coefficient
                    self._work += _cost(coefficient)
            if self._work > _MOST_WORK:
                raise TooManyTerms
        return total

    def damped(self, series: Series, rate: Any) -> Series:
        """The convolution with exp(-rate t)."""
        result: Series = {}
        own = [self.field.zero]
        for other, coefficients in series.items():
            if other == rate:
                own += coefficients
                continue
            gap = rate - other
            solved = [self.field.zero]
            for coefficient in reversed(coefficients):
                solved.append((coefficient - solved[-1]) / gap)
            result[other] = solved[:0:-1]
            own[0] = own[0] - solved[-1]
        result[rate] = own
        return result

    def followed_by(self, first: Series, second: Series) -> Series:
        """The survival function of a sum of two lives: R1 + Q1(0) R2 + f1 * R2."""
        field = self.field
        failed_at_once = field.one
        for coefficients in first.values():
            failed_at_once = failed_at_once - coefficients[0]
        parts = [(field.one, first), (failed_at_once, second)]
        for rate, coefficients in first.items():
            spread = second
            for own, higher in zip(coefficients, [*coefficients[1:], field.zero], strict=True):
                spread = self.damped(spread, rate)
                parts = [(field.one, self.combine([*parts, (rate * own - higher, spread)]))]
        return self.combine(parts)

    def read(self, one_sum: ExpSum) -> Series:
        of, zero = self.field.of, self.field.zero
        return self.combine(
            (of(coefficient) * factorial(count), {of(rate_expr(rate)): [*[zero] * count, self.field.one]})
            for coefficient, count, rate in one_sum.terms
        )

    def written(self, series: Series, pace: Expr = ONE) -> ExpSum:
        """The series as a sum, with time running `pace` times as fast."""
        written = self.field.written
        terms = []
        for rate, coefficients in series.items():
            paced = rate_of(written(rate) * pace)
            terms += [
                Term(written(coefficient / factorial(count)) * power(pace, number(count)), count, paced)
                for count, coefficient in enumerate(coefficients)
                if coefficient
            ]
        return ExpSum(terms)


def sum_of_lives(survivals: Sequence[ExpSum]) -> ExpSum:
    terms = [term for survival in survivals for term in survival.terms]
    if (
        sum(max((term.power + 1 for term in survival.terms), default=0) for survival in survivals)
        > limits.STANDBY_UNITS
    ):
        raise TooManyTerms
    convolver = Convolver(Field(part for term in terms for part in (term.coefficient, rate_expr(term.rate))))
    total = convolver.read(survivals[-1])
    for survival in reversed(survivals[:-1]):
        total = convolver.followed_by(convolver.read(survival), total)
    return convolver.written(total)
