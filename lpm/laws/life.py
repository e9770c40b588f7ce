"""A life distribution with numbers in it."""

from __future__ import annotations

from decimal import Decimal, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from lpm.base.errors import LimitError
from lpm.base.isolation import decimal_context
from lpm.base.phrases import phrase

if TYPE_CHECKING:
    from lpm.base.arrays import Array

DIGITS = 40
INFINITY = Decimal("Infinity")
# A float's rounding, magnified more than this, could pass 1e-13.
MOST_MAGNIFICATION = 1500
LAST_LANDMARK = 1e280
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
    integrated = False  # its hazard is integrated numerically, to about the digits of a float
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

    def has_infinite_mean(self) -> bool:
        """Whether R does not fall to 0, or falls no faster than 1/t."""
        if self.forever()[1] > 0:
            return True
        marks = self.landmarks()
        if max(marks, default=0) < LAST_LANDMARK:
            return False
        times = (LAST_LANDMARK / 1e20, LAST_LANDMARK, *sorted(marks)[:: len(marks) // 20 + 1])
        late, last, *shares = (self.precise(Fraction(time)).works * Decimal(time) for time in times)
        if last <= max(shares) / 10**13:
            return False
        if last < late * Decimal("0.999999"):
            raise LimitError(phrase("R(t) falls too slowly for its mean life to be found by quadrature"))
        return True


class FloatLife(Life):
    """Known only numerically: `over` is the definition."""

    approximate = True

    def precise(self, time: Fraction) -> LifePoint:
        import numpy as np

        return LifePoint(*(Decimal(float(column[0])) for column in self.over(np.array([float(time)]))))
