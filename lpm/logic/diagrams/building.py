"""Building the decision diagram of a circuit on an engine, in a given variable order.

An input with m states takes m - 1 adjacent bits. The first bit that is set gives the state, counting down from m - 1,
and with none set it is 0. Every pattern of bits means some state, so equal functions still get equal diagrams.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import partial
from heapq import heappop, heappush
from typing import Any, NamedTuple

from lpm.base.walk import pairwise_reduce
from lpm.logic.compile.circuit import AND, INPUT, LOOP, MEMBER, NETWORK, STATE, VOTE, XOR, CircuitNode, parent_counts
from lpm.logic.diagrams.engines import Engine, Exported, OxiddEngine
from lpm.logic.diagrams.forest import Forest
from lpm.model.diagram import Diagram

_OPERATORS = {AND: operator.and_, "or": operator.or_, XOR: operator.xor}
_MOST_WALKED = 1000  # above this, writing and reading a dump is quicker
_MOST_COUNTED = 600_000


class Task(NamedTuple):
    """A circuit to build. Node 0 is true, and an INPUT's data is its number of states.

    By the time it reaches a builder, a NETWORK's data is the network's diagram.
    """

    nodes: tuple[CircuitNode, ...]
    roots: tuple[int, ...]

    @property
    def bits(self) -> int:
        return sum(data - 1 for kind, _, data in self.nodes if kind == INPUT)


class DiagramBuilder:
    """`order` lists the task's INPUT nodes from the top of the diagram down.

    Past `budget` new nodes it gives up with MemoryError. `done` is the share of the gates that it got through.
    """

    def __init__(self, task: Task, order: Sequence[int], engine: Engine, budget: int | None = None) -> None:
        self._task, self._order, self._engine = task, order, engine
        self._ceiling = None if budget is None else engine.node_count() + budget
        self.done = 0.0
        self.operations = 0
        self._cancelled = False
        self._false = ~engine.true

    def cancel(self) -> None:
        """From another thread: give up before the next operation, as if the budget were spent."""
        self._cancelled = True

    def diagram(self) -> Diagram:
        roots = self._functions()
        self.done = 1.0
        two_state = all(self._task.nodes[index][2] == 2 for index in self._order)
        if isinstance(self._engine, OxiddEngine) and two_state and _is_large(roots, self._engine):
            from lpm.logic.diagrams.dump import dumped_diagram

            if diagram := dumped_diagram(self._engine.manager, roots, self._order):
                return diagram
        return _to_diagram(self._engine.export(roots), self._task, self._order)

    def _functions(self) -> list[Any]:
        nodes, roots = self._task
        values: dict[int, Any] = {0: self._engine.true}
        widths = [nodes[index][2] - 1 for index in self._order]
        bits = iter(self._engine.bits(sum(widths)))
        for index, width in zip(self._order, widths, strict=True):
            own = [next(bits) for _ in range(width)]
            values[index] = own[0] if width == 1 else own
        waiting = parent_counts(nodes, range(len(nodes)), roots)
        for index, (kind, args, data) in enumerate(nodes):
            if index and kind != INPUT:
                operands = [~values[arg >> 1] if arg & 1 else values[arg >> 1] for arg in args]
                for arg in args:
                    waiting[arg >> 1] -= 1
                    if not waiting[arg >> 1]:
                        del values[arg >> 1]
                values[index] = self._gate(kind, operands, data)
                self.done = index / len(nodes)
        return [~values[root >> 1] if root & 1 else values[root >> 1] for root in roots]

    def _apply(self, operation: Callable[..., Any], *args: Any) -> Any:
        if self._cancelled:
            raise MemoryError
        try:
            result = operation(*args)
        except MemoryError:
            if self._ceiling is not None or not self._engine.reclaim():
                raise
            result = operation(*args)
        self.operations += 1
        if self._ceiling is not None and self._engine.node_count() > self._ceiling:
            raise MemoryError
        return result

    def _gate(self, kind: str, operands: list[Any], data: Any) -> Any:
        if kind == STATE:
            return self._state(operands[0] if isinstance(operands[0], list) else operands, data)
        if kind == MEMBER:
            return operands[0][data]
        if kind == LOOP:
            return self._least_solution(operands, data)
        if kind == NETWORK:
            return self._network(operands, data)
        operands = sorted(operands, key=self._engine.top_bit, reverse=True)
        if kind == VOTE:
            return self._vote(operands, data)
        return pairwise_reduce(partial(self._apply, _OPERATORS[kind]), operands)

    def _state(self, bits: list[Any], states: frozenset[int]) -> Any:
        function = self._engine.true if 0 in states else self._false
        for state, bit in enumerate(reversed(bits), start=1):
            function = bit | function if state in states else ~bit & function
        return function

    def _vote(self, operands: list[Any], k: int) -> Any:
        reached = [self._engine.true, *[self._false] * k]  # reached[j]: at least j of the operands so far
        for done, operand in enumerate(operands):
            still_possible = max(1, k - (len(operands) - done - 1))
            for count in range(min(k, done + 1), still_possible - 1, -1):
                reached[count] = self._apply(self._engine.ite, operand, reached[count - 1], reached[count])
        return reached[k]

    def _network(self, operands: list[Any], diagram: Diagram) -> Any:
        functions = [self._false, self._engine.true]
        for height, (low, high) in diagram.nodes():
            functions.append(
                self._apply(self._engine.ite, operands[diagram.inputs[height]], functions[high], functions[low])
            )
        return functions[diagram.roots[0]]

    def _least_solution(self, inputs: list[Any], equations: Sequence[CircuitNode]) -> list[Any]:
        """Start from "nothing is live" and apply the equations until none changes, the farthest from the top first."""
        values = [*inputs, *[self._false] * len(equations)]
        readers: list[list[int]] = [[] for _ in values]
        for index, (_, args, _) in enumerate(equations):
            for arg in args:
                readers[arg >> 1].append(index)
        queue = [-index for index in reversed(range(len(equations)))]
        queued = set(range(len(equations)))
        while queue:
            index = -heappop(queue)
            queued.remove(index)
            kind, args, data = equations[index]
            value = self._gate(kind, [values[arg >> 1] for arg in args], data)
            if value != values[len(inputs) + index]:
                values[len(inputs) + index] = value
                for reader in set(readers[len(inputs) + index]) - queued:
                    queued.add(reader)
                    heappush(queue, -reader)
        return values[len(inputs) :]


def _is_large(roots: Sequence[Any], engine: Engine) -> bool:
    inner = [root for root in roots if root.node_level() is not None]
    # Counting one root's nodes walks them, which is itself slow when there may be millions.
    if not inner:
        return False
    if len(inner) > 1 or engine.node_count() > _MOST_COUNTED:
        return engine.node_count() > _MOST_WALKED
    return bool(inner[0].node_count() > _MOST_WALKED)


def _to_diagram(exported: Exported, task: Task, order: Sequence[int]) -> Diagram:
    """Gather each input's bits into one level."""
    states = [task.nodes[index][2] for index in order]
    places = [
        (len(order) - 1 - place, state) for place, count in enumerate(states) for state in range(count - 1, 0, -1)
    ]
    nodes, roots = exported
    forest = Forest()
    image = [0, 1]
    for bit, low, high in nodes:
        height, state = places[bit]
        count = states[len(order) - 1 - height]
        below = forest.children[image[low]] if forest.heights[image[low]] == height else (image[low],) * count
        image.append(forest.node(height, (*below[:state], *(image[high],) * (count - state))))
    return forest.diagram([image[root] for root in roots], order[::-1])
