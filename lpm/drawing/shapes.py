"""The plain shapes that a picture is made of. Lengths are in points, and y grows downwards."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from lpm.drawing.graph import Graph
from lpm.drawing.lettering import LEADING, Lines, Words, extent

Spot = tuple[float, float]
BoundingBox = tuple[float, float, float, float]


class Pen(NamedTuple):
    """`fill` runs from 0 for white to 1 for black."""

    width: float
    fill: float | None = None
    dashed: bool = False


WIRE, FRAME = Pen(0.6), Pen(0.4, dashed=True)
SYMBOL, SHADED, HEAVY = Pen(0.8, 0), Pen(0.8, 0.12), Pen(1.6, 0)
INK, HOLLOW, STROKE = Pen(0.4, 1), Pen(0.6, 0), Pen(1.3)


class Circle(NamedTuple):
    x: float
    y: float
    radius: float
    pen: Pen = SYMBOL


class Polyline(NamedTuple):
    points: tuple[Spot, ...]
    pen: Pen = WIRE
    closed: bool = False


class Text(NamedTuple):
    """One line, centred on its point."""

    x: float
    y: float
    words: Words

    @property
    def baseline(self) -> float:
        return self.y + 0.33 * self.words.size


Graphic = Circle | Polyline | Text


class Scene(NamedTuple):
    """Shapes in the order of painting, and the graph that they show, for programs that do their own layout."""

    title: str
    notation: str
    width: float
    height: float
    shapes: tuple[Graphic, ...]
    graph: Graph


def corners(left: float, top: float, right: float, bottom: float) -> tuple[Spot, ...]:
    return (left, top), (right, top), (right, bottom), (left, bottom)


def rectangle(x: float, y: float, width: float, height: float, pen: Pen = SYMBOL) -> Polyline:
    return Polyline(corners(x - width / 2, y - height / 2, x + width / 2, y + height / 2), pen, True)


def wire(*points: Spot) -> Polyline:
    return Polyline(points)


def dot(x: float, y: float) -> Circle:
    return Circle(x, y, 1.6, INK)


def written(x: float, y: float, lines: Lines) -> list[Graphic]:
    texts: list[Graphic] = []
    y -= extent(lines)[1] / 2
    for line in lines:
        texts.append(Text(x, y + LEADING * line.size / 2, line))
        y += LEADING * line.size
    return texts


def mark(kind: str, before: Spot, end: Spot) -> list[Graphic]:
    """The mark at the end of a line that comes from `before`."""
    length = math.dist(before, end) or 1
    dx, dy = (before[0] - end[0]) / length, (before[1] - end[1]) / length

    def at(back: float, aside: float) -> Spot:
        return end[0] + back * dx - aside * dy, end[1] + back * dy + aside * dx

    match kind:
        case "arrow":
            return [Polyline((at(0.6, 0), at(6, 2), at(6, -2)), INK, True)]
        case "control":
            return [Polyline((at(0.8, 0), at(7, 2.8), at(7, -2.8)), HOLLOW, True)]
        case "dot":
            return [Circle(*at(2.3, 0), 2, INK)]
        case "bar":
            return [Polyline((at(5, 3.5), at(5, -3.5)), STROKE)]
    return []


def moved(shapes: Iterable[Graphic], dx: float, dy: float) -> list[Graphic]:
    return [
        shape._replace(points=tuple((x + dx, y + dy) for x, y in shape.points))
        if isinstance(shape, Polyline)
        else shape._replace(x=shape.x + dx, y=shape.y + dy)
        for shape in shapes
    ]


def bounds(shapes: Iterable[Graphic]) -> BoundingBox:
    """Left, top, right and bottom."""
    points: list[Spot] = []
    for shape in shapes:
        if isinstance(shape, Polyline):
            points += shape.points
        else:
            width, height = extent((shape.words,)) if isinstance(shape, Text) else (2 * shape.radius,) * 2
            points += [(shape.x - width / 2, shape.y - height / 2), (shape.x + width / 2, shape.y + height / 2)]
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def crosses(start: Spot, end: Spot, box: BoundingBox, margin: float = 0) -> bool:
    """Whether a straight line touches the box."""
    low, high = 0.0, 1.0
    for axis in (0, 1):
        step = end[axis] - start[axis] or 1e-9
        first, second = (box[axis] - margin - start[axis]) / step, (box[axis + 2] + margin - start[axis]) / step
        low, high = max(low, min(first, second)), min(high, max(first, second))
    return low <= high


def spliced(shapes: Iterable[Graphic]) -> list[Graphic]:
    """Wires that continue each other become one, which shows no seams on a screen. They are painted first."""
    by_end: dict[Spot, list[Spot]] = {}
    wires: list[list[Spot]] = []
    others: list[Graphic] = []
    pieces = []
    for shape in shapes:
        if isinstance(shape, Polyline) and shape.pen == WIRE and not shape.closed:
            points = [(round(x, 2), round(y, 2)) for x, y in shape.points]
            pieces.append(min(points, points[::-1]))
        else:
            others.append(shape)
    for first, *rest in sorted(pieces):
        if (line := by_end.pop(first, None)) is None:
            line = [first]
            wires.append(line)
        for point in (point for point in rest if point != line[-1]):
            if len(line) > 1 and line[-2][1] == line[-1][1] == point[1] and line[-2] < line[-1] < point:
                line.pop()
            line.append(point)
        by_end[line[-1]] = line
    return [*(wire(*line) for line in wires if len(line) > 1), *others]
