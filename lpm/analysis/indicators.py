"""The figures of `lpm eval`."""

from __future__ import annotations

import math
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from lpm.analysis.lives.system_life import SystemLife
from lpm.analysis.numeric_model import NumericModel
from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.expr.values import to_decimal, wide_context
from lpm.laws.life import DIGITS, INFINITY, Life

Figure = Decimal | Fraction | None


class PhaseChance(NamedTuple):
    """The chances of getting through this phase and all before it, and of not."""

    name: str
    end: Fraction
    works: Decimal
    fails: Decimal


class Indicators(NamedTuple):
    """Times are in hours and rates per hour. None is a figure that does not exist; `notes` say why."""

    time: Figure
    reliability: Figure
    unreliability: Figure
    mttf: Figure
    hazard: Figure
    characteristic_life: Figure
    median_life: Figure
    equivalent_rate: Figure
    equivalent_mtbf: Figure
    reliable_lives: tuple[tuple[Fraction, Figure], ...]
    mttf_is_numeric: bool
    notes: tuple[str, ...]
    age: Fraction | None = None
    phases: tuple[PhaseChance, ...] = ()


def time_or_mission(numbers: NumericModel, time: Fraction | None, name: str = "") -> Fraction | None:
    """A system that is a phased mission has an end of its own."""
    phased = numbers.design.missions.get(name)
    mission = phased.ends[-1] if phased else numbers.design.mission
    return numbers.values(mission) if time is None and mission else time


def needed_time(numbers: NumericModel, name: str, time: Fraction | None) -> Fraction:
    """The time to evaluate at; any will do for a system that does not age."""
    time = time_or_mission(numbers, time, name)
    if time is None and numbers.system_life(name).timed:
        in_model = (
            ""
            if numbers.design.from_galileo or numbers.design.from_xml
            else phrase(", or a line such as: mission 1000 h")
        )
        raise LpmError(
            phrase("'{name}' changes with time: give a time (--time 1000){otherwise}", name=name, otherwise=in_model)
        )
    return time or Fraction(0)


def has_integrated_hazard(life: Life) -> bool:
    return any(map(has_integrated_hazard, life.lives)) if isinstance(life, SystemLife) else life.integrated


def reliable_life(numbers: NumericModel, name: str, works: Fraction) -> float | None:
    """The time at which R falls to this level."""
    if not 0 < works < 1:
        raise LpmError(f"the reliability of a reliable life must be between 0 and 1, not {float(works):g}")
    if numbers.mean(name) is None:
        return None
    return numbers.system_life(name).life_at(float(works), float(1 - works), numbers.library.stays_failed(name))


CHARACTERISTIC = Fraction(math.exp(-1))


def cumulative_hazard(fails: Decimal, works: Decimal) -> Decimal:
    if fails < Decimal("1e-8"):
        return fails + fails * fails / 2
    return -works.ln() if works else INFINITY


def equivalent_rate_and_mtbf(fails: Decimal, works: Decimal, time: Fraction) -> tuple[Decimal, Decimal]:
    """Of the exponential life that has the same R at this time."""
    rate = cumulative_hazard(fails, works) / to_decimal(time)
    return rate, 1 / rate if rate else INFINITY


def indicators(
    numbers: NumericModel,
    name: str,
    time: Fraction | None,
    levels: tuple[Fraction, ...] = (),
    exact: bool = False,
    with_lives: bool = True,
) -> Indicators:
    block = numbers.system_life(name)
    time = time_or_mission(numbers, time, name)
    mean = numbers.mean(name)
    notes = []
    fails: Figure = None
    works: Figure = None
    hazard = rate = between = None
    with localcontext(wide_context(DIGITS)):
        if time is None and block.timed:
            notes.append(phrase("There is no mission time; --time gives R, Q and the hazard."))
        else:
            fails, works, density = block.precise(time or Fraction(0))
            if mean and works and not density.is_nan():
                hazard = density / works
            if time and not block.restored:
                end = time_or_mission(numbers, None, name) if name in numbers.design.missions else None
                rate, between = equivalent_rate_and_mtbf(fails, works, min(time, end or time))
            if exact and numbers.values.exact:
                fails, works = block.exact_chances(time or Fraction(0)) or (fails, works)
    lives = [
        reliable_life(numbers, name, level) if with_lives else None
        for level in (CHARACTERISTIC, Fraction(1, 2), *levels)
    ]
    characteristic, median, *others = (None if life is None else Decimal(life) for life in lives)
    if mean and mean.value.is_infinite():
        reason = phrase("the system may never fail") if block.forever()[1] else phrase("R(t) falls no faster than 1/t")
        notes.append(phrase("The life has no finite mean: {reason}.", reason=reason))
    if mean and not numbers.library.stays_failed(name):
        notes.append(
            phrase(
                "The system is not monotone: R is the chance that it works at that moment, and MTTF is its mean "
                "total working time."
            )
        )
    if name in numbers.design.missions:
        notes.append(phrase("A phased mission has an end, and so no lives."))
    if block.restored:
        notes.append(phrase("Some events are repaired or tested, so Q is an unavailability and there are no lives."))
    if block.approximate:
        notes.append(phrase("A Markov chain or a sum of lives is solved numerically here, to 1e-9 or better."))
    if has_integrated_hazard(block):
        notes.append(phrase("A hazard is integrated numerically here, to 1e-9 or better."))
    return Indicators(
        time=time,
        reliability=works,
        unreliability=fails,
        mttf=mean and (mean.exact if exact and mean.exact is not None else mean.value),
        hazard=hazard,
        characteristic_life=characteristic,
        median_life=median,
        equivalent_rate=rate,
        equivalent_mtbf=between,
        reliable_lives=tuple(zip(levels, others, strict=True)),
        mttf_is_numeric=bool(mean and mean.numeric),
        notes=tuple(notes),
        phases=phase_chances(numbers, name),
    )


def phase_chances(numbers: NumericModel, name: str) -> tuple[PhaseChance, ...]:
    if name not in numbers.design.missions:
        return ()
    from lpm.analysis.lives.phased import MissionLife

    life = numbers.system_life(name)
    assert isinstance(life, MissionLife)
    found = []
    with localcontext(wide_context(DIGITS)):
        for phase, stage, end in zip(numbers.design.missions[name].phases, life.stages, life.ends, strict=True):
            fails, works = stage.chances(end)
            found.append(PhaseChance(phase.name, end, works, fails))
    return tuple(found)
