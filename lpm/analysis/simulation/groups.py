"""Standby groups whose units are repaired, in many runs at once."""

from __future__ import annotations

import numpy as np

from lpm.analysis.simulation.parts import HOLDS, UNSURE, Dice, PlayedPart, Surroundings
from lpm.analysis.simulation.plan import ColdRecipe, StandbyRecipe
from lpm.base.arrays import Array


class RepairedStandby(PlayedPart):
    """Each of the n working places has its unit's end, or NaN. One clock serves all waiting and failed units."""

    def __init__(self, group: StandbyRecipe, repair: float, crews: int, dice: Dice, runs: int) -> None:
        super().__init__(dice, runs)
        self._group, self._repair, self._crews = group, repair, crews
        self._ends = dice.lives(group.unit, group.n * runs).reshape(group.n, runs)
        self._waiting = np.ones((len(group.policy), runs), dtype=bool)
        self._working = np.full(runs, group.n)
        self._schedule(np.arange(runs), np.zeros(runs))

    def _rates(self, runs: Array) -> Array:
        """Of each waiting place's death, and last of a repair."""
        waiting = self._waiting[:, runs]
        failed = self._group.n + len(waiting) - self._working[runs] - waiting.sum(axis=0)
        dormant = float(self._group.dormant.rate.value)
        return np.vstack([waiting * dormant, np.minimum(failed, self._crews) * self._repair])

    def _schedule(self, runs: Array, now: Array) -> None:
        clock = now + self._dice.waits(self._rates(runs).sum(axis=0))
        self.due[runs] = np.fmin(clock, np.fmin.reduce(self._ends[:, runs], axis=0))
        self.works[runs] = self._working[runs] >= self._group.k

    def wind(self, now: Array, around: Surroundings) -> None:
        """Nothing outside the group bears on it."""

    def fire(self, runs: Array, now: Array) -> None:
        ended = self._ends[:, runs] == now
        lost = ended.any(axis=0)
        self._lose(runs[lost], now[lost], ended[:, lost].argmax(axis=0))
        others, times = runs[~lost], now[~lost]
        place = self._dice.pick(self._rates(others))
        died = place < len(self._waiting)
        self._waiting[place[died], others[died]] = False
        self._take_back(others[~died], times[~died])
        self._schedule(runs, now)

    def _lose(self, runs: Array, now: Array, slot: Array) -> None:
        self._ends[slot, runs] = np.nan
        self._working[runs] -= 1
        for place, level in enumerate(self._group.policy):
            called = np.flatnonzero(self._waiting[place, runs] & (self._working[runs] < level))
            self._waiting[place, runs[called]] = False
            called = called[self._dice.random.random(len(called)) < self._group.switch]
            self._start(runs[called], now[called])

    def _take_back(self, runs: Array, now: Array) -> None:
        needed = self._working[runs] < self._group.n
        self._start(runs[needed], now[needed])
        if len(spare := runs[~needed]):
            last_empty = len(self._waiting) - 1 - self._waiting[::-1, spare].argmin(axis=0)
            self._waiting[last_empty, spare] = True

    def _start(self, runs: Array, now: Array) -> None:
        if len(runs):
            slot = np.isnan(self._ends[:, runs]).argmax(axis=0)
            self._ends[slot, runs] = now + self._dice.lives(self._group.unit, len(runs))
            self._working[runs] += 1

    def forecast(self) -> Array:
        return np.where((self._ends == np.inf).sum(axis=0) >= self._group.k, HOLDS, UNSURE)


class RepairedCold(PlayedPart):
    """`queue` is a unit's place among the failed ones, from 1, or 0. `active` is the one at work, or -1."""

    def __init__(self, group: ColdRecipe, repair: float, crews: int, dice: Dice, runs: int) -> None:
        super().__init__(dice, runs)
        self._group, self._repair, self._crews = group, repair, crews
        self._queue = np.zeros((len(group.units), runs), dtype=np.intp)
        self._active = np.zeros(runs, dtype=np.intp)
        self._end = dice.lives(group.units[0], runs)
        self._schedule(np.arange(runs), np.zeros(runs))

    def _rates(self, runs: Array) -> Array:
        """Of each unit's repair, or its death while it waits."""
        queue = self._queue[:, runs]
        waits = np.arange(len(queue))[:, None] != self._active[runs]
        dormant = float(self._group.dormant.rate.value)
        return np.where(queue > 0, (queue <= self._crews) * self._repair, waits * dormant)

    def _schedule(self, runs: Array, now: Array) -> None:
        self.due[runs] = np.minimum(self._end[runs], now + self._dice.waits(self._rates(runs).sum(axis=0)))
        self.works[runs] = self._active[runs] >= 0

    def wind(self, now: Array, around: Surroundings) -> None:
        """Nothing outside the group bears on it."""

    def fire(self, runs: Array, now: Array) -> None:
        lost = self._end[runs] == now
        self._lose(runs[lost], now[lost])
        others, times = runs[~lost], now[~lost]
        unit = self._dice.pick(self._rates(others))
        died = self._queue[unit, others] == 0
        self._enqueue(unit[died], others[died])
        self._take_back(unit[~died], others[~died], times[~died])
        self._schedule(runs, now)

    def _enqueue(self, unit: Array | int, runs: Array) -> None:
        self._queue[unit, runs] = self._queue[:, runs].max(axis=0) + 1

    def _lose(self, runs: Array, now: Array) -> None:
        self._enqueue(self._active[runs], runs)
        self._active[runs], self._end[runs] = -1, np.inf
        for unit in range(len(self._queue)):
            called = np.flatnonzero((self._active[runs] < 0) & (self._queue[unit, runs] == 0))
            switched = self._dice.random.random(len(called)) < self._group.switch
            self._enqueue(unit, runs[called[~switched]])
            self._start(unit, runs[called[switched]], now[called[switched]])

    def _take_back(self, units: Array, runs: Array, now: Array) -> None:
        queue = self._queue[:, runs]
        self._queue[:, runs] = queue - (queue > self._queue[units, runs])
        self._queue[units, runs] = 0
        needed = self._active[runs] < 0
        for unit in range(len(self._queue)):
            chosen = needed & (units == unit)
            self._start(unit, runs[chosen], now[chosen])

    def _start(self, unit: int, runs: Array, now: Array) -> None:
        if len(runs):
            self._active[runs] = unit
            self._end[runs] = now + self._dice.lives(self._group.units[unit], len(runs))

    def forecast(self) -> Array:
        return np.where(self.works & (self._end == np.inf), HOLDS, UNSURE)
