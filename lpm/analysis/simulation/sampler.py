"""Playing out many runs of a system at once.

Every value is a life: AND is the shortest and OR the longest. A state is a life of 0 (failed) or infinity (working).
"""

from __future__ import annotations

from functools import reduce
from typing import assert_never

import numpy as np

from lpm.analysis.simulation.plan import ColdRecipe, PlanStep, Recipe, SimulationPlan, StandbyRecipe
from lpm.base.arrays import Array
from lpm.expr import ZERO
from lpm.laws import LifeLaw
from lpm.model.gates import Network


def _lasting(holds: Array) -> Array:
    return np.where(holds, np.inf, 0.0)


class Sampler:
    def __init__(self, random: np.random.Generator, time: float) -> None:
        self._random = random
        self._time = time

    def sample(self, plan: SimulationPlan, runs: int) -> Array:
        values = [np.zeros(runs)] * len(plan.steps)
        place = 0
        while place < len(values):
            end = plan.loops.get(place, place + 1)
            changed = True
            while changed:  # from "nothing is live" up to the least solution
                before = values[place:end]
                for index in range(place, end):
                    values[index] = self._step(plan, plan.steps[index], values, runs)
                changed = place in plan.loops and not all(map(np.array_equal, before, values[place:end]))
            place = end
        return values[-1]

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
        return _joined_until(step.data, args)

    def _draw(self, recipe: Recipe, runs: int) -> Array:
        match recipe:
            case LifeLaw():
                return recipe.sample(self._random, runs)
            case ColdRecipe(units):
                return reduce(np.add, (self._draw(unit, runs) for unit in units))
            case StandbyRecipe():
                return self._standby(recipe, runs)
            case SimulationPlan():
                return self.sample(recipe, runs)
            case _:
                assert_never(recipe)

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


def _joined_until(network: Network, parts: list[Array]) -> Array:
    """How long the first terminal reaches all the others."""
    own = {node: parts[index] for node, index in network.fallible}
    source = network.terminals[0]
    reach = {source: own.get(source, np.full(len(parts[0]), np.inf))}
    arcs = [(link.tail, link.head, link.condition) for link in network.links]
    arcs += [(link.head, link.tail, link.condition) for link in reversed(network.links) if link.two_way]
    changed = True
    while changed:
        changed = False
        for tail, head, index in arcs:
            if tail in reach:
                through = np.minimum(np.minimum(reach[tail], parts[index]), own.get(head, np.inf))
                if head not in reach or (through > reach[head]).any():
                    reach[head] = np.maximum(reach.get(head, 0), through)
                    changed = True
    return reduce(np.minimum, (reach[terminal] for terminal in network.terminals))
