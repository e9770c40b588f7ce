"""Playing out an `EventPlan`: in each round, every run that is not over takes its own next event."""

from __future__ import annotations

from functools import reduce

import numpy as np

from lpm.analysis.simulation.gates import PlayedGates
from lpm.analysis.simulation.groups import RepairedCold, RepairedStandby
from lpm.analysis.simulation.parts import (
    HOLDS,
    Dice,
    LivedPart,
    MarkovPart,
    PlayedPart,
    StagedPart,
    Surroundings,
    truth,
)
from lpm.analysis.simulation.plan import ColdRecipe, EventPlan, LifeSpec, MarkovSpec, PartSpec, PlanStep, StagedSpec
from lpm.base.arrays import Array

_ROUNDS_A_FORECAST = 32
# The longest of many runs takes some ten times the mean.
_ROUNDS_PER_MEAN = 10


class OutOfEventsError(Exception):
    """The runs take more events than their allowance."""


class EventAllowance:
    """So many events a run, on average. Rounds are bounded too, since one costs time however few runs are left."""

    def __init__(self, events_a_run: int, runs: int) -> None:
        self._events, self._rounds = events_a_run * runs, events_a_run * _ROUNDS_PER_MEAN

    def spend(self, events: int) -> None:
        self._events -= events
        self._rounds -= 1
        if self._events < 0 or self._rounds < 0:
            raise OutOfEventsError


def _played(spec: PartSpec, dice: Dice, runs: int) -> PlayedPart:
    if isinstance(spec, StagedSpec):
        return StagedPart(spec, dice, runs)
    if isinstance(spec, LifeSpec):
        return LivedPart(spec, dice, runs)
    if isinstance(spec, MarkovSpec):
        return MarkovPart(spec, dice, runs)
    if isinstance(spec.group, ColdRecipe):
        return RepairedCold(spec.group, spec.repair, spec.crews, dice, runs)
    return RepairedStandby(spec.group, spec.repair, spec.crews, dice, runs)


