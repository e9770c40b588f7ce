"""A system as plain numbers and indices: what the simulator plays out, here or in another process."""

from __future__ import annotations

from typing import Any, NamedTuple

from lpm import laws


class ColdRecipe(NamedTuple):
    units: tuple[Recipe, ...]
    dormant: laws.Exponential
    switch: float


class StandbyRecipe(NamedTuple):
    k: int
    n: int
    policy: tuple[int, ...]
    unit: Recipe
    dormant: laws.Exponential
    switch: float


class PhasedRecipe(NamedTuple):
    """An exponential life whose rate changes at the `ends` of phases."""

    ends: tuple[float, ...]
    rates: tuple[float, ...]


class PlanStep(NamedTuple):
    """`op` is a gate's, or "life" (data: a recipe), "draw" (the chances of some states), "state" (those wanted), or
    "phase" (the start and end of the time in which its argument must hold).

    In an `EventPlan` the leaves are "part" (data: its index) and "state" (its index, and the states wanted).
    """

    op: str
    args: tuple[int, ...]
    data: Any = None


class SimulationPlan(NamedTuple):
    """Independent parts, whose lives are drawn at once. The last step is the system.

    `loops` maps the first step of each loop to the one after its last. Without `has_life`, something can come back
    after failing, and only the state at one time is played out. With `has_events`, some life comes from an `EventPlan`.
    """

    steps: tuple[PlanStep, ...]
    loops: dict[int, int]
    ages: bool
    has_life: bool
    width: int
    has_events: bool


class StagedSpec(NamedTuple):
    """A part with exponential stages, whose rate can therefore change. A `repair` rate of 0 is none."""

    rates: tuple[float, ...]
    dormant: float
    repair: float


class LifeSpec(NamedTuple):
    """A part with any other life, which starts when the part is woken or repaired."""

    life: Recipe
    repair: float


class MarkovSpec(NamedTuple):
    """Arrows are (from, to, rate)."""

    start: tuple[float, ...]
    arrows: tuple[tuple[int, int, float], ...]
    working: frozenset[int]


class GroupSpec(NamedTuple):
    """A standby group whose units are repaired."""

    group: StandbyRecipe | ColdRecipe
    repair: float
    crews: int


PartSpec = StagedSpec | LifeSpec | MarkovSpec | GroupSpec


class RateChange(NamedTuple):
    """A `when`, by the step of its condition. Without a rate it is a trigger."""

    condition: int
    part: int
    rate: float | None


class CrewSpec(NamedTuple):
    is_fifo: bool
    size: int
    parts: tuple[int, ...]


class EventPlan(NamedTuple):
    """Parts that are repaired or depend on each other, and so are played out event by event.

    `sleepers` maps a part, and `nested` the step of a spare gate, to the step of the spare unit that wakes it.
    A system that `comes_back` can work again after failing; it `has_life` all the same if its first failure counts.
    """

    parts: tuple[PartSpec, ...]
    steps: tuple[PlanStep, ...]
    loops: dict[int, int]
    system: int
    changes: tuple[RateChange, ...]
    crews: tuple[CrewSpec, ...]
    restrictions: tuple[PlanStep, ...]
    sleepers: dict[int, int]
    nested: dict[int, int]
    comes_back: bool
    has_life: bool
    width: int
    ages: bool = True
    has_events: bool = True


Plan = SimulationPlan | EventPlan
# How to draw a life. The quantities of a law here are numbers.
Recipe = laws.LifeLaw | ColdRecipe | StandbyRecipe | PhasedRecipe | SimulationPlan | EventPlan
