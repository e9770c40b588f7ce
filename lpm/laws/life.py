"""A life distribution with numbers in it, and the two laws that need nothing heavy."""

from __future__ import annotations

import math
from decimal import Decimal, getcontext, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from lpm.base.isolation import decimal_context
from lpm.expr.values import to_decimal, wide_context

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]

DIGITS = 40
INFINITY = Decimal("Infinity")
# Telling a value far below the floats from zero can take thousands of digits, which a float result does not need.
_FOR_FLOATS = decimal_context(20, -330)


class Point(NamedTuple):
    """Q, R and the density at one time (Decimals) or at many (arrays)."""

    fails: Any
    works: Any
    density: Any


class Life:
    """`timed` is false for a constant. An `approximate` life has no closed form. One that is `restored` can come
    back after failing, so it has a probability at each time but no life in the proper sense."""

    timed = True
    approximate = False
    restored = False

    def precise(self, time: Fraction) -> Point:
        """To the digits of the current decimal context, however small the values."""
        raise NotImplementedError

    def at(self, time: float) -> tuple[float, float]:
        """Q and R as floats."""
        with localcontext(_FOR_FLOATS):
            fails, works, _ = self.precise(Fraction(time))
        return float(fails), float(works)

    def estimate(self, times: Array) -> tuple[Point, Array]:
        """In floats, with a mask of the times at which rounding may have cost more than 1e-13."""
        import numpy as np

        return Point(*np.zeros((3, len(times)))), np.ones(len(times), dtype=bool)

    def over(self, times: Array) -> Point:
        import numpy as np

        with np.errstate(all="ignore"):
            point, doubtful = self.estimate(times)
        with localcontext(_FOR_FLOATS):
            for index in np.flatnonzero(doubtful):
                for column, value in zip(point, self.precise(Fraction(times[index])), strict=True):
                    column[index] = value
        return point

    def forever(self) -> tuple[Decimal, Decimal]:
        """Q and R in the limit."""
        return Decimal(1), Decimal(0)

    def landmarks(self) -> list[float]:
        """Times around which the curve changes. Past the last, the rest of the mean life is negligible."""
        return []


class FloatLife(Life):
    """Known only numerically: `over` is the definition."""

    approximate = True

    def precise(self, time: Fraction) -> Point:
        import numpy as np

        return Point(*(Decimal(float(column[0])) for column in self.over(np.array([float(time)]))))


class Steady(Life):
    timed = False

    def __init__(self, works: Fraction) -> None:
        self.works = works

    def precise(self, time: Fraction) -> Point:
        return Point(*self.forever(), Decimal(0))

    def at(self, time: float) -> tuple[float, float]:
        return float(1 - self.works), float(self.works)

    def over(self, times: Array) -> Point:
        import numpy as np

        return Point(*(np.full(len(times), value) for value in (*self.at(0), 0.0)))

    def forever(self) -> tuple[Decimal, Decimal]:
        return to_decimal(1 - self.works), to_decimal(self.works)


def decayed(exposure: Fraction) -> tuple[Decimal, Decimal]:
    """1 - exp(-x) and exp(-x)."""
    with localcontext(wide_context(getcontext().prec + 20)) as context:
        amount = to_decimal(exposure)
        context.prec += max(0, -amount.adjusted() - 18)
        works = (-amount).exp()
        fails = 1 - works
    return +fails, +works


class Memoryless(Life):
    def __init__(self, rate: Fraction) -> None:
        self.rate = rate
        self._rate = float(rate)

    def precise(self, time: Fraction) -> Point:
        fails, works = decayed(self.rate * time)
        return Point(fails, works, works * to_decimal(self.rate))

    def at(self, time: float) -> tuple[float, float]:
        return -math.expm1(-self._rate * time), math.exp(-self._rate * time)

    def over(self, times: Array) -> Point:
        import numpy as np

        with np.errstate(over="ignore"):
            exponent = -self._rate * times
        works = np.exp(exponent)
        return Point(-np.expm1(exponent), works, self._rate * works)

    def forever(self) -> tuple[Decimal, Decimal]:
        return super().forever() if self.rate else (Decimal(0), Decimal(1))

    def landmarks(self) -> list[float]:
        return [1 / self._rate, 80 / self._rate] if self._rate else []
