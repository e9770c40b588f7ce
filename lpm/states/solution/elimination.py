"""Mean times and long-run chances by state elimination (Grassmann, Taksar and Heyman).

A state's rate of leaving is always summed from its rates to the others, so nothing is subtracted and no digit is lost,
however far apart the rates are. The rates may be decimals, FLINT's rationals or rational functions.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

from lpm.base.errors import TooManyTerms
from lpm.base.walk import postorder

Rows = Sequence[Mapping[int, Any]]  # for each state, its rates to the others; none is 0


class Elimination:
    """`cost` says how much work a product with this rate is. Past `most_work` in all, TooManyTerms is raised."""

    def __init__(
        self,
        rows: Rows,
        start: Mapping[int, Any],
        one: Any,
        most_work: int,
        cost: Callable[[Any], int] = lambda rate: 1,
    ) -> None:
        self.rows, self._start = rows, start
        self._one, self._zero = one, one - one
        self._work, self._cost = most_work, cost

    def times_in(self, states: Collection[int], start: Mapping[int, Any], killing: Any = None) -> dict[int, Any]:
        """The mean time in each of some states until they are left. With `killing`, its Laplace transform."""
        zero = self._zero
        onward: dict[int, dict[int, Any]] = {state: {} for state in states}
        back: dict[int, dict[int, None]] = {state: {} for state in states}
        exits = dict.fromkeys(states, zero if killing is None else killing)
        for state, row in onward.items():
            for target, rate in self.rows[state].items():
                if target in onward:
                    row[target], back[target][state] = rate, None
                else:
                    exits[state] = exits[state] + rate
        entering = {state: start.get(state, zero) for state in states}

        def fill(state: int) -> int:
            return len(onward[state]) * len(back[state])

        queue = sorted((fill(state), state) for state in states)
        removed = []
        while queue:
            expected, state = heapq.heappop(queue)
            if state not in onward or fill(state) != expected:
                continue
            row, sources = onward.pop(state), back.pop(state)
            leaving = sum(row.values(), exits[state])
            cost = self._cost(leaving)
            self._work -= (len(sources) + 1) * (len(row) + 1) * cost
            # The states that are left will be no cheaper, until the last few.
            if self._work < expected * len(onward) * cost // 3:
                raise TooManyTerms
            shares = {target: rate / leaving for target, rate in row.items()}
            inflows = {source: onward[source].pop(state) for source in sources}
            for target, share in shares.items():
                del back[target][state]
                entering[target] = entering[target] + entering[state] * share
                for source, rate in inflows.items():
                    if source != target:
                        onward[source][target] = onward[source].get(target, zero) + rate * share
                        back[target][source] = None
            for source, rate in inflows.items() if exits[state] else ():
                exits[source] = exits[source] + rate * exits[state] / leaving
            for neighbour in {*row, *sources}:
                heapq.heappush(queue, (fill(neighbour), neighbour))
            removed.append((state, inflows, leaving))
        times: dict[int, Any] = {}
        for state, inflows, leaving in reversed(removed):
            times[state] = sum((times[source] * rate for source, rate in inflows.items()), entering[state]) / leaving
            cost = self._cost(times[state])
            self._work -= len(inflows) * cost
            if self._work < (len(removed) - len(times)) * cost:
                raise TooManyTerms
        return times

    @cached_property
    def closed_classes(self) -> list[list[int]]:
        return closed_classes(self.rows)

    @cached_property
    def passing_times(self) -> dict[int, Any]:
        """The mean total time in each state that is left for good in the end."""
        closed = {state for members in self.closed_classes for state in members}
        return self.times_in([state for state in range(len(self.rows)) if state not in closed], self._start)

    @cached_property
    def long_run(self) -> dict[int, Any]:
        """The chance of each state that keeps one."""
        arriving = dict(self._start)
        for state, time in self.passing_times.items() if len(self.closed_classes) > 1 else ():
            for target, rate in self.rows[state].items():
                arriving[target] = arriving.get(target, self._zero) + time * rate
        chances: dict[int, Any] = {}
        for first, *others in self.closed_classes:
            # The times between two visits to the first state, in units of the time spent there.
            weights = {first: self._one, **self.times_in(others, self.rows[first])}
            share = self._one
            if len(self.closed_classes) > 1:
                share = sum((arriving.get(state, self._zero) for state in weights), self._zero)
            share = share / sum(weights.values(), self._zero)
            chances.update((state, weight * share) for state, weight in weights.items())
        return chances


def closed_classes(rows: Sequence[Collection[int]]) -> list[list[int]]:
    """The sets of states that reach each other and are never left."""
    sources: list[list[int]] = [[] for _ in rows]
    for state, row in enumerate(rows):
        for target in row:
            sources[target].append(state)
    classes = [[state] for state, row in enumerate(rows) if not row]
    rest = set(range(len(rows))).difference(postorder((state for (state,) in classes), sources.__getitem__))
    if not rest:
        return classes
    # The two usual cases are settled without networkx, which takes longer to import than they do to solve.
    reached = sorted(postorder([min(rest)], rows.__getitem__))
    if len(reached) == len(rest) and rest <= set(postorder([min(rest)], sources.__getitem__)):
        return [*classes, reached]
    import networkx

    graph = networkx.DiGraph((state, target) for state in rest for target in rows[state])
    return classes + sorted(map(sorted, networkx.attracting_components(graph)))
