"""The size and outline of a vertex's symbol."""

from __future__ import annotations

import math
from typing import NamedTuple

from lpm.drawing.graph import SymbolVertex
from lpm.drawing.lettering import Lines, extent
from lpm.drawing.shapes import HEAVY, INK, SHADED, SYMBOL, Circle, Graphic, Polyline, Spot, rectangle, written

_ROUND = ("circle", "shaded", "terminal", "small")
_PENS = {"subsystem": HEAVY, "terminal": HEAVY, "shaded": SHADED, "bar": INK}
_CAPTION_GAP = 2.5


def radius_for(lines: Lines) -> float:
    width, height = extent(lines)
    return math.hypot(width, height) / 2 + 2


class Symbol(NamedTuple):
    """`rx` and `ry` are half of the outline's width and height."""

    vertex: SymbolVertex
    rx: float
    ry: float
    caption_above: bool = False

    @property
    def is_round(self) -> bool:
        return self.vertex.shape in _ROUND

    @property
    def half_width(self) -> float:
        return max(self.rx, extent(self.vertex.caption)[0] / 2)

    def reach(self, upwards: bool) -> float:
        captioned = self.vertex.caption and upwards == self.caption_above
        return self.ry + (extent(self.vertex.caption)[1] + _CAPTION_GAP if captioned else 0)

    def side(self, dy: float, right: bool) -> float:
        """How far the outline is from the middle, to the left or the right, at this height."""
        if self.is_round:
            return math.sqrt(max(self.rx**2 - dy**2, 0))
        return self.rx * (1 - 2 * abs(dy) / self.ry) if right and self.vertex.shape == "triangle" else self.rx

    def rim(self, centre: Spot, angle: float) -> Spot:
        dx, dy = math.cos(angle), math.sin(angle)
        length = self.rx if self.is_round else 1 / max(abs(dx) / self.rx, abs(dy) / self.ry)
        return centre[0] + length * dx, centre[1] + length * dy

    def caption(self, x: float, y: float) -> list[Graphic]:
        away = self.ry + _CAPTION_GAP + extent(self.vertex.caption)[1] / 2
        return written(x, y - away if self.caption_above else y + away, self.vertex.caption)

    def drawn(self, x: float, y: float) -> list[Graphic]:
        shape, inside, _ = self.vertex
        pen = _PENS.get(shape, SYMBOL)
        outline: list[Graphic] = []
        if self.is_round:
            outline = [Circle(x, y, self.rx, pen)]
        elif shape == "triangle":
            outline = [Polyline(((x - self.rx, y - self.ry), (x + self.rx, y), (x - self.rx, y + self.ry)), pen, True)]
        elif shape != "plain":
            outline = [rectangle(x, y, 2 * self.rx, 2 * self.ry, pen)]
        middle = x - self.rx + extent(inside)[0] / 2 + 2 if shape == "triangle" else x
        return [*outline, *written(middle, y, inside), *self.caption(x, y)]


def symbol_of(vertex: SymbolVertex, least: float = 0) -> Symbol:
    """`least` is the least half height."""
    width, height = extent(vertex.inside)
    if vertex.shape in _ROUND:
        radius = max(radius_for(vertex.inside), 8 if vertex.shape == "small" else max(least, 11))
        return Symbol(vertex, radius, radius)
    match vertex.shape:
        case "triangle":
            return Symbol(vertex, max(0.8 * (width + 2), 16), max(least, 16))
        case "bar":
            return Symbol(vertex, 1, max(least, 5))
        case "plain":
            return Symbol(vertex, width / 2 + 3, height / 2 + 2)
    return Symbol(vertex, max(width / 2 + 4, 17), max(height / 2 + 4.5, least))
