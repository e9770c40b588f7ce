"""From points of the unit cube to values of the uncertain parameters."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy import special

from lpm.analysis.uncertainty.columns import Columns
from lpm.base.arrays import Array
from lpm.expr import symbol
from lpm.expr.values import Parameter
from lpm.model.missions import Uncertainty

_BITS = 30


def _quantiles(kind: str, args: Sequence[Array], levels: Array) -> Array:
    found: Array
    match kind:
        case "uniform":
            found = args[0] + (args[1] - args[0]) * levels
        case "normal":
            found = args[0] + args[1] * special.ndtri(levels)
        case "lognormal":
            found = args[0] * np.exp(np.log(args[1]) / special.ndtri(0.95) * special.ndtri(levels))
        case "gamma":
            found = args[1] * special.gammaincinv(args[0], levels)
        case "beta":
            found = special.betaincinv(args[0], args[1], levels)
        case _:
            place = args[0] + (args[-2] - args[0]) * levels
            found = np.select([place <= bound for bound in args[1::2]], args[2::2], args[-1])
    return found


def drawn(parameters: Mapping[str, Parameter], distributions: Mapping[str, Uncertainty], levels: Array) -> Array:
    """The quantiles at the levels. Both have a row for each parameter and a column for each sample."""
    columns = Columns(parameters, {}, levels.shape[1])
    values = np.empty_like(levels)
    with np.errstate(all="ignore"):
        for row, (name, distribution) in enumerate(distributions.items()):
            values[row] = _quantiles(distribution.kind, list(map(columns, distribution.arguments)), levels[row])
            columns.give(symbol(name), values[row])
    return values


def scrambled_points(dimensions: int, count: int, step: int, seed: Sequence[int]) -> Iterator[Array]:
    """One scrambling of Sobol's points, `step` columns at a time. Dimensions past SciPy's table are pseudo-random."""
    from scipy.stats.qmc import Sobol

    random = np.random.default_rng(seed)
    tabled = min(dimensions, Sobol.MAXDIM)
    sobol = Sobol(tabled, bits=_BITS, seed=random)
    for start in range(0, count, step):
        size = min(step, count - start)
        # SciPy warns unless the first draw is a power of two, though any number of points is unbiased.
        points = sobol.random(size) if start else np.vstack([sobol.random(1), sobol.random(size - 1)])
        rest = random.integers(2**_BITS, size=(dimensions - tabled, size)) / 2**_BITS
        # From the corners of their cells to the middles, since the quantile at 0 may be infinite.
        yield np.vstack([points.T, rest]) + 0.5 ** (_BITS + 1)
