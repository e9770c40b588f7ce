"""Maximum likelihood for censored Weibull lives, with likelihood-ratio intervals.

With z = shape * (ln t - ln scale), a unit seen working at t adds -e^z to the log-likelihood, and one that failed just
then adds ln(shape) + z too. One found failed later adds ln(1 - e^-D) instead, where D is the rise of e^z meanwhile.
Where ln scale is linear in a load, z is linear in the shape and in shape times each coefficient. In those the
log-likelihood is concave, so Newton's method finds its one maximum.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from lpm.analysis.fitting.order_statistics import Floats
from lpm.analysis.fitting.results import Interval
from lpm.analysis.fitting.weibull_sample import LifeSample, usual_float_errors
from lpm.analysis.numerics.roots import bracketed_root
from lpm.base.errors import LpmError

_NEWTON_STEPS = 300
_FARTHEST = 1e4  # an end of an interval that lies beyond this, in scaled logarithms, is infinite
_STEEPEST = 1e6
_HOPELESS = -1e150  # a log-likelihood far outside any interval, whose derivatives could overflow
_CERTAIN = 6.0  # with ln D above this, 1 - e^-D is 1


class _Events:
    """What was seen, in order: each row at its start, unless that is 0, and then each inexact failure at its end."""

    def __init__(self, sample: LifeSample) -> None:
        seen, found = np.flatnonzero(sample.starts > 0), np.flatnonzero(sample.inexact)
        self.rows = np.concatenate([seen, found])
        logs = np.log(np.concatenate([sample.starts[seen], sample.times[found]]))
        # Centred and scaled, so that neither the unit nor the range of the data affects the search.
        self.origin, self.unit = float(logs.max()), float(np.ptp(logs)) or 1.0
        self.logs = (logs - self.origin) / self.unit
        self.counts = sample.counts[self.rows]
        self._seen, self._found = slice(len(seen)), slice(len(seen), None)
        self._exact = (sample.counts * (sample.failed & ~sample.inexact))[seen]
        self.exact_failures = float(self._exact.sum())
        starts, ends = sample.starts[found], sample.times[found]
        self._has_start = starts > 0
        self._widths = np.log1p((ends - starts)[self._has_start] / starts[self._has_start]) / self.unit

    def _log_rises(self, z: Floats, shape: float) -> Floats:
        """ln D of the inexact failures, in a form that keeps its digits for a narrow interval."""
        logs = z[self._found].copy()
        logs[self._has_start] += np.log(-np.expm1(-shape * self._widths))
        return np.minimum(logs, _CERTAIN)

    def _height(self, z: Floats, shape: float, weight: float) -> float:
        if shape <= 0:
            return -math.inf
        rises = self._log_rises(z, shape)
        found = self.counts[self._found] @ (rises + np.log(special.exprel(-np.exp(rises))))
        with np.errstate(over="ignore"):
            hazard = self.counts[self._seen] @ np.exp(z[self._seen])
        return float(weight * math.log(shape) + self._exact @ z[self._seen] - hazard + found)

    def _derivatives(self, columns: Floats, z: Floats, shape: float, weight: float) -> tuple[Floats, Floats]:
        """The gradient of the height, and minus its Hessian."""
        seen = columns[:, self._seen]
        hazards = self.counts[self._seen] * np.exp(z[self._seen])
        slope, curvature = seen @ (self._exact - hazards), (seen * hazards) @ seen.T
        slope[0] += weight / shape
        curvature[0, 0] += weight / shape**2
        if (counts := self.counts[self._found]).size:
            rises = np.exp(self._log_rises(z, shape))
            pulls = 1 / special.exprel(rises)
            widening = 1 / special.exprel(shape * self._widths) / shape
            found = columns[:, self._found].copy()
            found[0, self._has_start] += widening
            slope += found @ (counts * pulls)
            curvature += (found * (counts * pulls * np.maximum(rises + pulls - 1, rises / 2))) @ found.T
            curvature[0, 0] += (counts * pulls)[self._has_start] @ (widening * (widening + self._widths))
        return slope, curvature

    def maximise(
        self, columns: Floats, offset: Floats | float = 0.0, shape: float | None = None, forgone: int = 0
    ) -> tuple[float, Floats]:
        """The greatest log-likelihood for z = p @ columns + offset, and its p.

        p[0] is the shape, and stays at `shape` if that is given. `forgone` is taken from the weight of ln(shape).
        """
        weight = self.exact_failures - forgone
        free = slice(0 if shape is None else 1, None)
        point = np.zeros(len(columns))
        point[0] = shape or 1 / max(float(np.abs(columns[0]).max()), 1.0)
        value = self._height(point @ columns + offset, point[0], weight)
        for _ in range(_NEWTON_STEPS if point[free].size and value > _HOPELESS else 0):
            slope, curvature = self._derivatives(columns, point @ columns + offset, point[0], weight)
            # The ridge keeps a step finite while all the hazard rests on one stress.
            curvature += np.diag(1e-14 * curvature.diagonal() + 1e-30)
            step = np.zeros(len(point))
            step[free] = np.linalg.solve(curvature[free, free], slope[free])
            if slope @ step < 1e-11 * (1 + abs(value)):
                return value, point + step
            for _ in range(200):
                reached = self._height((point + step) @ columns + offset, point[0] + step[0], weight)
                if reached > value:
                    break
                step /= 2
            else:
                break
            point, value = point + step, reached
        return max(value, _HOPELESS), point


def _crossings(excess: Callable[[float], float], inside: float, step: float, farthest: float) -> Interval:
    """Where a function that is negative at `inside` reaches zero on each side."""

    def end(reach: float) -> float:
        near = inside
        while excess(inside + reach) < 0:
            if abs(reach) > farthest:
                return math.copysign(math.inf, reach)
            near, reach = inside + reach, 2 * reach
        return bracketed_root(excess, near, inside + reach, excess(near), excess(inside + reach), 1e-9)

    return end(-step), end(step)


class Likelihood:
    """One Weibull law, or with `loads` a common shape and an ln scale that is linear in the load."""

    def __init__(self, sample: LifeSample, loads: Floats | None = None, shape: float | None = None) -> None:
        self._events = events = _Events(sample)
        self._failures = sample.failures
        self._fixed = None if shape is None else shape * events.unit
        self._terms = np.ones((1, len(events.logs)))
        if loads is not None:
            self._load_origin, self._load_unit = float(loads.mean()), float(np.ptp(loads))
            self._terms = np.vstack([self._terms, (loads[events.rows] - self._load_origin) / self._load_unit])
        self._columns = np.vstack([events.logs, -self._terms])
        self._top, point = events.maximise(self._columns, shape=self._fixed)
        if shape is None and not 0 < point[0] < _STEEPEST:
            raise LpmError("the lives have no scatter about the fitted law, so they give no shape")
        self._shape = float(point[0])
        self._coefficients = point[1:] / point[0]
        self._residuals = events.logs - self._coefficients @ self._terms
        self._freedom = self._failures - len(self._terms)
        if shape is None and sample.inexact.any():
            # Without exact failures the likelihood may level off towards a shape of 0 or infinity.
            nearby = max(self._at_shape(self._shape * factor, 0) for factor in (0.5, 2))
            if nearby > self._top - 1e-7:
                raise LpmError("the inspections do not show how the lives scatter, so they give no shape; give --shape")

    @property
    def shape(self) -> float:
        return self._shape / self._events.unit

    @property
    def slope(self) -> float:
        """How fast ln scale falls with the load."""
        return -float(self._coefficients[1]) * self._events.unit / self._load_unit

    def _scaled(self, load: float | None) -> float:
        return 0.0 if load is None else (load - self._load_origin) / self._load_unit

    def log_scale(self, load: float | None = None) -> float:
        location = self._coefficients[0] + self._coefficients[1:].sum() * self._scaled(load)
        return self._events.origin + self._events.unit * float(location)

    def _at_shape(self, shape: float, forgone: int) -> float:
        columns = np.vstack([self._residuals - self._residuals.max(), -self._terms])
        return self._events.maximise(columns, shape=shape, forgone=forgone)[0]

    def _margins(self, term: Floats, free: Floats, confidence: float, height: float = 0.0) -> Interval:
        """How far the coefficient of `term` may lie from its estimate, measured where z is `height`.

        With a fitted shape the threshold would be exact for normal errors; chi-square is too low.
        """
        if self._fixed is not None:
            drop = special.ndtri((1 + confidence) / 2) ** 2 / 2
        elif self._freedom >= 1:
            student = special.stdtrit(self._freedom, (1 + confidence) / 2)
            drop = self._failures / 2 * math.log1p(student**2 / self._freedom)
        else:
            return -math.inf, math.inf
        # Without the part that the free terms can take up, each search starts near its maximum.
        for other in free:
            term = term - other * (other @ term) / (other @ other)

        def excess(shift: float) -> float:
            columns = np.vstack([self._residuals - (shift + height / self._shape) * term, -free])
            return float(self._top - drop - self._events.maximise(columns, height * term, self._fixed)[0])

        return _crossings(excess, 0.0, 2 / self._shape / math.sqrt(self._failures), _FARTHEST / min(self._shape, 1))

    def log_life_interval(self, confidence: float, load: float | None = None, height: float = 0.0) -> Interval:
        """Of the life at which ln(-ln R) is `height`. At 0 that is the scale."""
        with usual_float_errors():
            low, high = self._margins(self._terms[0], self._terms[1:] - self._scaled(load), confidence, height)
        estimate = self.log_scale(load) + height / self.shape
        return estimate + self._events.unit * low, estimate + self._events.unit * high

    def slope_interval(self, confidence: float) -> Interval:
        low, high = self._margins(self._terms[1], self._terms[:1], confidence)
        size = self._events.unit / self._load_unit
        return self.slope - high * size, self.slope - low * size

    def shape_interval(self, confidence: float) -> Interval | None:
        """Each fitted coefficient takes one exact failure from the weight of ln(shape), which removes most bias."""
        if self._fixed is not None:
            return None
        if self._freedom < 1:
            return 0.0, math.inf
        forgone = len(self._terms) if self._events.exact_failures > len(self._terms) else 0
        top, point = self._events.maximise(self._columns, forgone=forgone)
        floor = top - special.ndtri((1 + confidence) / 2) ** 2 / 2
        residuals = self._events.logs - point[1:] / point[0] @ self._terms
        columns = np.vstack([residuals - residuals.max(), -self._terms])

        def excess(log_shape: float) -> float:
            return float(floor - self._events.maximise(columns, shape=math.exp(log_shape), forgone=forgone)[0])

        low, high = _crossings(excess, math.log(point[0]), 1 / math.sqrt(self._failures), 50)
        return math.exp(low) / self._events.unit, math.exp(high) / self._events.unit
