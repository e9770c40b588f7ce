"""Playing out many runs of a system at once.

Every value is a life: AND is the shortest and OR the longest. A state is a life of 0 (failed) or infinity (working).
"""

from __future__ import annotations

from functools import reduce
from typing import assert_never

import numpy as np

from lpm.analysis.simulation.gates import joined_until, solve_steps
from lpm.analysis.simulation.parts import Dice
from lpm.analysis.simulation.plan import (
    ColdRecipe,
    EventPlan,
    PhasedRecipe,
    Plan,
    PlanStep,
    Recipe,
    SimulationPlan,
    StandbyRecipe,
)
from lpm.analysis.simulation.player import EventAllowance, Player
from lpm.base.arrays import Array
from lpm.expr import ZERO
from lpm.laws import LifeLaw


def _lasting(holds: Array) -> Array:
    return np.where(holds, np.inf, 0.0)


class Sampler:
    """What is played event by event stops at the `horizon`: a life that is longer counts as infinite."""

    def __init__(self, random: np.random.Generator, time: float, horizon: float, allowance: EventAllowance) -> None:
        self._random = random
        self._time, self._horizon, self._allowance = time, horizon, allowance

    def sample(self, plan: Plan, runs: int, until_endless: bool = False) -> Array:
        if isinstance(plan, EventPlan):
            player = Player(plan, Dice(self._random, self._draw), runs)
            return player.lives(self._horizon, self._allowance, until_endless)
        return solve_steps(plan, np.zeros(runs), lambda at, values: self._step(plan, plan.steps[at], values, runs))[-1]

    def _step(self, plan: SimulationPlan, step: PlanStep, values: list[Array], runs: int) -> Array:
        args = [values[arg] for arg in step.args]
        match step.op:
            case "life":
                lives = self._draw(step.data, runs)
                return lives if plan.has_life else _lasting(lives > self._time)
            case "draw":
                return np.searchsorted(np.cumsum(step.data)[:-1], self._random.random(runs), side="right")
            case "state":
                return _lasting(np.isin(args[0], step.data))
            case "phase":
                start, end = step.data
                return np.where(args[0] > end, np.inf, np.maximum(args[0], np.nextafter(start, end) if start else 0))
            case "and":
                return reduce(np.minimum, args) if args else np.full(runs, np.inf)
            case "or":
                return reduce(np.maximum, args) if args else np.zeros(runs)
            case "not":
                return _lasting(args[0] == 0)
            case "xor":
                return _lasting(reduce(np.logical_xor, (arg > 0 for arg in args)))
            case "atleast":
                return np.asarray(np.partition(args, len(args) - step.data, axis=0)[len(args) - step.data])
        return joined_until(step.data, args)

    def _draw(self, recipe: Recipe, runs: int) -> Array:
        match recipe:
            case LifeLaw():
                return recipe.sample(self._random, runs)
            case ColdRecipe():
                return self._cold(recipe, runs)
            case StandbyRecipe():
                return self._standby(recipe, runs)
            case PhasedRecipe(ends, rates):
                times = np.array([0, *ends])
                hazards = np.concatenate([[0], np.cumsum(np.diff(times) * rates)])
                return np.asarray(np.interp(self._random.exponential(size=runs), hazards, times, right=np.inf))
            case SimulationPlan() | EventPlan():
                return self.sample(recipe, runs)
            case _:
                assert_never(recipe)

    def _cold(self, group: ColdRecipe, runs: int) -> Array:
        lives = self._draw(group.units[0], runs)
        for unit in group.units[1:]:
            more = self._draw(unit, runs)
            if group.dormant.rate is not ZERO:
                more = np.where(self._draw(group.dormant, runs) > lives, more, 0)
            if group.switch < 1:
                more = np.where(self._random.random(runs) < group.switch, more, 0)
            lives = lives + more
        return lives

    def _standby(self, group: StandbyRecipe, runs: int) -> Array:
        """Failure by failure: the unit that is due first fails, and the spares that are due are tried in turn."""
        k, n, policy, unit, dormant, switch = group
        ends = self._draw(unit, runs * n).reshape(runs, n)
        restores = np.array([*policy, 0])
        lives = np.empty(runs)
        going = np.arange(runs)
        working, next_spare = np.full(runs, n), np.zeros(runs, dtype=int)
        while len(going):
            slot = ends.argmin(axis=1)
            rows = np.arange(len(going))
            now = ends[rows, slot]
            ends[rows, slot] = np.inf
            working -= 1
            while len(due := np.flatnonzero(restores[next_spare] > working)):
                next_spare[due] += 1
                if dormant.rate is not ZERO:
                    due = due[self._draw(dormant, len(due)) > now[due]]
                if switch < 1:
                    due = due[self._random.random(len(due)) < switch]
                ends[due, slot[due]] = now[due] + self._draw(unit, len(due))
                working[due] += 1
            if (failed := working < k).any():
                lives[going[failed]] = now[failed]
                going, ends, working, next_spare = (array[~failed] for array in (going, ends, working, next_spare))
        return lives
