"""The layout of a fault tree, top down."""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

from lpm.base.walk import postorder
from lpm.drawing.events import CONSTRAINTS, GATES
from lpm.drawing.graph import ORDERED, Graph
from lpm.drawing.lettering import SMALL, Lines, Words, extent
from lpm.drawing.shapes import (
    SYMBOL,
    WIRE,
    Circle,
    Graphic,
    Polyline,
    Spot,
    bounds,
    mark,
    moved,
    rectangle,
    wire,
    written,
)

_PAGE_WIDTH = 560.0
_GAP, _STEM, _GATE_HEIGHT = 8.0, 6.0, 24.0
_MOST_ABREAST, _COLUMN = 6, 5
_BOX_HALF = 19.0
_INNER = WIRE._replace(width=0.5)


class _Branch(NamedTuple):
    """It hangs from (0, 0)."""

    shapes: list[Graphic]
    left: float
    width: float


def _branch(shapes: list[Graphic]) -> _Branch:
    left, _, right, _ = bounds(shapes)
    return _Branch(shapes, left, right - left)


def _curve(start: Spot, pull: Spot, end: Spot) -> list[Spot]:
    def between(axis: int, t: float) -> float:
        return (1 - t) ** 2 * start[axis] + 2 * t * (1 - t) * pull[axis] + t**2 * end[axis]

    return [(between(0, step / 10), between(1, step / 10)) for step in range(11)]


def _gate(shape: str, rule: Lines) -> list[Graphic]:
    """With its output at (0, 0) and its input at (0, _GATE_HEIGHT)."""
    half = max(11, extent(rule)[0] / 2 + 4) if shape == "vote" else 11
    foot = _GATE_HEIGHT
    if shape in ("pand", "por"):
        base = foot if shape == "pand" else foot - 7.5
        side = half if shape == "pand" else 7.5
        return [*_gate(shape[1:], rule), Polyline(((-side, base), (0, 0), (side, base), (-side, base)), _INNER)]
    if shape in ("spare", *CONSTRAINTS):
        box = rectangle(0, foot / 2, 2 * _BOX_HALF, foot)
        if shape != "spare":
            return [box, *written(0, foot / 2, rule)]
        slots = (-_BOX_HALF, 15), (-7, 15), (-7, foot), (-7, 15), (_BOX_HALF, 15)
        return [box, Polyline(slots, _INNER), *written(0, 7.5, rule)]
    if shape == "and":
        dome = [
            (half * math.cos(math.pi * step / 20), half * (1 - math.sin(math.pi * step / 20))) for step in range(21)
        ]
        return [Polyline((*dome, (-half, foot), (half, foot)), SYMBOL, True)]
    if shape == "not":
        return [Circle(0, 3, 3), Polyline(((0, 6), (half, foot), (-half, foot)), SYMBOL, True)]
    base = foot - 3 if shape == "xor" else foot
    hollow = _curve((half, base), (0, base - 8), (-half, base))
    outline = *_curve((-half, base), (-half - 1, 6), (0, 0)), *_curve((0, 0), (half + 1, 6), (half, base)), *hollow
    shapes: list[Graphic] = [Polyline(outline, SYMBOL, True), wire((0, base - 4), (0, foot))]
    if shape == "xor":
        shapes += moved([Polyline(tuple(hollow), WIRE._replace(width=SYMBOL.width))], 0, 3)
    return shapes + (written(0, 14.5, rule) if shape == "vote" else [])


def _triangle(x: float, top: float, number: int) -> list[Graphic]:
    lines = (Words(str(number), SMALL),)
    half = 7 + extent(lines)[0]
    return [
        Polyline(((x, top), (x + half, top + 19), (x - half, top + 19)), SYMBOL, True),
        *written(x, top + 14, lines),
    ]


def _leaf(shape: str, y: float) -> Graphic:
    if shape == "basic":
        return Circle(0, y + 8, 8)
    diamond = (0, 0), (11, 8), (0, 16), (-11, 8)
    house = (0, 0), (8, 6), (8, 16), (-8, 16), (-8, 6)
    return Polyline(tuple((x, y + dy) for x, dy in (house if shape == "house" else diamond)), SYMBOL, True)


