"""R(t) = Gamma(shape, rate t) / Gamma(shape). With a whole shape it is Erlang's law, a sum of exponential stages."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self

from lpm import expr
from lpm.base.phrases import phrase
from lpm.base.units import PLAIN, RATE, TIME_SPAN
from lpm.expr import ONE, TIME, Expr, Op, divide, number, power
from lpm.expr.values import Values, to_decimal
from lpm.laws.base import Description, LawArguments, LifeLaw, SurvivalTerm
from lpm.laws.life import INFINITY, MOST_MAGNIFICATION, Life, LifePoint

if TYPE_CHECKING:
    from numpy.random import Generator

    from lpm.base.arrays import Array

_MOST_STAGES_WRITTEN = 100


class Gamma(LifeLaw):
    shape: Expr
    rate: Expr

    signature = "| shape rate scale"

    @classmethod
    def read(cls, arguments: LawArguments) -> Self:
        arguments.require("shape rate", "shape scale")
        shape = arguments.value("shape", PLAIN, "shape", phrase("a gamma shape"))
        if "scale" in arguments:
            return cls(shape, divide(ONE, arguments.value("scale", TIME_SPAN, "positive", phrase("a scale"))))
        return cls(
            shape, arguments.value("rate", RATE, "positive", phrase("a gamma rate"), "; for a time write scale = ...")
        )

    def stage_rates(self) -> tuple[Expr, ...]:
        is_whole = self.shape.op is Op.NUMBER and self.shape.value.denominator == 1
        return (self.rate,) * int(self.shape.value) if is_whole else ()

    def survival(self) -> list[SurvivalTerm]:
        stages = len(self.stage_rates())
        if 0 < stages <= _MOST_STAGES_WRITTEN:
            return [
                SurvivalTerm(divide(power(self.rate, number(done)), number(math.factorial(done))), done, self.rate)
                for done in range(stages)
            ]
        tail = expr.make(Op.UPPERGAMMA, (self.shape, self.rate * TIME))
        return [SurvivalTerm(divide(tail, expr.make(Op.GAMMA, (self.shape,))))]

    def mean(self) -> Expr:
        return divide(self.shape, self.rate)

    def life(self, values: Values) -> Life:
        return GammaLife(values(self.shape), values(self.rate))

    def sample(self, random: Generator, runs: int) -> Array:
        return random.standard_gamma(float(self.shape.value), runs) / float(self.rate.value)

    def describe(self) -> Description:
        return Description(phrase("gamma"), {phrase("shape"): self.shape, phrase("rate"): self.rate})


def _lower_series(shape: Any, exposure: Any) -> Any:
    """The sum of x^j / (a (a + 1) ... (a + j)), in balls. FLINT's own function can stall where x is near a large a."""
    from flint import ctx

    total = term = 1 / shape
    while not (shape > 2 * exposure and term.upper() < total.rad() + total.lower() / 2**ctx.prec):
        shape += 1
        term *= exposure / shape
        total += term
    # The terms at least halve from here on, so all the rest are less than the last.
    return total.union(total + term)


class GammaLife(Life):
    def __init__(self, shape: Fraction, rate: Fraction) -> None:
        self.shape, self.rate = shape, rate

    def precise(self, time: Fraction) -> LifePoint:
        if not time:
            starts_at = INFINITY if self.shape < 1 else to_decimal(self.rate) if self.shape == 1 else Decimal(0)
            return LifePoint(Decimal(0), Decimal(1), starts_at)
        if self.rate * time > 10**16:
            return LifePoint(Decimal(1), Decimal(0), Decimal(0))  # below the smallest decimal

        from lpm.expr.balls import ball, certified

        def compute() -> list[Any]:
            shape, exposure = ball(self.shape), ball(self.rate * time)
            density = exposure**shape * (-exposure).exp() / (shape.gamma() * ball(time))
            if self.rate * time < 2 * self.shape + 20:
                fails = density * ball(time) * _lower_series(shape, exposure)
                return [fails, 1 - fails, density]
            works = exposure.gamma_upper(shape, regularized=1)
            return [1 - works, works, density]

        return LifePoint(*certified(compute))

    def estimate(self, times: Array) -> tuple[LifePoint, Array]:
        import numpy as np
        from scipy.special import gammainc, gammaincc

        shape, exposure = float(self.shape), np.minimum(float(self.rate) * times, 1e300)
        growth = shape * np.log(exposure)
        exponent = growth - exposure - math.lgamma(shape)
        density = np.where(times > 0, np.exp(exponent - np.log(times)), 0)
        doubtful = (np.abs(growth) + exposure > MOST_MAGNIFICATION) & (exponent > -760)
        return LifePoint(gammainc(shape, exposure), gammaincc(shape, exposure), density), doubtful | (times == 0)

    def landmarks(self) -> list[float]:
        shape, rate = float(self.shape), float(self.rate)
        # Q is about x^shape / shape! at first, and the bulk is about normal.
        early = [math.exp((math.log(fails) + math.lgamma(shape + 1)) / shape) for fails in (1e-12, 1e-6, 1e-3)]
        bulk = [shape + score * math.sqrt(shape) for score in (-6, -3, -1, 0, 1, 3, 6)]
        exposures = (*early, *bulk, shape + 13 * math.sqrt(shape) + 85)
        return sorted(exposure / rate for exposure in exposures if exposure / rate > 1e-280)
