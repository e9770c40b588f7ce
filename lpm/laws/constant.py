"""A probability of working that does not change with time."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Self

from lpm.base.phrases import phrase
from lpm.base.units import PLAIN
from lpm.expr import ONE, ZERO, Expr, Op, complement
from lpm.expr.values import Values, to_decimal
from lpm.laws.base import Description, LawArguments, LifeLaw, SurvivalTerm
from lpm.laws.life import Life, LifePoint

if TYPE_CHECKING:
    from numpy.random import Generator

    from lpm.base.arrays import Array


class Constant(LifeLaw):
    works: Expr

    signature = "works | fail"

    @classmethod
    def read(cls, arguments: LawArguments) -> Self:
        arguments.require("works", "fail")
        if "fail" in arguments:
            return cls(complement(arguments.value("fail", PLAIN, "probability", phrase("a probability"))))
        return cls(arguments.value("works", PLAIN, "probability", phrase("a probability")))

    def survival(self) -> list[SurvivalTerm]:
        return [SurvivalTerm(self.works)]

    def mean(self) -> Expr | None:
        return ZERO if self.works is ZERO else None

    def life(self, values: Values) -> Life:
        return ConstantLife(values(self.works))

    def sample(self, random: Generator, runs: int) -> Array:
        import numpy as np

        return np.where(random.random(runs) >= float(1 - self.works.value), np.inf, 0.0)

    def stage_rates(self) -> tuple[Expr, ...]:
        return (ZERO,) if self.works is ONE else ()

    def describe(self) -> Description:
        if self.works is ONE:
            return Description(phrase("perfect"))
        if self.works.op is Op.NUMBER and 1 - self.works.value < Fraction(1, 10**6):
            return Description(phrase("constant"), {"Q": complement(self.works)})
        return Description(phrase("constant"), {"R": self.works})


PERFECT = Constant(ONE)


class ConstantLife(Life):
    timed = False

    def __init__(self, works: Fraction) -> None:
        self.works = works

    def precise(self, time: Fraction) -> LifePoint:
        return LifePoint(*self.forever(), Decimal(0))

    def at(self, time: float) -> tuple[float, float]:
        return float(1 - self.works), float(self.works)

    def over(self, times: Array) -> LifePoint:
        import numpy as np

        return LifePoint(*(np.full(len(times), value) for value in (*self.at(0), 0.0)))

    def forever(self) -> tuple[Decimal, Decimal]:
        return to_decimal(1 - self.works), to_decimal(self.works)