class _Tree:
    def __init__(self, graph: Graph) -> None:
        self._vertices = graph.vertices
        self._causes: list[list[int]] = [[] for _ in graph.vertices]
        for edge in graph.edges:
            self._causes[edge.head].append(edge.tail)
        self._readers = Counter(edge.tail for edge in graph.edges) + Counter([0])
        sizes = [extent(vertex.inside) for vertex in graph.vertices if vertex.shape not in GATES]
        self._box_width = max([34, *(min(width + 8, 56) for width, _ in sizes)])
        self._box_height = max([18, *(min(height + 6, 36) for _, height in sizes)])
        self._branches: dict[int, _Branch] = {}
        self._transfers: dict[int, int] = {}
        self._unplaced: set[int] = set()
        self._apart: list[int] = []
        self._constraints = [at for at, vertex in enumerate(graph.vertices) if vertex.shape in CONSTRAINTS]
        for vertex in postorder([0, *self._constraints], self._causes.__getitem__):
            self._branches[vertex] = _branch(self._developed(vertex))
            if vertex:
                self._unplaced.add(vertex)

    def _box(self, vertex: int) -> tuple[list[Graphic], float]:
        """An event's box on its stem, and the height at which the stem ends."""
        shape, lines, _ = self._vertices[vertex]
        if shape in CONSTRAINTS:
            return [], 0
        if shape in GATES:
            return [wire((0, 0), (0, _STEM))], _STEM
        width, height = max(extent(lines)[0] + 8, self._box_width), max(extent(lines)[1] + 6, self._box_height)
        box = [rectangle(0, height / 2, width, height), *written(0, height / 2, lines)]
        return [*box, wire((0, height), (0, height + _STEM))], height + _STEM

    def _number(self, vertex: int) -> int:
        return self._transfers.setdefault(vertex, len(self._transfers) + 1)

    def _transfer_in(self, vertex: int) -> _Branch:
        shapes, y = self._box(vertex)
        return _branch(shapes + _triangle(0, y, self._number(vertex)))

    def _with_transfer_out(self, vertex: int) -> _Branch:
        shapes, y = self._box(vertex)
        x, y = bounds(shapes)[0], y / 2 - (_STEM / 2 if len(shapes) > 1 else 0)
        apex = min(x, -14) - 20
        return _branch(
            [*self._branches[vertex].shapes, wire((x, y), (apex, y)), *_triangle(apex, y, self._number(vertex))]
        )

    def _column(self, leaves: list[int]) -> _Branch:
        """Events one under another, each joined to a spine at its side."""
        shapes: list[Graphic] = []
        top = y = 0.0
        for leaf in leaves:
            branch, y = self._branches[leaf], top + self._box_height / 2
            shapes += [wire((0, y), (_STEM, y)), *moved(branch.shapes, _STEM - branch.left, top)]
            top += bounds(branch.shapes)[3] + _STEM
        return _branch([wire((0, 0), (0, y)), *shapes])

    def _row(self, causes: list[int], in_order: bool) -> list[_Branch]:
        leaves = [cause for cause in causes if not self._causes[cause]]
        stacked = leaves if len(causes) > _MOST_ABREAST and len(leaves) > 2 and not in_order else []
        row: list[_Branch] = []
        developed = {}
        for cause in (cause for cause in causes if cause not in stacked):
            if cause not in self._unplaced:
                row.append(self._transfer_in(cause))
                continue
            self._unplaced.remove(cause)
            if self._causes[cause]:
                developed[len(row)] = cause
            row.append(self._with_transfer_out(cause) if self._readers[cause] > 1 else self._branches[cause])
        depth = max(math.ceil(len(stacked) / 8), min(_COLUMN, math.ceil(len(stacked) / 4)), 1)
        row += [self._column(stacked[at : at + depth]) for at in range(0, len(stacked), depth)]
        for at in sorted(developed, key=lambda at: -row[at].width):
            if sum(branch.width + _GAP for branch in row) > _PAGE_WIDTH and row[at].width > _PAGE_WIDTH / 5:
                row[at] = self._transfer_in(developed[at])
                self._apart.append(developed[at])
        return row

    def _developed(self, vertex: int) -> list[Graphic]:
        shape, lines, caption = self._vertices[vertex]
        shapes, y = self._box(vertex)
        if shape == "box":
            return shapes + moved(self._branches[self._causes[vertex][0]].shapes, 0, y - _STEM)
        if shape not in GATES:
            return [*shapes, _leaf(shape, y)]
        row = self._row(self._causes[vertex], shape in ORDERED)
        trigger = row.pop(0) if shape == "fdep" else None
        xs, x = [], 0.0
        for branch in row:
            xs.append(x - branch.left)
            x += branch.width + _GAP
        middle = (xs[0] + xs[-1]) / 2
        middle = next((x for x in xs if abs(x - middle) < 12), middle)
        bus = y + _GATE_HEIGHT + _STEM
        shapes += [*moved(_gate(shape, lines), 0, y), wire((0, bus - _STEM), (0, bus))]
        shapes += written(14 + extent(caption)[0] / 2, y + 8, caption)
        if trigger:
            x = min(-middle - _GAP - trigger.width - trigger.left, -_BOX_HALF - 2 * _GAP)
            turn, side = (x, y + _GATE_HEIGHT / 2), (-_BOX_HALF, y + _GATE_HEIGHT / 2)
            shapes += [wire((x, bus + _STEM), turn, side), *mark("arrow", turn, side)]
            shapes += moved(trigger.shapes, x, bus + _STEM)
        shapes.append(wire((xs[0] - middle, bus), (xs[-1] - middle, bus)))
        for x, branch in zip(xs, row, strict=True):
            shapes += moved([wire((0, -_STEM), (0, 0)), *branch.shapes], x - middle, bus + _STEM)
        return shapes

    def shapes(self) -> list[Graphic]:
        """The top event's tree. Under it are the branches set apart to keep it narrow, and the constraints."""
        top = self._with_transfer_out(0) if self._readers[0] > 1 else self._branches[0]
        shapes = moved(top.shapes, -top.left, 0)
        x, y = math.inf, 0.0
        apart = map(self._with_transfer_out, reversed(self._apart))
        for branch in (*apart, *map(self._branches.__getitem__, self._constraints)):
            if x + branch.width > max(top.width, _PAGE_WIDTH, math.sqrt(len(self._apart)) * _PAGE_WIDTH / 2):
                x, y = 0, bounds(shapes)[3] + 3 * _GAP
            shapes += moved(branch.shapes, x - branch.left, y)
            x += branch.width + 3 * _GAP
        return shapes


def tree_shapes(graph: Graph) -> list[Graphic]:
    return _Tree(graph).shapes()
