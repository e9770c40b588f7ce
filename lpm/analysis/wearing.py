"""Weibull and lognormal lives."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from lpm.expr.balls import ball, certified
from lpm.expr.values import to_decimal
from lpm.laws.life import INFINITY, Life, Point

if TYPE_CHECKING:
    from lpm.laws.life import Array

# A float's rounding, magnified more than this, could pass 1e-13.
_MOST_MAGNIFICATION = 1500
_UNDERFLOW = 760


class WeibullLife(Life):
    def __init__(self, shape: Fraction, scale: Fraction, location: Fraction = Fraction(0)) -> None:
        self.shape, self.scale, self.location = shape, scale, location

    def precise(self, time: Fraction) -> Point:
        age = time - self.location
        if age <= 0:
            starts_at = INFINITY if self.shape < 1 else to_decimal(1 / self.scale) if self.shape == 1 else Decimal(0)
            return Point(Decimal(0), Decimal(1), Decimal(0) if age else starts_at)
        if float(self.shape) * (math.log((age / self.scale).numerator) - math.log((age / self.scale).denominator)) > 36:
            return Point(Decimal(1), Decimal(0), Decimal(0))  # below the smallest decimal

        def compute() -> list[Any]:
            hazard = ball(age / self.scale) ** ball(self.shape)
            works = (-hazard).exp()
            return [-(-hazard).expm1(), works, works * hazard * ball(self.shape / age)]

        return Point(*certified(compute))

    def estimate(self, times: Array) -> tuple[Point, Array]:
        import numpy as np

        shape, location = float(self.shape), float(self.location)
        age = np.maximum(times - location, 0)
        ratio = age / float(self.scale)
        hazard = ratio**shape
        works = np.exp(-hazard)
        density = np.where((age > 0) & (works > 0), works * hazard * shape / age, 0)
        magnified = shape * (times / age + np.abs(np.log(ratio)) / 2) * np.maximum(hazard, 1)
        doubtful = (magnified > _MOST_MAGNIFICATION) & (hazard < _UNDERFLOW) & (hazard > 1e-320)
        return Point(-np.expm1(-hazard), works, density), doubtful | (times == location)

    def landmarks(self) -> list[float]:
        root, location = float(1 / self.shape), float(self.location)
        hazards = (1e-12, 1e-6, 1e-3, 0.1, 1, 4, 15, 80 + 5 * root)
        marks = (location + float(self.scale) * hazard**root for hazard in hazards)
        return [mark for mark in (location, *marks) if mark > 1e-280]


class LognormalLife(Life):
    def __init__(self, mu: Fraction, sigma: Fraction) -> None:
        self.mu, self.sigma = mu, sigma

    def precise(self, time: Fraction) -> Point:
        if not time:
            return Point(Decimal(0), Decimal(1), Decimal(0))

        def compute() -> list[Any]:
            two = ball(Fraction(2))
            deviation = (ball(time).log() - ball(self.mu)) / (ball(self.sigma) * two.sqrt())
            density = (-deviation * deviation).exp() / (ball(time * self.sigma) * (two * two.pi()).sqrt())
            return [(-deviation).erfc() / 2, deviation.erfc() / 2, density]

        return Point(*certified(compute))

    def estimate(self, times: Array) -> tuple[Point, Array]:
        import numpy as np
        from scipy.special import ndtr

        mu, sigma = float(self.mu), float(self.sigma)
        logs = np.log(times)
        score = (logs - mu) / sigma
        density = np.where(times > 0, np.exp(-score * score / 2 - logs) / (sigma * math.sqrt(2 * math.pi)), 0)
        magnified = (np.abs(score) + 1) * (np.abs(logs) + abs(mu)) / sigma
        return Point(ndtr(score), ndtr(-score), density), (magnified > _MOST_MAGNIFICATION) & (np.abs(score) < 39)

    def landmarks(self) -> list[float]:
        mu, sigma = float(self.mu), float(self.sigma)
        return [math.exp(mu + sigma * score) for score in (-8, -4, -2, 0, 2, 4, 8, 12 + sigma)]
