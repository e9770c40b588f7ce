"""Curves in plain TikZ, so that a LaTeX report is one file and its plots use the document's fonts."""

from __future__ import annotations

from itertools import cycle

import numpy as np
from matplotlib.ticker import MaxNLocator

from lpm.base.phrases import phrase
from lpm.base.translation import translated
from lpm.render.math.boxes import figure
from lpm.render.math.tex_math import whole
from lpm.render.number_format import significant
from lpm.render.plots.canvas import own_settings
from lpm.render.plots.curves import COLOURS, Curves
from lpm.render.writers.tex_text import escaped

_WIDTH, _HEIGHT = 10.5, 5.5  # cm
_DASHES = ("solid", "dashed", "dash dot", "dotted", "dash pattern=on 8pt off 2pt", "dash dot dot")


class _Axis:
    def __init__(self, values: list[np.ndarray], logarithmic: bool, length: float) -> None:
        self._logarithmic, self._length = logarithmic, length
        known = np.concatenate([self._linear(part) for part in values])
        known = known[np.isfinite(known)] if np.isfinite(known).any() else np.array([0.0, 1.0])
        low, high = known.min(), known.max()
        spread = 0 if high - low > 1e-9 * abs(high) else abs(high) / 2 or 1
        with own_settings():
            locator = MaxNLocator(6, steps=[1, 2, 5, 10], integer=logarithmic)
            self._ticks = locator.tick_values(low - spread, high + spread)

    def _linear(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.log10(values) if self._logarithmic else values

    def places(self, values: np.ndarray) -> np.ndarray:
        return np.asarray((self._linear(values) - self._ticks[0]) / (self._ticks[-1] - self._ticks[0]) * self._length)

    def ticks(self) -> list[tuple[float, str]]:
        values = 10.0 ** np.asarray(self._ticks) if self._logarithmic else np.asarray(self._ticks)
        return [
            (place, whole(figure(significant(float(value), 12))).tex)
            for place, value in zip(self.places(values), values, strict=True)
        ]


def curves_tikz(curves: Curves) -> str:
    curves, mission = curves.in_language(), escaped(translated(phrase("mission")))
    lines = {label: [np.asarray(values, dtype=float) for values in line] for label, line in curves.lines.items()}
    across = _Axis([xs for xs, _ in lines.values()], curves.log_x, _WIDTH)
    up = _Axis([ys for _, ys in lines.values()], curves.log_y, _HEIGHT)
    out = [r"\begin{tikzpicture}[font=\small]"]
    for place, text in across.ticks():
        out.append(rf"\draw[black!12] ({place:.3f},{_HEIGHT}) -- ({place:.3f},0) node[below,black] {{${text}$}};")
    for place, text in up.ticks():
        out.append(rf"\draw[black!12] ({_WIDTH},{place:.3f}) -- (0,{place:.3f}) node[left,black] {{${text}$}};")
    out += [
        rf"\draw (0,{_HEIGHT}) -- (0,0) -- ({_WIDTH},0);",
        rf"\node at ({_WIDTH / 2},-0.85) {{{escaped(curves.x_label)}}};",
        rf"\node[rotate=90,above] at (current bounding box.west |- 0,{_HEIGHT / 2}) {{{escaped(curves.y_label)}}};",
    ]
    if curves.mark and 0 < (place := across.places(np.array([curves.mark]))[0]) <= _WIDTH:
        out.append(rf"\draw[black!60] ({place:.3f},0) -- ({place:.3f},{_HEIGHT}) node[above] {{{mission}}};")
    for index, ((label, (xs, ys)), colour, dash) in enumerate(zip(lines.items(), cycle(COLOURS), cycle(_DASHES))):
        points = [
            f"({x:.3f},{y:.3f})" for x, y in zip(across.places(xs), up.places(ys), strict=True) if np.isfinite(x + y)
        ]
        pen = rf"\definecolor{{curve}}{{HTML}}{{{colour}}}\draw[curve,thick,{dash}]"
        if points:
            out.append(f"{pen} plot coordinates {{{' '.join(points)}}};")
        if len(lines) > 1:
            level = _HEIGHT - 0.2 - 0.45 * index
            out.append(rf"{pen} ({_WIDTH + 0.5},{level:.2f}) -- ++(0.7,0) node[right,black] {{{escaped(label)}}};")
    return "\n".join([*out, r"\end{tikzpicture}"])
