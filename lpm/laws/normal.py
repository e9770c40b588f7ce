"""The normal law cut off at 0: R(t) = Phi((mean - t) / sd) / Phi(mean / sd)."""

from __future__ import annotations

import functools
import math
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

from lpm import expr
from lpm.base.phrases import phrase
from lpm.base.units import TIME_SPAN
from lpm.expr import HALF, MINUS_ONE, PI, TIME, ZERO, Expr, Op, divide, mul, number, power
from lpm.expr.values import Values
from lpm.laws.base import Description, LawArguments, LifeLaw, SurvivalTerm
from lpm.laws.life import MOST_MAGNIFICATION, Life, LifePoint

if TYPE_CHECKING:
    from numpy.random import Generator

    from lpm.base.arrays import Array

_TWO = number(2)


class Normal(LifeLaw):
    """`centre` and `sd` are the mean and the standard deviation before the law is cut off."""

    centre: Expr
    sd: Expr

    signature = "mean sd |"

    @classmethod
    def read(cls, arguments: LawArguments) -> Self:
        arguments.require("mean sd")
        centre = arguments.value("mean", TIME_SPAN, "non-negative", phrase("a mean"))
        sd = arguments.value("sd", TIME_SPAN, "positive", "sd")
        arguments.checked(divide(centre, sd), "sharpness", "mean / sd")
        return cls(centre, sd)

    def _twice_tail(self, time: Expr) -> Expr:
        deviation = divide(expr.subtract(time, self.centre), mul(expr.sqrt(_TWO), self.sd))
        return expr.ONE if deviation is ZERO else expr.make(Op.ERFC, (deviation,))

    def survival(self) -> list[SurvivalTerm]:
        return [SurvivalTerm(divide(self._twice_tail(TIME), self._twice_tail(ZERO)))]

    def mean(self) -> Expr:
        bell = expr.exp(mul(MINUS_ONE, HALF, power(self.centre, _TWO), power(self.sd, number(-2))))
        return self.centre + divide(mul(self.sd, expr.sqrt(divide(_TWO, PI)), bell), self._twice_tail(ZERO))

    def life(self, values: Values) -> Life:
        return NormalLife(values(self.centre), values(self.sd))

    def sample(self, random: Generator, runs: int) -> Array:
        import numpy as np

        centre, sd = float(self.centre.value), float(self.sd.value)
        lives = random.normal(centre, sd, runs)
        while len(negative := np.flatnonzero(lives < 0)):
            lives[negative] = random.normal(centre, sd, len(negative))
        return lives

    def describe(self) -> Description:
        return Description(phrase("normal"), {phrase("mean"): self.centre, phrase("sd"): self.sd})


@functools.cache
def _gauss_rule() -> tuple[Array, Array]:
    """Nodes and weights on the interval from 0 to 1."""
    from numpy.polynomial.legendre import leggauss

    nodes, weights = leggauss(10)
    return (nodes + 1) / 2, weights / 2


class NormalLife(Life):
    def __init__(self, centre: Fraction, sd: Fraction) -> None:
        self.centre, self.sd = centre, sd

    def precise(self, time: Fraction) -> LifePoint:
        if time - self.centre > 10**8 * self.sd:
            return LifePoint(Decimal(1), Decimal(0), Decimal(0))  # below the smallest decimal

        from lpm.expr.balls import ball, certified

        def compute() -> list[Any]:
            two = ball(Fraction(2))
            width = ball(self.sd) * two.sqrt()
            start, deviation = ball(-self.centre) / width, ball(time - self.centre) / width
            kept = start.erfc()
            density = two * (-deviation * deviation).exp() / (width * two.pi().sqrt() * kept)
            if not time:
                return [ball(Fraction(0)), ball(Fraction(1)), density]
            return [((-deviation).erfc() - (-start).erfc()) / kept, deviation.erfc() / kept, density]

        return LifePoint(*certified(compute))

    def estimate(self, times: Array) -> tuple[LifePoint, Array]:
        import numpy as np
        from scipy.special import ndtr

        sd, start = float(self.sd), float(-self.centre / self.sd)
        steps = times / sd
        score, kept = start + steps, ndtr(-start)
        fails = ndtr(score) - ndtr(start)
        # Soon after 0 that difference cancels, so the density is integrated instead.
        soon = steps * (1 - start) < 1
        nodes, weights = _gauss_rule()
        bells = np.exp(-((start + np.outer(steps[soon], nodes)) ** 2) / 2)
        fails[soon] = steps[soon] * (bells @ weights) / math.sqrt(2 * math.pi)
        density = np.exp(-score * score / 2) / (sd * math.sqrt(2 * math.pi))
        doubtful = ((np.abs(score) + 1) * (steps - start) > MOST_MAGNIFICATION) & (np.abs(score) < 39)
        return LifePoint(fails / kept, ndtr(-score) / kept, density / kept), doubtful

    def landmarks(self) -> list[float]:
        centre, sd = float(self.centre), float(self.sd)
        marks = (centre + sd * score for score in (-8, -4, -2, 0, 1, 2, 4, 8, 13))
        return [mark for mark in marks if mark > sd / 100]
