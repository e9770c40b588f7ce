"""What a fit of life data gives. Lives are in the fit's `unit`, which is hours for every time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from lpm.base.errors import LpmError
from lpm.base.isolation import isolated_methods

Interval = tuple[float, float]

# The percentages of the B-lives that may stand for the scale in a model.
_PIVOTS = (0.01, 0.03, 0.1, 0.3, 1, 2, 5, 10, 15, 20, 30, 40, 50, 60, 70, 80)


def _written(value: float) -> str:
    return f"{value:.6g}".replace("e+", "e")


def _log_width(interval: Interval | None) -> float:
    return math.log(interval[1]) - math.log(interval[0]) if interval and interval[0] > 0 else math.inf


def _uncertain(name: str, estimate: float, interval: Interval | None, confidence: float, unit: str) -> list[str]:
    """A parameter, and the lognormal distribution that has this interval."""
    from statistics import NormalDist

    width = _log_width(interval)
    if interval is None or not 1e-4 < width < 100:
        raise LpmError("the intervals of this fit are too wide or too narrow to be written as distributions")
    median = interval[0] * math.exp(width / 2)
    factor = math.exp(width / 2 * NormalDist().inv_cdf(0.95) / NormalDist().inv_cdf((1 + confidence) / 2))
    return [
        f"param {name} = {_written(estimate)}{unit}",
        f"uncertain {name}: lognormal(median = {_written(median)}{unit}, factor = {_written(factor)})",
    ]


def unbounded_exp(power: float) -> float:
    return math.inf if power > 709 else math.exp(power)


def _weibull_height(percent: float) -> float:
    """ln(-ln R) when `percent` of the units have failed."""
    if not isinstance(percent, int | float) or not 1e-100 < percent < 100:
        raise LpmError(f"a B-life needs a percentage above 0 and below 100, not {percent!r}")
    return math.log(-math.log1p(-percent / 100))


@isolated_methods
@dataclass(frozen=True)
class FittedLaw:
    """The law R(t) = exp(-(t/scale)^shape) of Weibull (1951). Only maximum likelihood gives intervals.

    >>> import lpm
    >>> law = lpm.fit([300, 400], shape=2).law
    >>> round(law.scale, 1), law.shape_interval
    (353.6, None)
    """

    shape: float
    scale: float
    shape_interval: Interval | None = None
    scale_interval: Interval | None = None
    _log_life_interval: Callable[[float], Interval] | None = field(default=None, repr=False, compare=False)

    @property
    def mttf(self) -> float:
        """The mean life.

        >>> round(FittedLaw(shape=2, scale=1000).mttf)
        886
        """
        return unbounded_exp(math.log(self.scale) + math.lgamma(1 + 1 / self.shape))

    @property
    def median_life(self) -> float:
        """The life by which half the units have failed.

        >>> round(FittedLaw(shape=2, scale=1000).median_life)
        833
        """
        return self.b_life(50)

    @property
    def b10_life(self) -> float:
        """The life by which a tenth of the units have failed.

        >>> round(FittedLaw(shape=2, scale=1000).b10_life)
        325
        """
        return self.b_life(10)

    def b_life(self, percent: float) -> float:
        """The life by which `percent` of the units have failed.

        >>> round(FittedLaw(shape=2, scale=1000).b_life(1))
        100
        """
        return unbounded_exp(math.log(self.scale) + _weibull_height(percent) / self.shape)

    def b_life_interval(self, percent: float) -> Interval | None:
        """Likelihood-ratio bounds on `b_life`, at the fit's confidence.

        See Meeker and Escobar, Statistical Methods for Reliability Data (1998), chapter 8.

        >>> import lpm
        >>> law = lpm.fit([11500, 20900, 23400, 28200, 36000]).law
        >>> low, high = law.b_life_interval(10)
        >>> low < law.b10_life < high
        True
        """
        height = _weibull_height(percent)
        if self._log_life_interval is None:
            return None
        low, high = self._log_life_interval(height)
        return unbounded_exp(low), unbounded_exp(high)


@isolated_methods
@dataclass(frozen=True)
class FitLevel:
    """The units tested at one stress. `law` is fitted to them alone, and is None if they are too few.

    Each row stands for `counts` units, last seen working at `starts` and, unless `censored`, failed by `times`.

    >>> import lpm
    >>> [level.stress for level in lpm.fit([50, 90, 10, 20], stresses=[1, 1, 2, 2]).levels]
    [1.0, 2.0]
    """

    stress: float | None
    times: tuple[float, ...] = field(repr=False)
    censored: tuple[bool, ...] = field(repr=False)
    counts: tuple[int, ...] = field(repr=False)
    starts: tuple[float, ...] = field(repr=False)
    law: FittedLaw | None
    excluded: bool = False
    shape_p_value: float | None = None
    shape_differs: bool = False
    acceleration_factor: float | None = None

    @property
    def units(self) -> int:
        """How many units were tested.

        >>> import lpm
        >>> lpm.fit([50, 90], counts=[2, 3]).levels[0].units
        5
        """
        return sum(self.counts)

    @property
    def failures(self) -> int:
        """How many units failed, at a known time or not.

        >>> import lpm
        >>> lpm.fit([50, 90], censored=[False, True], counts=[2, 3]).levels[0].failures
        2
        """
        return sum(count for count, censored in zip(self.counts, self.censored, strict=True) if not censored)


@isolated_methods
@dataclass(frozen=True)
class Fit:
    """`law` holds at `stress`: the use level, or else the lowest level fitted. Data without stresses is one level.

    With two levels or more, `acceleration` is "power", for scale = 1 / (coefficient * stress^exponent), or "arrhenius",
    for scale = prefactor * exp(activation_energy / kT) with the energy in eV. See Nelson, Accelerated Testing (1990).

    >>> import lpm
    >>> round(lpm.fit([40, 80, 10, 20], stresses=[1, 1, 2, 2]).exponent, 3)
    2.0
    """

    method: str
    confidence: float | None
    law: FittedLaw
    stress: float | None
    levels: tuple[FitLevel, ...]
    exponent: float | None = None
    exponent_interval: Interval | None = None
    coefficient: float | None = None
    warnings: tuple[str, ...] = ()
    unit: str = "h"
    stress_unit: str | None = None
    shape_fixed: bool = False
    acceleration: str | None = None
    activation_energy: float | None = None
    activation_energy_interval: Interval | None = None
    prefactor: float | None = None

    def uncertain_lines(self) -> tuple[str, ...]:
        """Lines for a model file that give the law with its uncertainty, from the intervals of maximum likelihood.

        Estimates of the shape and the scale can be far from independent. So the lines use the shape and the B-life
        with the narrowest interval, which is nearly uncorrelated with it. Each gets the lognormal distribution that
        has its interval. See Meeker and Escobar, Statistical Methods for Reliability Data (1998), chapter 8.

        >>> import lpm
        >>> print(*lpm.fit([300, 500], shape=1).uncertain_lines(), sep="\\n")
        param unit_scale = 400 h
        uncertain unit_scale: lognormal(median = 558.2... h, factor = 3.40...)
        component unit: weibull(shape = 1, scale = unit_scale)
        """
        law = self.law
        if law.scale_interval is None or self.confidence is None:
            raise LpmError("uncertain parameters need the method mle, the only one that gives intervals")
        if self.shape_fixed:
            lines = _uncertain("unit_scale", law.scale, law.scale_interval, self.confidence, " h")
            shape, scale = _written(law.shape), "unit_scale"
        else:
            intervals = {percent: law.b_life_interval(percent) for percent in _PIVOTS}
            percent = min(intervals, key=lambda percent: _log_width(intervals[percent]))
            shape, life = "unit_shape", f"unit_b{percent:g}".replace(".", "_")
            lines = [
                *_uncertain(shape, law.shape, law.shape_interval, self.confidence, ""),
                *_uncertain(life, law.b_life(percent), intervals[percent], self.confidence, " h"),
            ]
            scale = f"{life} / {_written(-math.log1p(-percent / 100))}^(1 / {shape})"
        remark = "" if self.unit == "h" else f"  # h stands for {self.unit}"
        return (*lines, f"component unit: weibull(shape = {shape}, scale = {scale}){remark}")

    @property
    def component(self) -> str:
        """A line for a model file.

        >>> import lpm
        >>> lpm.fit([300, 500], shape=1).component
        'component unit: weibull(shape = 1, scale = 400 h)'
        """
        shape, scale = _written(self.law.shape), _written(self.law.scale)
        line = f"component unit: weibull(shape = {shape}, scale = {scale} h)"
        return line if self.unit == "h" else f"{line}  # h stands for {self.unit}"


def level_name(stress: float) -> str:
    """The shortest text that tells any two stresses apart: 7, not 7.0."""
    return repr(stress).removesuffix(".0")
