"""Whether the levels of an accelerated test share one shape."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np

from lpm.analysis.fitting.weibull_sample import LifeSample
from lpm.analysis.numerics.roots import bracketed_root

SIGNIFICANCE = 0.05


class ShapeEvidence:
    """What one sample says about the shape whatever its scale: the adjusted profile likelihood of the intervals."""

    def __init__(self, sample: LifeSample) -> None:
        self._logs = np.log(sample.times) - math.log(sample.times.max())
        self._counts = sample.counts
        self._failures, self._total = sample.failures, float((sample.counts * sample.failed) @ self._logs)

    def height(self, shape: float) -> float:
        hazard = float(self._counts @ np.exp(shape * self._logs))
        return (self._failures - 1) * math.log(shape) + shape * self._total - self._failures * math.log(hazard)

    def slope(self, shape: float) -> float:
        hazards = self._counts * np.exp(shape * self._logs)
        mean = float(hazards @ self._logs / hazards.sum())
        return (self._failures - 1) / shape + self._total - self._failures * mean


def _best(samples: Sequence[ShapeEvidence]) -> float:
    def slope(log_shape: float) -> float:
        return sum(sample.slope(math.exp(log_shape)) for sample in samples)

    shape = math.exp(bracketed_root(slope, -20, 60, slope(-20), slope(60)))
    return sum(sample.height(shape) for sample in samples)


def same_shape_p_value(sample: ShapeEvidence, others: Sequence[ShapeEvidence]) -> float:
    """The likelihood-ratio test that `sample` has the shape which `others` share, each at a scale of its own."""
    ratio = 2 * (_best([sample]) + _best(others) - _best([sample, *others]))
    return math.erfc(math.sqrt(max(ratio, 0.0) / 2))


def compare_shapes(evidence: dict[int, ShapeEvidence], excluded: Collection[int]) -> tuple[dict[int, float], set[int]]:
    """Each level's p-value against the others, and the levels that differ.

    The oddest level is set aside before the rest are judged, or it would make its sound neighbours look odd too.
    """
    peers = [index for index in evidence if index not in excluded]

    def against_peers(index: int) -> float:
        return same_shape_p_value(evidence[index], [evidence[other] for other in peers if other != index])

    p_values: dict[int, float] = {}
    odd = set()
    while len(peers) > 1:
        p_values |= {index: against_peers(index) for index in peers}
        # Two levels differ from each other alike; a new failure mechanism is likelier at the higher stress.
        oddest = peers[-1] if len(peers) == 2 else min(peers, key=p_values.__getitem__)
        if p_values[oddest] >= SIGNIFICANCE:
            break
        odd.add(oddest)
        peers.remove(oddest)
        p_values = {index: p_values[index] for index in odd}
    apart = {index: against_peers(index) for index in evidence if index in excluded and peers}
    return p_values | apart, odd | {index for index, p_value in apart.items() if p_value < SIGNIFICANCE}
