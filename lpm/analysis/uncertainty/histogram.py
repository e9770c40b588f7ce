"""A histogram with round edges."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lpm.base.arrays import Array

_MOST_BINS = 24
_TAIL = 0.002


class Histogram(NamedTuple):
    """`below` and `above` count the few samples outside the edges."""

    edges: list[float]
    counts: list[int]
    below: int
    above: int
    logarithmic: bool


def _round_edges(low: float, high: float) -> Array:
    least = (high - low) / _MOST_BINS
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= least * 0.999)
    first = math.floor(low / step)
    return np.arange(first, max(math.ceil(high / step), first + 1) + 1) * step


def histogram_of(values: Array) -> Histogram:
    """Of values that are not all the same. The scale is logarithmic if they are wide and more even on it."""
    low, middle, high = np.quantile(values, [_TAIL, 0.5, 1 - _TAIL])
    if high - low <= 1e-13 * abs(high):
        low, high = values.min(), values.max()
    logarithmic = bool(0 < 10 * low < high and middle - low < 0.15 * (high - low))
    edges = 10 ** _round_edges(math.log10(low), math.log10(high)) if logarithmic else _round_edges(low, high)
    edges = np.array([float(f"{edge:.15g}") for edge in edges])
    counts = np.histogram(values, edges)[0].tolist()
    return Histogram(
        edges.tolist(), counts, int((values < edges[0]).sum()), int((values > edges[-1]).sum()), logarithmic
    )
