"""What a partly decided network must remember about its frontier, and how one step changes that.

`advance` gives the low successors of all current states and then the high ones: 0 where the terminals can no longer be
joined, 1 where they are, and otherwise 2 plus the number of a state that is now current.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.model.gates import Network
from lpm.structures.frontier import FrontierStep

_WIDEST = 120
_EMPTY = 255
_MARK = 128

Labels = NDArray[np.uint8]


def _width(steps: Sequence[FrontierStep]) -> int:
    return 1 + max(max(step.tail, step.head) for step in steps)


class UndirectedStates:
    """A state is a column of labels, one for each place: the lowest place joined to it, plus _MARK if that group holds
    a terminal. All states move at once."""

    cost = 8

    def __init__(self, network: Network, steps: Sequence[FrontierStep]) -> None:
        width = _width(steps)
        if width > _WIDEST:
            raise LimitError(
                phrase(
                    "this network is {width} nodes wide, and the limit is {most}; use simulate",
                    width=width,
                    most=_WIDEST,
                )
            )
        self._terminals = set(network.terminals)
        self._unseen = len(self._terminals)
        self._labels: Labels = np.full((-(-width // 8) * 8, 1), _EMPTY, dtype=np.uint8)
        self._width = width

    @property
    def count(self) -> int:
        return int(self._labels.shape[1])

    def advance(self, step: FrontierStep) -> NDArray[np.int32]:
        for place, node in step.entering:
            self._labels[place] = place + _MARK * (node in self._terminals)
            self._unseen -= node in self._terminals
        labels = np.concatenate([self._labels, self._labels], axis=1)
        used = labels[: self._width]
        low, high = used[:, : self.count], used[:, self.count :]
        result = np.full(labels.shape[1], -1, dtype=np.int32)
        if step.head < 0:
            result[: self.count][low[step.tail] >= _MARK] = 0
            low[step.tail] = _EMPTY
        else:
            result[self.count :][self._join(high, high[step.tail].copy(), high[step.head].copy())] = 1
        for place in step.leaving:
            result[self._leave(used, place) & (result < 0)] = 0
        still_open = np.flatnonzero(result < 0)
        result[still_open] = self._merge(labels[:, still_open]) + 2
        return result

    def _join(self, labels: Labels, one: Labels, other: Labels) -> NDArray[np.bool_]:
        """Merge two groups, and say in which states that joins all the terminals."""
        alive = (one != _EMPTY) & (other != _EMPTY)
        merged = np.minimum(one & (_MARK - 1), other & (_MARK - 1)) | ((one | other) & _MARK)
        np.copyto(labels, merged, where=((labels == one) | (labels == other)) & alive)
        if self._unseen:
            return np.zeros(len(alive), dtype=bool)
        apart = ((labels >= _MARK) & (labels != _EMPTY) & (labels != merged)).any(axis=0)
        return alive & (merged >= _MARK) & ~apart  # type: ignore[no-any-return,unused-ignore]

    def _leave(self, labels: Labels, place: int) -> NDArray[np.bool_]:
        """Give up a place, and say in which states a terminal's group is thereby cut off."""
        label = labels[place].copy()
        labels[place] = _EMPTY
        leads = (label & (_MARK - 1)) == place
        members = (labels == label) & leads
        heir = np.full_like(label, _EMPTY)
        for other in range(len(labels) - 1, place, -1):
            heir[members[other]] = other
        np.copyto(labels, heir | (label & _MARK), where=members)
        return leads & (label >= _MARK) & (heir == _EMPTY)  # type: ignore[no-any-return,unused-ignore]

    def _merge(self, labels: Labels) -> NDArray[np.int64]:
        """Keep one of each distinct column, and give every column's new number."""
        words = np.ascontiguousarray(labels.T).view(np.uint64).T
        order = np.lexsort(words)
        ordered = words[:, order]
        first = np.ones(len(order), dtype=bool)
        first[1:] = (ordered[:, 1:] != ordered[:, :-1]).any(axis=0)
        numbers = np.empty(len(order), dtype=np.int64)
        numbers[order] = np.cumsum(first) - 1
        self._labels = np.ascontiguousarray(labels[:, order[first]])
        return numbers


# Bit sets over places: those the source reaches; those that have failed; what each place reaches; and for each terminal
# that is not reached yet, the places that reach it.
_Reach = tuple[int, int, tuple[int, ...], frozenset[int]]


class DirectedStates:
    """With one-way links a state must hold who reaches whom, so there are many more, and they move one by one."""

    cost = 40

    def __init__(self, network: Network, steps: Sequence[FrontierStep]) -> None:
        self._source = network.terminals[0]
        self._terminals = set(network.terminals)
        self._unseen = set(network.terminals)
        self._states: dict[_Reach, int] = {(0, 0, (0,) * _width(steps), frozenset()): 2}

    @property
    def count(self) -> int:
        return len(self._states)

    def advance(self, step: FrontierStep) -> list[int]:
        self._unseen.difference_update(node for _, node in step.entering)
        current, self._states = [self._enter(state, step) for state in self._states], {}
        return [self._number(self._decide(state, step, works), step) for works in (False, True) for state in current]

    def _enter(self, state: _Reach, step: FrontierStep) -> _Reach:
        reached, failed, onward, wanted = state
        for place, node in step.entering:
            if node == self._source:
                reached |= 1 << place
            elif node in self._terminals:
                wanted |= {1 << place}
        return reached, failed, onward, wanted

    def _decide(self, state: _Reach, step: FrontierStep, works: bool) -> _Reach | None:
        reached, failed, onward, wanted = state
        if step.head < 0 and not works:
            return (
                None if step.entering[0][1] in self._terminals else (reached, failed | 1 << step.tail, onward, wanted)
            )
        if step.head < 0 or not works or failed & (1 << step.tail | 1 << step.head):
            return state
        state = _linked(state, step.tail, step.head)
        return _linked(state, step.head, step.tail) if step.two_way else state

    def _number(self, state: _Reach | None, step: FrontierStep) -> int:
        if state is None:
            return 0
        reached, failed, onward, wanted = state
        if not wanted and not self._unseen:
            return 1
        if step.leaving:
            kept = ~sum(1 << place for place in step.leaving)
            reached, failed = reached & kept, failed & kept
            onward = tuple([heads & kept if kept >> place & 1 else 0 for place, heads in enumerate(onward)])
            wanted = frozenset([tails & kept for tails in wanted])
            if 0 in wanted or (not reached and self._source not in self._unseen):
                return 0
        return self._states.setdefault((reached, failed, onward, wanted), len(self._states) + 2)


def _linked(state: _Reach, tail: int, head: int) -> _Reach:
    reached, failed, onward, wanted = state
    if reached >> head & 1:
        return state
    gained = onward[head] | 1 << head
    if reached >> tail & 1:
        # Once the source reaches a place, the other ways to and from it no longer matter.
        reached |= gained
        onward = tuple([0 if reached >> place & 1 else heads & ~reached for place, heads in enumerate(onward)])
        return reached, failed, onward, frozenset([tails for tails in wanted if not tails & reached])
    feeders = sum(1 << place for place, heads in enumerate(onward) if heads >> tail & 1) | 1 << tail
    onward = tuple(
        [(heads | gained) & ~(1 << place) if feeders >> place & 1 else heads for place, heads in enumerate(onward)]
    )
    return reached, failed, onward, frozenset([tails | feeders if tails >> head & 1 else tails for tails in wanted])
