"""The figures of a system that is known to have survived to some age."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal, getcontext, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING

from lpm.analysis.indicators import (
    CHARACTERISTIC,
    Indicators,
    cumulative_hazard,
    equivalent_rate_and_mtbf,
    has_integrated_hazard,
    indicators,
)
from lpm.analysis.numeric_model import Mean, NumericModel
from lpm.analysis.numerics.precision import Arithmetic, with_enough_digits
from lpm.analysis.numerics.roots import bracketed_root
from lpm.base.errors import LimitError, LpmError
from lpm.base.walk import postorder
from lpm.expr.values import short, to_decimal, wide_context
from lpm.laws import Copy, nested_laws
from lpm.laws.life import DIGITS, LAST_LANDMARK, Life, LifePoint
from lpm.model.design import Design
from lpm.structures.copies import components_under

if TYPE_CHECKING:
    from lpm.base.arrays import Array

_SMALLEST_IN_FLOATS = 1e-200
_SMALLEST_NUMERIC = 1e-90
# A life that is known only numerically has 1e-9 or better, so a difference smaller than this keeps too few digits.
_SMALLEST_NUMERIC_STEP = Decimal("1e-4")


def _with_copied(design: Design, name: str) -> Iterable[str]:
    """The system and every block that is copied in it."""

    def copied(block: str) -> list[str]:
        laws = (design.components[part].law for part in components_under(design, block))
        return [inner.name for law in laws if law for inner in nested_laws(law) if isinstance(inner, Copy)]

    return postorder([name], copied)


class ResidualLife(Life):
    """Its time is counted from the age."""

    def __init__(self, numbers: NumericModel, name: str, age: Fraction) -> None:
        self._numbers, self._name, self._age = numbers, name, age
        self._block = numbers.system_life(name)
        if self._block.restored or not all(map(numbers.library.stays_failed, _with_copied(numbers.design, name))):
            raise LpmError(f"'{name}' can come back after failing, so survival to an age is not defined for it")
        self._fails, self._works = self._block.chances(age)
        if not self._works:
            raise LpmError(f"'{name}' does not survive to {short(age)} h: R is 0 there, or too small to work out")
        if self._block.approximate and self._works < _SMALLEST_NUMERIC:
            raise LimitError(f"'{name}' is solved numerically, and its R at {short(age)} h is too small for that")

    def _loss(self, time: Fraction) -> Decimal:
        """R(age) - R(age + time), with more digits where that cancels."""
        block = self._block

        def compute(arithmetic: Arithmetic) -> Decimal:
            before, after = (
                arithmetic.evaluate(block.structure, block.weights_at(moment))
                for moment in (self._age, self._age + time)
            )
            high, low = (after.fails, before.fails) if before.fails < before.works else (before.works, after.works)
            return Decimal(arithmetic.trusted(high - low, high))

        loss = with_enough_digits(block.structure, compute)
        is_numeric = block.approximate or has_integrated_hazard(block)
        if is_numeric and loss < _SMALLEST_NUMERIC_STEP * min(self._fails, self._works):
            # The density hardly changes in so short a step, which suits Simpson's rule.
            first, middle, last = (block.precise(self._age + time * Fraction(half, 2)).density for half in range(3))
            return Decimal(first + 4 * middle + last) * to_decimal(time) / 6
        return loss

    def precise(self, time: Fraction) -> LifePoint:
        _, works, density = self._block.precise(self._age + time)
        with localcontext(wide_context(max(DIGITS, getcontext().prec))):
            works /= self._works
            fails = 1 - works if works < Decimal("0.99") else self._loss(time) / self._works
            return LifePoint(fails, works, density / self._works)

    def _works_over(self, times: Array) -> Array:
        import numpy as np

        if self._works > _SMALLEST_IN_FLOATS:
            return np.asarray(self._block.chances_over(float(self._age) + times)[1] / float(self._works))
        return np.array([float(self._block.chances(self._age + Fraction(time))[1] / self._works) for time in times])

    def life_at(self, level: Fraction) -> float | None:
        """The further time after which R has fallen to this level. None if nothing ages."""
        if not 0 < level < 1:
            raise LpmError(f"the reliability of a reliable life must be between 0 and 1, not {float(level):g}")
        if self._numbers.mean(self._name) is None:
            return None
        if self._block.forever()[1] >= to_decimal(level) * self._works:
            return math.inf
        target = cumulative_hazard(to_decimal(1 - level), to_decimal(level))

        def excess(time: float) -> float:
            fails, works, _ = self.precise(Fraction(time))
            return float((cumulative_hazard(fails, works) / target).ln())

        time = float(self._age) or min(self._block.landmarks())
        found = excess(time)
        factor = 8.0 if found < 0 else 1 / 8
        while 1 / LAST_LANDMARK < time < LAST_LANDMARK:
            beyond = excess(time * factor)
            if (beyond < 0) != (found < 0):
                return bracketed_root(excess, time, time * factor, found, beyond, 2e-15)
            time, found = time * factor, beyond
        return math.inf if found < 0 else 0.0

    def mean(self) -> Mean | None:
        from lpm.analysis.numerics.quadrature import mean_life

        whole = self._numbers.mean(self._name)
        if whole is None or whole.value.is_infinite() or self._block.constant_rate():
            return whole
        median = last = self.life_at(Fraction(1, 2)) or 1.0
        later = [mark - float(self._age) for mark in self._block.landmarks() if mark > self._age]
        while last < LAST_LANDMARK and self.precise(Fraction(last)).works > 1e-17 * median / last:
            last *= 4
        marks = [median, last, *(mark for mark in later if mark < last or self.at(mark)[1])]
        return Mean(Decimal(mean_life(self._works_over, marks)), numeric=True)


def residual_indicators(
    numbers: NumericModel, name: str, age: Fraction, time: Fraction | None, levels: tuple[Fraction, ...] = ()
) -> Indicators:
    """Every time, given or found, is counted from the age."""
    when_new = indicators(numbers, name, time, with_lives=False)
    with localcontext(wide_context(DIGITS)):
        life = ResidualLife(numbers, name, age)
        fails = works = hazard = rate = between = None
        if when_new.reliability is not None:
            further = Fraction(when_new.time or 0)
            fails, works, density = life.precise(further)
            if when_new.mttf is not None and works and not density.is_nan():
                hazard = density / works
            if further:
                rate, between = equivalent_rate_and_mtbf(fails, works, further)
        mean = life.mean()
        lives = map(life.life_at, (CHARACTERISTIC, Fraction(1, 2), *levels))
        characteristic, median, *others = (None if found is None else Decimal(found) for found in lives)
    note = f"Given survival to {short(age)} h. Times count from then, so MTTF is the mean residual life."
    return when_new._replace(
        age=age,
        reliability=works,
        unreliability=fails,
        mttf=mean.value if mean else None,
        hazard=hazard,
        characteristic_life=characteristic,
        median_life=median,
        equivalent_rate=rate,
        equivalent_mtbf=between,
        reliable_lives=tuple(zip(levels, others, strict=True)),
        mttf_is_numeric=bool(mean and mean.numeric),
        notes=(note, *when_new.notes),
    )
