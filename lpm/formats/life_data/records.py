"""The results of a life test, wherever they come from."""

from __future__ import annotations

from typing import NamedTuple

from lpm.base import limits
from lpm.base.errors import Problem
from lpm.formats.life_data.units import kelvins

MOST_IN_A_ROW = 10**9


class Lives(NamedTuple):
    """Each row stands for `counts` like units, or for one. Times are in `unit`.

    A censored unit was still working at its time. Any other failed after its start and by its time; a start that is
    the time, or no `starts`, makes the failure exact. `thermal` stresses are temperatures, with or without a unit.
    """

    times: tuple[float, ...]
    stresses: tuple[float, ...] | None
    censored: tuple[bool, ...]
    warnings: tuple[Problem, ...] = ()
    counts: tuple[int, ...] | None = None
    starts: tuple[float, ...] | None = None
    unit: str = "h"
    temperature_unit: str | None = None
    thermal: bool = False


def out_of_range(value: float) -> str | None:
    """What is wrong with a value whose logarithm the fit takes."""
    if not value > 0:
        return "must be positive"
    if not 10.0**-limits.TIME_EXPONENT <= value <= 10.0**limits.TIME_EXPONENT:
        return f"must be between 1e-{limits.TIME_EXPONENT} and 1e{limits.TIME_EXPONENT}"
    return None


def time_fault(time: float, may_be_zero: bool) -> str | None:
    return None if may_be_zero and time == 0 else out_of_range(time)


def stress_fault(stress: float, temperature_unit: str | None) -> str | None:
    if temperature_unit is None:
        return out_of_range(stress)
    absolute = kelvins(stress, temperature_unit)
    return out_of_range(absolute) if absolute > 0 else "must be above absolute zero"


def count_fault(count: float) -> str | None:
    if 0 <= count <= MOST_IN_A_ROW and count == int(count):
        return None
    return f"must be a whole number from 0 to {MOST_IN_A_ROW}"
