"""Zero-suppressed decision diagrams: families of sets, here of literals."""

from __future__ import annotations

from lpm.logic.diagrams.forest import Budget

EMPTY, BASE = 0, 1  # no set; only the empty set

# In place of `right` in a job: make a node from the last result, or from the last two.
_JOIN_LOW, _JOIN_BOTH = -1, -2


class Zdd:
    """A node is the sets of `high`, each with `key` added, together with those of `low`. Keys fall towards the
    terminals, and nodes are numbered after their children."""

    def __init__(self, budget: Budget) -> None:
        self.nodes: list[tuple[int, int, int]] = [(-1, 0, 0), (-1, 0, 0)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._differences: dict[int, int] = {}
        self._budget = budget

    def node(self, key: int, high: int, low: int) -> int:
        if high == EMPTY:
            return low
        node = (key, high, low)
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def difference(self, left: int, right: int) -> int:
        """The sets of `left` that are not in `right`."""
        nodes, known = self.nodes, self._differences
        results: list[int] = []
        # A job is a pair to subtract, or a node to put together from results.
        jobs = [(left, right, 0)]
        steps = 0
        while jobs:
            left, right, pair = jobs.pop()
            if right < 0:
                low = results.pop()
                key, high, _ = nodes[left]
                known[pair] = result = self.node(key, results.pop() if right == _JOIN_BOTH else high, low)
                results.append(result)
                steps += 1
                if steps == 10_000:
                    self._budget.spend(steps)
                    steps = 0
                continue
            key, high, low = nodes[left]
            while nodes[right][0] > key:
                right = nodes[right][2]
            if left in (EMPTY, right):
                results.append(EMPTY)
            elif right == EMPTY:
                results.append(left)
            elif (pair := left << 32 | right) in known:
                results.append(known[pair])
            elif nodes[right][0] < key:
                jobs += (left, _JOIN_LOW, pair), (low, right, 0)
            else:
                _, right_high, right_low = nodes[right]
                jobs += (left, _JOIN_BOTH, pair), (low, right_low, 0), (high, right_high, 0)
        self._budget.spend(steps)
        return results[0]
