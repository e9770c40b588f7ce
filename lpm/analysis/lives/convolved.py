"""Sums of lives that have no closed form, by numerical convolution."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import numpy as np
from numpy.polynomial import chebyshev

from lpm.analysis.numerics.quadrature import integrate, thinned
from lpm.base import progress
from lpm.base.arrays import Array
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.base.walk import pairwise_reduce
from lpm.expr.values import to_decimal
from lpm.laws.constant import ConstantLife
from lpm.laws.exponential import ExponentialLife
from lpm.laws.gamma import GammaLife
from lpm.laws.life import FloatLife, Life, LifePoint
from lpm.laws.lognormal import LognormalLife
from lpm.laws.normal import NormalLife
from lpm.laws.weibull import WeibullLife

_REACH = np.array([1, 2, 4, 8, 16, 32, 64, 128, 256, 600.0])
_DEGREE = 20
_MOST_PANELS = 600
_ESTIMATED = (WeibullLife, LognormalLife, GammaLife, NormalLife)
_QUICK = (ConstantLife, ExponentialLife, *_ESTIMATED)
_FLOOR = 1e-100  # a table is accurate down to here


def _quickly(life: Life, times: Array) -> LifePoint:
    """Quadrature does not need a tail to its last digit."""
    if isinstance(life, _ESTIMATED):
        return life.estimate(times)[0]
    return life.over(times)


class _Sum(FloatLife):
    def __init__(self, first: Life, second: Life) -> None:
        self._first, self._second = first, second
        self._marks = [thinned(life.landmarks() or [1.0]) for life in (first, second)]

    def _convolution(self, time: float) -> Array:
        """The first life ends at t / (1 + exp(-x)), which resolves both ends of the interval."""

        def integrand(logits: Array) -> Array:
            spent, left = time / (1 + np.exp(-logits)), time / (1 + np.exp(logits))
            weight = _quickly(self._first, spent).density * spent * (left / time)
            return np.asarray(np.nan_to_num(np.array(_quickly(self._second, left)) * weight, posinf=0))

        early, late = (marks[marks < time] for marks in self._marks)
        edges = [_REACH, -_REACH, np.zeros(1), np.log(early / (time - early)), np.log((time - late) / late)]
        with np.errstate(all="ignore"):
            return integrate(integrand, np.unique(np.clip(np.concatenate(edges), -_REACH[-1], _REACH[-1])))

    def over(self, times: Array) -> LifePoint:
        first, second = self._first.over(times), self._second.over(times)
        first_dead, second_dead = self._first.at(0)[0], self._second.at(0)[0]
        parts = np.array([self._convolution(time) if time else np.zeros(3) for time in times]).reshape(-1, 3).T
        fails, works = first_dead * second.fails + parts[0], first.works + first_dead * second.works + parts[1]
        density = (
            parts[2] + (first_dead and first_dead * second.density) + (second_dead and second_dead * first.density)
        )
        return LifePoint(np.where(works < 0.5, 1 - works, fails), np.where(fails < 0.5, 1 - fails, works), density)

    def forever(self) -> tuple[Decimal, Decimal]:
        (first_ends, first_lasts), (second_ends, second_lasts) = self._first.forever(), self._second.forever()
        return first_ends * second_ends, first_lasts + first_ends * second_lasts

    def landmarks(self) -> list[float]:
        levels = np.linspace(0, 1, 9)
        early, late = (np.exp(np.quantile(np.log(marks), levels)) for marks in self._marks)
        return [min(early[0], late[0]), *(early + late)]


class _Table(FloatLife):
    """A sum as piecewise Chebyshev series of ln Q, ln R and ln(t f) in ln t, so that it can enter another sum."""

    def __init__(self, life: Life) -> None:
        self._life = life
        marks = np.log(thinned(life.landmarks() or [1.0]))
        edges = np.unique(np.clip(np.concatenate([marks[0] - _REACH, marks, marks[-1] + _REACH[:6]]), -650, 650))
        nodes = chebyshev.chebpts1(_DEGREE + 1)
        panels: list[tuple[float, float, Array]] = []
        pending = list(pairwise(edges))
        while pending:
            progress.report(f"sum of lives: {len(pending)} panels to go")
            if len(panels) + len(pending) > _MOST_PANELS:
                raise LimitError(phrase("this sum of lives is too uneven for quadrature; simulate gives an estimate"))
            low, high = pending.pop()
            times = np.exp((low + high) / 2 + (high - low) / 2 * nodes)
            fails, works, density = life.over(times)
            logs = np.log(np.maximum([fails, works, density * times], 0).T + _FLOOR)
            series = chebyshev.chebfit(nodes, logs, _DEGREE)
            # Values near the floor need no relative accuracy.
            allowed = np.where(logs.max(axis=0) < -150, 1e-2, 2e-11)
            if (np.abs(series[-2:]) > allowed).any() and high - low > 1e-5:
                pending += (low, (low + high) / 2), ((low + high) / 2, high)
            else:
                panels.append((low, high, series))
        panels.sort(key=lambda panel: panel[0])
        self._lows, self._highs, self._series = (np.array(column) for column in zip(*panels, strict=True))

    def over(self, times: Array) -> LifePoint:
        safe = np.clip(times, math.exp(self._lows[0]), math.exp(self._highs[-1]))
        logs = np.log(safe)
        panel = np.clip(np.searchsorted(self._lows, logs) - 1, 0, None)
        places = (2 * logs - self._lows[panel] - self._highs[panel]) / (self._highs[panel] - self._lows[panel])
        values = np.exp(chebyshev.chebval(places, self._series[panel].transpose(1, 2, 0), tensor=False))
        fails, works, density = np.where(values > 2 * _FLOOR, values - _FLOOR, 0)
        return LifePoint(fails, works, density / safe)

    def forever(self) -> tuple[Decimal, Decimal]:
        return self._life.forever()

    def landmarks(self) -> list[float]:
        return self._life.landmarks()


class _Mixture(FloatLife):
    """With each chance, a life that starts after a delay."""

    def __init__(self, parts: Sequence[tuple[Fraction, float, Life]]) -> None:
        self._parts = [part for part in parts if part[0]]

    def over(self, times: Array) -> LifePoint:
        total = np.zeros((3, len(times)))
        for chance, delay, life in self._parts:
            point = np.array(life.over(np.maximum(times - delay, 0)))
            point[2, times < delay] = 0
            total += float(chance) * point
        return LifePoint(*total)

    def forever(self) -> tuple[Decimal, Decimal]:
        lasts = sum((to_decimal(chance) * life.forever()[1] for chance, _, life in self._parts), Decimal(0))
        return 1 - lasts, lasts

    def landmarks(self) -> list[float]:
        return [delay + mark for _, delay, life in self._parts for mark in (0, *life.landmarks()) if delay + mark]


class _Adder:
    """Adds lives, sharing the tables of equal partial sums."""

    def __init__(self) -> None:
        self._tabled = functools.cache(lambda life: life if isinstance(life, _QUICK) else _Table(life))
        self.pair = functools.cache(lambda first, second: _Sum(self._tabled(first), self._tabled(second)))


@functools.lru_cache(maxsize=64)
def _without_location(life: Life) -> tuple[float, Life]:
    if isinstance(life, WeibullLife):
        return float(life.location), WeibullLife(life.shape, life.scale)
    return 0.0, life


def sum_of(lives: Sequence[Life], switch: Fraction = Fraction(1)) -> Life:
    """Each life but the first comes in with the switch's probability."""
    if switch != 1:
        lost = ConstantLife(Fraction(0))
        lives = [lives[0], *(_Mixture([(switch, 0, life), (1 - switch, 0, lost)]) for life in lives[1:])]
    delays, bare = zip(*map(_without_location, lives), strict=True)
    return _Mixture([(Fraction(1), sum(delays), pairwise_reduce(_Adder().pair, bare))])


def switched_sum(life: Life, spares: int, switch: Fraction) -> Life:
    """One unit and its cold spares, each of which comes in with the switch's probability."""
    if switch == 1:
        return sum_of([life] * (spares + 1))
    delay, bare = _without_location(life)
    adder, total, parts = _Adder(), bare, []
    for used in range(spares + 1):
        total = adder.pair(total, bare) if used else bare
        parts.append(
            (math.comb(spares, used) * switch**used * (1 - switch) ** (spares - used), (used + 1) * delay, total)
        )
    return _Mixture(parts)
