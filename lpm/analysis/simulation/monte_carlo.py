"""Monte Carlo in batches of fixed size, each with a random stream of its own, so that who runs them cannot matter."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lpm.analysis.indicators import time_or_mission
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.numerics.batches import in_order
from lpm.analysis.simulation.plan import Plan
from lpm.analysis.simulation.planner import plan_of
from lpm.analysis.simulation.player import EventAllowance, OutOfEventsError
from lpm.analysis.simulation.sampler import Sampler
from lpm.base import progress
from lpm.base.errors import LimitError, LpmError
from lpm.base.isolation import isolated

if TYPE_CHECKING:
    from concurrent.futures import Executor

_Z95 = 1.959963984540054
_VALUES_A_BATCH = 8_000_000
_MOST_RUNS_A_BATCH = 50_000
_MOST_PLAYED_A_BATCH = 20_000
# An event costs in proportion to the plan's width. This much work takes about half a minute.
_WORK = 3_000_000_000
_FEWEST_EVENTS_A_RUN, _MOST_EVENTS_A_RUN = 200, 20_000
_MORE_FOR_RELIABILITY = 5
# A few runs find out quickly that there are too many events. The others then have room to spare.
_TRIAL_RUNS = 100
_ROOM_AFTER_TRIAL = 3


class Simulation(NamedTuple):
    """Intervals are 95 %: Wilson's for the reliability, and normal for the mean life. None is a figure that the
    system does not have, or one that the `notes` say is left out."""

    runs: int
    seed: int
    time: float | None
    reliability: float | None
    unreliability: float | None
    interval: tuple[float, float] | None
    mttf: float | None
    mttf_interval: tuple[float, float] | None
    notes: tuple[str, ...] = ()


class _Pass(NamedTuple):
    """One set of runs. Those of a plan with events stop at the `horizon`, and may take so many `events` each."""

    plan: Plan
    time: float
    seed: int
    horizon: float = math.inf
    events: int = 0


class _Tally(NamedTuple):
    """`squares` is the sum of squared deviations from the mean life."""

    runs: int
    survivors: int
    mean: float
    squares: float


@isolated
def _batch(job: _Pass, index: int, runs: int) -> _Tally | None:
    """None if it takes too many events."""
    random = np.random.default_rng([job.seed, index])
    sampler = Sampler(random, job.time, job.horizon, EventAllowance(job.events, runs))
    with np.errstate(all="ignore"):
        try:
            lives = sampler.sample(job.plan, runs, until_endless=job.horizon == math.inf)
        except OutOfEventsError:
            return None
        mean = float(lives.mean())
        return _Tally(runs, int((lives > job.time).sum()), mean, float(((lives - mean) ** 2).sum()))


def _tally(job: _Pass, runs: int, executor: Executor | None, title: str = "simulation") -> _Tally | None:
    most = _MOST_PLAYED_A_BATCH if job.plan.has_events else _MOST_RUNS_A_BATCH
    size = max(16, min(most, _VALUES_A_BATCH // max(job.plan.width, 1)))
    jobs = ((job, start // size, min(size, runs - start)) for start in range(0, runs, size))
    done = survivors = 0
    mean = squares = 0.0
    for batch in in_order(_batch, jobs, executor):
        if batch is None:
            return None
        count, shift = batch.runs, batch.mean - mean
        squares += batch.squares + shift * shift * done * count / (done + count)
        mean = math.inf if math.inf in (mean, batch.mean) else mean + shift * count / (done + count)
        done, survivors = done + count, survivors + batch.survivors
        progress.report(f"{title}: {done / runs:.0%} of {runs} runs")
        if job.plan.has_events and mean == job.horizon == math.inf:
            break
    return _Tally(done, survivors, mean, squares)


def _played_tally(job: _Pass, runs: int, executor: Executor | None, title: str) -> _Tally | None:
    progress.report(f"{title}: trial runs")
    if _batch(job, runs, min(runs, _TRIAL_RUNS)) is None:
        return None
    return _tally(job._replace(events=job.events * _ROOM_AFTER_TRIAL), runs, executor, title)


def _play(job: _Pass, has_time: bool, runs: int, executor: Executor | None) -> tuple[_Tally | None, _Tally | None, str]:
    """The runs up to the time, those up to the failure, and why the latter are missing."""
    width = job.plan.width
    events = min(max(_WORK // (runs * (width + 20)), _FEWEST_EVENTS_A_RUN), _MOST_EVENTS_A_RUN) + width
    advice = "; with fewer runs, each may take more" if events < _MOST_EVENTS_A_RUN else ""
    timed = whole = None
    if has_time:
        most = events * _MORE_FOR_RELIABILITY
        timed = _played_tally(job._replace(horizon=job.time, events=most), runs, executor, "simulation of R")
        if timed is None:
            raise LimitError(f"a run takes more than {most} events to reach the time{advice}; try a shorter time")
    if not job.plan.has_life:
        return timed, None, ""
    whole = _played_tally(job._replace(events=events), runs, executor, "simulation of MTTF")
    why = f"the runs take too many events to fail, if they ever do (the limit is {events} a run{advice})"
    if whole is None and timed is None:
        raise LimitError(f"no MTTF: {why}; give --time to simulate R")
    return timed, whole, "" if whole else f"The simulated MTTF is left out: {why}."


def _wilson(successes: int, runs: int) -> tuple[float, float]:
    middle = (successes + _Z95**2 / 2) / (runs + _Z95**2)
    half = _Z95 * math.sqrt(successes * (runs - successes) / runs + _Z95**2 / 4) / (runs + _Z95**2)
    return middle - half if successes else 0.0, middle + half if successes < runs else 1.0


def simulate(
    numbers: NumericModel, name: str, time: Fraction | None, runs: int, seed: int, executor: Executor | None
) -> Simulation:
    if not isinstance(runs, int) or not isinstance(seed, int) or runs < 2 or seed < 0:
        raise LpmError(f"runs must be a whole number from 2 up and seed one from 0 up, not {runs!r} and {seed!r}")
    time = time_or_mission(numbers, time, name)
    plan = plan_of(numbers, name, time)
    if time is None and not plan.has_life:
        raise LpmError(f"'{name}' can come back after failing, so it is simulated at one time: give --time")
    job = _Pass(plan, float(time or 0), seed)
    has_chance, has_mean = (
        time is not None or not plan.ages,
        plan.ages and plan.has_life and name not in numbers.design.missions,
    )
    if plan.has_events:
        timed, whole, note = _play(job, has_chance, runs, executor)
    else:
        tally = _tally(job, runs, executor)
        timed, whole, note = tally if has_chance else None, tally if has_mean else None, ""
    mttf_interval = None
    if whole and math.isfinite(whole.squares):
        margin = _Z95 * math.sqrt(whole.squares / (runs - 1) / runs)
        mttf_interval = max(whole.mean - margin, 0), whole.mean + margin
    return Simulation(
        runs=runs,
        seed=seed,
        time=None if time is None else float(time),
        reliability=timed.survivors / runs if timed else None,
        unreliability=(runs - timed.survivors) / runs if timed else None,
        interval=_wilson(timed.survivors, runs) if timed else None,
        mttf=whole.mean if whole else None,
        mttf_interval=mttf_interval,
        notes=(note,) if note else (),
    )
