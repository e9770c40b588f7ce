"""Scenes as SVG. There are no ids, style sheets or links, so several pictures can stand in one HTML page."""

from __future__ import annotations

from html import escape

from lpm.base.terminal_text import printable
from lpm.drawing.lettering import SUBSCRIPT, Words
from lpm.drawing.shapes import Circle, Graphic, Pen, Scene, Text

_FONTS = "Helvetica, Arial, 'Liberation Sans', 'Noto Sans CJK SC', sans-serif"


def _number(value: float) -> str:
    return f"{round(value, 2) + 0.0:g}"


def _paint(pen: Pen) -> str:
    fill = "none" if pen.fill is None else "#" + f"{round(255 * (1 - pen.fill)):02x}" * 3
    dashes = ' stroke-dasharray="3 2"' if pen.dashed else ""
    return f'fill="{fill}" stroke="#000" stroke-width="{pen.width}"{dashes}'


def _set(words: Words) -> str:
    spans, was_lowered = [], False
    for text, italic, lowered in words.runs:
        drop = f' dy="{_number((lowered - was_lowered) * words.size / 4)}"' if lowered != was_lowered else ""
        size = f' font-size="{_number(SUBSCRIPT * words.size)}"' if lowered else ""
        slant = ' font-style="italic"' if italic else ""
        spans.append(f"<tspan{drop}{size}{slant}>{escape(printable(text))}</tspan>")
        was_lowered = lowered
    return "".join(spans) or escape(words.text)


def _element(shape: Graphic) -> str:
    if isinstance(shape, Text):
        place = f'x="{_number(shape.x)}" y="{_number(shape.baseline)}"'
        return f'<text {place} font-size="{shape.words.size}">{_set(shape.words)}</text>'
    if isinstance(shape, Circle):
        place = f'cx="{_number(shape.x)}" cy="{_number(shape.y)}"'
        return f'<circle {place} r="{_number(shape.radius)}" {_paint(shape.pen)}/>'
    points = " ".join(f"{_number(x)},{_number(y)}" for x, y in shape.points)
    return f'<{"polygon" if shape.closed else "polyline"} points="{points}" {_paint(shape.pen)}/>'


def to_svg(scene: Scene) -> str:
    width, height = _number(scene.width), _number(scene.height)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}"'
        f' role="img" font-family="{_FONTS}" text-anchor="middle" stroke-linecap="round" stroke-linejoin="round">',
        f"<title>{escape(printable(scene.title))}</title>",
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        *map(_element, scene.shapes),
        "</svg>\n",
    ]
    return "\n".join(lines)
