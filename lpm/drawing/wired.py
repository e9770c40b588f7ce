"""The layout of GO charts and tangled block diagrams: columns of symbols, and wires that turn at right angles."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable
from itertools import accumulate, pairwise
from statistics import fmean
from typing import NamedTuple

from lpm.drawing.graph import Graph
from lpm.drawing.layers import Hop, Layers
from lpm.drawing.lettering import SMALL, Words
from lpm.drawing.shapes import Graphic, Polyline, Text, bounds, dot, mark, moved, wire
from lpm.drawing.symbols import Symbol, symbol_of

_PORT_GAP, _TRACK_GAP, _ROW_GAP, _CONTROL_RISE = 10.0, 6.0, 8.0, 12.0
_NEAR, _WIDEST_VOID = 3.0, 14.0
_PAGE_WIDTH, _PAGE_HEIGHT = 580.0, 740.0


class _Net(NamedTuple):
    """The heights at which a net enters and leaves a channel."""

    start: float
    ends: list[float]

    def spans(self, y: float) -> bool:
        return min(self.start, *self.ends) < y < max(self.start, *self.ends)


class _Strip(NamedTuple):
    """A column with the channel before it, from x = 0. `entries` are the heights of the wires that come in."""

    shapes: list[Graphic]
    width: float
    entries: list[float]


def _tracks(nets: list[_Net], near: float) -> list[_Net] | None:
    """The nets that turn, left to right. None if every order would lay one wire along another."""
    waiting = [net for net in nets if any(abs(end - net.start) > 0.01 for end in net.ends)]

    def crossings(left: _Net, right: _Net) -> int:
        return sum(map(right.spans, left.ends)) + left.spans(right.start)

    cost = [[crossings(net, other) - crossings(other, net) for other in waiting] for net in waiting]
    follows = [
        {
            at
            for at, other in enumerate(waiting)
            if other is not net and any(abs(y - other.start) < near for y in net.ends)
        }
        for net in waiting
    ]
    left, order = set(range(len(waiting))), []
    while left:
        if not (free := [at for at in sorted(left) if not follows[at] & left]):
            return None
        chosen = min(free, key=lambda at: sum(max(cost[at][other], 0) for other in left))
        left.remove(chosen)
        order.append(waiting[chosen])
    return order


def _spread(number: int) -> Iterable[float]:
    return ((index - (number - 1) / 2) * _PORT_GAP for index in range(number))


class _Wiring:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._layers = Layers(graph, bundled=True)
        self._inlet: dict[Hop, float] = {}
        self._outlets: dict[int, dict[Hashable, float]] = {}
        self._symbols = {vertex: self._symbol(vertex) for vertex in range(len(graph.vertices))}
        self._y = self._layers.heights(
            lambda upper, lower: self._reach(upper, False) + _ROW_GAP + self._reach(lower, True),
            lambda hop: self._outlet(hop) - self._inlet.get(hop, 0),
            self._worth,
        )

    def _is_control(self, hop: Hop) -> bool:
        return hop.edge >= 0 and self._graph.edges[hop.edge].head_mark == "control"

    def _outlet(self, hop: Hop) -> float:
        return self._outlets.get(hop.left, {}).get(hop.net, 0)

    def _worth(self, hop: Hop) -> float:
        if hop.right not in self._symbols:
            return 2 if hop.left in self._symbols else 5
        return 1 if self._is_control(hop) else 3 - min(abs(self._inlet[hop]) / 100, 1)

    def _symbol(self, vertex: int) -> Symbol:
        """Also gives each wire at the vertex its own port, in the order of the wires' other ends."""
        place, leaving = self._layers.place, self._layers.leaving[vertex]
        entering = sorted(self._layers.entering[vertex], key=lambda hop: place[hop.left])
        mains = [hop for hop in entering if not self._is_control(hop)]
        nets = list(dict.fromkeys(hop.net for hop in leaving))
        nets.sort(key=lambda net: fmean(place[hop.right] for hop in leaving if hop.net == net))
        self._inlet.update(zip(mains, _spread(len(mains)), strict=True))
        self._outlets[vertex] = dict(zip(nets, _spread(len(nets)), strict=True))
        shown = self._graph.vertices[vertex]
        half = (max(len(mains), len(nets)) - 1) * _PORT_GAP / 2
        symbol = symbol_of(shown, max(1.25 * half + 4, 14) if shown.shape in ("circle", "triangle") else half + 5)
        for hop in filter(self._is_control, entering):
            from_below = place[hop.left] > place[mains[0].left]
            self._inlet[hop] = (symbol.ry + _CONTROL_RISE) * (1 if from_below else -1)
            symbol = symbol._replace(caption_above=from_below)
        return symbol

    def _reach(self, node: int, upwards: bool) -> float:
        if node not in self._symbols:
            return 0
        ports = [self._inlet[hop] * (-1 if upwards else 1) for hop in self._layers.entering[node]]
        return max([self._symbols[node].reach(upwards), *ports, *(10 + abs(y) for y in self._outlets[node].values())])

    def _marks(self, index: int) -> tuple[str, str]:
        """Those at an edge's left and right end."""
        edge = self._graph.edges[index]
        forwards = self._layers.routes[index][0] == edge.tail
        return (edge.tail_mark, edge.head_mark) if forwards else (edge.head_mark, edge.tail_mark)

    def _signal(self, net: Hashable) -> Words:
        return Words(net[1] if isinstance(net, tuple) else "", SMALL)

    def _node(self, node: int, left: float, x: float, right: float) -> list[Graphic]:
        """A node with its wires as far as the sides of its column."""
        y = self._y[node]
        if node not in self._symbols:
            return [wire((left, y), (right, y))]
        symbol = self._symbols[node]
        shapes = symbol.drawn(x, y)
        for hop in self._layers.entering[node]:
            dy = self._inlet[hop]
            points = [(left, y + dy), (x - symbol.side(dy, False), y + dy)]
            if self._is_control(hop):
                points[1:] = [(x, y + dy), (x, y + (symbol.ry if dy > 0 else -symbol.ry))]
            shapes += [wire(*points), *mark(self._marks(hop.edge)[1], *points[-2:])]
        for net, dy in self._outlets[node].items():
            points = [(right, y + dy), (x + symbol.side(dy, True), y + dy)]
            shapes += [wire(*points), *mark(self._marks(net)[0] if isinstance(net, int) else "", *points)]
            if (signal := self._signal(net)).text:
                shapes.append(Text(x + symbol.rx + 2 + signal.width / 2, y + dy - 5, signal))
        return shapes

    def _channel(self, index: int) -> _Strip:
        """The channel before a column. All that follows is nudged down if two wires would share a line."""
        near = _NEAR
        while True:
            nets: dict[Hashable, _Net] = {}
            for hop in self._layers.channels[index - 1]:
                net = nets.setdefault(hop.net, _Net(self._y[hop.left] + self._outlet(hop), []))
                net.ends.append(self._y[hop.right] + self._inlet.get(hop, 0))
            if (turning := _tracks(list(nets.values()), near)) is not None:
                break
            near *= 0.95  # so that this ends even in a crowded channel
            for node in (node for column in self._layers.columns[index:] for node in column):
                self._y[node] += 1.7
        width = _TRACK_GAP * (len(turning) + 1) if turning else 0
        shapes: list[Graphic] = [wire((0, n.start), (width, n.start)) for n in nets.values() if n not in turning]
        for track, (start, ends) in enumerate(turning, 1):
            x, joints = track * _TRACK_GAP, sorted(round(y, 3) for y in (start, *ends))
            shapes += [wire((0, start), (x, start)), wire((x, joints[0]), (x, joints[-1]))]
            shapes += [wire((x, end), (width, end)) for end in ends]
            shapes += [dot(x, y) for y in dict.fromkeys(joints[1:-1])]
        return _Strip(shapes, width, sorted(net.start for net in nets.values()))

    def strips(self) -> list[_Strip]:
        return [self._strip(index) for index in range(len(self._layers.columns))]

    def _strip(self, index: int) -> _Strip:
        shapes, left, entries = self._channel(index) if index else _Strip([], 0, [])
        column = self._layers.columns[index]
        symbols = {node: self._symbols[node] for node in column if node in self._symbols}
        x = left + max((max(symbol.half_width + 1, symbol.rx + 7) for symbol in symbols.values()), default=0)
        right = x + max((symbol.half_width + 2 for symbol in symbols.values()), default=0)
        for node, symbol in symbols.items():
            widths = (self._signal(net).width + 3 if isinstance(net, tuple) else 7 for net in self._outlets[node])
            right = max(right, x + symbol.rx + max(widths, default=0))
        shapes += [shape for node in column for shape in self._node(node, left, x, right)]
        return _Strip(shapes, right, entries)


