"""ln(t / 1 h) is normal, with mean mu and standard deviation sigma."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

from lpm import expr
from lpm.base.phrases import phrase
from lpm.base.units import PLAIN
from lpm.expr import HALF, TIME, Expr, Op, divide, mul, number, power
from lpm.expr.values import Values
from lpm.laws.base import Description, LawArguments, LifeLaw, SurvivalTerm
from lpm.laws.life import MOST_MAGNIFICATION, Life, LifePoint

if TYPE_CHECKING:
    from numpy.random import Generator

    from lpm.base.arrays import Array


class Lognormal(LifeLaw):
    mu: Expr
    sigma: Expr

    signature = "mu sigma |"

    @classmethod
    def read(cls, arguments: LawArguments) -> Self:
        arguments.require("mu sigma")
        mu = arguments.value("mu", PLAIN, "logarithm", "mu", "; it is the mean of ln(t / 1 h)")
        return cls(mu, arguments.value("sigma", PLAIN, "spread", "sigma"))

    @property
    def twice_survival(self) -> Expr:
        deviation = divide(expr.subtract(expr.log(TIME), self.mu), mul(expr.sqrt(number(2)), self.sigma))
        return expr.make(Op.ERFC, (deviation,))

    def survival(self) -> list[SurvivalTerm]:
        return [SurvivalTerm(HALF * self.twice_survival)]

    def mean(self) -> Expr:
        return expr.exp(self.mu + HALF * power(self.sigma, number(2)))

    def life(self, values: Values) -> Life:
        return LognormalLife(values(self.mu), values(self.sigma))

    def sample(self, random: Generator, runs: int) -> Array:
        return random.lognormal(float(self.mu.value), float(self.sigma.value), runs)

    def describe(self) -> Description:
        return Description(phrase("lognormal"), {"μ": self.mu, "σ": self.sigma})


class LognormalLife(Life):
    def __init__(self, mu: Fraction, sigma: Fraction) -> None:
        self.mu, self.sigma = mu, sigma

    def precise(self, time: Fraction) -> LifePoint:
        if not time:
            return LifePoint(Decimal(0), Decimal(1), Decimal(0))

        from lpm.expr.balls import ball, certified

        def compute() -> list[Any]:
            two = ball(Fraction(2))
            deviation = (ball(time).log() - ball(self.mu)) / (ball(self.sigma) * two.sqrt())
            density = (-deviation * deviation).exp() / (ball(time * self.sigma) * (two * two.pi()).sqrt())
            return [(-deviation).erfc() / 2, deviation.erfc() / 2, density]

        return LifePoint(*certified(compute))

    def estimate(self, times: Array) -> tuple[LifePoint, Array]:
        import numpy as np
        from scipy.special import ndtr

        mu, sigma = float(self.mu), float(self.sigma)
        logs = np.log(times)
        score = (logs - mu) / sigma
        density = np.where(times > 0, np.exp(-score * score / 2 - logs) / (sigma * math.sqrt(2 * math.pi)), 0)
        magnified = (np.abs(score) + 1) * (np.abs(logs) + abs(mu)) / sigma
        return LifePoint(ndtr(score), ndtr(-score), density), (magnified > MOST_MAGNIFICATION) & (np.abs(score) < 39)

    def landmarks(self) -> list[float]:
        mu, sigma = float(self.mu), float(self.sigma)
        return [math.exp(mu + sigma * score) for score in (-8, -4, -2, 0, 2, 4, 8, 12 + sigma)]
