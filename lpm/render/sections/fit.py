"""The results of `lpm fit`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lpm.analysis.fitting.results import Fit, FitLevel, FittedLaw, Interval, level_name
from lpm.render.document import Block, Heading, Inline, Listing, Table, paragraph
from lpm.render.math.boxes import row, word
from lpm.render.style import Style

METHODS = {"mle": "maximum likelihood", "blue": "best linear unbiased estimates", "rank": "rank regression"}

_DIGITS = 5
_INTERVAL_DIGITS = 3
_LAW_KEYS = ("shape", "shape_interval", "scale", "scale_interval", "mttf", "median_life", "b10_life")
_LEVEL_KEYS = ("units", "failures", "excluded", "shape_p_value", "shape_differs", "acceleration_factor")


class _LifeStyle(Style):
    """Lives that are not times keep their own unit."""

    def __init__(self, life_unit: str, time_unit: str) -> None:
        super().__init__(time_unit=time_unit)
        self._life_unit = time_unit if life_unit == "h" else life_unit

    def unit(self, dimension: int | None) -> str:
        return {1: self._life_unit, -1: f"/{self._life_unit}"}.get(dimension or 0, "")


def stress_name(stress: float, fit: Fit) -> str:
    return f"{level_name(stress)} {fit.stress_unit}" if fit.stress_unit else level_name(stress)


def _law_data(law: FittedLaw | None) -> dict[str, Any]:
    return {
        **{key: law and getattr(law, key) for key in _LAW_KEYS},
        "median_life_interval": law and law.b_life_interval(50),
        "b10_life_interval": law and law.b_life_interval(10),
    }


def _counts(fit: Fit) -> tuple[int, int]:
    included = [level for level in fit.levels if not level.excluded]
    return sum(level.units for level in included), sum(level.failures for level in included)


def fit_data(fit: Fit, percents: Sequence[float] = ()) -> dict[str, Any]:
    units, failures = _counts(fit)
    return {
        "method": fit.method,
        "confidence": fit.confidence,
        "units": units,
        "failures": failures,
        "unit": fit.unit,
        "stress": fit.stress,
        "stress_unit": fit.stress_unit,
        "shape_fixed": fit.shape_fixed,
        **_law_data(fit.law),
        "b_lives": [
            {"percent": percent, "life": fit.law.b_life(percent), "interval": fit.law.b_life_interval(percent)}
            for percent in percents
        ],
        "acceleration": fit.acceleration,
        "exponent": fit.exponent,
        "exponent_interval": fit.exponent_interval,
        "coefficient": fit.coefficient,
        "activation_energy": fit.activation_energy,
        "activation_energy_interval": fit.activation_energy_interval,
        "prefactor": fit.prefactor,
        "levels": {
            level_name(level.stress): _law_data(level.law) | {key: getattr(level, key) for key in _LEVEL_KEYS}
            for level in fit.levels
            if level.stress is not None
        },
        "component": fit.component,
        "warnings": fit.warnings,
    }


def _interval(interval: Interval | None, dimension: int, style: Style) -> Inline:
    if interval is None:
        return ""
    # Enough digits to tell the ends apart.
    digits = next((n for n in range(_INTERVAL_DIGITS, 10) if len({f"{end:.{n - 2}e}" for end in interval}) > 1), 10)
    low, high = (style.number(end, dimension, digits) for end in interval)
    return row(*(word(part) if isinstance(part, str) else part for part in (low, " to ", high)))


def _without_empty_columns(header: list[Inline], rows: list[list[Inline]]) -> Table:
    kept = [place for place in range(len(header)) if any(cells[place] for cells in rows)]
    names, *body = ([cells[place] or " " for place in kept] for cells in (header, *rows))
    return Table(names, body)


def _level_row(level: FitLevel, fit: Fit, style: Style) -> list[Inline]:
    law, factor = level.law, level.acceleration_factor
    remarks = (("excluded", level.excluded), ("shape differs", level.shape_differs), ("no fit", law is None))
    return [
        stress_name(level.stress or 0.0, fit),
        f"{level.failures} of {level.units}",
        style.number(law.shape, 0, _DIGITS) if law else "",
        _interval(law.shape_interval if law else None, 0, style),
        style.number(law.scale, 1, _DIGITS) if law else "",
        _interval(law.scale_interval if law else None, 1, style),
        "" if factor is None else style.number(factor, 0, _DIGITS - 1),
        ", ".join(remark for remark, applies in remarks if applies),
    ]


def _census(fit: Fit) -> str:
    units, failures = _counts(fit)
    inexact = sum(
        count
        for level in fit.levels
        for count, start, time in zip(level.counts, level.starts, level.times, strict=True)
        if start < time and not level.excluded
    )
    remark = f" ({inexact} at an unknown time between inspections)" if inexact else ""
    return f"{units} unit{'s' if units > 1 else ''} fitted: {failures} failed{remark}, {units - failures} censored."


def fit_blocks(
    fit: Fit, time_unit: str = "h", percents: Sequence[float] = (), model_lines: Sequence[str] = ()
) -> list[Block]:
    law, style = fit.law, _LifeStyle(fit.unit, time_unit)
    interval = f"{100 * (fit.confidence or 0):g}% interval"

    def estimates(*figures: tuple[str, float, Interval | None, int]) -> Table:
        rows: list[list[Inline]] = [
            [name, style.number(value, dimension, _DIGITS), _interval(ends, dimension, style)]
            for name, value, ends, dimension in figures
        ]
        return _without_empty_columns(["", "estimate", interval], rows)

    blocks: list[Block] = [
        Heading(f"Weibull fit by {METHODS[fit.method]}"),
        paragraph(_census(fit)),
    ]
    if len(fit.levels) > 1:
        header: list[Inline] = ["stress", "failed", "shape", interval, "scale", interval, "acceleration", ""]
        rows = [_level_row(level, fit, style) for level in fit.levels]
        blocks += [Heading("Each level alone"), _without_empty_columns(header, rows)]
    if fit.exponent is not None and fit.coefficient is not None:
        blocks += [
            Heading("Inverse power law"),
            paragraph("The levels share one shape, and the scale is 1/(K stress^C)."),
            estimates(("exponent C", fit.exponent, fit.exponent_interval, 0), ("K", fit.coefficient, None, -1)),
        ]
    if fit.activation_energy is not None and fit.prefactor is not None:
        energy = ("activation energy E, eV", fit.activation_energy, fit.activation_energy_interval, 0)
        blocks += [
            Heading("Arrhenius law"),
            paragraph("The levels share one shape, and the scale is A exp(E/(kT)), with T in kelvins."),
            estimates(energy, ("A", fit.prefactor, None, 1)),
        ]
    names = {50.0: "median life"} | {
        percent: f"B{percent:.12g} life" for percent in sorted({10.0, *percents} - {50.0}, reverse=True)
    }
    return [
        *blocks,
        Heading("Life" if fit.stress is None else f"Life at stress {stress_name(fit.stress, fit)}"),
        estimates(
            ("shape (fixed)" if fit.shape_fixed else "shape", law.shape, law.shape_interval, 0),
            ("scale", law.scale, law.scale_interval, 1),
            ("MTTF", law.mttf, None, 1),
            *((name, law.b_life(percent), law.b_life_interval(percent), 1) for percent, name in names.items()),
        ),
        Heading("For a model"),
        *(Listing([line]) for line in model_lines or [fit.component]),
    ]
