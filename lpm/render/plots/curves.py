"""Curves and bars, through Matplotlib."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.base.terminal_text import printable
from lpm.base.translation import translated
from lpm.base.units import HOURS, unit_name
from lpm.render.labels import FIGURES
from lpm.render.plots.canvas import canvas, figure_bytes
from lpm.render.sections.assessment import Dimensions, Rows
from lpm.render.style import Style
from lpm.render.writers.text import plain

# Told apart in black and white, and by readers who confuse red and green.
COLOURS = ("0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "000000")
_DASHES = ("-", "--", "-.", ":", (0, (8, 2)), (0, (5, 1.5, 1, 1.5, 1, 1.5)))
_MOST_CURVES = 14
_LONGEST_AXIS_LABEL = 48


class Curves(NamedTuple):
    """`lines` are (x, y) by label. `mark` is an x to draw a vertical line at, such as the mission."""

    x_label: str
    y_label: str
    lines: Mapping[str, tuple[Sequence[float], Sequence[float]]]
    log_x: bool = False
    log_y: bool = False
    mark: float | None = None

    def in_language(self) -> Curves:
        lines = {translated(label): line for label, line in self.lines.items()}
        return self._replace(x_label=translated(self.x_label), y_label=translated(self.y_label), lines=lines)


def with_unit(label: str, dimension: int | None, style: Style) -> str:
    unit = unit_name(style.unit(dimension))
    if unit.startswith("/"):
        unit = f"1{unit}"
    return phrase("{label} ({unit})", label=label, unit=unit) if unit else label


def time_plot(kind: str, lines: Mapping[str, tuple[Any, Any]], mission: float | None, style: Style) -> Curves:
    hours, label = float(HOURS[style.time_unit]), FIGURES[kind]
    scaled = {name: (times / hours, values / hours**label.dimension) for name, (times, values) in lines.items()}
    logarithmic = kind == "unreliability"
    y_label = with_unit(label.label, label.dimension, style)
    return Curves(
        with_unit(phrase("time"), 1, style), y_label, scaled, logarithmic, logarithmic, mission and mission / hours
    )


def sweep_plot(axes: Dimensions, rows: Rows, log_x: bool, style: Style) -> Curves:
    """The first figure against the first parameter, with a line for each combination of the others."""
    (name, dimension), *others = axes.items()
    key = next(iter(rows[0][1].figures))
    hours = float(HOURS[style.time_unit])
    lines: dict[str, tuple[list[float], list[float]]] = {}
    for (value, *rest), found in rows:
        label = ", ".join(
            f"{other} = {plain(style.number(at, power, 4))}" for (other, power), at in zip(others, rest, strict=True)
        )
        xs, ys = lines.setdefault(label, ([], []))
        xs.append(float(value) / hours ** (dimension or 0))
        ys.append(math.nan if (y := found.figures[key]) is None else float(y) / hours ** FIGURES[key].dimension)
    y_label = with_unit(FIGURES[key].label, FIGURES[key].dimension, style)
    return Curves(with_unit(name, dimension, style), y_label, lines, log_x, log_x and key.startswith(("un", "pfd")))


def _short(label: str) -> str:
    return textwrap.fill(printable(label), 40)


def _is_sparse(xs: Sequence[float]) -> bool:
    """Whether a curve has so few points that each is marked."""
    return len(xs) <= 12


def curves_image(curves: Curves, format: str) -> bytes:
    if len(curves.lines) > _MOST_CURVES:
        raise LpmError(
            phrase(
                "{count} curves are too many to tell apart; choose at most {most}",
                count=len(curves.lines),
                most=_MOST_CURVES,
            )
        )
    curves, mission = curves.in_language(), translated(phrase("mission"))
    with canvas([curves.x_label, curves.y_label, mission, *curves.lines]) as figure:
        axes: Any = figure.subplots()
        drawn = [
            axes.plot(
                *line,
                color=f"#{colour}",
                linestyle=dash,
                linewidth=1.4,
                marker="o" if _is_sparse(line[0]) else "",
                markersize=3,
            )[0]
            for line, colour, dash in zip(curves.lines.values(), cycle(COLOURS), cycle(_DASHES))
        ]
        axes.margins(x=0.02 if _is_sparse(next(iter(curves.lines.values()))[0]) else 0)
        has_logs = curves.log_y and any(y > 0 for _, ys in curves.lines.values() for y in ys)
        for axis, logarithmic, set_scale in (
            (axes.xaxis, curves.log_x, axes.set_xscale),
            (axes.yaxis, has_logs, axes.set_yscale),
        ):
            if logarithmic:
                set_scale("log")
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter("")
            else:
                axes.ticklabel_format(axis=axis.axis_name, useOffset=False)
        if curves.mark and axes.get_xlim()[0] < curves.mark < axes.get_xlim()[1]:
            axes.axvline(curves.mark, color="0.4", linewidth=0.7)
            axes.text(curves.mark, 1.01, mission, transform=axes.get_xaxis_transform(), ha="center", color="0.3")
        axes.set(xlabel=curves.x_label, ylabel=textwrap.fill(curves.y_label, _LONGEST_AXIS_LABEL))
        if len(drawn) > 1:
            figure.legend(drawn, [_short(label) for label in curves.lines], loc="outside right upper")
        return figure_bytes(figure, format)


def bars_image(label: str, groups: Mapping[str, Mapping[str, float]], format: str) -> bytes:
    """A bar for each component, in each of the systems or variants."""
    label, groups = translated(label), {translated(name): values for name, values in groups.items()}
    names = list(dict.fromkeys(name for values in groups.values() for name in values))
    height = 0.9 + len(names) * (0.14 + 0.1 * len(groups))
    with canvas([label, *groups, *names], (6.0, height)) as figure:
        axes: Any = figure.subplots()
        thickness = 0.8 / len(groups)
        drawn = [
            axes.barh(
                [place + (index + 0.5) * thickness - 0.4 for place in range(len(names))],
                [values.get(name, 0.0) for name in names],
                thickness,
                color=f"#{colour}",
            )
            for index, (values, colour) in enumerate(zip(groups.values(), cycle(COLOURS)))
        ]
        axes.set_yticks(range(len(names)), [_short(name) for name in names])
        axes.set(xlabel=label, ylim=(len(names) - 0.4, -0.6))
        axes.grid(axis="y", visible=False)
        if len(drawn) > 1:
            figure.legend(drawn, [_short(name) for name in groups], loc="outside right upper")
        return figure_bytes(figure, format)
