"""Fitting a life test: a Weibull law at each stress, and a law of acceleration across them."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from lpm.analysis.fitting.results import Fit, FitLevel, FittedLaw, Interval, level_name, unbounded_exp
from lpm.analysis.fitting.weibull_acceleration import Acceleration, acceleration_of
from lpm.analysis.fitting.weibull_likelihood import Likelihood
from lpm.analysis.fitting.weibull_linear import Line, best_linear_unbiased, common_shape, rank_regression
from lpm.analysis.fitting.weibull_sample import LifeSample, usual_float_errors
from lpm.analysis.fitting.weibull_shapes import ShapeEvidence, compare_shapes
from lpm.base.errors import LimitError, LpmError
from lpm.base.suggest import did_you_mean, listing
from lpm.expr.constraints import check_range
from lpm.formats.life_data.records import Lives, out_of_range, stress_fault

LEVELS = 50
FAILURES = 1_000_000
FIXED_SHAPES = (0.01, 100)

_LINEAR = {"blue": best_linear_unbiased, "rank": rank_regression}
_SAME = 1e-9  # values closer than this, relatively, differ only by rounding


class FitRequest(NamedTuple):
    method: str = "mle"
    exclude: Collection[float] = ()
    use: float | None = None
    confidence: float = 0.95
    shape: float | None = None
    acceleration: str | None = None


class _Level(NamedTuple):
    stress: float | None
    rows: LifeSample
    excluded: bool

    @property
    def where(self) -> str:
        return "" if self.stress is None else f"at stress {level_name(self.stress)}, "


class _Trend(NamedTuple):
    """The law at one stress, and how fast its ln scale falls with the load."""

    law: FittedLaw
    slope: float
    slope_interval: Interval | None


def fit_lives(lives: Lives, request: FitRequest) -> Fit:
    _check_request(lives, request)
    with usual_float_errors():
        fit = _fit(lives, request)
    return replace(fit, warnings=(*map(str, lives.warnings), *fit.warnings, *_doubts(fit)))


def _fit(lives: Lives, request: FitRequest) -> Fit:
    acceleration = acceleration_of(lives, request.acceleration)
    levels = _levels(lives, request.exclude)
    included = [level for level in levels if not level.excluded]
    if not included:
        raise LpmError("every stress level is excluded")
    stress = included[0].stress if request.use is None else request.use
    if len(included) == 1 and stress != included[0].stress:
        raise LpmError("--use needs lives at two stress levels or more, to find how life depends on stress")
    # Only the joint likelihood can learn from a level that cannot be fitted alone.
    needs_each = request.method != "mle" or len(included) == 1
    warnings = []
    laws: dict[float | None, FittedLaw] = {}
    lines: dict[float | None, Line] = {}
    for level in levels:
        try:
            laws[level.stress], line = _fit_alone(level.rows.informative(), request, lives.unit)
            if line:
                lines[level.stress] = line
        except LpmError as error:
            if needs_each and not level.excluded:
                is_short = len(included) > 1 and not _has_scatter(level.rows)
                advice = "; --exclude it, or use --method mle" if is_short else ""
                raise type(error)(f"{level.where}{error.message}{advice}") from None
            warnings.append(f"{level.where}{error.message}; this level has no fit of its own")
    trend = None
    if stress is not None and len(included) > 1:
        loads = [acceleration.load(level.stress or 0.0) for level in included]
        if len(set(loads)) < len(loads):
            raise LpmError("the temperatures are too close to tell apart in kelvins")
        if request.method == "mle":
            trend = _joint_likelihood(included, loads, acceleration.load(stress), request)
        else:
            trend = _regression([lines[level.stress] for level in included], loads, acceleration.load(stress))
    fit = Fit(
        request.method,
        request.confidence if request.method == "mle" else None,
        trend.law if trend else laws[stress],
        stress,
        _level_results(levels, laws, compare=request.shape is None),
        warnings=tuple(warnings),
        unit=lives.unit,
        stress_unit=lives.temperature_unit,
        shape_fixed=request.shape is not None,
    )
    return _accelerated(fit, trend, acceleration, request.use is not None) if trend else fit


def _accelerated(fit: Fit, trend: _Trend, acceleration: Acceleration, with_factors: bool) -> Fit:
    load = acceleration.load(fit.stress or 0.0)

    def with_factor(level: FitLevel) -> FitLevel:
        factor = unbounded_exp(trend.slope * (acceleration.load(level.stress or 0.0) - load))
        return replace(level, acceleration_factor=factor)

    levels = tuple(map(with_factor, fit.levels)) if with_factors else fit.levels
    fit = replace(fit, acceleration=acceleration.name, levels=levels)
    intercept = math.log(fit.law.scale) + trend.slope * load
    if acceleration.name == "power":
        coefficient = unbounded_exp(-intercept)
        return replace(fit, exponent=trend.slope, exponent_interval=trend.slope_interval, coefficient=coefficient)
    return replace(
        fit,
        activation_energy=trend.slope,
        activation_energy_interval=trend.slope_interval,
        prefactor=unbounded_exp(intercept),
    )


def _doubts(fit: Fit) -> list[str]:
    doubts = [_shape_warning(level) for level in fit.levels if level.shape_differs and not level.excluded]
    if any(slope is not None and slope <= 0 for slope in (fit.exponent, fit.activation_energy)):
        doubts.append("life does not fall as the stress rises, so the test is not accelerated")
    if fit.acceleration == "power" and fit.stress_unit in ("°C", "°F"):
        doubts.append(f"a power of a stress in {fit.stress_unit} suits a range of temperature, not a temperature")
    if fit.law.shape_interval == (0, math.inf):
        doubts.append("there are too few failures to bound the estimates; give --shape if the shape is known")
    try:
        check_range(Fraction(fit.law.shape), "shape", "the shape")
    except LimitError as error:
        doubts.append(f"a model will not take the component line: {error.message}")
    return doubts


def _check_request(lives: Lives, request: FitRequest) -> None:
    method, methods = request.method, ("mle", *_LINEAR)
    if method not in methods:
        raise LpmError(f"unknown method '{method}'{did_you_mean(method, methods) or '; use mle, blue or rank'}")
    if not 0.5 <= request.confidence <= 0.9999:
        raise LpmError(f"the confidence must be from 0.5 to 0.9999, not {request.confidence:g}")
    if lives.stresses is None:
        advice = "need stresses; name their column 'stress', or give --stress-column"
        if request.exclude or request.use is not None:
            raise LpmError(f"--use and --exclude {advice}")
        if request.acceleration or lives.temperature_unit:
            raise LpmError(f"--acceleration and --stress-unit {advice}")
    if request.use is not None and (fault := stress_fault(request.use, lives.temperature_unit)):
        raise LpmError(f"the use level {fault}, not {request.use:g}")
    if request.shape is not None:
        least, most = FIXED_SHAPES
        if not least <= request.shape <= most:
            raise LpmError(f"the shape must be from {least} to {most}, not {request.shape:g}")
        if method != "mle":
            raise LpmError("--shape needs --method mle")


def _levels(lives: Lives, exclude: Collection[float]) -> list[_Level]:
    rows = LifeSample(
        np.array(lives.times, dtype=float),
        ~np.array(lives.censored, dtype=bool),
        np.array(lives.counts or [1] * len(lives.times), dtype=float),
        np.array(lives.starts or lives.times, dtype=float),
    )
    present = rows.counts > 0
    if not present.any():
        raise LpmError("every count is 0, so there are no lives to fit")
    if rows.failures > FAILURES:
        raise LimitError(f"there are {rows.failures} failures, and the limit is {FAILURES}")
    if lives.stresses is None:
        return [_Level(None, rows.rows(present), False)]
    # A spreadsheet's 0.1 + 0.2 is the same level as its 0.3.
    stresses = np.array([_rounded(stress) for stress in lives.stresses])
    levels = np.unique(stresses[present]).tolist()
    if len(levels) > LEVELS:
        raise LimitError(f"there are {len(levels)} stress levels, and the limit is {LEVELS}")
    left_out = [_rounded(level) for level in exclude]
    for level in left_out:
        if level not in levels:
            known = listing(map(level_name, levels))
            raise LpmError(f"there is no stress level {level_name(level)} to exclude; the levels are {known}")
    return [_Level(level, rows.rows(present & (stresses == level)), level in left_out) for level in levels]


def _rounded(stress: float) -> float:
    return float(f"{stress:.10g}")


def _has_scatter(sample: LifeSample) -> bool:
    return sample.failures > 1 and bool(np.ptp(np.log(sample.times[sample.failed])) >= _SAME)


def _bounds_the_scale(sample: LifeSample) -> bool:
    return sample.failures > 0 and bool(sample.starts.any())


def _shortage(sample: LifeSample, request: FitRequest, unit: str) -> str | None:
    """Why the sample has no estimate by the method asked for."""
    if not sample.failures:
        return "a Weibull fit needs failures, and there are none"
    first = sample.times[sample.failed].min()
    if request.method != "mle":
        if sample.inexact.any():
            return "left- and interval-censored lives need --method mle"
        if sample.failures == 1:
            return f"--method {request.method} needs at least 2 failures, and there is 1"
        if not _has_scatter(sample):
            return f"all {sample.failures} failures are at {first:g} {unit}, so they give no shape"
    if not _bounds_the_scale(sample):
        return "no unit was ever seen working, so the lives give no scale"
    # If all units may have failed at one moment, the likelihood grows with the shape for ever.
    if request.shape is None and sample.starts.max() < first * (1 + _SAME):
        failures = "the 1 failure is" if sample.failures == 1 else f"all {sample.failures} failures are"
        when = "possibly at" if sample.inexact.any() else "at"
        fact = f"{failures} {when} {first:g} {unit} and no unit was seen working later"
        return f"{fact}, so there is no shape without --shape"
    return None


def _scale(log_scale: float) -> float:
    scale = unbounded_exp(log_scale)
    if out_of_range(scale):
        raise LpmError(f"the fitted scale, about 1e{log_scale / math.log(10):.0f}, is beyond the range of times")
    return scale


def _likeliest(likelihood: Likelihood, request: FitRequest, load: float | None = None) -> FittedLaw:
    scale = _scale(likelihood.log_scale(load))
    log_bounds = partial(likelihood.log_life_interval, request.confidence, load)
    low, high = map(unbounded_exp, log_bounds(0.0))
    shape = request.shape or likelihood.shape
    return FittedLaw(shape, scale, likelihood.shape_interval(request.confidence), (low, high), log_bounds)


def _fit_alone(sample: LifeSample, request: FitRequest, unit: str) -> tuple[FittedLaw, Line | None]:
    if shortage := _shortage(sample, request, unit):
        raise LpmError(shortage)
    if request.method == "mle":
        return _likeliest(Likelihood(sample, shape=request.shape), request), None
    line = _LINEAR[request.method](sample)
    return FittedLaw(line.shape, _scale(line.log_scale)), line


def _joint_likelihood(levels: Sequence[_Level], loads: Sequence[float], load: float, request: FitRequest) -> _Trend:
    samples = [level.rows.informative() for level in levels]
    pooled = LifeSample(*map(np.concatenate, zip(*samples, strict=True)))
    least = 3 if request.shape is None else 2
    if sum(map(_bounds_the_scale, samples)) < 2 or pooled.failures < least:
        raise LpmError(
            f"a law of acceleration needs at least {least} failures, at two stress levels or more "
            "where units were also seen working"
        )
    likelihood = Likelihood(pooled, np.repeat(loads, [len(sample.times) for sample in samples]), request.shape)
    return _Trend(
        _likeliest(likelihood, request, load), likelihood.slope, likelihood.slope_interval(request.confidence)
    )


def _regression(lines: Sequence[Line], loads: Sequence[float], load: float) -> _Trend:
    """Weighted least squares of each level's ln scale on its load."""
    logs, weights = np.array([(line.log_scale, line.scale_weight) for line in lines]).T
    mean_load, mean_log = np.average(loads, weights=weights), np.average(logs, weights=weights)
    centred = np.array(loads) - mean_load
    slope = -float(weights @ (centred * (logs - mean_log)) / (weights @ centred**2))
    return _Trend(FittedLaw(common_shape(lines), _scale(float(mean_log - slope * (load - mean_load)))), slope, None)


def _level_results(
    levels: Sequence[_Level], laws: dict[float | None, FittedLaw], compare: bool
) -> tuple[FitLevel, ...]:
    evidence = {
        index: ShapeEvidence(level.rows.informative())
        for index, level in enumerate(levels)
        if compare and _has_scatter(level.rows) and not level.rows.inexact.any()
    }
    p_values, odd = compare_shapes(evidence, {index for index, level in enumerate(levels) if level.excluded})
    return tuple(
        FitLevel(
            level.stress,
            tuple(level.rows.times.tolist()),
            tuple((~level.rows.failed).tolist()),
            tuple(level.rows.counts.astype(int).tolist()),
            tuple(level.rows.starts.tolist()),
            laws.get(level.stress),
            level.excluded,
            p_values.get(index),
            index in odd,
        )
        for index, level in enumerate(levels)
    )


def _shape_warning(level: FitLevel) -> str:
    name = level_name(level.stress or 0.0)
    return (
        f"the shape at stress {name} differs from that of the other levels (p = {level.shape_p_value:.2g}), "
        f"which suggests another failure mechanism; consider --exclude {name}"
    )
