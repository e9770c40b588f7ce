"""Weibull estimates that are linear in the ordered log lives: best linear unbiased, and rank regression."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lpm.analysis.fitting.order_statistics import moments
from lpm.analysis.fitting.weibull_sample import LifeSample, plotting_positions
from lpm.base.errors import LimitError, LpmError

BLUE_UNITS = 200


class Line(NamedTuple):
    """ln t = log_scale + spread * ln(-ln R). The weights say how much each figure counts beside another sample's."""

    log_scale: float
    spread: float
    scale_weight: float
    spread_weight: float
    unbiased: bool

    @property
    def shape(self) -> float:
        # The inverse of an unbiased spread is too large by about its relative variance.
        return (1 - 1 / self.spread_weight if self.unbiased else 1) / self.spread


def common_shape(lines: Sequence[Line]) -> float:
    weight = sum(line.spread_weight for line in lines)
    spread = sum(line.spread * line.spread_weight for line in lines) / weight
    return lines[0]._replace(spread=spread, spread_weight=weight).shape


def best_linear_unbiased(sample: LifeSample) -> Line:
    """Generalised least squares on the order statistics. The weights are inverse variances, in units of the spread."""
    if sample.counts.sum() > BLUE_UNITS:
        raise LimitError(f"BLUE takes {BLUE_UNITS} units a sample, which is the limit; use --method mle")
    repeats = sample.counts.astype(int)
    times, failed = np.repeat(sample.times, repeats), np.repeat(sample.failed, repeats)
    failures = np.sort(times[failed])
    if (others := times[~failed & (times != failures[-1])]).size:
        raise LpmError(
            f"BLUE needs a test that stopped at its last failure, {failures[-1]:g} (type II censoring), "
            f"but a unit is censored at {others[0]:g}; use --method mle or --method rank"
        )
    means, covariances = moments(len(times), len(failures))
    design = np.column_stack([np.ones_like(means), means])
    weighted = np.linalg.solve(covariances, design).T
    variances = np.linalg.inv(weighted @ design)
    logs = np.log(failures)
    shift, spread = variances @ weighted @ (logs - logs[0])
    return Line(float(logs[0] + shift), float(spread), float(1 / variances[0, 0]), float(1 / variances[1, 1]), True)


def rank_regression(sample: LifeSample) -> Line:
    """The log life is regressed on its plotting position, since the scatter is in the lives."""
    failures, fractions = plotting_positions(sample)
    logs, heights = np.log(failures), np.log(-np.log1p(-fractions))
    centred = heights - heights.mean()
    squares = float(centred @ centred)
    spread = float(centred @ (logs - logs.mean())) / squares
    return Line(float(logs.mean() - spread * heights.mean()), spread, len(failures), squares, False)
