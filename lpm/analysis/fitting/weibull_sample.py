"""Lives as arrays, and the fraction failed by each time as the data alone show it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lpm.analysis.fitting.order_statistics import Floats

Flags = NDArray[np.bool_]

_TURNBULL_STEPS = 2000


def usual_float_errors() -> np.errstate:
    """NumPy's defaults, whatever the host program has set: a negligible hazard underflows by design."""
    return np.errstate(all="warn", under="ignore")


class LifeSample(NamedTuple):
    """Rows of `counts` like units, last seen working at `starts`, and found failed at `times` if `failed`."""

    times: Floats
    failed: Flags
    counts: Floats
    starts: Floats

    @property
    def failures(self) -> int:
        return int(self.counts[self.failed].sum())

    @property
    def inexact(self) -> Flags:
        """The left- and interval-censored rows."""
        return self.starts < self.times

    def rows(self, kept: Flags) -> LifeSample:
        return LifeSample(self.times[kept], self.failed[kept], self.counts[kept], self.starts[kept])

    def informative(self) -> LifeSample:
        """Without the units suspended at 0, which say nothing about life."""
        return self.rows(self.times > 0)


def plotting_positions(sample: LifeSample) -> tuple[Floats, Floats]:
    """The failures in order, and the fraction failed at each: Johnson's adjusted ranks in Benard's formula."""
    order = np.lexsort((~sample.failed, sample.times))  # a unit censored at the time of a failure outlived it
    times, failed, counts = sample.times[order], sample.failed[order], sample.counts[order]
    size, repeats = counts.sum(), counts[failed].astype(int)
    suspended_before = np.repeat(np.cumsum(counts * ~failed)[failed], repeats)
    at_risk = size - suspended_before - np.arange(sample.failures)
    ranks = (size + 1) * -np.expm1(-np.cumsum(np.log1p(1 / at_risk)))
    return np.repeat(times[failed], repeats), (ranks - 0.3) / (size + 0.4)


def turnbull_positions(sample: LifeSample) -> tuple[Floats, Floats]:
    """The times at which Turnbull's (1976) estimate of the fraction failed has risen, and its values short of 1."""
    ends = np.append(np.unique(sample.times[sample.failed]), np.inf)
    exact = sample.failed & ~sample.inexact
    last = np.where(sample.failed, np.searchsorted(ends, sample.times), len(ends) - 1)
    first = np.where(exact, last, np.searchsorted(ends, sample.starts, side="right"))
    masses, size = np.full(len(ends), 1 / len(ends)), sample.counts.sum()
    for _ in range(_TURNBULL_STEPS):
        # Each row shares its units among the ends that it may have failed by, in proportion to their masses.
        below = np.append(0, np.cumsum(masses))
        shares = sample.counts / size / (below[last + 1] - below[first])
        changes = np.bincount(first, shares, len(below)) - np.bincount(last + 1, shares, len(below))
        masses, before = masses * np.cumsum(changes)[:-1], masses
        if np.abs(masses - before).sum() < 1e-5 / size:
            break
    fractions = np.cumsum(masses)
    shown = (masses > 0.01 / size) & (fractions < 1 - 0.01 / size) & np.isfinite(ends)
    return ends[shown], fractions[shown]
