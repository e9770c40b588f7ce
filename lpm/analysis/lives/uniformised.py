"""A standby group whose closed form is too large, by uniformisation of its Markov chain.

The chain is stepped at one fixed pace, and the number of steps by time t is Poisson. Every sum has only positive terms,
so small probabilities keep their digits.
"""

from __future__ import annotations

import numpy as np
from scipy.stats import poisson

from lpm.base.arrays import Array
from lpm.base.errors import LimitError
from lpm.laws.life import FloatLife, LifePoint
from lpm.states.standby import StandbyChain

_MOST_STEPS = 100_000
_NEGLIGIBLE = 1e-300


class UniformisedLife(FloatLife):
    def __init__(self, chain: StandbyChain) -> None:
        """The chain's rates must be numbers."""
        states = list(chain.backwards())
        places = {state: place for place, (state, _, _) in enumerate(states)}
        pace = max(leaving.value for _, leaving, _ in states)
        moves = [
            (place, places[target], float(rate.value / pace))
            for place, (_, _, own) in enumerate(states)
            for rate, target in own
        ]
        moves += [(place, place, float(1 - leaving.value / pace)) for place, (_, leaving, _) in enumerate(states)]
        sources, targets, chances = map(np.array, zip(*moves, strict=True))
        ending = np.array(
            [float((leaving.value - sum(rate.value for rate, _ in own)) / pace) for _, leaving, own in states]
        )
        present: Array = np.zeros(len(states))
        present[places[chain.start]] = 1
        alive: list[float] = []
        ends = []
        while not alive or alive[-1] > _NEGLIGIBLE:
            if len(alive) > _MOST_STEPS:
                raise LimitError(
                    "this standby group is too large, and its rates too far apart; simulate gives an estimate"
                )
            alive.append(present.sum())
            ends.append(present @ ending)
            present = np.bincount(targets, present[sources] * chances, len(states))
        self._pace = float(pace)
        self._after_steps = np.array([np.cumsum([0, *ends[:-1]]), alive, self._pace * np.array(ends)])

    def over(self, times: Array) -> LifePoint:
        steps = np.arange(self._after_steps.shape[1])
        fails, works, density = (
            np.array([self._after_steps @ poisson.pmf(steps, self._pace * time) for time in times]).reshape(-1, 3).T
        )
        return LifePoint(np.where(works < 0.5, 1 - works, fails), np.where(fails < 0.5, 1 - fails, works), density)

    def landmarks(self) -> list[float]:
        alive = self._after_steps[1]
        marks = [(1 + (alive > level).sum()) / self._pace for level in (1 - 1e-9, 0.9, 0.5, 0.1, 1e-9, 1e-60)]
        return [*marks, 2 * marks[-1]]
