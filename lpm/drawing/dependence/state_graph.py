"""The layout of a Markov chain: states in columns by their distance from the start, and arrows that bow round them."""

from __future__ import annotations

import math
from collections import Counter
from itertools import islice, pairwise, product
from statistics import fmean

from lpm.base.errors import LimitError
from lpm.drawing.graph import Edge, Graph
from lpm.drawing.lettering import extent
from lpm.drawing.shapes import (
    SHADED,
    SYMBOL,
    BoundingBox,
    Graphic,
    Polyline,
    Spot,
    bounds,
    crosses,
    dot,
    mark,
    wire,
    written,
)

MOST_STATES, MOST_ARROWS = 40, 120
_CORNER, _STUB = 10.0, 20.0
# How far the states are spread, and whether arrows may swerve to avoid each other. Some more room looks better.
_ATTEMPTS = ((1, False), (1.3, False), (1.7, False), (1.3, True), (1.7, True), (2.2, True), (3, True))
_ALONG = (0.5, 0.42, 0.58, 0.34, 0.66, 0.27, 0.73, 0.2, 0.8, 0.14, 0.86)
_BOW = 11.0
_SEGMENTS = 24


def too_dense(what: str, try_dot: bool = True) -> LimitError:
    advice = "lpm states lists it" + ", and --format dot takes a larger one" * try_dot
    return LimitError(f"the state graph would be too large to read: {what}; {advice}")


def _columns(size: int, arrows: list[Edge], start: int) -> list[list[int]]:
    """Failures lead to the right. A birth-death chain is one row."""
    import networkx as nx

    chain = nx.DiGraph()
    chain.add_nodes_from(range(size))
    chain.add_edges_from(arrow[:2] for arrow in arrows)
    plain = chain.to_undirected()
    if nx.is_tree(plain) and max(degree for _, degree in plain.degree) <= 2:
        ends = [state for state, degree in plain.degree if degree < 2]
        return [[state] for state in nx.dfs_preorder_nodes(plain, start if start in ends else ends[0])]
    depth = dict.fromkeys(chain, 0) | nx.single_source_shortest_path_length(chain, start)
    part = nx.condensation(chain).graph["mapping"]
    onward = chain.copy()
    onward.remove_edges_from([(a, b) for a, b in chain.edges if part[a] == part[b] and depth[a] >= depth[b]])
    columns = [sorted(column) for column in nx.topological_generations(onward)]
    heights = {state: row - (len(column) - 1) / 2 for column in columns for row, state in enumerate(column)}
    for column in [*columns, *reversed(columns)] * 2:
        column.sort(key=lambda state: fmean([heights[other] for other in plain[state]] or [0]))
        heights.update({state: row - (len(column) - 1) / 2 for row, state in enumerate(column)})
    return columns


def _around(centre: Spot, width: float, height: float) -> BoundingBox:
    return centre[0] - width / 2, centre[1] - height / 2, centre[0] + width / 2, centre[1] + height / 2


def _meet(a: BoundingBox, b: BoundingBox) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def _depth(point: Spot, box: BoundingBox, corner: float) -> float:
    """How far a point is inside a box with rounded corners; negative outside."""
    dx = max(box[0] + corner - point[0], point[0] - box[2] + corner)
    dy = max(box[1] + corner - point[1], point[1] - box[3] + corner)
    return corner - math.hypot(max(dx, 0), max(dy, 0)) - min(max(dx, dy), 0)


def _rounded(box: BoundingBox) -> tuple[Spot, ...]:
    left, top, right, bottom = box[0] + _CORNER, box[1] + _CORNER, box[2] - _CORNER, box[3] - _CORNER
    return tuple(
        (x + _CORNER * math.cos(angle), y + _CORNER * math.sin(angle))
        for quarter, (x, y) in enumerate([(right, bottom), (left, bottom), (left, top), (right, top)])
        for angle in (math.pi / 2 * (quarter + step / 6) for step in range(7))
    )


class _Arc:
    """A parabola from the rim of one state to that of another, which bows to the left of its way."""

    def __init__(self, tail: BoundingBox, head: BoundingBox, bow: float) -> None:
        self._from, self._to = (complex(box[0] + box[2], box[1] + box[3]) / 2 for box in (tail, head))
        way = self._to - self._from
        self.outwards = way / abs(way) * (-1j if bow >= 0 else 1j)
        self._pull = self._from + way / 2 + 2 * abs(bow) * self.outwards
        self._first, self._last = 0.0, 1.0
        self._first, self._last = self.leaves(tail, 0, 0.5, _CORNER), self.leaves(head, 1, 0.5, _CORNER)
        self.points = self.between(0, 1)
        self._extent = bounds([wire(*self.points)])

    def at(self, share: float) -> Spot:
        t = self._first + share * (self._last - self._first)
        point = (1 - t) ** 2 * self._from + 2 * t * (1 - t) * self._pull + t**2 * self._to
        return point.real, point.imag

    def leaves(self, box: BoundingBox, inside: float, outside: float, corner: float = 0) -> float:
        for _ in range(14):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if _depth(self.at(middle), box, corner) > 0 else (inside, middle)
        return outside

    def between(self, first: float, last: float) -> list[Spot]:
        return [self.at(first + (last - first) * step / _SEGMENTS) for step in range(_SEGMENTS + 1)]

    def touches(self, box: BoundingBox, margin: float = 0) -> bool:
        box = box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin
        return _meet(self._extent, box) and any(crosses(*segment, box) for segment in pairwise(self.points))

    def runs_along(self, other: _Arc) -> bool:
        """Whether the two could be taken for one, or their heads would overlap."""
        (tail, *_, head), (other_tail, *_, other_head) = self.points, other.points
        if min(math.dist(head, other_head), math.dist(tail, other_head), math.dist(head, other_tail)) < 4.5:
            return True
        return math.dist(self.at(0.5), other.at(0.5)) < 8 and abs((self.outwards / other.outwards).imag) < 0.2


