"""When tests take place, and the stretches of time between them."""

from __future__ import annotations

import math
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lpm.base.arrays import Array
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase

MOST_TESTS = 200_000


class Schedule(NamedTuple):
    """Instants at `first`, `first + every` and so on."""

    every: Fraction
    first: Fraction

    @property
    def settled(self) -> Schedule:
        """As if it had always been running."""
        return Schedule(self.every, self.first % self.every)

    def turns(self, start: Fraction, end: Fraction) -> tuple[int, int]:
        """The numbers of its first instant from `start` on, and of its first from `end` on."""
        low, high = (max(0, math.ceil((time - self.first) / self.every)) for time in (start, end))
        return low, high


def common_period(schedules: Collection[Schedule]) -> Fraction:
    periods = [schedule.every for schedule in schedules]
    return Fraction(math.lcm(*(each.numerator for each in periods)), math.gcd(*(each.denominator for each in periods)))


def count_between(schedules: Collection[Schedule], start: Fraction, end: Fraction) -> int:
    return sum(high - low for low, high in (schedule.turns(start, end) for schedule in set(schedules)))


def instants(schedules: Collection[Schedule], start: Fraction, end: Fraction) -> Array:
    """Those from `start` on and before `end`, in order. Tests that coincide give one."""
    if count_between(schedules, start, end) > MOST_TESTS:
        raise LimitError(
            phrase(
                "the mean would span more than {most} tests, which is the limit; choose a shorter time, or "
                "intervals that are multiples of each other",
                most=f"{MOST_TESTS:,}",
            )
        )
    unit = math.lcm(*(time.denominator for schedule in schedules for time in schedule))
    ticks: set[int] = set()
    for schedule in set(schedules):
        every, first = (int(time * unit) for time in schedule)
        low, high = schedule.turns(start, end)
        ticks.update(range(first + low * every, first + high * every, every))
    return np.array([tick / unit for tick in sorted(ticks)])


class Stretches(NamedTuple):
    """Spans of time without a test inside them, and the share of the whole time that each stands for."""

    starts: Array
    ends: Array
    shares: Array

    @classmethod
    def between(cls, schedules: Collection[Schedule], start: Fraction, end: Fraction, share: Fraction) -> Stretches:
        edges = np.unique([float(start), *instants(schedules, start, end), float(end)])
        return cls(edges[:-1], edges[1:], np.diff(edges) * float(share / (end - start) if end > start else 0))

    @classmethod
    def from_new(cls, schedules: Collection[Schedule], end: Fraction, settles: Fraction | None) -> Stretches:
        """From the time that everything `settles`, one common period stands for all the later ones."""
        period = common_period(schedules) if schedules else end
        if settles is None or settles + 2 * period > end:
            return cls.between(schedules, Fraction(0), end, Fraction(1))
        repeats, rest = divmod(end - settles, period)
        spans = (
            cls.between(schedules, Fraction(0), settles + rest, (settles + rest) / end),
            cls.between(schedules, settles + rest, settles + rest + period, repeats * period / end),
        )
        return cls(*map(np.concatenate, zip(*spans, strict=True)))

    def times(self, places: Array) -> Array:
        """A row for each stretch, at these fractions of it. Its ends are moved just inside, clear of the tests."""
        starts, ends = self.starts[:, None], self.ends[:, None]
        return np.asarray(np.clip(starts + (ends - starts) * places, starts * (1 + 1e-15), ends * (1 - 1e-15)))
