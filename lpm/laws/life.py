"""A life distribution with numbers in it."""

from __future__ import annotations

from decimal import Decimal, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from lpm.base.isolation import decimal_context

if TYPE_CHECKING:
    from lpm.base.arrays import Array

DIGITS = 40
INFINITY = Decimal("Infinity")
# A float's rounding, magnified more than this, could pass 1e-13.
MOST_MAGNIFICATION = 1500
# Telling a value far below the floats from zero can take thousands of digits, which a float result does not need.
_FOR_FLOATS = decimal_context(20, -330)


class LifePoint(NamedTuple):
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

    def precise(self, time: Fraction) -> LifePoint:
        """To the digits of the current decimal context, however small the values."""
        raise NotImplementedError

    def at(self, time: float) -> tuple[float, float]:
        """Q and R as floats."""
        with localcontext(_FOR_FLOATS):
            fails, works, _ = self.precise(Fraction(time))
        return float(fails), float(works)

    def estimate(self, times: Array) -> tuple[LifePoint, Array]:
        """In floats, with a mask of the times at which rounding may have cost more than 1e-13."""
        import numpy as np

        return LifePoint(*np.zeros((3, len(times)))), np.ones(len(times), dtype=bool)

    def over(self, times: Array) -> LifePoint:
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

    def precise(self, time: Fraction) -> LifePoint:
        import numpy as np

        return LifePoint(*(Decimal(float(column[0])) for column in self.over(np.array([float(time)]))))
