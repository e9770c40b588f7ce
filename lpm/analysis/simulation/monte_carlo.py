"""Monte Carlo in batches of fixed size, each with a random stream of its own, so that who runs them cannot matter."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lpm.analysis.indicators import time_or_mission
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.numerics.batches import in_order
from lpm.analysis.simulation.plan import SimulationPlan, plan_of
from lpm.analysis.simulation.sampler import Sampler
from lpm.base import progress
from lpm.base.errors import LpmError
from lpm.base.isolation import isolated

if TYPE_CHECKING:
    from concurrent.futures import Executor

_Z95 = 1.959963984540054
_VALUES_A_BATCH = 8_000_000
_MOST_RUNS_A_BATCH = 50_000


class Simulation(NamedTuple):
    """Intervals are 95 %: Wilson's for the reliability, and normal for the mean life. None is a figure that the
    system does not have."""

    runs: int
    seed: int
    time: float | None
    reliability: float | None
    unreliability: float | None
    interval: tuple[float, float] | None
    mttf: float | None
    mttf_interval: tuple[float, float] | None


@isolated
def _batch(plan: SimulationPlan, time: float, seed: int, index: int, runs: int) -> tuple[int, int, float, float]:
    """Runs, survivors, mean life, and the sum of squared deviations from it."""
    with np.errstate(all="ignore"):
        lives = Sampler(np.random.default_rng([seed, index]), time).sample(plan, runs)
        mean = float(lives.mean())
        return runs, int((lives > time).sum()), mean, float(((lives - mean) ** 2).sum())


def _wilson(successes: int, runs: int) -> tuple[float, float]:
    middle = (successes + _Z95**2 / 2) / (runs + _Z95**2)
    half = _Z95 * math.sqrt(successes * (runs - successes) / runs + _Z95**2 / 4) / (runs + _Z95**2)
    return middle - half if successes else 0.0, middle + half if successes < runs else 1.0


def simulate(
    numbers: NumericModel, name: str, time: Fraction | None, runs: int, seed: int, executor: Executor | None
) -> Simulation:
    if not isinstance(runs, int) or not isinstance(seed, int) or runs < 2 or seed < 0:
        raise LpmError(f"runs must be a whole number from 2 up and seed one from 0 up, not {runs!r} and {seed!r}")
    time = time_or_mission(numbers, time)
    plan = plan_of(numbers, name, time)
    if time is None and not plan.has_life:
        raise LpmError(f"'{name}' can come back after failing, so it is simulated at one time: give --time")
    size = max(16, min(_MOST_RUNS_A_BATCH, _VALUES_A_BATCH // plan.width))
    jobs = ((plan, float(time or 0), seed, start // size, min(size, runs - start)) for start in range(0, runs, size))
    done = survivors = 0
    mean = squares = 0.0
    for count, alive, batch_mean, batch_squares in in_order(_batch, jobs, executor):
        shift = batch_mean - mean
        squares += batch_squares + shift * shift * done * count / (done + count)
        mean = math.inf if math.inf in (mean, batch_mean) else mean + shift * count / (done + count)
        done, survivors = done + count, survivors + alive
        progress.report(f"simulation: {done / runs:.0%} of {runs} runs")
    has_chance, has_mean = time is not None or not plan.ages, plan.ages and plan.has_life
    margin = _Z95 * math.sqrt(squares / (runs - 1) / runs) if math.isfinite(squares) else None
    return Simulation(
        runs=runs,
        seed=seed,
        time=None if time is None else float(time),
        reliability=survivors / runs if has_chance else None,
        unreliability=(runs - survivors) / runs if has_chance else None,
        interval=_wilson(survivors, runs) if has_chance else None,
        mttf=mean if has_mean else None,
        mttf_interval=(max(mean - margin, 0), mean + margin) if has_mean and margin is not None else None,
    )