class Player:
    def __init__(self, plan: EventPlan, dice: Dice, runs: int) -> None:
        self._plan = plan
        self._parts = [_played(spec, dice, runs) for spec in plan.parts]
        self._gates = PlayedGates(plan, runs)
        self._now = np.zeros(runs)
        # How many rounds each member of a crew has been down.
        self._down_for = [np.zeros((len(crew.parts), runs), dtype=np.intp) for crew in plan.crews]

    def lives(self, horizon: float, allowance: EventAllowance, until_endless: bool = False) -> Array:
        """The time of each run's first failure, or infinity if that is after the horizon.

        A system without a life is played to the horizon, and has one of 0 if it is down there. With `until_endless`,
        one infinite life ends the play, and the runs that are not over count as infinite too.
        """
        lives = np.full(len(self._now), np.inf)
        numbers, going = np.arange(len(lives)), np.ones(len(lives), dtype=bool)
        rounds = 0
        while True:
            values = self._gates.follow(self._leaf)
            triggers = self._wind(values)
            due = reduce(np.minimum, (part.due for part in self._parts), np.full(len(going), np.inf))
            fired = np.where(due > self._now, triggers, -1)
            # A state that lasts no time is not one that the system is in.
            settled = going & (due > self._now) & (fired < 0)
            down = values[self._plan.system] != HOLDS
            over = settled & ((due > horizon) | (due == np.inf))
            failed = down & (settled if self._plan.has_life else over)
            if rounds % _ROUNDS_A_FORECAST == 0:
                over |= going & self._gates.forecast(self._leaf_forecast)
            lives[numbers[failed]] = self._now[failed] if self._plan.has_life else 0
            going &= ~(over | failed)
            left = int(np.count_nonzero(going))
            if not left or (until_endless and (over & ~failed).any()):
                return lives
            allowance.spend(left)
            rounds += 1
            self._advance(np.where(going & (fired < 0), due, np.nan), np.where(going, fired, -1))
            if left < 0.8 * len(going):
                kept = np.flatnonzero(going)
                numbers, going = numbers[kept], going[kept]
                self._keep(kept)

    def _keep(self, runs: Array) -> None:
        self._now, self._gates = self._now[runs], self._gates.of_runs(runs)
        self._down_for = [rounds[:, runs] for rounds in self._down_for]
        for part in self._parts:
            part.keep(runs)

    def _markov(self, index: int) -> MarkovPart:
        part = self._parts[index]
        assert isinstance(part, MarkovPart)
        return part

    def _leaf(self, step: PlanStep) -> Array:
        return truth(
            self._parts[step.data].works if step.op == "part" else self._markov(step.data[0]).is_in(step.data[1])
        )

    def _leaf_forecast(self, step: PlanStep) -> Array:
        if step.op == "part":
            return self._parts[int(step.data)].forecast()
        return self._markov(step.data[0]).forecast_of(step.data[1])

    def _served(self) -> dict[int, Array]:
        served: dict[int, Array] = {}
        for crew, down_for in zip(self._plan.crews, self._down_for, strict=True):
            down = ~np.array([self._parts[index].works for index in crew.parts])
            down_for += 1
            down_for *= down
            claims = down_for.copy() if crew.is_fifo else down.astype(np.intp)
            chosen, runs = np.zeros_like(down), np.arange(len(self._now))
            for _ in range(min(crew.size, len(down))):
                first = claims.argmax(axis=0)
                chosen[first, runs], claims[first, runs] = True, -1
            served.update(zip(crew.parts, chosen, strict=True))
        return served

    def _wind(self, values: list[Array]) -> Array:
        """Set every clock, and give for each run the part that the first trigger fails, or -1."""
        triggered = np.full(len(self._now), -1)
        rates: dict[int, Array] = {}
        for condition, index, rate in self._plan.changes:
            part = self._parts[index]
            assert isinstance(part, StagedPart)
            if index not in rates:
                rates[index] = np.full(len(self._now), np.nan)
            applies = (values[condition] == HOLDS) & np.isnan(rates[index])
            rates[index][applies] = rate or 0
            if rate is None:
                triggered[applies & part.works & ~part.blocked & (triggered < 0)] = index
        served, sleepers = self._served(), self._plan.sleepers
        for index, part in enumerate(self._parts):
            awake = self._gates.is_awake(sleepers[index]) if index in sleepers else None
            part.wind(self._now, Surroundings(awake, served.get(index), rates.get(index)))
        return triggered

    def _advance(self, due: Array, triggered: Array) -> None:
        """Each run has an event that is `due`, or a part that is `triggered`, or neither if it is over."""
        self._now = np.fmax(self._now, due)
        events = []
        for part in self._parts:
            events.append(np.flatnonzero(part.due == due))
            due[events[-1]] = np.nan
        if self._plan.restrictions:
            allowed = self._restrict(events, triggered)
            events, triggered = [runs[allowed[runs]] for runs in events], np.where(allowed, triggered, -1)
        for part, runs in zip(self._parts, events, strict=True):
            if len(runs):
                part.fire(runs, self._now[runs])
        for index in np.unique(triggered[triggered >= 0]):
            part = self._parts[index]
            assert isinstance(part, StagedPart)
            part.fail(np.flatnonzero(triggered == index))

    def _restrict(self, events: list[Array], triggered: Array) -> Array:
        """Try each failure on a copy of the gates. A part whose failure is suppressed waits for another event."""
        failing = triggered.copy()
        for index, (part, runs) in enumerate(zip(self._parts, events, strict=True)):
            if isinstance(part, StagedPart):
                failing[runs[part.is_in_last_stage(runs)]] = index
            elif isinstance(part, LivedPart):
                failing[runs[part.works[runs]]] = index

        def leaf(step: PlanStep) -> Array:
            return self._leaf(step) * (failing != step.data) if step.op == "part" else self._leaf(step)

        trial = self._gates.of_runs(np.arange(len(failing)))
        suppressed = trial.breaks_a_restriction(trial.follow(leaf)) & (failing >= 0)
        for index, part in enumerate(self._parts):
            if isinstance(part, StagedPart | LivedPart):
                part.blocked = suppressed & (part.blocked | (failing == index))
        return np.asarray(~suppressed)