def _bows(has_opposite: bool, length: float) -> list[float]:
    """The flattest first. Opposite arrows keep to their own sides as long as they can."""
    steps = [_BOW * step for step in range(1, int(length / 2 / _BOW) + 2)]
    if has_opposite:
        return [0.7 * _BOW, *steps, *(-step for step in steps)]
    return [0, *(side * step for step in steps for side in (1, -1))]


def _arcs(
    arrows: list[Edge], boxes: dict[int, BoundingBox], keep_off: list[BoundingBox], may_swerve: bool
) -> dict[Edge, _Arc] | None:
    pairs = {arrow[:2] for arrow in arrows}
    lengths = {arrow: math.dist(boxes[arrow.tail][:2], boxes[arrow.head][:2]) for arrow in arrows}
    arcs: dict[Edge, _Arc] = {}
    for arrow in sorted(arrows, key=lengths.__getitem__):
        others = [*keep_off, *(box for state, box in boxes.items() if state not in arrow[:2])]
        tried = (
            _Arc(boxes[arrow.tail], boxes[arrow.head], bow)
            for bow in _bows((arrow.head, arrow.tail) in pairs, lengths[arrow])
        )
        clear = (arc for arc in tried if not any(arc.touches(box, 10) for box in others))
        choices = islice(clear, None if may_swerve else 1)
        if (arc := next((arc for arc in choices if not any(map(arc.runs_along, arcs.values()))), None)) is None:
            return None
        arcs[arrow] = arc
    return arcs


def _lettered(arcs: dict[Edge, _Arc], taken: list[BoundingBox], beside: bool) -> list[Graphic] | None:
    """A rate stands beside its arrow or in a gap in it. None if one has no free place."""
    shapes: list[Graphic] = []
    for arrow, arc in arcs.items():
        width, height = (side + 3 for side in extent(arrow.label))
        away = arc.outwards * (abs(arc.outwards.real) * width + abs(arc.outwards.imag) * height) / 2 * beside
        others = [other for other in arcs.values() if other is not arc]
        opposite = next((other for way, other in arcs.items() if way[:2] == (arrow.head, arrow.tail)), None)
        for margin, share in product((7, 1), _ALONG):
            x, y = arc.at(share)
            centre = x + away.real, y + away.imag
            box = _around(centre, width, height)
            crossed = any(other.touches(box, 1 if other is opposite else margin) for other in others)
            hides_an_end = not beside and any(_depth(end, box, 0) > -8 for end in (arc.points[0], arc.points[-1]))
            on_its_line = beside and arc.touches(box, -1)
            if not (crossed or hides_an_end or on_its_line or any(_meet(box, other) for other in taken)):
                break
        else:
            return None
        taken = [*taken, box]
        spans = [(0.0, 1.0)] if beside else [(0, arc.leaves(box, share, 0)), (arc.leaves(box, share, 1), 1)]
        shapes += [wire(*arc.between(*span)) for span in spans]
        before = next(point for point in [*arc.points[::-1], centre] if math.dist(point, arc.points[-1]) > 4)
        shapes += [*mark("arrow", before, arc.points[-1]), *written(*centre, arrow.label)]
    return shapes


def state_shapes(graph: Graph) -> list[Graphic]:
    """Vertices are states, and after them perhaps a point with an edge to the start."""
    states = [vertex for vertex in graph.vertices if vertex.shape != "point"]
    arrows = [edge for edge in graph.edges if edge.tail < len(states)]
    entries = [edge.head for edge in graph.edges if edge.tail >= len(states)]
    columns = _columns(len(states), arrows, entries[0] if entries else 0)
    width = max(30, *(extent(state.inside)[0] + 12 for state in states))
    least_height = max(26, *(extent(state.inside)[1] + 8 for state in states))
    widest = max((extent(arrow.label)[0] for arrow in arrows), default=0)
    is_row = all(len(column) == 1 for column in columns)
    busiest = max(Counter(end for arrow in arrows for end in arrow[:2]).values(), default=0)
    for stretch, may_swerve in _ATTEMPTS:
        height = max(least_height, 2.5 * stretch * busiest)
        across, down = width + stretch * max(widest + 22, 40 if is_row else 50 + 6 * busiest), height + stretch * 54
        centres = {
            state: (at * across, (row - (len(column) - 1) / 2) * down)
            for at, column in enumerate(columns)
            for row, state in enumerate(column)
        }
        boxes = {state: _around(centre, width, height) for state, centre in centres.items()}
        shapes: list[Graphic] = []
        for state in entries:
            (x, y), (left, top, _, _) = centres[state], boxes[state]
            origin, end = ((left - _STUB, y), (left, y)) if state in columns[0] else ((x, top - _STUB), (x, top))
            shapes += [wire(origin, end), dot(*origin), *mark("arrow", origin, end)]
        stubs = [bounds(shapes)] if shapes else []
        if (arcs := _arcs(arrows, boxes, stubs, may_swerve)) is None:
            continue
        # Outside a row, a rate beside its arrow could be taken for another's.
        for beside in (True, False) if is_row else (False,):
            if (lettered := _lettered(arcs, [*boxes.values(), *stubs], beside)) is not None:
                for state, (shape, inside, _) in enumerate(states):
                    outline = Polyline(_rounded(boxes[state]), SHADED if shape == "down" else SYMBOL, True)
                    shapes += [outline, *written(*centres[state], inside)]
                return shapes + lettered
    raise too_dense(f"its {len(arrows)} arrows cannot be kept clear of each other's rates")
