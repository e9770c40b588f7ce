"""Sampling the uncertain parameters, and the statistics of the figure.

The samples are some independent scramblings of Sobol's points, whose differences give the sampling error. See Owen,
Randomly permuted (t,m,s)-nets and (t,s)-sequences, in Monte Carlo and Quasi-Monte Carlo Methods (1995).
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lpm.analysis.decisions.assessment import Assessment, usual_figures
from lpm.analysis.decisions.sweep import Varying, dependents
from lpm.analysis.indicators import time_or_mission
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.numerics.batches import in_order
from lpm.analysis.omissions import repair_notes
from lpm.analysis.uncertainty.batch import Asked, SampledModel
from lpm.analysis.uncertainty.distributions import drawn, scrambled_points
from lpm.analysis.uncertainty.histogram import Histogram, histogram_of
from lpm.analysis.uncertainty.shares import piece_bounds, piece_sums, shares_of
from lpm.base import progress
from lpm.base.arrays import Array
from lpm.base.errors import LpmError, MissingValueError
from lpm.base.isolation import isolated
from lpm.base.phrases import phrase
from lpm.base.suggest import listing
from lpm.logic.library import Library
from lpm.model.design import Requirement
from lpm.model.drawing_order import in_drawing_order
from lpm.model.missions import Uncertainty

if TYPE_CHECKING:
    from concurrent.futures import Executor

LEVELS = (0.05, 0.5, 0.95)
_SCRAMBLINGS = 16
# In arrays, and one at a time.
_USUAL_SAMPLES, _USUAL_SINGLY = 16384, 1024
_BATCH, _BATCH_SINGLY = 8192, 16
_CELLS_A_BATCH = 500_000
_ROUNDING = 1e-13


class Sampled(NamedTuple):
    """A statistic of the samples with its standard error."""

    value: float
    error: float


class Spread(NamedTuple):
    """`given` is the figure at the parameters' own values, if they have any. Without variation there is no histogram.

    `left_out` counts the samples that broke a range, and `broken` says which ranges.
    """

    asked: Asked
    time: Fraction | None
    samples: int
    seed: int
    given: float | None
    mean: Sampled
    standard_deviation: float
    quantiles: dict[float, Sampled]
    requirements: list[tuple[Requirement, Sampled]]
    shares: dict[str, float]
    histogram: Histogram | None
    left_out: int
    broken: list[str]
    notes: tuple[str, ...]


class _Sampling(NamedTuple):
    """What every batch needs. The `centre` has each parameter at its median, where the figure is `middle`."""

    library: Library
    distributions: Mapping[str, Uncertainty]
    asked: Asked
    time: Fraction | None
    centre: Array
    middle: float
    in_arrays: Sequence[bool]
    bounds: Array


class _Outcome(NamedTuple):
    scrambling: int
    size: int
    rows: Array
    sums: Array
    broken: Counter[str]


def _relative(values: Array, centre: Array | float) -> Array:
    """Near 0 and of ordinary size, so that sums of squares neither cancel nor underflow."""
    return np.asarray((values - centre) / np.where(centre, np.abs(centre), 1))


@isolated
def _batch(sampling: _Sampling, scrambling: int, levels: Array) -> _Outcome:
    library, distributions = sampling.library, sampling.distributions
    model = SampledModel(library, list(distributions), sampling.centre.tolist())
    values = drawn(library.design.parameters, distributions, levels)
    faults = model.out_of_range(values, sampling.time)
    faults += [
        (phrase("parameter {name}", name=repr(name)), ~np.isfinite(row))
        for name, row in zip(distributions, values, strict=True)
    ]
    broken: Counter[str] = Counter()
    for what, mask in faults:
        broken[what] += int(mask.sum())
    kept = ~np.any([mask for _, mask in faults], axis=0)
    values = values[:, kept]
    rows = model.evaluated(sampling.asked, values, sampling.in_arrays)
    if not np.isfinite(rows[0]).all():
        raise LpmError(
            phrase("{figure} has no finite value in some samples, so it has no mean", figure=sampling.asked.figure)
        )
    figure = _relative(rows[0], sampling.middle)
    sums = piece_sums(sampling.bounds, levels[:, kept], _relative(values, sampling.centre[:, None]), figure)
    return _Outcome(scrambling, len(kept), rows, sums, +broken)


def _jobs(sampling: _Sampling, samples: int, seed: int) -> Iterator[tuple[_Sampling, int, Array]]:
    count = len(sampling.distributions)
    step = min(_BATCH, max(_BATCH_SINGLY, _CELLS_A_BATCH // count)) if all(sampling.in_arrays) else _BATCH_SINGLY
    for scrambling in range(_SCRAMBLINGS):
        size = len(range(scrambling, samples, _SCRAMBLINGS))
        yield from (
            (sampling, scrambling, levels) for levels in scrambled_points(count, size, step, (seed, scrambling))
        )


def _at_medians(library: Library, names: Sequence[str], centre: Array) -> NumericModel:
    if shaping := dependents(library.design, names) & library.design.structural:
        raise LpmError(
            phrase(
                "the structure depends on {names}, which therefore cannot be uncertain", names=listing(sorted(shaping))
            )
        )
    for name in (name for name, median in zip(names, centre, strict=True) if not math.isfinite(median)):
        raise LpmError(
            phrase("the distribution of '{name}' has no finite median", name=name),
            library.design.uncertain[name].position,
        )
    try:
        return Varying(library, names).at(tuple(map(Fraction, centre.tolist())))
    except LpmError as error:
        message = phrase("with each uncertain parameter at its median, {reason}", reason=error.message)
        raise type(error)(message, error.problems[0].position) from None


def _usual_figure(numbers: NumericModel, asked: Asked) -> str:
    """Q, or what there is without a time."""
    usual = usual_figures(numbers, asked.system, time_or_mission(numbers, asked.time, asked.system))
    return next((key for key in ("unreliability", "unavailability", "mttf") if key in usual), "unreliability")


def _given(numbers: NumericModel, asked: Asked) -> float | None:
    try:
        value = asked.value(Assessment(numbers, asked.method))
    except MissingValueError:
        return None
    return None if math.isnan(value) else value


def _sampled(value: float, by_scrambling: Sequence[float]) -> Sampled:
    return Sampled(float(value), _deviation(np.array(by_scrambling)) / math.sqrt(len(by_scrambling)))


def _varies(values: Array) -> bool:
    return bool(np.ptp(values) > _ROUNDING * np.abs(values).max())


def _deviation(values: Array) -> float:
    size = np.abs(values).max()
    return float(size * np.std(values / size, ddof=1)) if _varies(values) else 0.0


def spread_of(numbers: NumericModel, asked: Asked, samples: int | None, seed: int, executor: Executor | None) -> Spread:
    """With an empty `asked.figure`, of the usual one. The usual number of samples is lower where each is slow."""
    library, design = numbers.library, numbers.design
    distributions = in_drawing_order(design)
    names = list(distributions)
    centre = drawn(design.parameters, distributions, np.full((len(names), 1), 0.5))[:, 0]
    at_medians = _at_medians(library, names, centre)
    asked = asked._replace(figure=asked.figure or _usual_figure(at_medians, asked))
    # This point compiles, here, everything that the samples need.
    first = Assessment(at_medians, asked.method)
    middle, _ = asked.value(first), first.verdicts()
    if not math.isfinite(middle):
        raise LpmError(
            phrase("{figure} has no finite value, and so no spread; choose another --figure", figure=asked.figure)
        )
    model = SampledModel(library, names, centre.tolist())
    in_arrays = [
        model.suits_arrays(asked.quantity(design)),
        *(model.suits_arrays(requirement.value, requirement.bound) for requirement in design.requirements),
    ]
    samples = samples or (_USUAL_SAMPLES if all(in_arrays) else _USUAL_SINGLY)
    time = time_or_mission(at_medians, asked.time, asked.system)
    sent = library.portable() if executor else library
    sampling = _Sampling(sent, distributions, asked, time, centre, middle, in_arrays, piece_bounds(samples))
    parts, sums, broken = _gathered(sampling, samples, seed, executor)

    rows = np.hstack(parts)
    figure, varies = rows[0], _varies(rows[0])
    shares = shares_of(sums, _relative(figure, middle)).tolist() if varies else [0.0] * len(names)
    end = design.missions[asked.system].ends[-1] if asked.system in design.missions else design.mission
    means = [_sampled(row.mean(), [part[place].mean() for part in parts]) for place, row in enumerate(rows)]
    return Spread(
        asked=asked,
        time=None if asked.time is None and end and model.varies(end) else time,
        samples=samples,
        seed=seed,
        given=_given(numbers, asked),
        mean=means[0],
        standard_deviation=_deviation(figure),
        quantiles={
            level: _sampled(np.quantile(figure, level), [np.quantile(part[0], level) for part in parts])
            for level in LEVELS
        },
        requirements=list(zip(design.requirements, means[1:], strict=True)),
        shares=dict(sorted(zip(names, shares, strict=True), key=lambda pair: -pair[1])),
        histogram=histogram_of(figure) if varies else None,
        left_out=samples - len(figure),
        broken=broken,
        notes=(
            *repair_notes(library.written, first.without_repair, first.with_repair),
            *([phrase("Some MTTF values are numeric, by quadrature.")] if first.numeric else []),
        ),
    )


def _gathered(
    sampling: _Sampling, samples: int, seed: int, executor: Executor | None
) -> tuple[list[Array], Array, list[str]]:
    """The rows of each scrambling, the sums for the shares, and the quantities that were out of range."""
    batches: dict[int, list[Array]] = {}
    sums: Array = np.zeros(())
    broken: Counter[str] = Counter()
    done = 0
    for outcome in in_order(_batch, _jobs(sampling, samples, seed), executor):
        if outcome.rows.size:
            batches.setdefault(outcome.scrambling, []).append(outcome.rows)
        sums, done = sums + outcome.sums, done + outcome.size
        broken += outcome.broken
        progress.report(f"uncertainty: {done / samples:.0%} of {samples} samples")
    parts = [np.hstack(rows) for rows in batches.values()]
    quantities = [what for what, _ in broken.most_common()]
    if 2 * (kept := sum(part.shape[1] for part in parts)) < samples:
        raise LpmError(
            phrase(
                "in {count} of {total} samples a value is out of its range ({names}); choose narrower "
                "distributions, or bounded ones such as beta and uniform",
                count=samples - kept,
                total=samples,
                names=listing(quantities, 3),
            )
        )
    return parts, sums, quantities
