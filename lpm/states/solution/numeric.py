"""A chain with values for its rates: its chances over time and in the long run, and its mean times."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from lpm.base.errors import TooManyTerms
from lpm.base.walk import postorder
from lpm.expr import Expr
from lpm.expr.values import to_decimal, wide_context
from lpm.laws.chained import WORKS, Chain
from lpm.laws.life import DIGITS, INFINITY
from lpm.states.solution.elimination import Elimination

if TYPE_CHECKING:
    from lpm.base.arrays import Array
    from lpm.states.solution.transient import Transient

_MOST_WORK = 1_500_000
_MOST_ELIMINATED = 60_000  # transitions
_NEGLIGIBLE = 1e-28


class LabelCurves(NamedTuple):
    """A row for each label and a column for each time: its chance, and the flows out of it and into it."""

    chances: Array
    outflows: Array
    inflows: Array


class LongRun(NamedTuple):
    """Each label's chance, and how often the chain leaves the label WORKS."""

    chances: list[Decimal]
    frequency: Decimal


class NumericChain:
    """`labels` is their number. States that cannot be reached with these values are left out."""

    def __init__(self, chain: Chain, labels: int, value: Callable[[Expr], Fraction]) -> None:
        self._label_count = labels
        self._values = [value(rate) for rate in chain.rates]
        start = {state: chance for state, written in chain.start if (chance := value(written))}
        self._labels, self._start = chain.labels, start
        self._ends, self._kinds = (chain.sources, chain.targets), chain.kinds
        if len(start) < len(chain.start) or not all(self._values):
            self._leave_out_unreached(chain)
        self._lock = threading.Lock()  # the tables of steps and squares grow as they are read
        self._last: tuple[bytes, LabelCurves] | None = None

    def _leave_out_unreached(self, chain: Chain) -> None:
        onward: dict[int, list[tuple[int, int]]] = {}
        for source, target, kind in zip(chain.sources, chain.targets, chain.kinds, strict=True):
            if self._values[kind]:
                onward.setdefault(source, []).append((target, kind))
        reached = sorted(postorder(self._start, lambda state: [target for target, _ in onward.get(state, ())]))
        places = {state: place for place, state in enumerate(reached)}
        kept = [(places[state], places[target], kind) for state in reached for target, kind in onward.get(state, ())]
        self._ends = [source for source, _, _ in kept], [target for _, target, _ in kept]
        self._kinds = [kind for _, _, kind in kept]
        self._labels = [chain.labels[state] for state in reached]
        self._start = {places[state]: chance for state, chance in self._start.items()}

    def at_start(self) -> list[Fraction]:
        chances = [Fraction(0)] * self._label_count
        for state, chance in self._start.items():
            chances[self._labels[state]] += chance
        return chances

    @cached_property
    def _elimination(self) -> Elimination:
        if len(self._kinds) > _MOST_ELIMINATED:
            raise TooManyTerms
        with localcontext(wide_context(DIGITS)):
            rates = [to_decimal(value) for value in self._values]
            rows: list[dict[int, Any]] = [{} for _ in self._labels]
            for source, target, kind in zip(*self._ends, self._kinds, strict=True):
                row = rows[source]
                row[target] = row[target] + rates[kind] if target in row else rates[kind]
            start = {state: to_decimal(chance) for state, chance in self._start.items()}
        return Elimination(rows, start, Decimal(1), _MOST_WORK)

    @cached_property
    def _lasting(self) -> list[int]:
        if len(self._kinds) <= _MOST_ELIMINATED:
            return [state for members in self._elimination.closed_classes for state in members]
        import numpy as np

        from lpm.states.solution.transient import lasting_states

        return lasting_states(len(self._labels), *map(np.asarray, self._ends))

    @cached_property
    def _transient(self) -> Transient:
        import numpy as np

        from lpm.states.solution.transient import Transient

        size, count = len(self._labels), self._label_count
        labels, sources, targets = (np.asarray(column, dtype=np.intp) for column in (self._labels, *self._ends))
        rates = np.array([float(value) for value in self._values])[np.asarray(self._kinds, dtype=np.intp)]
        readings = np.zeros((size, 3 * count + 1))
        readings[np.arange(size), labels] = 1
        crossing = labels[sources] != labels[targets]
        for offset, ends in ((count, sources), (2 * count, targets)):
            np.add.at(readings, (sources[crossing], offset + labels[ends[crossing]]), rates[crossing])
        readings[:, -1] = 1
        readings[self._lasting, -1] = 0
        start = np.zeros(size)
        start[list(self._start)] = [float(chance) for chance in self._start.values()]
        return Transient(start, sources, targets, rates, readings)

    def over(self, times: Array) -> LabelCurves:
        with self._lock:
            if self._last is None or self._last[0] != times.tobytes():
                readings = self._transient.over(times).T[:-1]
                self._last = times.tobytes(), LabelCurves(*readings.reshape(3, self._label_count, len(times)))
            return LabelCurves(*(rows.copy() for rows in self._last[1]))

    def chances_at(self, time: float) -> list[float]:
        import numpy as np

        with self._lock:
            return list(self._transient.over(np.array([time]))[0, : self._label_count].tolist())

    @cached_property
    def long_run(self) -> LongRun:
        count = self._label_count
        chances, frequency = [Decimal(0)] * count, Decimal(0)
        final_labels = {self._labels[state] for state in self._lasting}
        if len(final_labels) == 1:
            chances[final_labels.pop()] = Decimal(1)
            return LongRun(chances, frequency)
        with localcontext(wide_context(DIGITS)), contextlib.suppress(TooManyTerms):
            for state, chance in self._elimination.long_run.items():
                chances[self._labels[state]] += chance
                for target, rate in self._elimination.rows[state].items():
                    if self._labels[state] == WORKS != self._labels[target]:
                        frequency += chance * rate
            return LongRun(chances, frequency)
        with self._lock:
            readings = self._transient.limit(self._lasting)
        return LongRun([Decimal(chance) for chance in readings[:count]], Decimal(readings[count + WORKS]))

    def mean_working_time(self) -> Decimal | None:
        """Of a chain with two labels. None if it must come from quadrature."""
        if any(self._labels[state] == WORKS for state in self._lasting):
            return INFINITY
        with localcontext(wide_context(DIGITS)), contextlib.suppress(TooManyTerms):
            times = self._elimination.passing_times
            return sum((time for state, time in times.items() if self._labels[state] == WORKS), Decimal(0))
        with self._lock:
            mean = self._transient.integral(WORKS)
        return None if mean is None else Decimal(mean)

    @cached_property
    def landmarks(self) -> list[float]:
        """From the quickest step to the time when the states that do not last have emptied."""
        import numpy as np

        if not self._kinds:
            return []
        first = time = 1 / float(max(self._values))
        if len(self._lasting) == len(self._labels):
            return [first, 80 / float(min(filter(None, self._values)))]
        marks = [first]
        with self._lock:
            while time < 1e290 and (passing := self._transient.over(np.array([time]))[0, -1]) > _NEGLIGIBLE:
                marks += [time] if passing < 0.9 else []
                time *= 2 if passing < 0.1 else 8
        return [*marks, time]
