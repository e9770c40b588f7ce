"""What a fit of life data gives. Lives are in the fit's `unit`, which is hours for every time."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from lpm.base.errors import LpmError
from lpm.base.isolation import isolated_methods

Interval = tuple[float, float]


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

    @property
    def component(self) -> str:
        """A line for a model file.

        >>> import lpm
        >>> lpm.fit([300, 500], shape=1).component
        'component unit: weibull(shape = 1, scale = 400 h)'
        """
        shape, scale = (f"{value:.6g}".replace("e+", "e") for value in (self.law.shape, self.law.scale))
        line = f"component unit: weibull(shape = {shape}, scale = {scale} h)"
        return line if self.unit == "h" else f"{line}  # h stands for {self.unit}"


def level_name(stress: float) -> str:
    """The shortest text that tells any two stresses apart: 7, not 7.0."""
    return repr(stress).removesuffix(".0")
