"""Gates over many runs at once. Their values are lives or truth values: AND is the least and OR the greatest."""

from __future__ import annotations

import copy
from collections.abc import Callable
from functools import reduce

import numpy as np

from lpm.analysis.simulation.parts import FAILS, HOLDS, UNSURE, truth
from lpm.analysis.simulation.plan import EventPlan, Plan, PlanStep
from lpm.base.arrays import Array
from lpm.model.gates import DYNAMIC, Network


def solve_steps(plan: Plan, nothing: Array, value_of: Callable[[int, list[Array]], Array]) -> list[Array]:
    """Each step's value, from its place and those so far. A loop goes from `nothing` to its least solution."""
    values = [nothing] * len(plan.steps)
    place = 0
    while place < len(values):
        end = plan.loops.get(place, place + 1)
        changed = True
        while changed:
            before = values[place:end]
            for index in range(place, end):
                values[index] = value_of(index, values)
            changed = place in plan.loops and not all(map(np.array_equal, before, values[place:end]))
        place = end
    return values


def joined_until(network: Network, parts: list[Array]) -> Array:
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


def _static(step: PlanStep, args: list[Array], runs: int) -> Array:
    match step.op:
        case "and":
            return reduce(np.minimum, args) if args else np.full(runs, HOLDS)
        case "or":
            return reduce(np.maximum, args) if args else np.full(runs, FAILS)
        case "not":
            return np.asarray(HOLDS - args[0])
        case "xor":
            stacked = np.array(args)
            return np.where((stacked == UNSURE).any(axis=0), UNSURE, np.bitwise_xor.reduce(stacked))
        case "atleast":
            stacked = np.array(args)
            surely, maybe = ((stacked >= least).sum(axis=0, dtype=np.int32) >= step.data for least in (HOLDS, UNSURE))
            return np.asarray(surely.view(np.uint8) + maybe)
    return np.minimum(joined_until(step.data, args), HOLDS).astype(np.uint8)


def _out_of_order(failed: Array) -> Array:
    return np.asarray((failed[1:] & ~failed[:-1]).any(axis=0))


class PlayedGates:
    """The gates of an `EventPlan`, with what the dynamic ones remember. Those arrays are replaced, never changed."""

    def __init__(self, plan: EventPlan, runs: int) -> None:
        self._plan, self._runs = plan, runs
        self._spares = {place: step.args for place, step in enumerate(plan.steps) if step.op == "spare"}
        no, ordered = np.zeros(runs, dtype=bool), [i for i, step in enumerate(plan.steps) if step.op in ("pand", "por")]
        self._safe = dict.fromkeys(ordered, no)  # can no longer fail
        self._failures = dict.fromkeys(ordered, np.zeros(runs, dtype=np.intp))  # of its inputs, so far
        self._taken = {unit: no for units in self._spares.values() for unit in units}
        self._woken = dict(self._taken)
        self._in_use: dict[int, Array] = {}  # by its place among the gate's units; -1 before the first
        for place, units in self._spares.items():
            self._in_use[place] = np.where(self._taken[units[0]], -1, 0)
            self._taken[units[0]] = ~no

    def of_runs(self, runs: Array) -> PlayedGates:
        """A copy for some of the runs."""
        other = copy.copy(self)
        other._runs = len(runs)
        for name in ("_safe", "_failures", "_taken", "_woken", "_in_use"):
            setattr(other, name, {place: array[runs] for place, array in getattr(self, name).items()})
        return other

    def follow(self, leaf: Callable[[PlanStep], Array]) -> list[Array]:
        """The value of each step, after one event at most."""
        values = self._solve(leaf, self._dynamic)
        nested, changed = self._plan.nested, True
        while changed:
            before = [self._woken[unit] for unit in nested.values()]
            for place, units in reversed(self._spares.items()):
                active = self._woken[nested[place]] if place in nested else True
                for index, unit in enumerate(units):
                    self._woken[unit] = self._woken[unit] | (active & (self._in_use[place] == index))
            changed = not all(map(np.array_equal, before, (self._woken[unit] for unit in nested.values())))
        return values

    def forecast(self, leaf: Callable[[PlanStep], Array]) -> Array:
        """The runs in which the system is sure to work for ever."""
        return np.asarray(self._solve(leaf, self._dynamic_forecast)[self._plan.system] == HOLDS)

    def is_awake(self, unit: int) -> Array:
        return self._woken[unit]

    def breaks_a_restriction(self, values: list[Array]) -> Array:
        broken = np.zeros(self._runs, dtype=bool)
        for step in self._plan.restrictions:
            failed = np.array([values[arg] for arg in step.args]) == FAILS
            broken |= _out_of_order(failed) if step.op == "seq" else failed.sum(axis=0) > 1
        return broken

    def _solve(self, leaf: Callable[[PlanStep], Array], dynamic: Callable[[int, Array], Array]) -> list[Array]:
        def value_of(place: int, values: list[Array]) -> Array:
            step = self._plan.steps[place]
            if step.op in ("part", "state"):
                return leaf(step)
            args = [values[arg] for arg in step.args]
            return dynamic(place, np.array(args)) if step.op in DYNAMIC else _static(step, args, self._runs)

        return solve_steps(self._plan, np.full(self._runs, FAILS), value_of)

    def _dynamic(self, place: int, args: Array) -> Array:
        step, failed = self._plan.steps[place], args == FAILS
        if step.op == "spare":
            return truth(self._claim(place, failed))
        before, count = self._failures[place], failed.sum(axis=0)
        if step.op == "pand":
            occurs, spoilt = count == len(failed), _out_of_order(failed)
            tied = count > before + 1
        else:
            occurs, spoilt = failed[0], (count > 0) & ~failed[0]
            tied = (before == 0) & (count > 1)
        self._safe[place] = self._safe[place] | spoilt | (tied & bool(step.data))
        self._failures[place] = count
        return truth(self._safe[place] | ~occurs)

    def _claim(self, place: int, failed: Array) -> Array:
        """Whether the gate has a unit. One that is taken stays so, since it is given up only when it has failed."""
        in_use = self._in_use[place]
        seeking = in_use < 0
        for index, unit in enumerate(self._spares[place]):
            claims = seeking & ~failed[index] & ~self._taken[unit]
            seeking = (seeking & ~claims) | ((in_use == index) & failed[index])
            self._taken[unit] = self._taken[unit] | claims
            in_use = np.where(claims, index, in_use)
        self._in_use[place] = np.where(seeking, len(failed), in_use)
        return np.asarray(self._in_use[place] < len(failed))

    def _dynamic_forecast(self, place: int, args: Array) -> Array:
        step, lasting = self._plan.steps[place], args == HOLDS
        if step.op == "spare":
            sure = (lasting & (np.arange(len(args))[:, None] == self._in_use[place])).any(axis=0)
        else:
            sure = self._safe[place] | (lasting.any(axis=0) if step.op == "pand" else lasting[0])
        return np.where(sure, HOLDS, UNSURE)
