"""Sums of terms c t^k exp(-a t): the closed forms of systems of exponential parts.

A coefficient may also hold opaque factors that depend on t, such as a Weibull survival function.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import factorial, gcd, lcm
from typing import NamedTuple

from lpm import expr
from lpm.expr import MINUS_ONE, ONE, TIME, ZERO, Expr, Op, add, mul, number, power, split_number, terms_of
from lpm.expr.ratio import in_lowest_terms

_WIDEST_PRODUCT = 64

# A rate as rational multiples of monomials, so that equal rates are equal however they arose.
Rate = frozenset[tuple[Expr, Fraction]]


def _natural(monomial: Expr) -> tuple[int, list[tuple[str, int]]]:
    """Orders lambda2 before lambda10, and symbols before numbers."""
    names = [part.name for part in expr.symbols_in(monomial)]
    stems = [name.rstrip("0123456789") for name in names]
    keys = [(stem, int(name[len(stem) :][:18] or -1)) for stem, name in zip(stems, names, strict=True)]
    return (len(names) or 10**6 + (monomial is not ONE)), keys


def _distributed(rate: Expr) -> list[Expr]:
    if rate.op is Op.ADD:
        return [term for arg in rate.args for term in _distributed(arg)]
    terms = [ONE]
    for factor in rate.args if rate.op is Op.MUL else ():
        parts = _distributed(factor)
        if len(terms) * len(parts) > _WIDEST_PRODUCT:
            return [rate]
        terms = [term * part for term in terms for part in parts]
    return terms if rate.op is Op.MUL else [rate]


def rate_of(rate: Expr) -> Rate:
    pairs = map(split_number, terms_of(add(*_distributed(rate))))
    return frozenset((mul(*sorted(factors, key=_natural)), scale) for scale, factors in pairs if scale)


def rate_expr(rate: Rate) -> Expr:
    return add(*(number(scale) * monomial for monomial, scale in sorted(rate, key=lambda pair: _natural(pair[0]))))


def common_unit(values: Iterable[Fraction]) -> Fraction:
    values = list(values)
    return Fraction(gcd(*(value.numerator for value in values)), lcm(*(value.denominator for value in values)))


def direction_of(rate: Rate) -> tuple[Fraction, Rate]:
    """The rate as a multiple of one whose coefficients are coprime integers."""
    unit = common_unit(scale for _, scale in rate)
    return unit, frozenset((monomial, scale / unit) for monomial, scale in rate)


class Term(NamedTuple):
    coefficient: Expr
    power: int
    rate: Rate


def _is_compound(factor: Expr) -> bool:
    return factor.op is Op.ADD or (factor.op is Op.POW and factor.args[0].op is Op.ADD)


class ExpSum:
    """Like terms are collected, and terms stand in the order of their rates."""

    def __init__(self, terms: Iterable[Term]) -> None:
        alike: dict[tuple[int, Rate], list[Expr]] = {}
        for term in terms:
            alike.setdefault((term.power, term.rate), []).append(term.coefficient)
        self.terms: list[Term] = []
        for (count, rate), coefficients in alike.items():
            total = add(*coefficients) if len(coefficients) > 1 else coefficients[0]
            factors = (factor for part in terms_of(total) for factor in split_number(part)[1])
            if len(coefficients) > 1 and total.op is Op.ADD and not total.timed and any(map(_is_compound, factors)):
                total = in_lowest_terms(total)
            if total is not ZERO:
                self.terms.append(Term(total, count, rate))
        monomials = sorted({monomial for term in self.terms for monomial, _ in term.rate}, key=_natural)
        places = {monomial: place for place, monomial in enumerate(monomials)}
        self.terms.sort(
            key=lambda term: (
                sum(scale for _, scale in term.rate),
                sorted((places[monomial], -scale) for monomial, scale in term.rate),
                term.power,
            )
        )

    @classmethod
    def of(cls, coefficient: Expr, rate: Expr = ZERO) -> ExpSum:
        return cls([Term(coefficient, 0, rate_of(rate))])

    @property
    def is_plain(self) -> bool:
        """Whether time appears only as t^k exp(-a t)."""
        return not any(term.coefficient.timed for term in self.terms)

    @property
    def constant_rate(self) -> Expr | None:
        """The rate a, if the whole sum is exp(-a t)."""
        if len(self.terms) == 1 and self.terms[0][:2] == (ONE, 0):
            return rate_expr(self.terms[0].rate)
        return None

    def decline(self) -> ExpSum:
        """Minus the derivative of a plain sum."""
        return ExpSum(
            part
            for coefficient, count, rate in self.terms
            for part in (
                Term(coefficient * rate_expr(rate), count, rate),
                Term(number(-count) * coefficient, max(count - 1, 0), rate),
            )
        )

    def integral(self) -> Expr:
        """The integral from 0 to infinity of a plain sum whose rates are all positive."""
        representatives: dict[Rate, tuple[Fraction, Expr]] = {}
        parts = []
        for coefficient, count, rate in self.terms:
            unit, direction = direction_of(rate)
            if direction not in representatives:
                simple = len(rate) == 1 or unit.denominator == 1
                representatives[direction] = (Fraction(1), rate_expr(direction)) if simple else (unit, rate_expr(rate))
            size, base = representatives[direction]
            scale = factorial(count) * (size / unit) ** (count + 1)
            parts.append(mul(number(scale), coefficient, power(base, number(-count - 1))))
        return add(*parts)

    def written(self) -> Expr:
        by_rate: dict[Rate, list[Expr]] = {}
        for term in self.terms:
            by_rate.setdefault(term.rate, []).extend(
                _with_time(part, term.power) for part in terms_of(term.coefficient)
            )
        parts = []
        for rate, factors in by_rate.items():
            decay = expr.decay(rate_expr(rate))
            if any(factor.op is Op.EXP and factor.timed for part in factors for factor in split_number(part)[1]):
                parts += [part * decay for part in factors]
            elif rate and len(factors) > 1 and split_number(factors[0])[0] < 0:
                parts.append(mul(MINUS_ONE, expr.negated(add(*factors)), decay))
            else:
                parts += [add(*factors) * decay] if rate else factors
        return add(*(parts[::-1] if len(parts) == 2 and split_number(parts[0])[0] < 0 else parts))


def _with_time(coefficient: Expr, count: int) -> Expr:
    """coefficient t^count, with lambda^2 t^2 as (lambda t)^2."""
    scale, factors = split_number(coefficient)
    partner = next((f for f in factors if count > 1 and f.op is Op.POW and f.args[1] is number(count)), None)
    if partner is None:
        return coefficient * power(TIME, number(count))
    others = (factor for factor in factors if factor is not partner)
    return mul(number(scale), *others, power(partner.args[0] * TIME, number(count)))
