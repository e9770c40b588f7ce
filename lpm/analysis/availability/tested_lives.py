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
from lpm.laws.exponential import ExponentialLife
from lpm.laws.life import FloatLife, Life, LifePoint

_FORGOTTEN = 45  # exp(-45) is below the rounding of a float
_MOST_SQUARINGS = 400
_MOST_RENEWALS = 1000
_CELLS_AT_ONCE = 2_000_000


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
        from lpm.states.numeric import NumericChain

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
    """A part that ages. A test replaces it if it has failed, and otherwise leaves it as old as it is."""

    def __init__(self, life: Life, test: Schedule, until: Fraction | None) -> None:
        self._life, self._is_steady = life, until is None
        self.schedules = [test := test.settled if until is None else test]
        self._every, self._first = float(test.every), float(test.first)
        marks = life.landmarks()
        self.quickest = 1 / min(filter(None, marks), default=math.inf)
        count = math.ceil(max(marks) / self._every) + 1 if until is None else test.turns(Fraction(0), until)[1]
        if count > (most := MOST_TESTS if until is None else _MOST_RENEWALS):
            raise LimitError(f"a part that ages can be followed through {most:,} tests, which is the limit")
        if until is None:
            # Ages at a test are whole numbers of intervals, each as likely as it is to be reached.
            self._births = -self._every * np.arange(count)
            self._renewals = np.full(count, 1 / life.over(-self._births).works.sum())
            return
        self._births = np.concatenate([[0.0], self._first + self._every * np.arange(count)])
        self._renewals = np.ones(count + 1)
        for turn in range(1, count + 1):
            previous, due = (self._births[place] - self._births[:turn] for place in (turn - 1, turn))
            self._renewals[turn] = self._renewals[:turn] @ self._between(previous, due)[0]

    def _between(self, young: Array, old: Array) -> tuple[Array, Array]:
        """The chances of failing between two ages, and of outliving both. Of Q and R, the smaller are subtracted."""
        before, after = self._life.over(young), self._life.over(old)
        small = after.fails - before.fails * (young > 0)
        return np.maximum(
            np.where((after.fails < 0.5) | (young == 0), small, before.works - after.works), 0
        ), after.works

    def over(self, times: Array) -> LifePoint:
        if self._is_steady:
            times, turns = (times - self._first) % self._every, np.zeros(len(times), dtype=int)
        else:
            turns = np.searchsorted(self._births, times, "right") - 1
        chances = np.empty((2, len(times)))
        for turn in np.unique(turns):
            known = len(self._births) if self._is_steady else turn + 1
            births, places = self._births[:known], np.flatnonzero(turns == turn)
            for chunk in np.array_split(places, 1 + len(places) * known // _CELLS_AT_ONCE):
                young, old = np.tile(self._births[turn] - births, len(chunk)), (times[chunk, None] - births).ravel()
                chances[:, chunk] = np.reshape(self._between(young, old), (2, -1, known)) @ self._renewals[:known]
        return _point(*chances)
