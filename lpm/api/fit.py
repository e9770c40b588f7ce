"""Weibull and accelerated-life fits."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from lpm import files
from lpm.analysis.fitting.results import Fit, FitLevel, FittedLaw
from lpm.analysis.fitting.weibull_fit import FitRequest, fit_lives
from lpm.base.errors import LpmError
from lpm.base.isolation import isolated
from lpm.formats.life_data.layout import Layout
from lpm.formats.life_data.lives import read_lives
from lpm.formats.life_data.records import Lives, count_fault, stress_fault, time_fault
from lpm.formats.life_data.units import LIFE_UNITS, temperature_unit

if TYPE_CHECKING:
    from lpm.render.document import Block

__all__ = ["Fit", "FitLevel", "FittedLaw", "fit"]

TABLE_OPTIONS = Layout._fields


@isolated
def fit(
    data: str | os.PathLike[str] | Iterable[float] | Lives,
    stresses: Iterable[float] | None = None,
    censored: Iterable[bool] | None = None,
    *,
    counts: Iterable[int] | None = None,
    starts: Iterable[float] | None = None,
    method: str = "mle",
    shape: float | None = None,
    acceleration: str | None = None,
    exclude: Iterable[float] = (),
    use: float | None = None,
    confidence: float = 0.95,
    plot: str | os.PathLike[str] | None = None,
    **layout: str | Sequence[str] | None,
) -> Fit:
    """Fit a Weibull law to the lives in a CSV, TSV or xlsx file, or to times with their stresses and censoring flags.

    A censored unit was still working at its time. `counts` says how many units each time stands for. With `starts`, a
    unit failed after its start and by its time: 0 makes it left censored, and the time itself exact.

    `method` is "mle", "blue" or "rank", and `shape` fixes the shape. `acceleration` is "power" or, as is the default
    for temperatures, "arrhenius". `plot` names a .png, .svg or .pdf file for the probability plot.

    `layout` takes data_unit and stress_unit, and for a file also time_column, start_column, stress_column,
    count_column, censored_column, failed_column, ignore_columns, decimal, sheet and encoding.

    See Meeker and Escobar, Statistical Methods for Reliability Data (1998), chapters 8 and 19.

    >>> round(fit([11500, 20900, 23400, 28200, 36000]).law.shape, 3)
    3.348
    >>> inspected = fit([100, 200, 300, 300], censored=[0, 0, 0, 1], starts=[0, 100, 200, 300], counts=[2, 5, 6, 7])
    >>> round(inspected.law.scale)
    294
    """
    if isinstance(data, str | os.PathLike):
        if any(column is not None for column in (stresses, censored, counts, starts)):
            raise LpmError("a file's stresses, censoring flags, counts and starts come from its columns")
        if plot is not None:
            files.refuse_overwriting(plot, [data])
        lives = read_table(data, layout)
    elif isinstance(data, Lives):
        lives = data
    else:
        lives = _lives(data, stresses, censored, counts, starts, _layout(layout))
    request = FitRequest(
        str(method),
        _numbers(exclude, "exclude"),
        None if use is None else _number(use, "use"),
        _number(confidence, "confidence"),
        None if shape is None else _number(shape, "shape"),
        None if acceleration is None else str(acceleration),
    )
    result = fit_lives(lives, request)
    if plot is not None:
        FitReport(result).save_plot(plot)
    return result


def read_table(path: str | os.PathLike[str], options: dict[str, Any]) -> Lives:
    """The first half of `fit`, for a caller that shows the table's warnings before the fit can fail."""
    return read_lives(path, _layout(options))


