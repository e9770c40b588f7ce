"""Scenes as a tikzpicture that needs no TikZ library and can be the argument of a macro."""

from __future__ import annotations

from lpm.drawing.lettering import TextRun
from lpm.drawing.shapes import Circle, Graphic, Pen, Scene, Text
from lpm.render.writers.tex_text import escaped


def _point(x: float, y: float) -> str:
    return f"({round(x, 2) + 0.0:g},{round(y, 2) + 0.0:g})"


def _draw(pen: Pen) -> str:
    fill = "" if pen.fill is None else f",fill=black!{100 * pen.fill:.0f}"
    dashes = ",dash pattern=on 3pt off 2pt" if pen.dashed else ""
    return rf"\draw[line width={pen.width}pt{fill}{dashes}]"


def _set(run: TextRun) -> str:
    text = rf"\textit{{{escaped(run.text)}}}" if run.italic else escaped(run.text)
    return rf"\textsubscript{{{text}}}" if run.lowered else text


def _command(shape: Graphic) -> str:
    if isinstance(shape, Text):
        text, size, runs = shape.words
        font = rf"\fontsize{{{size}}}{{{size}}}\selectfont"
        return (
            rf"\node[font={font}] at {_point(shape.x, shape.baseline)} {{{''.join(map(_set, runs)) or escaped(text)}}};"
        )
    if isinstance(shape, Circle):
        return f"{_draw(shape.pen)} {_point(shape.x, shape.y)} circle[radius={shape.radius:.2f}pt];"
    closing = " -- cycle" if shape.closed else ""
    return f"{_draw(shape.pen)} {' -- '.join(_point(*point) for point in shape.points)}{closing};"


def to_tikz(scene: Scene) -> str:
    lines = [
        r"\begin{tikzpicture}[x=1pt,y=-1pt,line cap=round,line join=round,anchor=base,inner sep=0pt]",
        rf"\useasboundingbox (0,0) rectangle {_point(scene.width, scene.height)};",
        *map(_command, scene.shapes),
        "\\end{tikzpicture}\n",
    ]
    return "\n".join(lines)
