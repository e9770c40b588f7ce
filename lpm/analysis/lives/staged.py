"""A life whose survival function is a sum of c t^k exp(-a t) with exact rational c and a: standby groups and the like.

The sum cancels badly near t = 0 and at nearly equal rates. Ball arithmetic sees that and takes more bits.
"""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from lpm.base.errors import LimitError
from lpm.expr.balls import ball, certified
from lpm.expr.expsum import ExpSum, rate_expr
from lpm.expr.values import to_decimal, to_float
from lpm.laws.life import LAST_LANDMARK, Life, LifePoint

if TYPE_CHECKING:
    from lpm.base.arrays import Array

_MOST_CANCELLATION = 200


class StagedLife(Life):
    def __init__(self, survival: ExpSum) -> None:
        self._terms: list[tuple[Fraction, int, Fraction]] = [
            (term.coefficient.value, term.power, rate_expr(term.rate).value) for term in survival.terms if term.rate
        ]
        self._lasting: Fraction = sum((term.coefficient.value for term in survival.terms if not term.rate), Fraction(0))

    def precise(self, time: Fraction) -> LifePoint:
        if not time:
            start = self._lasting + sum(c for c, power, _ in self._terms if power == 0)
            slope = sum((c * rate if power == 0 else -c for c, power, rate in self._terms if power < 2), Fraction(0))
            return LifePoint(to_decimal(1 - start), to_decimal(start), to_decimal(slope))

        def compute() -> list[Any]:
            now = ball(time)
            passing = density = ball(Fraction(0))
            for coefficient, power, rate in self._terms:
                pace = ball(rate)
                term = ball(coefficient) * now**power * (-pace * now).exp()
                passing += term
                density += term * ball(rate - power / time)
            return [ball(1 - self._lasting) - passing, ball(self._lasting) + passing, density]

        return LifePoint(*certified(compute))

    def estimate(self, times: Array) -> tuple[LifePoint, Array]:
        import numpy as np

        passing, size, density, density_size = np.zeros((4, len(times)))
        for coefficient, power, rate in self._terms:
            scale = to_float(coefficient)
            exposure = float(rate) * times
            term = (scale if abs(scale) > 1e-250 else np.nan) * times**power * np.exp(-exposure)
            weight = np.abs(term) * (1 + (power + exposure) / 4)
            passing += term
            size += weight
            density += term * (float(rate) - power / times)
            density_size += weight * (float(rate) + power / times)
        point = LifePoint(float(1 - self._lasting) - passing, float(self._lasting) + passing, density)
        sound = size < _MOST_CANCELLATION * np.minimum(point.fails, point.works)
        return point, ~(sound & (density_size <= 10 * _MOST_CANCELLATION * density) & (size > 1e-200))

    def forever(self) -> tuple[Decimal, Decimal]:
        return to_decimal(1 - self._lasting), to_decimal(self._lasting)

    def landmarks(self) -> list[float]:
        rates = [to_float(rate) for _, _, rate in self._terms]
        if not all(1 / LAST_LANDMARK < rate < LAST_LANDMARK for rate in rates):
            raise LimitError("a rate inside a survival(...) or hazard(...) is too far from 1 /h to find lives with")
        return [1 / max(rates), 1 / min(rates), (80 + 3 * len(rates)) / min(rates)] if rates else []