class FitReport:
    """A fit as the command line shows it, with the B-lives at `percents` beside the usual two."""

    def __init__(
        self, result: Fit, time_unit: str = "h", percents: Sequence[float] = (), uncertain: bool = False
    ) -> None:
        if result.unit != "h" and time_unit != "h":
            raise LpmError(f"the lives are in {result.unit}, so --time-unit does not apply")
        self._fit, self._time_unit, self._percents = result, time_unit, percents
        self._lines = result.uncertain_lines() if uncertain else ()

    def blocks(self) -> list[Block]:
        from lpm.render.sections.fit import fit_blocks

        return fit_blocks(self._fit, self._time_unit, self._percents, self._lines)

    def data(self) -> dict[str, Any]:
        from lpm.render.sections.fit import fit_data

        return fit_data(self._fit, self._percents) | ({"uncertain_lines": self._lines} if self._lines else {})

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        from lpm.render.plots.canvas import format_of
        from lpm.render.plots.probability_plot import probability_plot

        files.write_atomically(path, probability_plot(self._fit, format_of(path), self._time_unit))


def _layout(options: dict[str, Any]) -> Layout:
    texts = dict(options)
    ignored = texts.pop("ignore_columns", None) or ()
    names = (ignored,) if isinstance(ignored, str) or not isinstance(ignored, Iterable) else ignored
    for option, value in texts.items():
        if option not in TABLE_OPTIONS or not isinstance(value, str | None):
            raise LpmError(f"cannot use {option}={value!r}; a file's options are the texts {', '.join(TABLE_OPTIONS)}")
    return Layout(**texts, ignore_columns=tuple(map(str, names)))


def _number(value: Any, name: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise LpmError(f"{name} must be a number") from None


def _numbers(values: Any, name: str) -> tuple[float, ...]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise LpmError(f"{name} must be a sequence of numbers")
    return tuple(_number(value, f"{name}[{index}]") for index, value in enumerate(values))


def _column(values: Any, name: str, size: int) -> tuple[float, ...]:
    """Empty if it was not given."""
    if values is None:
        return ()
    numbers = _numbers(values, name)
    if len(numbers) != size:
        raise LpmError(f"there are {size} times, but {name} has {len(numbers)} values")
    return numbers


def _refuse_faults(name: str, values: Sequence[float], faults: Iterable[str | None]) -> None:
    for index, fault in enumerate(faults):
        if fault:
            raise LpmError(f"{name}[{index}] {fault}, not {values[index]:g}")


def _start_fault(start: float, time: float, censored: bool) -> str | None:
    if censored and start not in (0, time):
        return "must be 0 or the time for a unit that has not failed"
    return "must not be after its time" if start > time else time_fault(start, may_be_zero=True)


def _lives(data: Any, stresses: Any, censored: Any, counts: Any, starts: Any, layout: Layout) -> Lives:
    for option, value in layout._asdict().items():
        if value and option not in ("data_unit", "stress_unit"):
            raise LpmError(f"{option} applies only to a file")
    layout.check()
    unit, degrees = LIFE_UNITS[layout.data_unit or "h"], temperature_unit(layout.stress_unit or "")
    given = _numbers(data, "times")
    if not given:
        raise LpmError("there are no lives to fit")
    size = len(given)
    flags = _column(censored, "censored", size) or (0.0,) * size
    if not set(flags) <= {0, 1}:
        raise LpmError("censored must hold only True (still working) and False (failed)")
    survived = tuple(map(bool, flags))
    levels, repeats = _column(stresses, "stresses", size), _column(counts, "counts", size)
    given_starts = _column(starts, "starts", size) or given
    times, seen = (tuple(time * unit.size for time in column) for column in (given, given_starts))
    _refuse_faults("times", given, map(time_fault, times, survived))
    _refuse_faults("starts", given_starts, map(_start_fault, seen, times, survived))
    _refuse_faults("stresses", levels, (stress_fault(level, degrees) for level in levels))
    _refuse_faults("counts", repeats, map(count_fault, repeats))
    return Lives(
        times,
        levels or None,
        survived,
        counts=tuple(map(int, repeats)) or None,
        starts=tuple(time if alive else start for start, time, alive in zip(seen, times, survived, strict=True)),
        unit=unit.base,
        temperature_unit=degrees,
    )
