"""The layout of a block diagram that is a nest of series, parallel, k-of-n and bridge connections."""

from __future__ import annotations

from itertools import groupby, pairwise
from typing import NamedTuple

from lpm.base.phrases import phrase
from lpm.base.walk import postorder
from lpm.drawing.graph import Edge, Graph, SymbolVertex
from lpm.drawing.lettering import SMALL, Words, extent, name_and_label, one_line, wrapped
from lpm.drawing.parts import BlockNest
from lpm.drawing.shapes import FRAME, Circle, Graphic, Polyline, bounds, corners, dot, mark, moved, wire, written
from lpm.drawing.symbols import symbol_of
from lpm.model.design import Design

_JUNCTION = SymbolVertex("point")
_ROW_WIDTH = 470.0
_GAP, _LEAD, _STACK_GAP, _PAD = 12.0, 12.0, 8.0, 5.0


class _Stretch(NamedTuple):
    """It is entered at (0, 0) and left at (width, exit)."""

    shapes: list[Graphic]
    width: float
    exit: float = 0.0

    @property
    def top(self) -> float:
        return bounds(self.shapes)[1]

    @property
    def bottom(self) -> float:
        return bounds(self.shapes)[3]


def _items(part: BlockNest) -> list[tuple[BlockNest, str]]:
    """What stands in series in a part, each with the innermost name that it belongs to."""
    items, pending = [], [(part, "")]
    while pending:
        part, group = pending.pop()
        if part.kind in ("series", "named"):
            pending += [(inner, part.name or group) for inner in reversed(part.parts)]
        else:
            items.append((part, group))
    return items


def _chain(pieces: list[_Stretch]) -> _Stretch:
    shapes: list[Graphic] = []
    x = y = 0.0
    for index, piece in enumerate(pieces):
        if index:
            shapes.append(wire((x, y), (x + _GAP, y)))
            x += _GAP
        shapes += moved(piece.shapes, x, y)
        x, y = x + piece.width, y + piece.exit
    return _Stretch(shapes, x, y) if pieces else _Stretch([wire((0, 0), (_GAP, 0))], _GAP)


def _padded(piece: _Stretch, width: float) -> _Stretch:
    lead = (width - piece.width) / 2
    leads = [wire((0, 0), (lead, 0)), wire((width - lead, piece.exit), (width, piece.exit))]
    return _Stretch([*leads, *moved(piece.shapes, lead, 0)], width, piece.exit)


def _framed(piece: _Stretch, name: str) -> _Stretch:
    if not name:
        return piece
    title = wrapped(name, SMALL)
    width, height = extent(title)
    piece = _padded(piece, max(piece.width, width) + 2 * _PAD)
    top = piece.top - height - _PAD
    frame = Polyline(corners(0, top, piece.width, piece.bottom + _PAD), FRAME, True)
    return piece._replace(shapes=[frame, *piece.shapes, *written(_PAD + width / 2, top + 2 + height / 2, title)])


def _series(items: list[tuple[_Stretch, str]]) -> _Stretch:
    """A long series goes on in further rows."""
    rows: list[list[tuple[_Stretch, str]]] = [[]]
    used = 0.0
    for piece, group in items:
        if rows[-1] and used + piece.width > _ROW_WIDTH:
            rows.append([])
            used = 0.0
        used += piece.width + _GAP + (2 * _PAD if group and (not rows[-1] or rows[-1][-1][1] != group) else 0)
        rows[-1].append((piece, group))
    lines = [
        _chain([_framed(_chain([piece for piece, _ in run]), name) for name, run in groupby(row, lambda item: item[1])])
        for row in rows
    ]
    if len(lines) == 1:
        return lines[0]
    indent, y = 2 * _LEAD, 0.0
    right = indent + max(line.width for line in lines) + _STACK_GAP
    shapes: list[Graphic] = [wire((0, 0), (indent, 0))]
    for line, below in pairwise(lines):
        back = y + line.bottom + _STACK_GAP
        start = (indent, back + _STACK_GAP - below.top)
        turn = [(right, y + line.exit), (right, back), (_STACK_GAP, back), (_STACK_GAP, start[1]), start]
        shapes += [*moved(line.shapes, indent, y), wire((indent + line.width, y + line.exit), *turn)]
        shapes += mark("arrow", turn[-2], (indent - 3, start[1]))
        y = start[1]
    last = lines[-1]
    shapes += [*moved(last.shapes, indent, y), wire((indent + last.width, y + last.exit), (right, y + last.exit))]
    return _Stretch(shapes, right, y + last.exit)


def _bus(x: float, ys: list[float]) -> list[Graphic]:
    """A vertical line with a dot where each inner branch, and the lead in its middle, joins it."""
    joints = {round(y, 3) for y in (*ys[1:-1], (ys[0] + ys[-1]) / 2)}
    return [wire((x, ys[0]), (x, ys[-1])), *(dot(x, y) for y in sorted(joints))]


def _between_buses(shapes: list[Graphic], width: float, entries: list[float], exits: list[float]) -> _Stretch:
    entry = (entries[0] + entries[-1]) / 2
    shapes = [*shapes, *_bus(0, entries), *_bus(width, exits)]
    return _Stretch(moved(shapes, 0, -entry), width, (exits[0] + exits[-1]) / 2 - entry)


