"""Lives on Weibull paper, where each fitted law is a straight line."""

from __future__ import annotations

import math
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lpm.analysis.fitting.order_statistics import Floats
from lpm.analysis.fitting.results import Fit, FitLevel, FittedLaw
from lpm.analysis.fitting.weibull_sample import LifeSample, plotting_positions, turnbull_positions, usual_float_errors
from lpm.base.units import HOURS
from lpm.render.number_format import significant
from lpm.render.plots.canvas import canvas, figure_bytes
from lpm.render.sections.fit import METHODS, stress_name

_PERCENTS = (0.001, 0.01, 0.1, 1, 2, 5, 10, 20, 30, 50, 63.2, 80, 90, 99, 99.9)
_MARKERS = "os^DvP<X>"
_MOST_POINTS = 1000
_LEGEND_ROWS = 18
_BAND_POINTS = 25


def _height(fractions: Floats) -> Floats:
    return np.log(-np.log1p(-fractions))


def _points(level: FitLevel) -> tuple[Floats, Floats]:
    counts = np.array(level.counts, dtype=float)
    sample = LifeSample(np.array(level.times), ~np.array(level.censored), counts, np.array(level.starts)).informative()
    times, fractions = turnbull_positions(sample) if sample.inexact.any() else plotting_positions(sample)
    heights = _height(fractions)
    if len(times) <= _MOST_POINTS:
        return times, heights
    # More would only overlap. Even steps in height keep every point of the sparse lower tail.
    kept = np.unique(np.searchsorted(heights, np.linspace(heights[0], heights[-1], _MOST_POINTS)))
    return times[kept], heights[kept]


def _label(name: str, law: FittedLaw | None, unit: str) -> str:
    if law is None:
        return f"{name}no fit"
    return f"{name}shape {significant(law.shape, 3)}, scale {significant(law.scale / HOURS.get(unit, 1), 4)} {unit}"


def _draw_bounds(axes: Axes, fit: Fit, span: Floats, shift: float, colour: str) -> None:
    """The interval of the B-life at each height. A far or infinite bound runs off the plot, and does not stretch it."""
    heights = np.linspace(span[0], span[1], _BAND_POINTS)
    intervals = [fit.law.b_life_interval(-100 * math.expm1(-math.exp(height))) for height in heights]
    if fit.confidence is None or intervals[0] == (0, math.inf):
        return
    low, high = np.log10(np.clip(np.array(intervals), 1e-300, 1e300)).T - shift
    left, right = axes.get_xlim()
    room = (right - left) / 3
    label = f"{100 * fit.confidence:g}% bounds, pointwise"
    axes.fill_betweenx(heights, low, high, color=colour, alpha=0.13, lw=0, label=label)
    axes.set_xlim(min(left, max(low.min(), left - room)), max(right, min(high.max(), right + room)))


def _mark_times(axes: Axes) -> None:
    """The axis holds log10 of the time, which stays finite where the far end of a line would not."""
    low, high = axes.get_xlim()
    if high - low < 0.7:
        ticks = list(MaxNLocator(6).tick_values(10**low, 10**high))
    else:
        decades = range(max(math.floor(low), -300), min(math.ceil(high), 300) + 1, math.ceil((high - low) / 7))
        steps = (1, 2, 5) if high - low < 2 else (1, 3) if high - low < 3.5 else (1,)
        ticks = [step * 10.0**decade for decade in decades for step in steps]
    ticks = [tick for tick in ticks if tick > 0 and low <= math.log10(tick) <= high]
    axes.set_xticks(np.log10(ticks), [significant(tick, 12) for tick in ticks])


def probability_plot(fit: Fit, format: str, time_unit: str = "h") -> bytes:
    """Censored units shift the ranks of the failures, and have no points of their own."""
    with usual_float_errors():
        return _plot(fit, format, time_unit if fit.unit == "h" else fit.unit)


def _plot(fit: Fit, format: str, unit: str) -> bytes:
    shift = math.log10(HOURS.get(unit, 1))
    points = [_points(level) for level in fit.levels]
    every_height = np.concatenate([heights for _, heights in points])
    top = min(every_height.max(initial=0.7) + 0.3, 3.0)
    span = np.array([every_height.min(initial=-2.8) - 0.3, top])

    def line(law: FittedLaw) -> Floats:
        return np.asarray(math.log10(law.scale) - shift + span / law.shape / math.log(10))

    with canvas([unit], (7.5, 4.2)) as figure:
        axes = figure.add_subplot()
        for index, (level, (times, heights), marker) in enumerate(zip(fit.levels, points, cycle(_MARKERS))):
            colour = f"C{index}"
            remark = " (excluded)" if level.excluded else ""
            name = "" if level.stress is None else f"stress {stress_name(level.stress, fit)}{remark}: "
            face = "none" if level.excluded else colour
            label = _label(name, level.law, unit)
            axes.plot(np.log10(times) - shift, heights, marker, color=colour, mfc=face, ms=4.5, label=label)
            if level.law:
                axes.plot(line(level.law), span, ":" if level.excluded else "-", color=colour, lw=1)
        if fit.stress is not None and fit.acceleration:
            name = "common fit at" if fit.levels[0].acceleration_factor is None else "use level"
            label = _label(f"{name} {stress_name(fit.stress, fit)}: ", fit.law, unit)
            axes.plot(line(fit.law), span, "--", color="black", lw=1.2, label=label)
            colour = "black"
        else:
            colour = f"C{[level.excluded for level in fit.levels].index(False)}"
        _draw_bounds(axes, fit, span, shift, colour)
        percents = [p for p in _PERCENTS if span[0] > -7 or p not in (2, 20, 30, 50, 80)]
        axes.set_yticks(_height(np.array(percents) / 100), [f"{percent:g}" for percent in percents])
        axes.set_ylim(span[0], span[1])
        _mark_times(axes)
        quantity = "time" if fit.unit == "h" else "life"
        axes.set(xlabel=f"{quantity}, {unit}", ylabel="failed, %", title=f"Weibull fit by {METHODS[fit.method]}")
        columns = math.ceil((len(fit.levels) + 2) / _LEGEND_ROWS)
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=8, ncols=columns)
        return figure_bytes(figure, format)
