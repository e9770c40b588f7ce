"""The integrals of products of Weibull and lognormal survival functions, where those have a closed form."""

from __future__ import annotations

import contextlib
from fractions import Fraction

from lpm import expr
from lpm.base.errors import NoClosedFormError
from lpm.base.phrases import phrase
from lpm.expr import HALF, MINUS_ONE, ONE, PI, ZERO, Expr, Op, add, divide, mul, number, power, split_number
from lpm.expr.expsum import ExpSum, Term, rate_expr
from lpm.laws import LifeLaw, Lognormal, Weibull
from lpm.laws.gamma import Gamma

_TWO = number(2)


class WearOut:
    """Remembers the survival functions that it is shown, so as to know them again in a product."""

    def __init__(self) -> None:
        self._weibulls: dict[frozenset[Expr], tuple[Fraction, Weibull]] = {}
        self._lognormals: dict[Expr, Lognormal] = {}

    def note(self, law: LifeLaw) -> None:
        if isinstance(law, Weibull) and (law.shape is not ONE or law.location is not ZERO):
            scale, factors = split_number(MINUS_ONE * law.cumulative_hazard)
            self._weibulls.setdefault(frozenset(factors), (scale, law))
        elif isinstance(law, Lognormal):
            self._lognormals[law.twice_survival] = law

    def integral(self, survival: ExpSum) -> Expr:
        """The mean life of a sum that falls to zero."""
        plain: list[Term] = []
        others: list[Expr] = []
        # The multiples of each scale and gamma factor, so that those can stand outside one bracket.
        brackets: dict[Expr, list[Expr]] = {}
        locations = {law.location for _, law in self._weibulls.values()}
        for term in survival.terms:
            for part in expr.terms_of(term.coefficient):
                factors = part.args if part.op is Op.MUL else (part,)
                timed = [factor for factor in factors if factor.timed]
                constant = mul(*(factor for factor in factors if not factor.timed))
                if not timed:
                    plain.append(term._replace(coefficient=part))
                elif len(timed) > 1 or term.power:
                    raise _none()
                elif timed[0] in self._lognormals and not term.rate:
                    others.append(mul(_TWO, constant, self._lognormals[timed[0]].mean()))
                elif term.rate:
                    others.append(constant * _with_exponential(self._parts(timed[0]), rate_expr(term.rate)))
                else:
                    outside, inside, location = _of_one_shape(self._parts(timed[0]))
                    brackets.setdefault(outside, []).append(constant * inside)
                    others.append(constant * location)
        if len(locations) > 1 or (locations - {ZERO} and any(term.rate for term in survival.terms)):
            raise _none()
        return add(ExpSum(plain).integral(), *others, *(key * add(*inside) for key, inside in brackets.items()))

    def mean_square(self, survival: ExpSum) -> Expr:
        """For Weibull lives of one shape, whose squares are Weibull lives of half that shape."""
        brackets: dict[Expr, list[Expr]] = {}
        for term in survival.terms:
            for part in expr.terms_of(term.coefficient):
                scale, factors = split_number(part)
                timed = [factor for factor in factors if factor.timed]
                parts = []
                if len(timed) == 1 and not term.rate and not term.power:
                    with contextlib.suppress(NoClosedFormError):
                        parts = self._parts(timed[0])
                if not parts or any(law.location is not ZERO for _, law in parts):
                    raise NoClosedFormError("the variance of this mix of laws has no closed form")
                squared = [
                    (count, Weibull(HALF * law.shape, power(law.scale, _TWO), ZERO, _t0(law))) for count, law in parts
                ]
                outside, inside, _ = _of_one_shape(squared)
                constant = mul(number(scale), *(factor for factor in factors if not factor.timed))
                brackets.setdefault(outside, []).append(constant * inside)
        return add(*(key * add(*inside) for key, inside in brackets.items()))

    def _parts(self, factor: Expr) -> list[tuple[Fraction, Weibull]]:
        """The Weibull laws whose survival functions make up the factor, each with its power."""
        parts = []
        for scale, factors in map(split_number, expr.terms_of(factor.args[0]) if factor.op is Op.EXP else [ZERO]):
            if frozenset(factors) not in self._weibulls:
                raise _none()
            unit, law = self._weibulls[frozenset(factors)]
            parts.append((scale / unit, law))
        if len({law.shape for _, law in parts}) > 1:
            raise _none()
        return parts


def _t0(law: Weibull) -> Expr:
    return law.t0 or power(law.scale, law.shape)


def variance_of(law: LifeLaw) -> Expr | None:
    """That of a single life, if it has a formula of its own."""
    match law:
        case Weibull(shape, scale):
            first, second = (expr.gamma(ONE + divide(number(order), shape)) for order in (1, 2))
            return power(scale, _TWO) * expr.subtract(second, power(first, _TWO))
        case Lognormal(mu, sigma):
            spread = power(sigma, _TWO)
            return (expr.exp(spread) + MINUS_ONE) * expr.exp(_TWO * mu + spread)
        case Gamma(shape, rate):
            return divide(shape, power(rate, _TWO))
    return None


def _none() -> NoClosedFormError:
    return NoClosedFormError(
        phrase("the mean life of this mix of laws has no closed form; eval gives it by quadrature")
    )


def _strength(parts: list[tuple[Fraction, Weibull]]) -> Expr:
    """The b of exp(-b t^m)."""
    return add(*(divide(number(count), _t0(law)) for count, law in parts))


def _of_one_shape(parts: list[tuple[Fraction, Weibull]]) -> tuple[Expr, Expr, Expr]:
    """The integral as two factors, and the location to add to their product."""
    count, law = parts[0]
    root = divide(MINUS_ONE, law.shape)
    gamma = expr.gamma(ONE + divide(ONE, law.shape))
    if len(parts) == 1:
        return law.scale * gamma, power(number(count), root), law.location
    return gamma, power(_strength(parts), root), law.location


def _with_exponential(parts: list[tuple[Fraction, Weibull]], rate: Expr) -> Expr:
    """Only for shape 2: the integral of exp(-a t - b t^2)."""
    count, law = parts[0]
    if law.shape is not _TWO:
        raise _none()
    width = law.scale * power(number(count), number(Fraction(-1, 2)))
    if len(parts) > 1:
        width = power(_strength(parts), number(Fraction(-1, 2)))
    reach = mul(HALF, rate, width)
    return mul(HALF, expr.sqrt(PI), width, expr.exp(power(reach, _TWO)), expr.make(Op.ERFC, (reach,)))
