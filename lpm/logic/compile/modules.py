"""Finding modules: gates whose inputs are used nowhere else, and which can therefore be solved alone.

The method is Dutuit and Rauzy's: in a depth-first search, a gate is a module when everything under it is visited only
between the search entering it and leaving it.
"""

from __future__ import annotations

from lpm.logic.compile.circuit import AND, LOOP
from lpm.logic.compile.simplify import Nodes, Rewrite, Rooted, regroup


class Visits:
    """When a depth-first search entered and left each node, and the `span` of all visits to it and under it."""

    def __init__(self, nodes: Nodes, root: int) -> None:
        self.entered, self.left, last = ([0] * len(nodes) for _ in range(3))
        order = []
        clock = self.entered[root >> 1] = 1
        stack = [(root >> 1, iter(nodes[root >> 1][1]))]
        while stack:
            index, args = stack[-1]
            for arg in args:
                child = arg >> 1
                clock = last[child] = clock + 1
                if not self.entered[child]:
                    self.entered[child] = clock
                    stack.append((child, iter(nodes[child][1])))
                    break
            else:
                stack.pop()
                clock = self.left[index] = last[index] = clock + 1
                order.append(index)
        self.span = [(0, 0)] * len(nodes)
        self.modules: dict[int, None] = {}  # inner ones first
        for index in order:
            first, final = self.entered[index], self.left[index]
            for arg in nodes[index][1]:
                start, end = self.span[arg >> 1]
                if start < first:
                    first = start
                if end > final:
                    final = end
            if (first, final) == (self.entered[index], self.left[index]) and nodes[index][0] != LOOP:
                self.modules[index] = None
            self.span[index] = first, max(final, last[index])


def gather_modules(nodes: Nodes, root: int) -> Rooted:
    """Where some arguments of an AND share nothing with the rest of the circuit, make a module of them."""
    rewrite, visits = Rewrite(nodes, root), Visits(nodes, root)

    def independent_groups(index: int) -> list[object]:
        args = [arg >> 1 for arg in nodes[index][1]]
        alone = {child for child in args if child in visits.modules and rewrite.parents[child] == 1}
        labels: dict[int, object] = dict.fromkeys(alone, None if index in visits.modules else "private")
        clusters: list[tuple[int, int, list[int]]] = []
        for (start, end), child in sorted((visits.span[child], child) for child in args if child not in alone):
            if clusters and start <= clusters[-1][1]:
                first, final, members = clusters.pop()
                members.append(child)
                clusters.append((first, max(final, end), members))
            else:
                clusters.append((start, end, [child]))
        for start, end, members in clusters:
            if visits.entered[index] < start and end < visits.left[index]:
                labels.update(dict.fromkeys(members, start if index in visits.modules else "private"))
        return [labels.get(child) for child in args]

    if all(nodes[index][0] != AND or len(nodes[index][1]) < 3 for index in rewrite.live):
        return nodes, root
    return regroup(rewrite, independent_groups)
