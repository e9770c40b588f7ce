"""Variable orders. No one of them wins on every model, so a hard task is given several."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from operator import itemgetter
from typing import Any, NamedTuple

from lpm.logic.compile.circuit import INPUT, LOOP, NETWORK, parent_counts
from lpm.logic.diagrams.building import Task

_QUICK_EFFORT = 1_500_000
_MOST_EFFORT = 500_000_000
_WIDEST_CHOICE = 200

Order = list[int]
Heuristic = Callable[[Task], Order]


def _children(task: Task) -> list[list[int]]:
    return [[arg >> 1 for arg in args] for _, args, _ in task.nodes]


def _depth_first(task: Task, key: Callable[[int], Any]) -> Order:
    order, seen = [], set()
    pending = [root >> 1 for root in reversed(task.roots)]
    while pending:
        index = pending.pop()
        if index not in seen:
            seen.add(index)
            kind, args, _ = task.nodes[index]
            if kind == INPUT:
                order.append(index)
            children = [arg >> 1 for arg in args]
            pending += reversed(children if kind in (LOOP, NETWORK) else sorted(children, key=key))
    return order


def _supports(task: Task) -> list[int]:
    """The inputs under each node, as a bit set."""
    supports: list[int] = []
    for index, (kind, args, _) in enumerate(task.nodes):
        support = 1 << index if kind == INPUT else 0
        for arg in args:
            support |= supports[arg >> 1]
        supports.append(support)
    return supports


def as_written(task: Task) -> Order:
    """A gate's own inputs go above those of the gates under it, so that a long chain costs one node a link."""
    return _depth_first(task, lambda index: task.nodes[index][0] != INPUT)


def most_shared_first(task: Task) -> Order:
    parents = parent_counts(task.nodes, range(len(task.nodes)), task.roots)
    leaves: list[float] = []
    for children in _children(task):
        leaves.append(sum(leaves[child] for child in children) or 1.0)
    return _depth_first(task, lambda index: (-parents[index], -leaves[index]))


def largest_first(task: Task) -> Order:
    supports = _supports(task)
    return _depth_first(task, lambda index: -supports[index].bit_count())


def fewest_new_first(task: Task) -> Order:
    """Finish next the gate that needs the fewest inputs which are not placed yet."""
    supports, children = _supports(task), _children(task)
    parents = parent_counts(task.nodes, range(len(task.nodes)), task.roots)
    order, seen, unplaced = [], set(), -1
    stack = [[root >> 1 for root in task.roots]]
    while stack:
        choices = stack[-1]
        if not choices:
            stack.pop()
            continue
        index = min(
            choices[:_WIDEST_CHOICE], key=lambda node: ((supports[node] & unplaced).bit_count(), -parents[node])
        )
        choices.remove(index)
        if index not in seen:
            seen.add(index)
            stack.append(children[index])
            if task.nodes[index][0] == INPUT:
                order.append(index)
                unplaced ^= 1 << index
    return order


def nearest_completion_first(task: Task) -> Order:
    """Place next the input that does most to finish the gates already begun.

    A begun gate is something that the diagram must remember, and it pulls its inputs by 1 / (inputs left)^2.
    """
    inputs = [index for index, node in enumerate(task.nodes) if node[0] == INPUT]
    supports = [support for support, node in zip(_supports(task), task.nodes, strict=True) if node[1]]
    above = {index: [gate for gate, support in enumerate(supports) if support >> index & 1] for index in inputs}
    left = [support.bit_count() for support in supports]
    pulls = [0.0] * len(supports)
    pulls_on = {index: itemgetter(*gates) for index, gates in above.items() if len(gates) > 1}

    def pull(index: int) -> float:
        return sum(pulls_on[index](pulls) if index in pulls_on else [pulls[gate] for gate in above[index]])

    order: Order = []
    while above:
        index = max(above, key=pull if order else lambda index: len(above[index]))
        order.append(index)
        for gate in above.pop(index):
            left[gate] -= 1
            pulls[gate] = 1 / max(left[gate], 1) ** 2
    return order


def _effort(task: Task) -> int:
    """About how many steps `nearest_completion_first` takes; none of the orders takes more."""
    inputs = sum(node[0] == INPUT for node in task.nodes)
    if inputs * len(task.nodes) > _MOST_EFFORT // 10:
        return _MOST_EFFORT + 1
    return inputs * (len(task.nodes) + sum(support.bit_count() for support in _supports(task)) // 2)


class Attempt(NamedTuple):
    """An order, and the number of nodes that it may make. `beside_worker` marks a last attempt, during which a worker
    should already be working out a better order."""

    heuristic: Heuristic
    budget: int
    beside_worker: bool = False


def quick_attempts(task: Task) -> Iterator[Attempt]:
    """Orders that cost little to work out."""
    yield Attempt(as_written, 12_000)
    if _effort(task) <= _QUICK_EFFORT:
        yield Attempt(fewest_new_first, 12_000)
        yield Attempt(nearest_completion_first, 300_000)
    else:
        yield Attempt(most_shared_first, 300_000, beside_worker=True)


def all_orders(task: Task) -> list[Heuristic]:
    """For a hard task, the likeliest first."""
    if _effort(task) > _MOST_EFFORT:
        return [as_written, most_shared_first]
    return [nearest_completion_first, most_shared_first, largest_first, fewest_new_first, as_written]
