"""The parts of an event-by-event simulation, each in many runs at once. The last axis of an array is the run.

An exponential clock has no memory, so it is simply drawn again whenever its rate changes.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lpm import laws
from lpm.analysis.simulation.plan import LifeSpec, MarkovSpec, Recipe, StagedSpec
from lpm.base.arrays import Array

# Truth values, ordered so that AND is the least and OR the greatest. Only a forecast is ever UNSURE.
FAILS, UNSURE, HOLDS = np.uint8(0), np.uint8(1), np.uint8(2)


def truth(holds: Array) -> Array:
    return np.asarray(holds.view(np.uint8) * HOLDS)


class Dice(NamedTuple):
    random: np.random.Generator
    lives: Callable[[Recipe, int], Array]

    def waits(self, rates: Array) -> Array:
        return np.where(rates > 0, self.random.standard_exponential(rates.shape) / rates, np.inf)

    def pick(self, weights: Array) -> Array:
        """For each column a row, with a chance in proportion to its weight."""
        sums = weights.cumsum(axis=0)
        return np.asarray((sums <= self.random.random(sums.shape[1]) * sums[-1]).sum(axis=0))


class Surroundings(NamedTuple):
    """What the rest of the system does to a part. None is nothing; so is NaN for the `rate` that a `when` gives."""

    awake: Array | None
    served: Array | None
    rate: Array | None


class PlayedPart(ABC):
    """`due` is the time of its next event."""

    def __init__(self, dice: Dice, runs: int) -> None:
        self._dice = dice
        self.works = np.ones(runs, dtype=bool)
        self.due = np.full(runs, np.inf)

    def keep(self, runs: Array) -> None:
        """Drop the other runs."""
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                setattr(self, name, value[..., runs])

    @abstractmethod
    def wind(self, now: Array, around: Surroundings) -> None:
        """Bring `due` up to date."""

    @abstractmethod
    def fire(self, runs: Array, now: Array) -> None:
        """Take the event that is due in these runs, whose times are `now`."""

    def forecast(self) -> Array:
        """Whether it works from now on for ever, never does, or may do either."""
        return np.full(len(self.works), UNSURE)


class ClockedPart(PlayedPart):
    """One with an exponential clock. A rate of NaN has it drawn again."""

    def __init__(self, dice: Dice, runs: int) -> None:
        super().__init__(dice, runs)
        self._rate = np.full(runs, np.nan)

    def _set_rate(self, now: Array, rate: Array) -> None:
        changed = np.flatnonzero(rate != self._rate)
        self.due[changed] = now[changed] + self._dice.waits(rate[changed])
        self._rate = rate


class StagedPart(ClockedPart):
    """Its stage after the last is "failed". While `blocked`, a restriction holds back its failure."""

    def __init__(self, spec: StagedSpec, dice: Dice, runs: int) -> None:
        super().__init__(dice, runs)
        self._spec = spec
        self._stage = np.zeros(runs, dtype=np.intp)
        self._is_changed = False
        self.blocked = np.zeros(runs, dtype=bool)

    def wind(self, now: Array, around: Surroundings) -> None:
        rate = np.take((*self._spec.rates, self._spec.repair), self._stage)
        if around.awake is not None:
            rate[self.works & ~around.awake] = self._spec.dormant
        if around.rate is not None:
            self._is_changed = True
            rate = np.where(self.works & ~np.isnan(around.rate), around.rate, rate)
        if around.served is not None:
            rate *= self.works | around.served
        rate[self.blocked] = 0
        self._set_rate(now, rate)

    def fire(self, runs: Array, now: Array) -> None:
        self._enter(runs, np.where(self.works[runs], self._stage[runs] + 1, 0))

    def fail(self, runs: Array) -> None:
        self._enter(runs, np.full(len(runs), len(self._spec.rates)))

    def _enter(self, runs: Array, stage: Array) -> None:
        self._stage[runs] = stage
        self.works[runs] = stage < len(self._spec.rates)
        self._rate[runs] = np.nan

    def is_in_last_stage(self, runs: Array) -> Array:
        return np.asarray(self._stage[runs] == len(self._spec.rates) - 1)

    def forecast(self) -> Array:
        can_fail = any(self._spec.rates) or self._spec.dormant or self._is_changed
        return np.where(self.works, UNSURE if can_fail else HOLDS, UNSURE if self._spec.repair else FAILS)


class LivedPart(PlayedPart):
    """A life of any law. A `prob` part is a coin, tossed whether it is awake or not, and only it can be `blocked`."""

    def __init__(self, spec: LifeSpec, dice: Dice, runs: int) -> None:
        super().__init__(dice, runs)
        self._spec = spec
        self._end = np.full(runs, np.nan)  # of its life or its repair, once that has begun
        self.blocked = np.zeros(runs, dtype=bool)

    def wind(self, now: Array, around: Surroundings) -> None:
        begins = np.isnan(self._end)
        new = begins & self.works
        if around.awake is not None and not isinstance(self._spec.life, laws.Constant):
            new &= around.awake
        if len(runs := np.flatnonzero(new)):
            self._end[runs] = now[runs] + self._dice.lives(self._spec.life, len(runs))
        if self._spec.repair:
            runs = np.flatnonzero(begins & ~self.works)
            self._end[runs] = now[runs] + self._dice.waits(np.full(len(runs), self._spec.repair))
            if around.served is not None:
                self._end[~self.works & ~around.served] = np.nan
        self.due = np.where(np.isnan(self._end) | self.blocked, np.inf, np.maximum(self._end, now))

    def fire(self, runs: Array, now: Array) -> None:
        self.works[runs] ^= True
        self._end[runs] = np.nan

    def forecast(self) -> Array:
        lasting = np.where(self._end == np.inf, HOLDS, UNSURE)
        return np.where(self.works, lasting, UNSURE if self._spec.repair else FAILS)


class MarkovPart(ClockedPart):
    """Its arrows are kept by source: `targets[state][i]` at `rates[served][state][i]`."""

    def __init__(self, spec: MarkovSpec, dice: Dice, runs: int) -> None:
        super().__init__(dice, runs)
        self._spec = spec
        leaving: list[list[tuple[int, float]]] = [[] for _ in spec.start]
        for source, target, rate in spec.arrows:
            leaving[source].append((target, rate))
        shape = len(leaving), max(1, *map(len, leaving))
        targets, rates = np.zeros(shape, dtype=np.intp), np.zeros((2, *shape))
        for source, arrows in enumerate(leaving):
            for index, (target, rate) in enumerate(arrows):
                is_repair = source not in spec.working and target in spec.working
                targets[source, index] = target
                rates[:, source, index] = 0 if is_repair else rate, rate
        self._tables = targets, rates, rates.sum(axis=2)
        self._state = np.searchsorted(np.cumsum(spec.start)[:-1], dice.random.random(runs), side="right")
        self._served = np.ones(runs, dtype=np.intp)
        self.works = self.is_in(spec.working)

    def _mask(self, states: frozenset[int]) -> Array:
        mask = np.zeros(len(self._spec.start), dtype=bool)
        mask[list(states)] = True
        return mask

    def is_in(self, states: frozenset[int]) -> Array:
        return np.asarray(self._mask(states)[self._state])

    def wind(self, now: Array, around: Surroundings) -> None:
        if around.served is not None:
            self._served = around.served.astype(np.intp)
        rate = self._tables[2][self._served, self._state]
        self._set_rate(now, rate if around.awake is None else rate * around.awake)

    def fire(self, runs: Array, now: Array) -> None:
        targets, rates, _ = self._tables
        state = self._state[runs]
        self._state[runs] = targets[state, self._dice.pick(rates[self._served[runs], state].T)]
        self._rate[runs] = np.nan
        self.works = self.is_in(self._spec.working)

    def _can_reach(self, wanted: Array) -> Array:
        targets, rates, _ = self._tables
        while ((wider := wanted | (wanted[targets] & (rates[1] > 0)).any(axis=1)) != wanted).any():
            wanted = wider
        return np.asarray(wanted[self._state])

    def forecast_of(self, states: frozenset[int]) -> Array:
        inside = self._mask(states)
        return np.where(self._can_reach(inside), np.where(self._can_reach(~inside), UNSURE, HOLDS), FAILS)