def _parallel(branches: list[_Stretch]) -> _Stretch:
    width = max(branch.width for branch in branches) + 2 * _LEAD
    shapes: list[Graphic] = []
    entries, exits, bottom = [], [], 0.0
    for branch in branches:
        y = bottom + _STACK_GAP - min(branch.top, -4)
        shapes += moved(_padded(branch, width).shapes, 0, y)
        entries.append(y)
        exits.append(y + branch.exit)
        bottom = y + max(branch.bottom, 4)
    return _between_buses(shapes, width, entries, exits)


def _bridge(a: _Stretch, c: _Stretch, b: _Stretch, d: _Stretch, across: _Stretch, upright: bool) -> _Stretch:
    """A single block across is joined at its top and bottom; anything else lies on its side, in a Z."""
    left, right = (max(upper.width, lower.width) + 2 * _LEAD for upper, lower in ((a, b), (c, d)))
    middle = across.width if upright else across.width + 4 * _LEAD
    y = _LEAD + 2 - across.top
    low = max(y + across.bottom + _LEAD + 2, a.bottom - a.exit - b.top + b.exit + _GAP, c.bottom - d.top + _GAP)
    y += (low - y - across.bottom - _LEAD - 2) / 2
    if upright:
        upper = lower = left + middle / 2
        shapes = moved(across.shapes, left, y)
        shapes += [wire((upper, 0), (upper, y + across.top)), wire((lower, y + across.bottom), (lower, low))]
    else:
        upper, lower = left + _LEAD, left + middle - _LEAD
        shapes = moved(_padded(across, lower - upper).shapes, upper, y)
        shapes += [wire((upper, 0), (upper, y)), wire((lower, y + across.exit), (lower, low))]
    for first, second, level, joint in ((a, c, 0.0, upper), (b, d, low, lower)):
        shapes += moved(_padded(first, left).shapes, 0, level - first.exit)
        shapes += moved(_padded(second, right).shapes, left + middle, level)
        shapes += [wire((left, level), (left + middle, level)), dot(joint, level)]
    return _between_buses(shapes, left + middle + right, [-a.exit, low - b.exit], [c.exit, low + d.exit])


def _vertex(design: Design, part: BlockNest) -> SymbolVertex:
    if part.kind == "vote":
        return SymbolVertex("circle", (Words(f"{part.k}/{len(part.parts)}"),))
    return SymbolVertex("box" if part.kind == "block" else "subsystem", name_and_label(design, part.name))


def _lone(vertex: SymbolVertex) -> _Stretch:
    symbol = symbol_of(vertex)
    return _Stretch(symbol.drawn(symbol.rx, 0), 2 * symbol.rx)


def nested_shapes(design: Design, root: BlockNest) -> list[Graphic]:
    pieces: dict[BlockNest, _Stretch] = {}

    def branch(part: BlockNest) -> _Stretch:
        return _series([(pieces[item], group) for item, group in _items(part)])

    for part in postorder([root], lambda part: part.parts):
        if part.kind in ("block", "subsystem"):
            pieces[part] = _lone(_vertex(design, part))
        elif part.kind == "bridge":
            a, c, b, d, across = map(branch, part.parts)
            pieces[part] = _bridge(a, c, b, d, across, part.parts[-1].kind in ("block", "subsystem"))
        elif part.kind in ("parallel", "vote"):
            stack = _parallel(list(map(branch, part.parts)))
            pieces[part] = _chain([stack, _lone(_vertex(design, part))]) if part.kind == "vote" else stack
    whole = branch(root)
    whole = _padded(whole, whole.width + 2 * _LEAD + 8)
    return [*whole.shapes, Circle(-2.5, 0, 2.5), Circle(whole.width + 2.5, whole.exit, 2.5)]


def nested_graph(design: Design, root: BlockNest) -> Graph:
    """Each part lies between two vertices. Junctions are points, which do not count as symbols."""
    graph = Graph(
        [SymbolVertex("circle", (one_line(phrase("in")),)), SymbolVertex("circle", (one_line(phrase("out")),))]
    )

    def add(vertex: SymbolVertex = _JUNCTION) -> int:
        graph.vertices.append(vertex)
        return len(graph.vertices) - 1

    pending = [(root, 0, 1)]
    while pending:
        part, start, end = pending.pop()
        spans = []
        if part.kind == "bridge":
            upper, lower = add(), add()
            ends = [(start, upper), (upper, end), (start, lower), (lower, end), (upper, lower)]
            spans = [(inner, *pair) for inner, pair in zip(part.parts, ends, strict=True)]
        elif part.kind in ("parallel", "vote"):
            voter = add(_vertex(design, part)) if part.kind == "vote" else end
            spans = [(inner, start, voter) for inner in part.parts]
            if voter != end:
                graph.edges.append(Edge(voter, end, ""))
        else:
            for item, _ in _items(part):
                if item.parts:
                    fork = start if graph.vertices[start].shape == "point" else add()
                    if fork != start:
                        graph.edges.append(Edge(start, fork, ""))
                    start = add()
                    spans.append((item, fork, start))
                else:
                    block = add(_vertex(design, item))
                    graph.edges.append(Edge(start, block, ""))
                    start = block
            graph.edges.append(Edge(start, end, ""))
        pending += reversed(spans)
    return graph
