"""The chance that a tested or repaired part is down, over time. Chances are only ever added and multiplied."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from lpm.analysis.availability.schedules import MOST_TESTS, Schedule, common_period, instants
from lpm.base.arrays import Array
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.laws.exponential import ExponentialLife
from lpm.laws.life import FloatLife, Life, LifePoint

_FORGOTTEN = 45  # exp(-45) is below the rounding of a float
_MOST_SQUARINGS = 400
_MOST_RENEWALS = 1000
_CELLS_AT_ONCE = 2_000_000
_NEGLIGIBLE = 1e-15
_GRID = 2.0**42


class KeptLife(FloatLife):
    """It jumps or bends only at its `schedules`, and repeats with them from the time that it `settles`, if ever.

    `quickest` is the highest rate at which it changes after a test.
    """

    restored = True
    schedules: Sequence[Schedule] = ()
    quickest = 0.0

    @property
    def settles(self) -> Fraction | None:
        return None


def _point(fails: Array, works: Array) -> LifePoint:
    return LifePoint(fails, works, np.full(len(fails), np.nan))


class BlendedLife(KeptLife):
    """Down with one chance while an inner life works, and with another once that has failed."""

    def __init__(self, inner: KeptLife | ExponentialLife, before: Fraction, after: Fraction) -> None:
        self._inner, self._before, self._after = inner, before, after
        if isinstance(inner, KeptLife):
            self.schedules, self.quickest = inner.schedules, inner.quickest
        else:
            self.quickest = float(inner.rate)

    @property
    def settles(self) -> Fraction | None:
        return self._inner.settles if isinstance(self._inner, KeptLife) else _FORGOTTEN / self._inner.rate

    def over(self, times: Array) -> LifePoint:
        fails, works, _ = self._inner.over(times)
        return _point(
            float(self._before) * works + float(self._after) * fails,
            float(1 - self._before) * works + float(1 - self._after) * fails,
        )


class ScheduledCurve(KeptLife):
    """Any other curve, with the tests that it holds."""

    def __init__(self, curve: Life, schedules: Sequence[Schedule]) -> None:
        self._curve, self.schedules = curve, schedules

    def over(self, times: Array) -> LifePoint:
        return self._curve.over(times)


class MendedLife(KeptLife):
    """A constant failure rate, with each failure mended at the next test. `until` is None in the long run."""

    def __init__(self, rate: Fraction, tests: Sequence[Schedule], until: Fraction | None) -> None:
        self._life, self.quickest = ExponentialLife(rate), float(rate)
        self._is_steady = until is None
        self.schedules = tests = [test.settled for test in tests] if until is None else tests
        # From the `lead` on, the tests repeat with the `period`.
        self._lead = min(test.first for test in tests) if until is None else max(test.first for test in tests)
        self._period = common_period(tests)
        self._end = self._lead + self._period if until is None else min(self._lead + self._period, until)
        early = instants(tests, Fraction(0), min(self._lead, self._end))
        self._first_repeated = 1 + len(early)
        # The start, which is no test, and then the tests up to the end of the first period.
        self._marks = np.concatenate([[0.0], early, instants(tests, self._lead, max(self._lead, self._end))])

    @property
    def settles(self) -> Fraction | None:
        return self._lead

    def _located(self, times: Array) -> tuple[Array, Array, Array]:
        """The number of whole periods, the last mark, and the time since it."""
        period = float(min(self._period, Fraction(10**300)))
        periods = np.floor((times - float(self._lead)) / period)
        if not self._is_steady:
            periods = np.maximum(periods, 0) * (self._end == self._lead + self._period)
        within = np.maximum(times - periods * period, float(self._lead) * (periods != 0))
        marks = np.searchsorted(self._marks, within, "right") - 1
        return periods, marks, within - self._marks[marks]

    def over(self, times: Array) -> LifePoint:
        return self._life.over(self._located(times)[2])


class InspectedLife(MendedLife):
    """The same with a repair after the test, and with the imperfect tests of Open-PSA.

    The `arguments` are those of periodic-test, in hours; `tests` replace the interval and the first test.
    """

    def __init__(self, arguments: Sequence[Fraction], tests: Sequence[Schedule], until: Fraction | None) -> None:
        from lpm.states import periodic_test
        from lpm.states.solution.numeric import NumericChain

        self._rules = rules = periodic_test.inspection_of(arguments)
        super().__init__(rules.rate, tests, until)
        self.quickest = float(max(rules.rate, rules.repair, rules.rate_under_test))
        self.schedules = [
            *self.schedules,
            *(Schedule(every, first + rules.duration) for every, first in self.schedules),
        ]
        chain = periodic_test.chain_between_tests(periodic_test.IN_REPAIR, rules.rate, rules.repair, rules.bad_restart)
        self._from_repair = NumericChain(chain, 3, lambda rate: rate.value)
        self._test = np.array(periodic_test.across_a_test(rules))
        self._duration = float(rules.duration)

    def _running(self, spans: Array) -> Array:
        """For each span without a test, the matrix over available, failed and in repair."""
        matrices = np.zeros((len(spans), 3, 3))
        matrices[:, 0, 1], matrices[:, 0, 0], _ = self._life.over(spans)
        matrices[:, 1, 1] = 1
        matrices[:, 2] = self._from_repair.over(spans).chances.T
        return matrices

    @cached_property
    def _reaching(self) -> Array:
        """The matrix up to each mark and to the end: from new before the lead, and from the lead after it.

        At the first repeated mark it is the one from new.
        """
        gaps = np.diff([*self._marks, float(max(self._end, self._lead))])
        gaps[1:] = np.maximum(gaps[1:] - self._duration, 0)
        steps = self._running(gaps)
        steps[1:] = self._test @ steps[1:]
        found = [np.eye(3)]
        for mark, step in enumerate(steps):
            found.append(step if mark == self._first_repeated else found[-1] @ step)
        return np.array(found)

    @cached_property
    def _squares(self) -> list[Array]:
        """The matrices over 1, 2, 4 ... periods, until they no longer change."""
        squares = [self._reaching[-1]]
        while len(squares) < _MOST_SQUARINGS:
            square = squares[-1] @ squares[-1]
            squares.append(square / square.sum(axis=1, keepdims=True))
            if np.allclose(squares[-1], squares[-2], rtol=1e-14, atol=1e-300):
                break
        return squares

    @property
    def settles(self) -> Fraction | None:
        return self._lead + self._period * (1 << len(self._squares) - 2)

    def _at_marks(self, periods: Array, marks: Array) -> Array:
        """The chances just before the test of each mark."""
        at_lead = self._reaching[self._first_repeated, 0]
        counts, places = np.unique(np.maximum(periods, 0), return_inverse=True)
        states = np.tile(at_lead, (len(counts), 1))
        for square in self._squares[:-1]:
            states = np.where((counts % 2 > 0)[:, None], states @ square, states)
            counts = counts // 2
        states = np.where((counts > 0)[:, None] | self._is_steady, states @ self._squares[-1], states)[places]
        later = np.einsum("ij,ijk->ik", states, self._reaching[marks])
        place = (marks - self._first_repeated)[:, None]
        return np.where(place < 0, self._reaching[marks, 0], np.where(place == 0, states, later))

    def _under_test(self, states: Array, since: Array) -> tuple[Array, Array]:
        rules = self._rules
        fails, works, _ = ExponentialLife(rules.rate_under_test).over(since)
        passes = 1 - rules.test_harms if rules.available_under_test else Fraction(0)
        mended, *others = self._from_repair.over(since).chances
        down = states[:, 0] * (float(1 - passes) + float(passes) * fails) + states[:, 1] + states[:, 2] * sum(others)
        return down, states[:, 0] * float(passes) * works + states[:, 2] * mended

    def over(self, times: Array) -> LifePoint:
        periods, marks, since = self._located(times)
        before, is_tested = self._at_marks(periods, marks), marks > 0
        after = np.where(is_tested[:, None], before @ self._test, before)
        chances = np.einsum("ij,ijk->ik", after, self._running(np.maximum(since - self._duration * is_tested, 0)))
        fails, works = chances[:, 1] + chances[:, 2], chances[:, 0]
        if (busy := is_tested & (since < self._duration)).any():
            fails[busy], works[busy] = self._under_test(before[busy], since[busy])
        return _point(fails, works)


class RenewedLife(KeptLife):
    """A part that ages. A test replaces it if it has failed, and otherwise leaves it as old as it is.

    At a test, its age is a whole number of intervals, unless it is still the part that was there from new.
    """

    def __init__(self, life: Life, test: Schedule, until: Fraction | None) -> None:
        self._life, self._is_steady = life, until is None
        self.schedules = [test := test.settled if until is None else test]
        self._every, self._first = float(test.every), float(test.first)
        self.quickest = 1 / min(filter(None, life.landmarks()), default=math.inf)
        count = self._intervals_lived() if until is None else max(1, test.turns(Fraction(0), until)[1])
        if count > (most := MOST_TESTS if until is None else _MOST_RENEWALS):
            raise LimitError(
                phrase("a part that ages can be followed through {most} tests, which is the limit", most=f"{most:,}")
            )
        self._ages = self._every * np.arange(count)
        # For each test and each age, the chance that the part was replaced so long before.
        if until is None:
            self._replaced = np.full((1, count), 1 / life.over(self._ages).works.sum())
            return
        whole = np.array([self._every])
        original, later = (self._lasting(ages, whole)[0, :, 0] for ages in (self._first + self._ages, self._ages))
        self._replaced = np.zeros((count, count))
        self._replaced[0, 0] = life.at(self._first)[0]
        for turn in range(1, count):
            before = self._replaced[turn - 1]
            self._replaced[turn] = original[turn - 1] + before @ later, *before[:-1]

    def _intervals_lived(self) -> int:
        """So many that longer lives do not count."""
        count = 1
        while count <= MOST_TESTS and self._life.at(count * self._every)[1] * count > _NEGLIGIBLE:
            count = count * 5 // 4 + 1
        return count

    def _lasting(self, ages: Array, spans: Array) -> Array:
        """By age and span, the chances of failing within the span after that age, and of outliving it.

        Of Q and R, the smaller are subtracted.
        """
        before, after = self._life.over(ages), self._life.over((ages[:, None] + spans).ravel())
        fails, works = np.reshape(after[:2], (2, len(ages), -1))
        within = np.where(fails < 0.5, fails - before.fails[:, None], before.works[:, None] - works)
        return np.array([np.maximum(within, 0), works])

    def over(self, times: Array) -> LifePoint:
        turns, since = np.divmod(times - self._first, self._every)
        is_new = (turns < 0) & (not self._is_steady)
        turns = np.clip(turns, 0, len(self._replaced) - 1).astype(int)
        # Rounded, the same moments of different intervals are worked out once.
        spans, columns = np.unique(np.round(since / self._every * _GRID) * self._every / _GRID, return_inverse=True)
        chances = np.empty((2, len(times)))
        step = max(1, _CELLS_AT_ONCE // len(self._ages))
        for start in range(0, len(spans), step):
            table = self._replaced @ self._lasting(self._ages, some := spans[start : start + step])
            if not self._is_steady:
                table += self._lasting(self._first + self._ages, some)
            here = (columns >= start) & (columns < start + step)
            chances[:, here] = table[:, turns[here], columns[here] - start]
        if is_new.any():
            chances[:, is_new] = self._life.over(times[is_new])[:2]
        return _point(*chances)