def _cuts(strips: list[_Strip], number: int) -> list[int]:
    """Where to break the strips into so many bands: at like widths, but rather where few wires cross."""
    edges = [0.0, *accumulate(strip.width for strip in strips)]
    places = range(1, len(strips))
    cuts = {
        min(places, key=lambda at: 5 * abs(edges[at] * number / edges[-1] - band) + len(strips[at].entries))
        for band in range(1, number)
    }
    return [0, *sorted(cuts), len(strips)]


def _band(strips: list[_Strip]) -> tuple[list[Graphic], float, Callable[[float], float]]:
    """The strips side by side, without the room that only other bands need. Also its width, and where a y went."""
    edges = [0.0, *accumulate(strip.width for strip in strips)]
    shapes = [shape for strip, x in zip(strips, edges, strict=False) for shape in moved(strip.shapes, x, 0)]
    taken: list[tuple[float, float]] = []
    for shape in shapes:
        if isinstance(shape, Polyline) and not shape.closed:
            taken += [(y, y) for _, y in shape.points]
        else:
            _, top, _, bottom = bounds([shape])
            taken.append((top, bottom))
    starts, removed, reached = [-math.inf], [0.0], min(taken)[0]
    for top, bottom in sorted(taken):
        if top - reached > _WIDEST_VOID:
            starts.append(top - 1)
            removed.append(removed[-1] + top - reached - _WIDEST_VOID)
        reached = max(reached, bottom)

    def raised(y: float) -> float:
        return y - removed[bisect_right(starts, y) - 1]

    squeezed: list[Graphic] = [
        shape._replace(points=tuple((x, raised(y)) for x, y in shape.points))
        if isinstance(shape, Polyline)
        else shape._replace(y=raised(shape.y))
        for shape in shapes
    ]
    return squeezed, edges[-1], raised


