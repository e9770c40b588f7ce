"""A chain's chances over time, in floats, by sums of positive terms alone.

The chain is stepped at one fixed pace, and the number of steps by time t is Poisson (Jensen's uniformisation). A small
chain is taken to long times by squaring its matrix, and a large one by stepping until it has settled.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from lpm.base import limits, progress
from lpm.base.arrays import Array
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase

_ALWAYS_SQUARED = 120
_MOST_TAYLOR_TERMS = 170  # 1/170! is the last that a float can hold
_SPARSE_FROM = 20_000  # transitions; below this SciPy takes longer to import than it saves
_STEP_OVERHEAD = 5000  # a step costs as much as this many transitions
_MOST_WORK = 20_000_000_000
_SETTLED = 1e-12
_TINY = 1e-290


class _TooManySteps(Exception):
    pass


class _Jumps:
    """The chances of one step."""

    def __init__(self, size: int, sources: Array, targets: Array, rates: Array) -> None:
        leaving = np.bincount(sources, rates, size)
        self.size, self.is_live = size, leaving > 0
        # A little over the fastest rate, so that the steps cannot fall into a rhythm.
        self.pace = 1.05 * float(leaving.max()) if len(rates) else 1.0
        self.sources, self.targets = (np.concatenate([ends, np.arange(size)]) for ends in (sources, targets))
        self.chances = np.concatenate([rates, self.pace - leaving]) / self.pace

    @cached_property
    def _transposed(self) -> Any:
        from scipy.sparse import csr_array

        return csr_array((self.chances, (self.targets, self.sources)), (self.size, self.size))

    def after(self, present: Array) -> Array:
        if len(self.chances) > _SPARSE_FROM:
            return np.asarray(self._transposed @ present)
        return np.bincount(self.targets, present[self.sources] * self.chances, self.size)

    def dense(self) -> Array:
        cells = np.bincount(self.sources * self.size + self.targets, self.chances, self.size**2)
        return cells.reshape(self.size, self.size)


class _Squaring:
    def __init__(self, jumps: _Jumps, start: Array, readings: Array) -> None:
        self._pace, self._readings = jumps.pace, readings
        step, count = jumps.dense(), min(jumps.size + 19, _MOST_TAYLOR_TERMS)
        term = total = np.eye(jumps.size)
        first_terms = [start]
        for order in range(1, count):
            term = term @ step / order
            total = total + term
            first_terms.append(start @ term)
        self._first_terms = np.array(first_terms)
        self._ladder = [_stochastic(total)]  # over 1, 2, 4 ... steps' time
        self._has_settled = False

    def _rung(self, height: int) -> Array:
        while len(self._ladder) <= height and not self._has_settled:
            last = self._ladder[-1]
            if last.size * len(self._ladder) > 100_000_000:
                raise _too_stiff()
            self._ladder.append(_stochastic(last @ last))
            self._has_settled = _alike(last, self._ladder[-1])
        return self._ladder[min(height, len(self._ladder) - 1)]

    def _at(self, time: float) -> Array:
        """As `over`, without its cost for each binary digit of the time."""
        rest, whole = math.modf(min(time * self._pace, 1e300))
        present = math.exp(-rest) * rest ** np.arange(len(self._first_terms)) @ self._first_terms
        steps = int(whole)
        self._rung(steps.bit_length() - 1)
        if steps >> len(self._ladder):
            steps = 1 << len(self._ladder) - 1
        for height, rung in enumerate(self._ladder[: steps.bit_length()]):
            if steps >> height & 1:
                present = present @ rung
        return np.asarray(present @ self._readings)

    def over(self, times: Array) -> Array:
        if len(times) == 1:
            return self._at(float(times[0]))[None, :]
        rest, whole = np.modf(np.minimum(times, 1e300 / max(self._pace, 1)) * self._pace)
        present = np.exp(-rest)[:, None] * (np.vander(rest, len(self._first_terms), True) @ self._first_terms)
        height = 0
        while whole.any():
            rung = self._rung(height)
            if self._has_settled and height >= len(self._ladder):
                due, whole = whole > 0, whole * 0
            else:
                half = np.floor(whole / 2)
                due, whole = whole > 2 * half, half
            present = np.where(due[:, None], present @ rung, present)
            height += 1
        return np.asarray(present @ self._readings)

    def limit(self) -> Array:
        return np.asarray(self._first_terms[0] @ self._rung(2000))


def _stochastic(matrix: Array) -> Array:
    """Rows scaled to a sum of 1. Without this, each squaring would double the error."""
    matrix[matrix < 1e-305] = 0
    return np.asarray(matrix / matrix.sum(axis=1, keepdims=True))


def _alike(one: Array, other: Array) -> bool:
    return bool((np.abs(one - other) <= _SETTLED * other + _TINY).all())


class _Stepping:
    """Once the chances of the live states keep their proportions, they only decay, and all later steps are known."""

    def __init__(self, jumps: _Jumps, start: Array, readings: Array, most_work: int) -> None:
        self._jumps, self._readings = jumps, readings
        self._present = start
        self._most_steps = most_work // (len(jumps.chances) + _STEP_OVERHEAD)
        self._table = (start @ readings)[None, :]
        self._shape = np.zeros(jumps.size)
        # When settled: the logarithm of the share that lives through a step, the readings of the live states, those
        # of the others, and what the latter gain in the end.
        self._tail: tuple[float, Array, Array, Array] | None = None

    def _step_on(self) -> None:
        jumps, rows = self._jumps, []
        if len(self._table) > self._most_steps:
            raise _TooManySteps
        for step in range(max(32, len(self._table) // 8)):
            self._present = jumps.after(self._present)
            if step % 16 == 0:  # subnormal floats are slow
                self._present[self._present < 1e-305] = 0
            rows.append(self._present @ self._readings)
        self._table = np.concatenate([self._table, rows])
        progress.report(f"Markov chain of {jumps.size} states: {len(self._table)} steps")
        live = self._present * jumps.is_live
        alive = float(live.sum())
        shape = live / (alive or 1)
        if alive < _TINY or _alike(self._shape, shape):
            ending = jumps.after(shape) * ~jumps.is_live
            share = float(ending.sum())
            gain = alive * (ending / (share or 1)) @ self._readings
            self._tail = (
                math.log1p(-min(share, 0.99)),
                live @ self._readings,
                (self._present - live) @ self._readings,
                gain,
            )
        self._shape = shape

    def _beyond(self, logs: Array) -> Array:
        """The readings when the live states have decayed by these logarithms since the last step."""
        assert self._tail
        _, live, ended, gain = self._tail
        return np.asarray(np.outer(np.exp(logs), live) + ended - np.outer(np.expm1(logs), gain))

    def _at(self, mean: float, spread: float) -> Array:
        reach = spread * (math.sqrt(mean) + 5)
        while not self._tail and len(self._table) < mean + reach:
            self._step_on()
        last = len(self._table) - 1
        if self._tail and mean - reach > last:
            return np.asarray(self._beyond(np.array([mean * math.expm1(self._tail[0]) - last * self._tail[0]]))[0])
        low, mode, high = max(0, int(mean - reach)), int(mean), int(mean + reach) - 1
        below, above = np.arange(mode, low, -1) / (mean or 1), mean / np.arange(mode + 1, high + 1)
        weights = np.concatenate([np.cumprod(below)[::-1], [1], np.cumprod(above)])
        rows = self._table[low : high + 1]
        if self._tail and high > last:
            rows = np.concatenate([rows, self._beyond(np.arange(max(low - last, 1), high - last + 1) * self._tail[0])])
        return np.asarray(weights @ rows / weights.sum())

    def over(self, times: Array) -> Array:
        # So many standard deviations leave out less than a float can hold, or for a curve less than 1e-30.
        spread = 39 if len(times) == 1 else 12
        means = np.minimum(times, 1e300 / max(self._jumps.pace, 1)) * self._jumps.pace
        return np.array([self._at(mean, spread) for mean in means]).reshape(len(times), self._readings.shape[1])

    def _settle(self) -> tuple[float, Array, Array, Array]:
        while not self._tail:
            self._step_on()
        return self._tail

    def limit(self) -> Array:
        if not self._settle()[0]:
            return self._present
        ending = self._jumps.after(self._shape) * ~self._jumps.is_live
        live = self._present * self._jumps.is_live
        return np.asarray(self._present - live + live.sum() * ending / ending.sum())

    def integral(self, column: int) -> float:
        decay, live, _, _ = self._settle()
        rest = live[column] / -math.expm1(decay) if decay else 0.0
        return float(self._table[:-1, column].sum() + rest) / self._jumps.pace


def _too_stiff() -> LimitError:
    return LimitError(
        phrase(
            "this Markov chain has more than {most} states, and rates too far apart to step it through; lpm "
            "simulate gives an estimate",
            most=limits.STIFF_CHAIN_STATES,
        )
    )


class Transient:
    """`readings` has a row for each state and a column for each sum over the states' chances that is wanted."""

    def __init__(self, start: Array, sources: Array, targets: Array, rates: Array, readings: Array) -> None:
        self._jumps = _Jumps(len(start), sources, targets, rates)
        self._start, self._readings = start, readings
        size = len(start)
        self._can_square = size <= limits.STIFF_CHAIN_STATES
        # Stepping may go on for as long as squaring would take.
        work = min(size**3 * 10, _MOST_WORK) if self._can_square else _MOST_WORK
        self._method: _Squaring | _Stepping = (
            _Squaring(self._jumps, start, readings)
            if size <= _ALWAYS_SQUARED
            else _Stepping(self._jumps, start, readings, work)
        )

    def _square_instead(self) -> _Squaring:
        if not self._can_square:
            raise _too_stiff() from None
        self._method = _Squaring(self._jumps, self._start, self._readings)
        return self._method

    def over(self, times: Array) -> Array:
        """A row of readings for each time."""
        with np.errstate(under="ignore"):
            try:
                return self._method.over(times)
            except _TooManySteps:
                return self._square_instead().over(times)

    def limit(self, lasting: list[int]) -> Array:
        """The readings in the long run, when only these states keep a chance."""
        try:
            chances = self._method.limit()
        except _TooManySteps:
            chances = self._square_instead().limit()
        return np.asarray(chances[lasting] @ self._readings[lasting])

    def integral(self, column: int) -> float | None:
        """Over all time, of a reading that dies away. None where stepping is not the method."""
        try:
            return self._method.integral(column) if isinstance(self._method, _Stepping) else None
        except _TooManySteps:
            self._square_instead()
            return None


def lasting_states(size: int, sources: Array, targets: Array) -> list[int]:
    """Those of the closed classes of a chain that is too large for `elimination.closed_classes`."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    graph = csr_array((np.ones(len(sources)), (sources, targets)), (size, size))
    _, classes = connected_components(graph, connection="strong")
    left = classes[sources][classes[sources] != classes[targets]]
    return [int(state) for state in np.flatnonzero(~np.isin(classes, left))]
