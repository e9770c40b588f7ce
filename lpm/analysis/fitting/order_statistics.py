"""Means and covariances of the ordered logarithms of standard exponential lives (the smallest extreme value law)."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def _weights(size: int, count: int, logs: Floats) -> Floats:
    """Row i is the distribution over `logs` of the logarithm of the (i + 1)th smallest of `size` lives."""
    lives = np.exp(logs)
    before = np.arange(count)[:, None]
    density = before * np.log(-np.expm1(-lives)) - (size - before) * lives + logs
    weights: Floats = np.exp(density - density.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


def moments(size: int, count: int) -> tuple[Floats, Floats]:
    """Of the `count` smallest in a sample of `size`.

    The textbook sums alternate and lose every digit near 40 units, so this integrates. The densities are smooth and
    die away at both ends, where the trapezoid rule converges geometrically.
    """
    logs = np.arange(-42.0, 4.0, min(0.2, 0.7 / math.sqrt(size)), dtype=np.float64)
    weights = _weights(size, count, logs)
    means = weights @ logs
    deviations = logs - means[:, None]
    covariances = np.diag((weights * deviations**2).sum(axis=1))
    # Exponential lives have no memory: a later failure is an earlier one plus an order statistic of the survivors.
    given_gap = (weights * deviations) @ np.logaddexp.outer(logs, logs)
    for first in range(count - 1):
        later = _weights(size - first - 1, count - first - 1, logs) @ given_gap[first]
        covariances[first, first + 1 :] = covariances[first + 1 :, first] = later
    return means, covariances
