"""Adaptive Gauss-Legendre quadrature that asks for all its points of a round at once.

One pass over a diagram serves any number of times, so SciPy's point-by-point `quad` would be far slower.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss

from lpm.base.arrays import Array
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase

_COARSE, _FINE = leggauss(10), leggauss(21)
_NODES = np.concatenate([_COARSE[0], _FINE[0]])
_TOLERANCE = 1e-11
_MOST_PANELS = 20_000
_MOST_LANDMARKS = 300


def integrate(function: Callable[[Array], Array], edges: Array) -> Array:
    """`function` gives a row of values for each of several integrands. Each is met to a relative tolerance."""
    low, high = edges[:-1], edges[1:]
    settled: Any = 0.0
    for _ in range(60):
        middle, half = (low + high) / 2, (high - low) / 2
        values = function((middle[:, None] + half[:, None] * _NODES).ravel()).reshape(-1, len(low), len(_NODES))
        coarse = values[..., : len(_COARSE[0])] @ _COARSE[1] * half
        fine = values[..., len(_COARSE[0]) :] @ _FINE[1] * half
        total = np.abs(settled + fine.sum(axis=1))[:, None]
        rough = (np.abs(fine - coarse) > _TOLERANCE * total + 1e-300).any(axis=0)
        settled = settled + fine[:, ~rough].sum(axis=1)
        if not rough.any():
            return np.asarray(settled)
        low, high = np.concatenate([low[rough], middle[rough]]), np.concatenate([middle[rough], high[rough]])
        if len(low) > _MOST_PANELS:
            break
    raise LimitError(phrase("the quadrature did not reach its tolerance; lpm simulate gives an estimate"))


def thinned(landmarks: Sequence[float]) -> Array:
    marks = np.unique(landmarks)
    return marks.take(np.unique(np.linspace(0, len(marks) - 1, min(len(marks), _MOST_LANDMARKS)).round().astype(int)))


def mean_life(works: Callable[[Array], Array], landmarks: Sequence[float]) -> float:
    """The integral of R(t), taken over ln t so that lives of any spread are resolved."""

    def integrand(logs: Array) -> Array:
        times = np.exp(logs)
        return np.asarray(works(times) * times)

    marks = np.log(thinned(landmarks))
    step = 4.0
    scan = np.arange(marks[-1], marks[0] - 40, -step)
    heights = integrand(scan)
    while heights[-1] >= 1e-15 * heights.max() and scan[-1] > -700:
        further = scan[-1] - step * np.arange(1, 11)
        scan, heights = np.concatenate([scan, further]), np.concatenate([heights, integrand(further)])
    if not heights.max():
        return 0.0
    matters = scan[heights > 1e-17 * heights.max()]
    start, end = matters[-1] - step, min(matters[0] + 2 * step, marks[-1])
    edges = np.concatenate([np.linspace(start, end, math.ceil((end - start) / step) + 1), marks])
    return float(integrate(integrand, np.unique(edges[(edges >= start) & (edges <= end)]))[0])
