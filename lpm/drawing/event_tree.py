"""An event tree: a column for each functional event, and a row for each path. A fork's first path goes straight on."""

from __future__ import annotations

from itertools import accumulate

from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.drawing.graph import Edge, Graph
from lpm.drawing.lettering import LONGEST_LABEL, SMALL, Lines, extent, wrapped
from lpm.drawing.shapes import FRAME, STROKE, WIRE, Graphic, Polyline, dot, rectangle, written
from lpm.model.event_trees import EventPath, EventTree, FunctionalEvent

MOST_ROWS = 190
_PADDING, _ROW = 6, 19
_HEADING_WIDTH, _LABEL_WIDTH = 64, 150

States = tuple[tuple[FunctionalEvent, str], ...]


def _columns(paths: tuple[EventPath, ...]) -> tuple[list[FunctionalEvent], dict[States, int]]:
    """The headings, and the column of the last of some states. An event that forks out of its order gets another."""
    used = dict.fromkeys(function for path in paths for function, _ in path.states)
    trees = list(dict.fromkeys(function.tree for function in used))
    headings = sorted(used, key=lambda function: (trees.index(function.tree), function.rank))
    columns: dict[States, int] = {(): -1}
    for path in paths:
        for count, (function, _) in enumerate(path.states):
            first = columns[path.states[:count]] + 1
            if function not in headings[first:]:
                headings.append(function)
            columns[path.states[: count + 1]] = headings.index(function, first)
    return headings, columns


def _titled(name: str, label: str, width: float) -> Lines:
    return wrapped(name) + (wrapped(label, SMALL, width) if len(label) <= LONGEST_LABEL else ())


def _graph(tree: EventTree) -> Graph:
    graph = Graph()
    start = graph.add("box", _titled(tree.initiator, tree.label, _LABEL_WIDTH))
    forks: dict[States, int] = {}

    def reach(states: States, shape: str, text: Lines) -> int:
        vertex = graph.add(shape, text)
        label = wrapped(states[-1][1], SMALL) if states else ()
        graph.edges.append(Edge(forks[states[:-1]] if states else start, vertex, label=label))
        return vertex

    for states, sequence in tree.paths:
        for count, (function, _) in enumerate(states):
            if states[:count] not in forks:
                forks[states[:count]] = reach(states[:count], "state", wrapped(function.name))
        reach(states, "plain", _titled(sequence, tree.sequences[sequence], _LABEL_WIDTH))
    return graph


def _from_left(left: float, y: float, lines: Lines) -> list[Graphic]:
    return written(left + extent(lines)[0] / 2, y, lines)


def event_tree_picture(tree: EventTree, marked: str | None) -> tuple[Graph, list[Graphic]]:
    """The paths to the sequence whose system is `marked` are drawn heavy."""
    if len(tree.paths) > MOST_ROWS:
        raise LimitError(
            phrase(
                "the event tree has {count} paths, and a picture may have at most {most}",
                count=len(tree.paths),
                most=MOST_ROWS,
            )
        )
    functions, columns = _columns(tree.paths)
    named = [(tree.initiator, tree.label), *((function.name, function.label) for function in functions)]
    headings = [*(_titled(name, label, _HEADING_WIDTH) for name, label in named), wrapped(phrase("Sequence"))]
    ends = [_titled(path.sequence, tree.sequences[path.sequence], _LABEL_WIDTH) for path in tree.paths]
    texts = {states: wrapped(states[-1][1], SMALL) for states in columns if states}
    widths = [extent(lines)[0] for lines in headings]
    widths[-1] = max(widths[-1], *(extent(lines)[0] for lines in ends))
    for states, lines in texts.items():
        widths[columns[states] + 1] = max(widths[columns[states] + 1], extent(lines)[0] + _PADDING)
    edges = list(accumulate((width + 2 * _PADDING for width in widths), initial=0.0))
    header = max(extent(lines)[1] for lines in headings) + _PADDING
    pitch = max(_ROW, *(extent(lines)[1] + _PADDING for lines in (*ends, *texts.values())))
    shapes: list[Graphic] = []
    for left, right, lines in zip(edges, edges[1:], headings, strict=False):
        middle = (left + right) / 2
        shapes += [rectangle(middle, -header / 2, right - left, header), *written(middle, -header / 2, lines)]
    bottom = (len(ends) + 0.4) * pitch
    shapes += [Polyline(((x, 0), (x, bottom)), FRAME._replace(width=0.15)) for x in edges[1:-1]]
    heights: dict[States, float] = {}
    forks: dict[Graphic, None] = {}
    for row, (path, end) in enumerate(zip(tree.paths, ends, strict=True)):
        y = (row + 0.9) * pitch
        points = [(float(_PADDING), heights.setdefault((), y))]
        for count in range(1, len(path.states) + 1):
            states = path.states[:count]
            x = edges[columns[states] + 1] + _PADDING
            if states not in heights:
                heights[states] = y
                shapes += _from_left(x + 3, y - 1 - extent(texts[states])[1] / 2, texts[states])
            points += [(x, points[-1][1]), (x, heights[states])]
            forks[dot(*points[-2])] = None
        points.append((edges[-2], y))
        is_marked = tree.system(path.sequence) == marked
        # A plain path starts where it leaves the row above, so that no line is painted twice.
        first = 0 if is_marked else max(0, [height for _, height in points].index(y) - 1)
        shapes.append(Polyline(tuple(dict.fromkeys(points[first:])), STROKE if is_marked else WIRE))
        shapes += written((edges[-2] + edges[-1]) / 2, y, end)
    return _graph(tree), [*shapes, *forks]
