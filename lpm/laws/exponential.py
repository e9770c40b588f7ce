"""A constant failure rate."""

from __future__ import annotations

import math
from decimal import Decimal, getcontext, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING, Self

from lpm import expr
from lpm.base.phrases import phrase
from lpm.base.units import PLAIN, RATE, TIME_SPAN
from lpm.expr import ONE, ZERO, Expr, divide
from lpm.expr.values import Values, to_decimal, wide_context
from lpm.laws.base import Description, LawArguments, LifeLaw, SurvivalTerm
from lpm.laws.life import Life, LifePoint

if TYPE_CHECKING:
    from numpy.random import Generator

    from lpm.base.arrays import Array


_SUSPECT_RATE = 100


class Exponential(LifeLaw):
    rate: Expr

    signature = "rate | mtbf mttf reliability at"

    @classmethod
    def read(cls, arguments: LawArguments) -> Self:
        mean = "mttf" if "mttf" in arguments else "mtbf"
        arguments.require("rate", mean, "reliability at")
        if "rate" in arguments:
            hint = "; for a mean life write exp(mtbf = ...)"
            rate = arguments.value("rate", RATE, "non-negative", phrase("a failure rate"), hint)
            if (text := arguments.bare_number("rate")) and rate.value >= _SUSPECT_RATE:
                arguments.warn("rate", f"this is a rate of {text} failures per hour{hint}")
            return cls(rate)
        if mean in arguments:
            return cls(divide(ONE, arguments.value(mean, TIME_SPAN, "positive", mean)))
        survives = arguments.value("reliability", PLAIN, "nonzero probability", "reliability")
        period = arguments.value("at", TIME_SPAN, "positive", "'at'")
        rate = divide(expr.log(divide(ONE, survives)), period)
        return cls(arguments.checked(rate, "non-negative", phrase("this failure rate")))

    def survival(self) -> list[SurvivalTerm]:
        return [SurvivalTerm(ONE, 0, self.rate)]

    def mean(self) -> Expr | None:
        return None if self.rate is ZERO else divide(ONE, self.rate)

    def life(self, values: Values) -> Life:
        return ExponentialLife(values(self.rate))

    def sample(self, random: Generator, runs: int) -> Array:
        import numpy as np

        rate = float(self.rate.value)
        return random.standard_exponential(runs) / rate if rate else np.full(runs, np.inf)

    def stage_rates(self) -> tuple[Expr, ...]:
        return (self.rate,)

    def describe(self) -> Description:
        return Description(phrase("exponential"), {phrase("rate"): self.rate})


def decayed(exposure: Fraction) -> tuple[Decimal, Decimal]:
    """1 - exp(-x) and exp(-x)."""
    with localcontext(wide_context(getcontext().prec + 20)) as context:
        amount = to_decimal(exposure)
        context.prec += max(0, -amount.adjusted() - 18)
        works = (-amount).exp()
        fails = 1 - works
    return +fails, +works


class ExponentialLife(Life):
    def __init__(self, rate: Fraction) -> None:
        self.rate = rate
        self._rate = float(rate)

    def precise(self, time: Fraction) -> LifePoint:
        fails, works = decayed(self.rate * time)
        return LifePoint(fails, works, works * to_decimal(self.rate))

    def at(self, time: float) -> tuple[float, float]:
        return -math.expm1(-self._rate * time), math.exp(-self._rate * time)

    def over(self, times: Array) -> LifePoint:
        import numpy as np

        with np.errstate(over="ignore"):
            exponent = -self._rate * times
        works = np.exp(exponent)
        return LifePoint(-np.expm1(exponent), works, self._rate * works)

    def forever(self) -> tuple[Decimal, Decimal]:
        return super().forever() if self.rate else (Decimal(0), Decimal(1))

    def landmarks(self) -> list[float]:
        return [1 / self._rate, 80 / self._rate] if self._rate else []
