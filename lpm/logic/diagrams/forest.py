"""Decision diagrams in plain Python, for the lighter work that follows compilation. Levels may have any number of
states."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

from lpm.base.errors import LimitError
from lpm.base.walk import postorder
from lpm.model.diagram import Diagram


class Budget:
    """Counts the steps of one job against its limit."""

    def __init__(self, steps: int, message: str) -> None:
        self._left = steps
        self._message = message

    def spend(self, steps: int) -> None:
        self._left -= steps
        if self._left < 0:
            raise LimitError(self._message)


# The result of an operation where it is plain without looking under the two nodes.
_Shortcut = Callable[[int, int], int | None]


def _both(first: int, second: int) -> int | None:
    if first == 0 or second == 1 or first == second:
        return first
    return second if second == 0 or first == 1 else None


def _either(first: int, second: int) -> int | None:
    if first == 1 or second == 0 or first == second:
        return first
    return second if second == 1 or first == 0 else None


def _first_only(first: int, second: int) -> int | None:
    if first == 0 or second == 1 or first == second:
        return 0
    return first if second == 0 else None


class Forest:
    """Shared, reduced nodes: 0 is false and 1 is true. A greater height is nearer the root."""

    def __init__(self, budget: Budget | None = None) -> None:
        self.heights = [-1, -1]
        self.children: list[tuple[int, ...]] = [(), ()]
        self._numbers: dict[tuple[int, tuple[int, ...]], int] = {}
        self._results: dict[_Shortcut, dict[tuple[int, int], int]] = defaultdict(dict)
        self._budget = budget

    def node(self, height: int, children: tuple[int, ...]) -> int:
        if children.count(children[0]) == len(children):
            return children[0]
        number = self._numbers.setdefault((height, children), len(self.heights))
        if number == len(self.heights):
            self.heights.append(height)
            self.children.append(children)
        return number

    def load(self, diagram: Diagram, terminals: tuple[int, int] = (0, 1)) -> int:
        """Copy in a diagram's first root, with its levels as heights. Swapped terminals negate it."""
        if self._budget:
            self._budget.spend(diagram.size)
        image = list(terminals)
        for height, children in diagram.nodes():
            image.append(self.node(height, tuple([image[child] for child in children])))
        return image[diagram.roots[0]]

    def under(self, *roots: int) -> list[int]:
        """The inner nodes under the roots, children first."""
        return [node for node in postorder(roots, self.children.__getitem__) if node > 1]

    def diagram(self, roots: Sequence[int], inputs: Sequence[int]) -> Diagram:
        """The nodes under the roots as a diagram. `inputs[height]` is the input tested at that height."""
        by_height: dict[int, list[int]] = {}
        for node in self.under(*roots):
            by_height.setdefault(self.heights[node], []).append(node)
        heights = sorted(by_height)
        numbers = {0: 0, 1: 1}
        levels = []
        for height in heights:
            rows = [[numbers[child] for child in self.children[node]] for node in by_height[height]]
            levels.append(tuple(zip(*rows, strict=True)))
            for node in by_height[height]:
                numbers[node] = len(numbers)
        return Diagram(tuple(inputs[height] for height in heights), tuple(levels), tuple(numbers[r] for r in roots))

    def both(self, left: int, right: int) -> int:
        return self._apply(_both, left, right)

    def either(self, left: int, right: int) -> int:
        return self._apply(_either, left, right)

    def first_only(self, left: int, right: int) -> int:
        return self._apply(_first_only, left, right)

    def _apply(self, shortcut: _Shortcut, left: int, right: int) -> int:
        heights, children, results = self.heights, self.children, self._results[shortcut]

        def known(pair: tuple[int, int]) -> int | None:
            result = results.get(pair)
            return shortcut(*pair) if result is None else result

        pending = [(left, right)]
        while pending:
            pair = first, second = pending[-1]
            if known(pair) is not None:
                pending.pop()
                continue
            if heights[first] > heights[second]:
                pairs = [(child, second) for child in children[first]]
            elif heights[first] < heights[second]:
                pairs = [(first, child) for child in children[second]]
            else:
                pairs = list(zip(children[first], children[second], strict=True))
            found = [result for result in map(known, pairs) if result is not None]
            if len(found) < len(pairs):
                pending += pairs
                continue
            results[pair] = self.node(max(heights[first], heights[second]), tuple(found))
            pending.pop()
            if self._budget:
                self._budget.spend(2)
        return known((left, right)) or 0
