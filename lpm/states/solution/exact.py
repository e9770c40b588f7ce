"""A chain solved exactly, in the symbols of its rates or in rational numbers."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cached_property
from typing import Any

from lpm.base import limits
from lpm.base.errors import LimitError, TooManyTerms
from lpm.base.phrases import phrase
from lpm.base.walk import find_cycle, postorder
from lpm.expr import ONE, ZERO, Expr, add, divide, mul, symbol
from lpm.expr.convolution import Convolver, Series
from lpm.expr.expsum import ExpSum
from lpm.expr.ratio import Field, Ratio
from lpm.laws.chained import FAILS, WORKS, Chain
from lpm.states.solution.elimination import Elimination
from lpm.states.solution.inversion import inverted

_MOST_WORK = 3_000_000
_MOST_TERMS_KEPT = 130_000  # over all states of a chain; each has a term for every distinct rate after it
_MOST_STATES_WITH_CYCLES = 250
_VARIABLE = symbol("#s")


def _cost(rate: Any) -> int:
    if not isinstance(rate, Ratio):
        return 8 + int(int(rate.height_bits()) ** 1.5) // 700
    if len(rate) > limits.CHAIN_FORMULA_TERMS:
        raise TooManyTerms
    return 50 + len(rate) ** 2 // 3


def _too_large() -> TooManyTerms:
    return TooManyTerms(
        phrase(
            "the formula of this Markov chain would pass {most} terms, or take too long to find; eval gives "
            "the numbers",
            most=limits.CHAIN_FORMULA_TERMS,
        )
    )


class ExactChain:
    """`quantity` turns each rate and first chance into the form that the results are to be in."""

    def __init__(self, chain: Chain, quantity: Callable[[Expr], Expr]) -> None:
        if chain.size > limits.STANDBY_STATES:
            raise _too_large()
        self._labels = chain.labels
        rates = [quantity(rate) for rate in chain.rates]
        self._start = {state: chance for state, written in chain.start if (chance := quantity(written)) is not ZERO}
        onward: dict[int, dict[int, Expr]] = {}
        for source, target, kind in zip(chain.sources, chain.targets, chain.kinds, strict=True):
            if rates[kind] is not ZERO:
                row = onward.setdefault(source, {})
                row[target] = add(row[target], rates[kind]) if target in row else rates[kind]
        # Without cycles, each state here comes after those that it leads to.
        self._rows = {
            state: onward.get(state, {}) for state in postorder(self._start, lambda state: onward.get(state, ()))
        }
        self.has_cycles = bool(find_cycle(self._start, self._rows.__getitem__))

    def _field(self, *extra: Expr) -> Field:
        rates = dict.fromkeys(rate for row in self._rows.values() for rate in row.values())
        return Field([*rates, *self._start.values(), *extra])

    def _elimination(self, field: Field) -> tuple[Elimination, list[int], dict[int, Any]]:
        """With the label and the first chance of each of its states."""
        if self.has_cycles and len(self._rows) > _MOST_STATES_WITH_CYCLES:
            raise TooManyTerms
        places = {state: place for place, state in enumerate(self._rows)}
        rows = [
            {places[target]: element for target, rate in row.items() if (element := field.of(rate))}
            for row in self._rows.values()
        ]
        start = {places[state]: field.of(chance) for state, chance in self._start.items()}
        return Elimination(rows, start, field.one, _MOST_WORK, _cost), [self._labels[state] for state in places], start

    def _leaving(self, state: int) -> Expr:
        return add(*self._rows[state].values())

    def chance(self, labels: Collection[int] = (WORKS,), pace: Expr = ONE) -> ExpSum:
        """That of being in a state with one of these labels at time t, with time running `pace` times as fast.

        Raises RootSumError if that needs the roots of a polynomial above the second degree.
        """
        if self.has_cycles:
            return inverted(*self._transform(labels), _VARIABLE)
        field = self._field()
        leaving = {state: sum(map(field.of, row.values()), field.zero) for state, row in self._rows.items()}
        if len(leaving) * len(set(leaving.values())) > _MOST_TERMS_KEPT // (30 if field.atoms else 1):
            raise TooManyTerms
        # Back from the last states: P = exp(-a t) + the sum of rate exp(-a t) * P_next.
        convolver = Convolver(field)
        found: dict[int, Series] = {}
        for state, row in self._rows.items():
            onward = convolver.combine((field.of(rate), found[target]) for target, rate in row.items())
            found[state] = convolver.damped(onward, leaving[state]) if onward or self._labels[state] in labels else {}
            if self._labels[state] in labels:
                found[state][leaving[state]][0] += field.one
        total = convolver.combine((field.of(chance), found[state]) for state, chance in self._start.items())
        return convolver.written(total, pace)

    @cached_property
    def _transforms(self) -> tuple[Field, dict[int, Any]] | None:
        """Those of the chances of the labels. None if they are too large, which takes as long to find out."""
        try:
            field = self._field(_VARIABLE)
            elimination, labels, start = self._elimination(field)
            transforms: dict[int, Any] = {}
            for state, time in elimination.times_in(range(len(labels)), start, field.of(_VARIABLE)).items():
                transforms[labels[state]] = transforms.get(labels[state], field.zero) + time
        except TooManyTerms:
            return None
        return field, transforms

    def _transform(self, labels: Collection[int]) -> tuple[Any, Field]:
        if self._transforms is None:
            raise _too_large()
        field, transforms = self._transforms
        return sum((transforms.get(label, field.zero) for label in labels), field.zero), field

    def transform(self, variable: Expr) -> Expr:
        """The Laplace transform of the chance of working."""
        transform, field = self._transform((WORKS,))
        return field.written_in(transform, _VARIABLE, variable)

    def mean_working_time(self) -> Expr | None:
        """None if it is infinite."""
        try:
            field = self._field()
            elimination, labels, _ = self._elimination(field)
            if any(labels[state] == WORKS for members in elimination.closed_classes for state in members):
                return None
            times = elimination.passing_times
            return field.written(sum((time for state, time in times.items() if labels[state] == WORKS), field.zero))
        except TooManyTerms:
            raise _too_large() from None

    def mean_by_stages(self) -> Expr | None:
        """The same without cycles, as each state's own mean time and then those that follow."""
        means: dict[int, Expr] = {}
        for state, row in self._rows.items():
            works, leaving = self._labels[state] == WORKS, self._leaving(state)
            if works and not row:
                return None
            onward = [mul(divide(rate, leaving), means[target]) for target, rate in row.items()]
            means[state] = add(divide(ONE, leaving) if works else ZERO, *onward)
        return add(*(chance * means[state] for state, chance in self._start.items()))

    def life_transform(self, variable: Expr) -> Expr:
        """E[exp(-s T)] for the time T to the first failure, stage by stage. There must be no cycles."""
        transforms: dict[int, Expr] = {}
        for state, row in self._rows.items():
            if self._labels[state] == FAILS:
                transforms[state] = ONE
                continue
            total = variable + self._leaving(state)
            transforms[state] = add(*(divide(rate, total) * transforms[target] for target, rate in row.items()))
        return add(*(chance * transforms[state] for state, chance in self._start.items()))

    @cached_property
    def long_run(self) -> tuple[dict[int, Expr], dict[tuple[int, int], Expr]]:
        """Each label's chance, and how often the chain goes from one label to another."""
        try:
            field = self._field()
            elimination, labels, _ = self._elimination(field)
            chances: dict[int, Any] = {}
            flows: dict[tuple[int, int], Any] = {}
            for state, chance in elimination.long_run.items():
                chances[labels[state]] = chances.get(labels[state], field.zero) + chance
                for target, rate in elimination.rows[state].items():
                    if labels[target] != labels[state]:
                        pair = labels[state], labels[target]
                        flows[pair] = flows.get(pair, field.zero) + chance * rate
        except LimitError:
            raise _too_large() from None
        return (
            {label: field.written(chance) for label, chance in chances.items()},
            {pair: field.written(flow) for pair, flow in flows.items()},
        )
