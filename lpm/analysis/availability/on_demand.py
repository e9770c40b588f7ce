"""The probability of failure on demand: the mean of Q over time, with proof tests and repairs going on."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from lpm.analysis.availability.schedules import MOST_TESTS, Schedule, Stretches, common_period, count_between
from lpm.analysis.availability.tested_lives import KeptLife
from lpm.analysis.availability.upkeep import Upkeep
from lpm.analysis.lives.system_life import SystemLife
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.numerics.quadrature import integrate
from lpm.base.arrays import Array
from lpm.base.errors import LimitError, LpmError
from lpm.base.phrases import phrase
from lpm.laws.constant import ConstantLife
from lpm.laws.life import Life

Course = Callable[[Array], Array]  # Q at some times

SMALLEST = 1e-280
_TIMES_AT_ONCE = 200_000
# Two rhythms in the ratio p/q differ from independent ones by about 1/(p q).
_UNRELATED = 10**10
_MOST_NESTED = 2000
_PEAKS_REFINED, _ZOOMS = 4, 7
_MOST_TEETH, _POINTS_DRAWN = 400, 480


def safety_integrity_level(pfd: Decimal) -> int:
    """The band of IEC 61508-1 for low demand: n from 10^-(n+1) up to 10^-n, 0 above them all and 4 below."""
    return sum(pfd < Decimal(1).scaleb(-level) for level in range(1, 5))


def _leaves(life: Life) -> Iterator[Life]:
    if isinstance(life, SystemLife):
        yield from (leaf for inner in life.lives for leaf in _leaves(inner))
    elif life.timed:
        yield life


def _schedules(lives: Sequence[Life]) -> set[Schedule]:
    return {schedule for life in lives if isinstance(life, KeptLife) for schedule in life.schedules}


def _tests_a_period(lives: Sequence[Life]) -> int:
    schedules = _schedules(lives)
    return count_between(schedules, Fraction(0), common_period(schedules))


def _in_two_rhythms(lives: Sequence[Life]) -> tuple[list[Life], list[Life]]:
    """In the long run, tests whose intervals have no common period fall at independent moments of each other."""
    if not lives or _tests_a_period(lives) <= MOST_TESTS:
        return list(lives), []
    main: list[Life] = []
    rest: list[Life] = []
    for life in lives:
        (main if _tests_a_period([*main, life]) <= MOST_TESTS else rest).append(life)
    if main and rest:
        ratio = common_period(_schedules(main)) / common_period(_schedules(rest))
        tests = _tests_a_period(main) * _tests_a_period(rest)
        if tests <= _MOST_NESTED and ratio.numerator * ratio.denominator >= _UNRELATED * tests:
            return (main, rest) if _tests_a_period(main) > _tests_a_period(rest) else (rest, main)
    raise LimitError(
        phrase(
            "the tests do not repeat within {most} of them, which is the limit for the long run; give a "
            "mission, or intervals that are multiples of each other",
            most=f"{MOST_TESTS:,}",
        )
    )


def _one_period(lives: Sequence[Life]) -> Stretches:
    schedules = _schedules(lives)
    start = min((schedule.first for schedule in schedules), default=Fraction(0))
    return Stretches.between(schedules, start, start + (common_period(schedules) if schedules else 1), Fraction(1))


def _frozen(system: SystemLife, chances: dict[Life, Life]) -> SystemLife:
    inner = {life: _frozen(life, chances) for life in system.lives if isinstance(life, SystemLife)}
    changed: dict[object, Life] = {**chances, **inner}  # type: ignore[dict-item]
    return SystemLife(system.structure, [changed.get(part, part) for part in system.parts])


def _course(system: SystemLife) -> Course:
    return lambda times: system.chances_over(times)[0]


def _sampled(course: Course, stretches: Stretches, places: Array) -> Iterator[tuple[Stretches, Array]]:
    """Some stretches at a time, with a row of Q for each."""
    step = max(1, _TIMES_AT_ONCE // len(places))
    for start in range(0, len(stretches.starts), step):
        some = Stretches(*(column[start : start + step] for column in stretches))
        yield some, course(some.times(places).ravel()).reshape(-1, len(places))


def _mean(course: Course, stretches: Stretches, edges: Array) -> float:
    """All the stretches are laid over each other, so that one quadrature serves them all."""

    def overlaid(places: Array) -> Array:
        return np.sum([some.shares @ rows for some, rows in _sampled(course, stretches, places)], axis=0)  # type: ignore[no-any-return]

    return float(integrate(overlaid, edges)[0])


def _places(edges: Array, count: int) -> Array:
    return np.unique([*np.linspace(0, 1, count), *np.linspace(edges[:-1], edges[1:], 5).ravel()])


def _peak(course: Course, stretches: Stretches, edges: Array) -> float:
    """It is mostly just before a test, but a repair or a negation can put it anywhere."""
    places = _places(edges, 17)
    highest = np.concatenate([rows.max(axis=1) for _, rows in _sampled(course, stretches, places)])
    peak = highest.max()
    for index in np.argsort(highest)[-_PEAKS_REFINED:]:
        one, near = Stretches(*(column[index : index + 1] for column in stretches)), places
        for _ in range(_ZOOMS):
            values = course(one.times(near)[0])
            best, peak = int(values.argmax()), max(peak, values.max())
            near = np.linspace(near[max(best - 1, 0)], near[min(best + 1, len(near) - 1)], 17)
    return float(peak)


class Demand:
    """A system from new `until` a time, or with None in the long run. A figure below SMALLEST is given as 0."""

    def __init__(self, numbers: NumericModel, name: str, until: Fraction | None) -> None:
        if until is not None and not until:
            raise LpmError(phrase("the mean over time needs a time above 0"))
        upkeep = Upkeep(numbers, until)
        self.until, self._system, self.lost = until, upkeep.system_life(name), upkeep.lost
        self._lives = list(dict.fromkeys(_leaves(self._system)))

    def _edges(self, stretches: Stretches) -> Array:
        """Panels of a stretch that get finer towards its start, where a repair is over quickly."""
        rates = [life.quickest for life in self._lives if isinstance(life, KeptLife)]
        rates += [1 / mark for life in self._lives for mark in life.landmarks() if mark]
        exposure = max(rates, default=0) * (stretches.ends - stretches.starts).max()
        count = math.ceil(math.log(min(max(exposure / 4, 1), 1e18), 6))
        return np.array([0, *(6.0**-power for power in range(count, -1, -1))])

    def _figure(self, of: Callable[[Course, Stretches, Array], float]) -> Decimal:
        others: list[Life] = []
        if self.until is None:
            main, others = _in_two_rhythms(self._lives)
            stretches = _one_period(main)
        else:
            times = [life.settles if isinstance(life, KeptLife) else None for life in self._lives]
            settles = None if None in times else max(filter(None, times), default=Fraction(0))
            stretches = Stretches.from_new(_schedules(self._lives), self.until, settles)

        def of_main(system: SystemLife) -> float:
            return of(_course(system), stretches, self._edges(stretches))

        def with_others_at(times: Array) -> Array:
            rows = zip(*(life.over(times).fails for life in others), strict=True)
            held = ([ConstantLife(1 - Fraction(fails)) for fails in row] for row in rows)
            return np.array([of_main(_frozen(self._system, dict(zip(others, row, strict=True)))) for row in held])

        outer = _one_period(others)
        value = of(with_others_at, outer, self._edges(outer)) if others else of_main(self._system)
        return Decimal(min(value, 1.0) if value >= SMALLEST else 0)

    @cached_property
    def mean(self) -> Decimal:
        return self._figure(_mean)

    @cached_property
    def peak(self) -> Decimal:
        return self._figure(_peak)

    @property
    def level(self) -> int:
        return safety_integrity_level(self.mean)

    @property
    def longest_interval(self) -> Fraction | None:
        return max((schedule.every for schedule in _schedules(self._lives)), default=None)

    def saw_tooth(self) -> tuple[Array, Array]:
        """Times from new, and Q at them, with a point on each side of every test."""
        assert self.until
        schedules = _schedules(self._lives)
        if count_between(schedules, Fraction(0), self.until) > _MOST_TEETH * len(schedules):
            raise LimitError(
                phrase(
                    "more than {most} tests of one part are too many to draw; choose a shorter --time", most=_MOST_TEETH
                )
            )
        stretches = Stretches.from_new(schedules, self.until, None)
        count = _POINTS_DRAWN // len(stretches.starts)
        places = _places(self._edges(stretches), count) if count > 8 else np.linspace(0, 1, 5)
        times = stretches.times(places).ravel()
        return times, _course(self._system)(times)