def _in_bands(strips: list[_Strip], cuts: list[int]) -> list[Graphic]:
    """Bands one under another, with the wires led back between them."""
    bands = [_band(strips[start:end]) for start, end in pairwise(cuts)]
    shapes, dy = list(bands[0][0]), 0.0
    for ((upper, width, leaving), (lower, _, entering)), cut in zip(pairwise(bands), cuts[1:], strict=False):
        wires = len(strips[cut].entries)
        corridor = dy + bounds(upper)[3] + _ROW_GAP
        below = corridor + wires * _TRACK_GAP + _WIDEST_VOID - bounds(lower)[1]
        for index, y in enumerate(strips[cut].entries):
            right, back = width + (wires - index) * _TRACK_GAP, corridor + (wires - index) * _TRACK_GAP
            left, start, end = -(index + 1) * _TRACK_GAP, leaving(y) + dy, entering(y) + below
            shapes.append(wire((width, start), (right, start), (right, back), (left, back), (left, end), (0, end)))
        dy = below
        shapes += moved(lower, 0, dy)
    return shapes


def wired_shapes(graph: Graph) -> list[Graphic]:
    """In as many bands as fit a page best. Each band, and each further wire led back, makes it harder to follow."""
    strips = _Wiring(graph).strips()
    layouts = []
    for number in range(1, len(strips) + 1):
        cuts = _cuts(strips, number)
        shapes = _in_bands(strips, cuts)
        left, top, right, bottom = bounds(shapes)
        wide, high = (right - left) / _PAGE_WIDTH, max((bottom - top) / _PAGE_HEIGHT, 1)
        bundled = sum(max(len(strips[cut].entries) - 1, 0) for cut in cuts[1:-1])
        layouts.append((max(wide, high) * (1 + 0.04 * number + 0.08 * min(bundled, 6)), shapes))
        if wide <= high:
            break
    return min(layouts, key=lambda layout: layout[0])[1]
