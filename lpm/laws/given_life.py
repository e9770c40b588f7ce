"""The numbers of a law given as an expression in t, and the check that it is a law.

The curve is scanned on a grid in the widest floats that there are. Values come from those floats where their
rounding allows, else from ball arithmetic, or from quadrature for a hazard whose integral has no closed form.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, ctx
from numpy.polynomial.legendre import leggauss

from lpm.base.arrays import Array
from lpm.base.errors import LimitError, LpmError
from lpm.base.isolation import flint_precision
from lpm.base.phrases import phrase
from lpm.expr import MINUS_ONE, TIME, Expr, Op, parts_of
from lpm.expr.balls import ball, ball_of, certified
from lpm.expr.calculus import Slopes
from lpm.expr.rounding import Rounded, complement, rounded
from lpm.laws.exponential import decayed
from lpm.laws.life import INFINITY, LAST_LANDMARK, Life, LifePoint

_GRID: Array = np.geomspace(1e-150, LAST_LANDMARK, 430 * 24 + 1).astype(np.longdouble)
_ROUNDING = 1e-12
_MOST_CANCELLATION = 1e-14 / np.finfo(np.longdouble).eps
_SURELY_FAILED = 700  # a cumulative hazard past which R leaves the floats
_LARGEST_INTEGRAL = 1e6
_MOST_PANELS = 60_000
_BITS_IN_A_SCAN = 1200
_BITS_TO_TELL_ZERO = 8000
_SAMPLING_POINTS = 10_000
_COARSE, _FINE = leggauss(6), leggauss(12)


def _values_without_cancellation(root: Expr, times: Array) -> list[float]:
    with flint_precision(_BITS_IN_A_SCAN):
        values = [ball_of(root, arb(float(time))) for time in times]
    return [math.nan if not value.is_finite() else 0.0 if value.contains(0) else float(value) for value in values]


def _values(root: Expr, times: Array) -> Array:
    cancelled = np.zeros(times.shape, dtype=bool)
    found: dict[Expr, Any] = {TIME: times.astype(np.longdouble)}
    with np.errstate(all="ignore"):
        for node in parts_of(root):
            args = [found[arg] for arg in node.args]
            match node.op:
                case Op.NUMBER:
                    found[node] = np.longdouble(str(Decimal(node.value.numerator) / node.value.denominator))
                case Op.ADD:
                    found[node] = sum(args)
                    cancelled |= sum(map(np.abs, args)) > _MOST_CANCELLATION * np.abs(found[node])
                case Op.MUL:
                    found[node] = math.prod(args)
                case Op.POW:
                    found[node] = args[0] ** args[1]
                case Op.EXP:
                    found[node] = np.exp(args[0])
                case Op.LOG:
                    found[node] = np.log(args[0])
                    cancelled |= _MOST_CANCELLATION * np.abs(found[node]) < 1
        values: Array = found[root] + 0 * times
    values[cancelled] = _values_without_cancellation(root, times[cancelled])
    return values


def _up_to_first(reached: Any) -> slice:
    return slice(max(int(np.argmax(reached)) + 1, 2) if reached.any() else None)


def _refuse(wrong: Any, values: Array, demand: str) -> None:
    """`wrong` and `values` are over the beginning of the grid. A time near one hour makes the plainest example."""
    if len(places := np.flatnonzero(wrong)):
        place = places[np.argmin(np.abs(np.log(_GRID[places])))]
        found = f"is {float(values[place]):.6g}" if np.isfinite(values[place]) else "has no value"
        raise LpmError(f"{demand}, but it {found} at t = {float(_GRID[place]):.4g} h")


def _starting_power(curve: Expr) -> float:
    """The p for which the curve begins as t^p."""
    first, second = _values(curve, _GRID[:2])
    return float(np.log(second / first) / np.log(_GRID[1] / _GRID[0])) if first > 0 and second > 0 else math.inf


def _starting_value(curve: Expr) -> Decimal:
    power = _starting_power(curve)
    if abs(power) > 1e-6:
        return Decimal(0) if power > 0 else INFINITY
    return Decimal(float(_values(curve, _GRID[:1])[0]))


class GivenLife(Life):
    """`cumulative` is the cumulative hazard at any times; `times` reach to where the part has surely failed."""

    def __init__(self, times: Array, cumulative: Callable[[Array], Array]) -> None:
        self._times, self._cumulative = times, cumulative
        self._reached = np.maximum.accumulate(cumulative(times))

    def forever(self) -> tuple[Decimal, Decimal]:
        late, last = self._reached[-len(self._reached) // 10], self._reached[-1]
        if self._times[-1] < _GRID[-1] or last - late > _ROUNDING * last:
            return super().forever()
        point = self.precise(Fraction(LAST_LANDMARK))
        return point.fails, point.works

    def _time_of(self, level: float) -> float:
        return float(self._times[min(int(np.searchsorted(self._reached, level)), len(self._times) - 1)])

    def landmarks(self) -> list[float]:
        levels = np.array([1e-12, 1e-6, 1e-3, 0.1, 1, 4, 15]) * min(1, float(self._reached[-1]) / 16)
        # The mean is the integral of t R(t) over ln t.
        share = np.log(self._times) - self._reached
        last = min(np.flatnonzero(share > share.max() - 80)[-1] + 1, len(share) - 1)
        return [*map(self._time_of, levels), float(self._times[last])]

    @functools.cached_property
    def _fine_table(self) -> tuple[Array, Array]:
        """The logarithms of the cumulative hazard and of the time."""
        top = float(self._reached[-1])
        first, last = self._time_of(1e-12 * min(top, 1)) / 4, self._time_of(min(45, top * (1 - 1e-12)))
        logs = np.linspace(math.log(first), math.log(last), _SAMPLING_POINTS)
        reached = np.clip(np.maximum.accumulate(self._cumulative(np.exp(logs))), 1e-300, 1e300).astype(float)
        return np.log(reached), logs

    def times_of(self, levels: Array) -> Array:
        """When the cumulative hazard reaches each level, by interpolation."""
        return np.asarray(np.exp(np.interp(np.log(levels), *self._fine_table, right=np.inf)))


class _ClosedLife(GivenLife):
    def __init__(self, works: Expr, times: Array) -> None:
        self._works, self._density = works, MINUS_ONE * Slopes(works)[works]
        super().__init__(times, self._logarithm)

    def _logarithm(self, times: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.asarray(-np.log(np.clip(_values(self._works, times), 0, 1)))

    def precise(self, time: Fraction) -> LifePoint:
        if not time:
            return LifePoint(Decimal(0), Decimal(1), _starting_value(self._density))

        def compute() -> list[Any]:
            now = ball(time)
            works = ball_of(self._works, now)
            if time > float(self._times[-1]) and not works.abs_upper() > arb(2) ** -(10**17) and works.is_finite():
                return [arb(1), arb(0), arb(0)]  # below the smallest decimal
            values = [1 - works, works, ball_of(self._density, now)]
            if ctx.prec < _BITS_TO_TELL_ZERO:
                return values
            if works.contains(0):
                return [arb(1), arb(0), arb(0)]
            return [arb(0) if value.contains(0) else value for value in values]

        return LifePoint(*certified(compute))

    def estimate(self, times: Array) -> tuple[LifePoint, Array]:
        found: dict[Expr, Rounded] = {}
        works, density = rounded(self._works, times, found), rounded(self._density, times, found)
        fails = complement(self._works, found)
        columns = np.array([column.value + np.zeros(len(times)) for column in (fails, works, density)], dtype=float)
        return LifePoint(*columns), ~(fails.is_good & works.is_good & density.is_good) | (times == 0)


class _IntegratedLife(GivenLife):
    """The hazard is integrated over ln t, in panels that are halved until two Gauss rules agree."""

    integrated = True

    def __init__(self, hazard: Expr, times: Array) -> None:
        self._hazard, self._power = hazard, _starting_power(hazard) + 1
        edges = np.union1d(times[::12], times[-1:])
        while True:
            coarse, fine = (self._between(edges[:-1], edges[1:], rule) for rule in (_COARSE, _FINE))
            self._totals = np.cumsum(np.concatenate([self._at_first(edges[:1]), fine]))
            rough = ~(np.abs(fine - coarse) <= _ROUNDING * self._totals[1:] + 1e-40)
            if not rough.any():
                break
            finer = np.union1d(edges, np.sqrt(edges[:-1] * edges[1:])[rough])
            if not len(edges) < len(finer) <= _MOST_PANELS:
                raise LimitError(phrase("this hazard is too uneven for quadrature"))
            edges = finer
        self._edges = edges
        super().__init__(edges, self._integral)

    def _at_first(self, times: Array) -> Array:
        return np.where(times > 0, times * _values(self._hazard, np.maximum(times, 1e-300)) / self._power, 0)

    def _between(self, low: Array, high: Array, rule: tuple[Array, Array]) -> Array:
        half = np.log(high / low) / 2
        times = low[:, None] * np.exp(half[:, None] * (1 + rule[0]))
        return np.asarray((_values(self._hazard, times) * times) @ rule[1] * half)

    def _integral(self, times: Array) -> Array:
        inside = np.clip(times.astype(np.longdouble), self._edges[0], self._edges[-1])
        panel = np.searchsorted(self._edges, inside, side="right") - 1
        totals = self._totals[panel] + self._between(self._edges[panel], inside, _FINE)
        early = times < self._edges[0]
        totals[early] = self._at_first(times[early])
        return np.where((times > self._edges[-1]) & (self._edges[-1] < _GRID[-1]), np.inf, totals)

    def precise(self, time: Fraction) -> LifePoint:
        if not time:
            return LifePoint(Decimal(0), Decimal(1), _starting_value(self._hazard))
        times = np.array([float(time)])
        total = float(self._integral(times)[0])
        if math.isinf(total):
            return LifePoint(Decimal(1), Decimal(0), Decimal(0))
        fails, works = decayed(Fraction(total))
        return LifePoint(fails, works, works * Decimal(float(_values(self._hazard, times)[0])))

    def estimate(self, times: Array) -> tuple[LifePoint, Array]:
        totals = self._integral(times)
        works = np.exp(-totals)
        density = np.where(works > 0, works * _values(self._hazard, times), 0)
        return LifePoint(*np.array([-np.expm1(-totals), works, density], dtype=float)), times == 0


@functools.lru_cache(maxsize=32)
def life_of_survival(works: Expr) -> GivenLife:
    values = _values(works, _GRID)
    faded = np.abs(values) < math.exp(-_SURELY_FAILED)
    # A curve that only touches 0 at a point of the grid has not ended there.
    values = values[_up_to_first(faded[:-1] & faded[1:])]
    within = (values >= -_ROUNDING) & (values <= 1 + _ROUNDING)
    _refuse(~within, values, "a survival function must stay between 0 and 1")
    if values[0] < 1 - 1e-6:
        raise LpmError(f"a survival function must be 1 at t = 0, not {float(values[0]):.6g}")
    rises = values > np.minimum.accumulate(values) + _ROUNDING
    _refuse(rises, values, "a survival function cannot rise, yet this one was lower before")
    return _ClosedLife(works, _GRID[: len(values)])


@functools.lru_cache(maxsize=32)
def life_of_hazard(hazard: Expr, works: Expr | None) -> GivenLife:
    values = _values(hazard, _GRID)
    with np.errstate(all="ignore"):
        roughly = np.cumsum(values * _GRID) * np.log(_GRID[1] / _GRID[0])
    values = values[_up_to_first(roughly > _LARGEST_INTEGRAL)]
    _refuse(~(np.isfinite(values) & (values >= 0)), values, "a hazard must be 0 or more at all times")
    if _starting_power(hazard) < -0.951:
        raise LpmError("this hazard is too large near t = 0: it may grow at most as t^-0.95 does")
    times = _GRID[: len(values)]
    return _ClosedLife(works, times) if works else _IntegratedLife(hazard, times)
