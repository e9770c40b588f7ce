"""Finding the states that can be reached, within the stated limit."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from lpm.base import limits, progress
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.expr import ZERO, Expr, add
from lpm.laws.chained import Chain

State = TypeVar("State", bound=Hashable)


class TooManyStates(LimitError):
    pass


def too_many_states(most: int) -> TooManyStates:
    return TooManyStates(
        phrase(
            "this needs a Markov chain of more than {most} states, which is the limit; lpm simulate gives an estimate",
            most=most,
        )
    )


def explore(
    start: Iterable[tuple[State, Expr]],
    moves: Callable[[State], tuple[int, Iterable[tuple[Expr, State]]]],
    name: Callable[[State], str] | None = None,
    most: int = limits.CHAIN_STATES,
    standing_for: Callable[[State], State] = lambda state: state,
) -> Chain:
    """`moves` gives a state's label, and the rate of each step with the state that it leads to.

    `standing_for` is asked once about each state that is found, and may give another in its place.
    """
    numbers: dict[State, int] = {}
    states: list[State] = []

    def numbered(found: State) -> int:
        state = standing_for(found)
        if state not in numbers:
            numbers[state] = len(states)
            states.append(state)
        return numbers.setdefault(found, numbers[state])

    chances: dict[int, Expr] = {}
    for state, chance in start:
        if chance is not ZERO:
            place = numbered(state)
            chances[place] = add(chances.get(place, ZERO), chance)
    rates: dict[Expr, int] = {}
    sources, targets, kinds, labels = (array("i") for _ in range(4))
    for source, state in enumerate(states):
        label, steps = moves(state)
        labels.append(label)
        for rate, successor in steps:
            if rate is ZERO:
                continue
            if (target := numbers.get(successor)) is None:
                target = numbered(successor)
            if target != source:
                sources.append(source)
                targets.append(target)
                kinds.append(rates.setdefault(rate, len(rates)))
        if len(states) > most:
            raise too_many_states(most)
        if source % 1000 == 999:
            progress.report(f"Markov chain: {len(states)} states found, {len(states) - source} to go")
    names = tuple(map(name, states)) if name else ()
    return Chain(tuple(chances.items()), sources, targets, kinds, tuple(rates), labels, names)
