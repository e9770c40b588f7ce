"""A system's figures over time, for plots."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from lpm.analysis.availability.steady_state import all_rates, availability_at
from lpm.analysis.indicators import reliable_life, time_or_mission
from lpm.analysis.numeric_model import NumericModel
from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.logic.repair.repairable import repairable_structure

KINDS = ("reliability", "unreliability", "hazard", "availability")
_POINTS = 241


def natural_span(numbers: NumericModel, name: str, kind: str) -> float:
    """How long a curve must run to show its shape, and the mission if there is one."""
    if kind == "availability":
        rates = all_rates(numbers, repairable_structure(numbers.library, name).variables)
        return 6 / float(min((fails + mends for fails, mends in rates if fails), default=1))
    block = numbers.system_life(name)
    if not block.timed:
        raise LpmError(
            phrase("nothing in '{name}' changes with time, so it has no curve; --kind importance has bars", name=name)
        )
    mission = float(time_or_mission(numbers, None, name) or 0)
    if block.restored or name in numbers.design.missions:
        return mission or 8760.0
    start, end = block.at(0)[1], float(block.forever()[1])
    life = reliable_life(numbers, name, Fraction(end + (start - end) / 20)) if start > end else None
    marks = block.landmarks()
    return max(mission, life if life and math.isfinite(life) else float(np.median(marks or [1.0])) / 10)


def curve(numbers: NumericModel, name: str, kind: str, until: float) -> tuple[Any, Any]:
    """Times and values. The unreliability is drawn on log scales, so its times are spaced to match."""
    times = np.geomspace(until / 1e4, until, _POINTS) if kind == "unreliability" else np.linspace(0, until, _POINTS)
    if kind == "availability":
        return times, np.array([float(availability_at(numbers, name, Fraction(time))[1]) for time in times])
    block = numbers.system_life(name)
    if mission := numbers.design.missions.get(name):
        # Either side of each end, so that a drop is drawn upright.
        ends = np.array([float(numbers.values(end)) for end in mission.ends[:-1]])
        ends = ends[(times[0] < ends) & (ends < until)]
        times = np.unique(np.concatenate([times, ends * (1 - 1e-12), ends * (1 + 1e-12)]))
    if kind == "hazard" and block.restored:
        raise LpmError(phrase("'{name}' has repaired or tested events, so it has no hazard", name=name))
    if kind == "hazard":
        return times, block.hazard_over(times)
    fails, works = block.chances_over(times)
    return times, works if kind == "reliability" else fails
