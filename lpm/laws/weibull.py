"""R(t) = exp(-((t - location) / scale)^shape)."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

from lpm import expr
from lpm.base.phrases import phrase
from lpm.base.units import PLAIN, TIME_SPAN
from lpm.expr import MINUS_ONE, ONE, TIME, ZERO, Expr, divide, power
from lpm.expr.values import Values, to_decimal
from lpm.laws.base import Description, LawArguments, LifeLaw, SurvivalTerm
from lpm.laws.life import INFINITY, MOST_MAGNIFICATION, Life, LifePoint

if TYPE_CHECKING:
    from numpy.random import Generator

    from lpm.base.arrays import Array


_UNDERFLOW = 760


class Weibull(LifeLaw):
    """`t0` is scale^shape, kept when the model gives it so that formulas can use it."""

    shape: Expr
    scale: Expr
    location: Expr = ZERO
    t0: Expr | None = None

    signature = "| shape scale location t0"

    @classmethod
    def read(cls, arguments: LawArguments) -> Self:
        arguments.require("shape scale", "shape t0", optional="location")
        shape = arguments.value("shape", PLAIN, "shape", phrase("a Weibull shape"))
        location = ZERO
        if "location" in arguments:
            location = arguments.value("location", TIME_SPAN, "non-negative", phrase("a location"))
        if "scale" in arguments:
            return cls(shape, arguments.value("scale", TIME_SPAN, "positive", phrase("a scale")), location)
        t0 = arguments.value("t0", None, "positive", "t0")
        return cls(
            shape, arguments.checked(power(t0, divide(ONE, shape)), "positive", phrase("the scale")), location, t0
        )

    @property
    def holds_from(self) -> Expr:
        return self.location

    @property
    def cumulative_hazard(self) -> Expr:
        age = expr.subtract(TIME, self.location)
        return divide(power(age, self.shape), self.t0) if self.t0 else power(divide(age, self.scale), self.shape)

    def survival(self) -> list[SurvivalTerm]:
        if self.shape is ONE and self.location is ZERO:
            return [SurvivalTerm(ONE, 0, divide(ONE, self.scale))]
        return [SurvivalTerm(expr.exp(MINUS_ONE * self.cumulative_hazard))]

    def mean(self) -> Expr:
        return self.location + self.scale * expr.gamma(ONE + divide(ONE, self.shape))

    def life(self, values: Values) -> Life:
        return WeibullLife(values(self.shape), values(self.scale), values(self.location))

    def sample(self, random: Generator, runs: int) -> Array:
        return float(self.location.value) + float(self.scale.value) * random.weibull(float(self.shape.value), runs)

    def stage_rates(self) -> tuple[Expr, ...]:
        return (divide(ONE, self.scale),) if self.shape is ONE and self.location is ZERO else ()

    def describe(self) -> Description:
        location = None if self.location is ZERO else self.location
        scale = None if self.t0 else self.scale
        return Description(
            phrase("Weibull"),
            {phrase("shape"): self.shape, phrase("scale"): scale, "t0": self.t0, phrase("location"): location},
        )


class WeibullLife(Life):
    def __init__(self, shape: Fraction, scale: Fraction, location: Fraction = Fraction(0)) -> None:
        self.shape, self.scale, self.location = shape, scale, location

    def precise(self, time: Fraction) -> LifePoint:
        age = time - self.location
        if age <= 0:
            starts_at = INFINITY if self.shape < 1 else to_decimal(1 / self.scale) if self.shape == 1 else Decimal(0)
            return LifePoint(Decimal(0), Decimal(1), Decimal(0) if age else starts_at)
        if float(self.shape) * (math.log((age / self.scale).numerator) - math.log((age / self.scale).denominator)) > 36:
            return LifePoint(Decimal(1), Decimal(0), Decimal(0))  # below the smallest decimal

        from lpm.expr.balls import ball, certified

        def compute() -> list[Any]:
            hazard = ball(age / self.scale) ** ball(self.shape)
            works = (-hazard).exp()
            return [-(-hazard).expm1(), works, works * hazard * ball(self.shape / age)]

        return LifePoint(*certified(compute))

    def estimate(self, times: Array) -> tuple[LifePoint, Array]:
        import numpy as np

        shape, location = float(self.shape), float(self.location)
        age = np.maximum(times - location, 0)
        ratio = age / float(self.scale)
        hazard = ratio**shape
        works = np.exp(-hazard)
        density = np.where((age > 0) & (works > 0), works * hazard * shape / age, 0)
        magnified = shape * (times / age + np.abs(np.log(ratio)) / 2) * np.maximum(hazard, 1)
        doubtful = (magnified > MOST_MAGNIFICATION) & (hazard < _UNDERFLOW) & (hazard > 1e-320)
        return LifePoint(-np.expm1(-hazard), works, density), doubtful | (times == location)

    def landmarks(self) -> list[float]:
        root, location = float(1 / self.shape), float(self.location)
        hazards = (1e-12, 1e-6, 1e-3, 0.1, 1, 4, 15, 80 + 5 * root)
        marks = (location + float(self.scale) * hazard**root for hazard in hazards)
        return [mark for mark in (location, *marks) if mark > 1e-280]
