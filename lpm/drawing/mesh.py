"""The layout of networks: nodes spread as the graph suggests, with a box on each link that touches nothing."""

from __future__ import annotations

import math
from collections import Counter
from itertools import combinations, pairwise, product

from lpm.drawing.graph import Graph
from lpm.drawing.shapes import BoundingBox, Graphic, Spot, crosses
from lpm.drawing.spreading import spreadings
from lpm.drawing.straight import circles_alike, connection, straight_shapes
from lpm.drawing.symbols import Symbol

_ALONG = (0.5, 0.38, 0.62, 0.3, 0.7)
_STRETCHES = (1, 1.25, 1.6, 2)
_CLEAR = 3.0


def _box(symbol: Symbol, centre: Spot, margin: float = 0) -> BoundingBox:
    rx, ry = symbol.rx + margin, symbol.ry + margin
    return centre[0] - rx, centre[1] - ry, centre[0] + rx, centre[1] + ry


def _overlap(a: BoundingBox, b: BoundingBox) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def _with_links(
    symbols: list[Symbol], nodes: dict[int, Spot], links: dict[int, tuple[int, int]]
) -> dict[int, Spot] | None:
    """Also the place of each link's box. None if something would touch."""
    centres = dict(nodes)
    lines = {link: [nodes[a], nodes[b]] for link, (a, b) in links.items()}
    total, placed = Counter(links.values()), Counter[tuple[int, int]]()

    def is_crossed(vertex: int, centre: Spot) -> bool:
        box = _box(symbols[vertex], centre, _CLEAR)
        return any(
            crosses(start, end, box)
            for link, line in lines.items()
            if vertex != link and vertex not in links[link]
            for start, end in pairwise(line)
        )

    for link, ends in sorted(links.items(), key=lambda item: total[item[1]] == 1):
        (ax, ay), (bx, by) = lines[link]
        if total[ends] > 1:  # links side by side bow out
            placed[ends] += 1
            length = math.hypot(bx - ax, by - ay) + 1e-9
            nx, ny = (ay - by) / length, (bx - ax) / length
            aside = (
                (placed[ends] - (total[ends] + 1) / 2)
                * (abs(nx) * symbols[link].rx + abs(ny) * symbols[link].ry + 9)
                * 2
            )
            centres[link] = (ax + bx) / 2 + aside * nx, (ay + by) / 2 + aside * ny
            lines[link].insert(1, centres[link])
            continue
        for share in _ALONG:
            centre = ax + share * (bx - ax), ay + share * (by - ay)
            box = _box(symbols[link], centre, _CLEAR)
            if not is_crossed(link, centre) and not any(
                _overlap(box, _box(symbols[v], at, 2 * _CLEAR)) for v, at in centres.items()
            ):
                centres[link] = centre
                break
        else:
            return None
    boxes = [_box(symbols[vertex], centre, _CLEAR) for vertex, centre in centres.items()]
    touching = any(_overlap(*pair) for pair in combinations(boxes, 2))
    return None if touching or any(is_crossed(*item) for item in centres.items()) else centres


def mesh_shapes(graph: Graph) -> list[Graphic]:
    """The edges come in pairs: node to link, link to node. A mesh too dense to draw so is laid out in columns."""
    symbols = circles_alike(graph)
    pairs = zip(graph.edges[::2], graph.edges[1::2], strict=True)
    links = {into.head: (min(into.tail, out.head), max(into.tail, out.head)) for into, out in pairs}
    nodes = [vertex for vertex in range(len(symbols)) if vertex not in links]
    last = max(node for node in nodes if graph.vertices[node].shape == "terminal")
    unit = 2 * max(symbols[node].rx for node in nodes) + 2 * max(symbols[link].rx for link in links) + 28
    for stretch, spots in product(_STRETCHES, spreadings(nodes, links.values(), 0, last)):
        scale = unit * stretch
        if centres := _with_links(symbols, {node: (x * scale, y * scale) for node, (x, y) in spots.items()}, links):
            shapes = [shape for vertex, symbol in enumerate(symbols) for shape in symbol.drawn(*centres[vertex])]
            for tail, head, head_mark, tail_mark, *_ in graph.edges:
                angle = math.atan2(centres[head][1] - centres[tail][1], centres[head][0] - centres[tail][0])
                ends = symbols[tail].rim(centres[tail], angle), symbols[head].rim(centres[head], angle + math.pi)
                shapes += connection(ends, tail_mark, head_mark)
            return shapes
    return straight_shapes(graph)
