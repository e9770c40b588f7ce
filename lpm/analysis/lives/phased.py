"""A phased mission over time. Its reliability drops at the start of a phase that needs what has already failed."""

from __future__ import annotations

import bisect
from collections.abc import Callable, Sequence
from decimal import Decimal, getcontext, localcontext
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING

from lpm.analysis.lives.system_life import SystemLife
from lpm.expr.values import to_decimal, wide_context
from lpm.laws.exponential import decayed
from lpm.laws.life import Life, LifePoint

if TYPE_CHECKING:
    from lpm.base.arrays import Array


class RatesByPhase(Life):
    def __init__(self, ends: Sequence[Fraction], rates: Sequence[Fraction]) -> None:
        self._spans = [
            (start, end, rate) for (start, end), rate in zip(pairwise([Fraction(0), *ends]), rates, strict=True)
        ]

    def precise(self, time: Fraction) -> LifePoint:
        begun = [span for span in self._spans if span[0] < time] or self._spans[:1]
        fails, works = decayed(sum((rate * (min(time, end) - start) for start, end, rate in begun), Fraction(0)))
        return LifePoint(fails, works, works * to_decimal(begun[-1][2]))


class FailingBetween(Life):
    """As a state's chance: that of having failed by now, after `start` and not after `end`.

    Without a `start`, a part that never worked counts too. Without an `end`, it is the chance of having been alive
    at `start`, or now if that is earlier.
    """

    def __init__(self, point: Callable[[Fraction], LifePoint], start: Fraction | None, end: Fraction | None) -> None:
        self._point, self._start, self._end = point, start, end

    def _until(self, time: Fraction, bound: Fraction | None, otherwise: LifePoint) -> LifePoint:
        if bound is None:
            return otherwise
        return self._point(time) if time <= bound else self._point(bound)._replace(density=Decimal(0))

    def precise(self, time: Fraction) -> LifePoint:
        zero, one = Decimal(0), Decimal(1)
        before = self._until(time, self._start, LifePoint(zero, one, zero))
        after = self._until(time, self._end, LifePoint(one, zero, zero))
        if before == after:
            return LifePoint(one, zero, zero)
        chance = after.fails - before.fails if after.fails < before.works else before.works - after.works
        return LifePoint(before.fails + after.works, chance, before.density - after.density)


def states_of(life: Life, ends: Sequence[Fraction]) -> tuple[Life, ...]:
    """The chances of living through none, one, ... or all of the phases that end at these times."""
    known: dict[tuple[Fraction, int], LifePoint] = {}

    def point(time: Fraction) -> LifePoint:
        key = time, getcontext().prec
        if key not in known:
            if len(known) > 1000:
                known.clear()
            with localcontext(wide_context(getcontext().prec + 20)):  # for the differences
                known[key] = life.precise(time)
        return known[key]

    states = tuple(FailingBetween(point, start, end) for start, end in pairwise([None, *ends, None]))
    for state in states:
        state.approximate = life.approximate
    return states


class MissionLife(SystemLife):
    """`stages` are the systems of getting through each phase.

    An end belongs to its phase, and after the last nothing changes.
    """

    def __init__(self, stages: Sequence[SystemLife], ends: Sequence[Fraction]) -> None:
        super().__init__(stages[-1].structure, stages[-1].parts)
        self.stages, self.ends = stages, ends
        self.timed = True

    def _stage(self, time: Fraction) -> SystemLife:
        return self.stages[-1 if time >= self.ends[-1] else bisect.bisect_left(self.ends, time)]

    def chances(self, time: Fraction) -> tuple[Decimal, Decimal]:
        return self._stage(time).chances(time)

    def exact_chances(self, time: Fraction) -> tuple[Fraction, Fraction] | None:
        return None if self.lives else self._stage(time).exact_chances(time)

    def precise(self, time: Fraction) -> LifePoint:
        return self._stage(time).precise(time)

    def over(self, times: Array) -> LifePoint:
        return LifePoint(*self._by_stage(times, 3, lambda stage, own: stage.over(own)))

    def chances_over(self, times: Array) -> Array:
        return self._by_stage(times, 2, lambda stage, own: stage.chances_over(own))

    def _by_stage(
        self, times: Array, rows: int, compute: Callable[[SystemLife, Array], Sequence[Array] | Array]
    ) -> Array:
        import numpy as np

        ends = [float(end) for end in self.ends]
        places = np.where(times >= ends[-1], len(ends) - 1, np.searchsorted(ends, times))
        found = np.empty((rows, len(times)))
        for place in np.unique(places):
            found[:, places == place] = compute(self.stages[place], times[places == place])
        return found
