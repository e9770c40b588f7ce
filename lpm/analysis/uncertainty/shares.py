"""Each parameter's share of a figure's variance: its first-order Sobol index, from the samples at hand.

The figure's mean given one parameter is fitted by a straight line on each of some pieces of the parameter's range, and
the share is what these lines explain. See Plischke, Borgonovo and Smith, Global sensitivity measures from given data,
European Journal of Operational Research 226 (2013), who fit a constant on each piece.
"""

from __future__ import annotations

import numpy as np

from lpm.base.arrays import Array

_TAILS = (0.0005, 0.004, 0.03, 0.15)
_FEWEST_IN_A_PIECE = 30


def piece_bounds(samples: int) -> Array:
    """As levels of quantiles. The tails have short pieces, since much of the variance can lie there."""
    tails = [tail for tail in _TAILS if tail * samples >= _FEWEST_IN_A_PIECE]
    return np.array([*tails, 0.5, *(1 - tail for tail in reversed(tails))])


def piece_sums(bounds: Array, levels: Array, values: Array, figure: Array) -> Array:
    """The sums of 1, x, x², y and xy, by parameter and piece. Those of batches add up."""
    count, pieces = len(levels), len(bounds) + 1
    places = (np.searchsorted(bounds, levels) + pieces * np.arange(count)[:, None]).ravel()
    terms = (None, values.ravel(), (values * values).ravel(), np.tile(figure, count), (values * figure).ravel())
    return np.array([np.bincount(places, term, count * pieces).reshape(count, pieces) for term in terms], dtype=float)


def shares_of(sums: Array, figure: Array) -> Array:
    """Less what so many lines would explain by chance."""
    counts, x, xx, y, xy = sums
    sizes = np.maximum(counts, 1)
    variation, covariation = xx - x * x / sizes, xy - x * y / sizes
    sloped = variation > 1e-10 * xx
    between = (y - counts * figure.mean()) ** 2 / sizes
    within = np.where(sloped, covariation**2 / np.where(sloped, variation, 1), 0)
    unexplained = 1 - (between + within).sum(axis=1) / (figure.var() * len(figure))
    freedom = np.maximum(len(figure) - (counts > 0).sum(axis=1) - sloped.sum(axis=1), 1)
    return np.asarray(np.clip(1 - unexplained * (len(figure) - 1) / freedom, 0, 1))
