"""The layout of schemes: columns of circles, and straight lines that bend only to keep clear of a symbol."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from lpm.drawing.graph import Graph
from lpm.drawing.layers import Hop, Layers
from lpm.drawing.shapes import BoundingBox, Graphic, Spot, bounds, crosses, mark, wire
from lpm.drawing.symbols import Symbol, symbol_of

_ROW_GAP, _LEAST_CHANNEL, _MARK_GAP = 12.0, 30.0, 6.0
_STEEPEST = 1.3  # radians from the horizontal at which a line may meet a symbol


def circles_alike(graph: Graph) -> list[Symbol]:
    """Short names get circles of one size."""
    radii = [symbol.rx for symbol in map(symbol_of, graph.vertices) if symbol.is_round and symbol.rx < 22]
    return [symbol_of(v, max([13, *radii]) if v.shape != "box" else 0) for v in graph.vertices]


def connection(points: Sequence[Spot], tail_mark: str, head_mark: str) -> list[Graphic]:
    return [wire(*points), *mark(tail_mark, points[1], points[0]), *mark(head_mark, points[-2], points[-1])]


def _fanned(angles: list[float], gap: float) -> list[float]:
    """The nearest angles to these rising ones that are `gap` apart, so that their marks do not touch."""
    gap = min(gap, 2 * _STEEPEST / len(angles))
    runs: list[tuple[float, int]] = []
    for index, angle in enumerate(angles):
        total, size = angle - index * gap, 1
        while runs and runs[-1][0] / runs[-1][1] > total / size:
            before, more = runs.pop()
            total, size = total + before, size + more
        runs.append((total, size))
    highest = _STEEPEST - (len(angles) - 1) * gap
    starts = [min(max(total / size, -_STEEPEST), highest) for total, size in runs for _ in range(size)]
    return [start + index * gap for index, start in enumerate(starts)]


class _SchemeLayout:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._layers = layers = Layers(graph, bundled=False)
        self._symbols = dict(enumerate(circles_alike(graph)))
        y = layers.heights(
            lambda a, b: self._reach(a, False) + _ROW_GAP + self._reach(b, True), lambda _: 0, self._worth
        )
        self._centre: dict[int, Spot] = {}
        self._half: dict[int, float] = {}
        x = 0.0
        for column, channel in zip(layers.columns, [*layers.channels, []], strict=True):
            half = max((self._symbols[node].half_width for node in column if node in self._symbols), default=0) + 3
            for node in column:
                self._centre[node], self._half[node] = (x + half, y[node]), half
            steepest = max((abs(y[hop.left] - y[hop.right]) for hop in channel), default=0)
            x += 2 * half + max(_LEAST_CHANNEL, 0.45 * steepest)
        self._drawn = {node: symbol.drawn(*self._centre[node]) for node, symbol in self._symbols.items()}
        self._boxes = {node: bounds(shapes) for node, shapes in self._drawn.items()}
        self._captions: dict[int, BoundingBox] = {
            node: bounds(symbol.caption(*self._centre[node]))
            for node, symbol in self._symbols.items()
            if symbol.vertex.caption
        }

    def _reach(self, node: int, upwards: bool) -> float:
        return self._symbols[node].reach(upwards) if node in self._symbols else 0

    def _worth(self, hop: Hop) -> float:
        return len(self._layers.leaving[hop.left]) == len(self._layers.entering[hop.right]) == 1

    def _is_clear(self, start: Spot, end: Spot, own: tuple[int, int]) -> bool:
        return not any(
            crosses(start, end, box, 4)
            if node not in own
            else node in self._captions and crosses(start, end, self._captions[node], 2)
            for node, box in self._boxes.items()
        )

    def _side(self, node: int, towards: int) -> Spot:
        """Where a line to another node may leave the node's column without meeting anything."""
        (x, y), (other_x, other_y) = self._centre[node], self._centre[towards]
        room = 0.7 * self._symbols[node].ry if node in self._symbols else 0
        return x + math.copysign(self._half[node], other_x - x), y + room * math.tanh((other_y - y) / 60)

    def _path(self, route: list[int]) -> list[Spot]:
        """The safe way through every column, pulled tight."""
        safe = [self._centre[route[0]]]
        for left, right in pairwise(route):
            safe += [self._side(left, right), self._side(right, left)]
        safe.append(self._centre[route[-1]])
        path, at = safe[:1], 0
        while at < len(safe) - 1:
            ahead = range(min(len(safe) - 1, at + 12), at + 1, -1)
            at = next((to for to in ahead if self._is_clear(safe[at], safe[to], (route[0], route[-1]))), at + 1)
            path.append(safe[at])
        return path

    def shapes(self) -> list[Graphic]:
        routes = self._layers.routes
        paths = list(map(self._path, routes))
        fans: dict[tuple[int, int], list[tuple[float, int]]] = {}
        for index, (route, path) in enumerate(zip(routes, paths, strict=True)):
            for end, (x, y) in ((0, path[1]), (-1, path[-2])):
                angle = math.atan2(y - path[end][1], abs(x - path[end][0]))
                fans.setdefault((route[end], end), []).append((angle, index))
        for (node, end), fan in fans.items():
            fan.sort()
            symbol = self._symbols[node]
            for angle, (_, index) in zip(_fanned([a for a, _ in fan], _MARK_GAP / symbol.rx), fan, strict=True):
                paths[index][end] = symbol.rim(self._centre[node], math.pi - angle if end else angle)
        shapes = [shape for drawn in self._drawn.values() for shape in drawn]
        for edge, route, path in zip(self._graph.edges, routes, paths, strict=True):
            shapes += connection(path if route[0] == edge.tail else path[::-1], edge.tail_mark, edge.head_mark)
        return shapes


def straight_shapes(graph: Graph) -> list[Graphic]:
    return _SchemeLayout(graph).shapes()
