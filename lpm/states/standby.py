"""The Markov chain of a k/n:M standby group of exponential units. It has no cycles."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from lpm.base import limits
from lpm.base.errors import LimitError
from lpm.base.walk import postorder
from lpm.expr import ONE, ZERO, Expr, add, complement, divide, mul, number, power
from lpm.laws import Standby

# The number of working units, and how many spares are left for each number that they restore.
State = tuple[int, tuple[tuple[int, int], ...]]
Moves = list[tuple[Expr, State]]


def stages(group: Standby) -> list[int]:
    """With cold spares and a perfect switch, the number of working units in each successive stage of the life."""
    return sorted([*range(group.k, group.n + 1), *group.policy], reverse=True)


class StandbyChain:
    def __init__(self, group: Standby, rate: Expr, dormant: Expr, switch: Expr) -> None:
        self._k = group.k
        self._rate, self._dormant, self._switch = rate, dormant, switch
        self.start = _state(group.n, Counter(group.policy))

    def _moves(self, state: State) -> Moves:
        """The moves that leave the group working, each with its rate."""
        working, spares = state[0], dict(state[1])
        failure = number(working) * self._rate
        due = spares.get(working, 0)
        moves = []
        for tried in range(due + 1):
            chance = power(complement(self._switch), number(tried))
            if chance is ZERO:
                break
            if tried < due:
                moves.append(
                    (mul(failure, self._switch, chance), _state(working, {**spares, working: due - tried - 1}))
                )
            elif working > self._k:
                moves.append((failure * chance, _state(working - 1, {**spares, working: 0})))
        for level, count in spares.items():
            moves.append((number(count) * self._dormant, _state(working, {**spares, level: count - 1})))
        return [move for move in moves if move[0] is not ZERO]

    def backwards(self) -> Iterator[tuple[State, Expr, Moves]]:
        """Each state after those that it leads to, with its total rate of leaving and its moves."""
        moves: dict[State, Moves] = {}

        def targets(state: State) -> list[State]:
            if len(moves) >= limits.STANDBY_STATES:
                raise LimitError(
                    f"this standby group has more than {limits.STANDBY_STATES} states, which is the limit; use simulate"
                )
            moves[state] = self._moves(state)
            return [target for _, target in moves[state]]

        for state in list(postorder([self.start], targets)):
            waiting = sum(count for _, count in state[1])
            yield state, number(state[0]) * self._rate + number(waiting) * self._dormant, moves[state]

    def mean(self) -> Expr:
        means: dict[State, Expr] = {}
        for state, leaving, moves in self.backwards():
            onward = (mul(divide(rate, leaving), means[target]) for rate, target in moves)
            means[state] = add(divide(ONE, leaving), *onward)
        return means[self.start]


def _state(working: int, spares: dict[int, int]) -> State:
    return working, tuple(sorted(pair for pair in spares.items() if pair[1]))
