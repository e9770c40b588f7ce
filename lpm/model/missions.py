"""Phased missions, proof tests and uncertain parameters, as plain data."""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

from lpm.base.positions import Position
from lpm.expr import Expr
from lpm.laws import Law, LifeLaw


class Phase(NamedTuple):
    """Its condition is the definition MISSION.NAME. `rates` are those of the components that have another in it."""

    name: str
    duration: Expr
    rates: dict[str, Expr]


class Mission(NamedTuple):
    """Marks a definition that holds while each phase's condition has held throughout that phase."""

    phases: tuple[Phase, ...]

    @property
    def ends(self) -> list[Expr]:
        return list(accumulate(phase.duration for phase in self.phases))

    def rates_of(self, law: Law | None, part: str) -> list[Expr]:
        """A component's rate in each phase. Empty if it keeps its own `law` throughout."""
        if not isinstance(law, LifeLaw) or not any(part in phase.rates for phase in self.phases):
            return []
        return [phase.rates.get(part, law.stage_rates()[0]) for phase in self.phases]


class ProofTest(NamedTuple):
    """A failure stays hidden until a test, at `first`, `first + every` and so on."""

    every: Expr
    first: Expr


class Uncertainty(NamedTuple):
    """The distribution of a parameter.

    kind          arguments
    "uniform"     low, high
    "normal"      mean, standard deviation
    "lognormal"   median, and the ratio of the 95 % quantile to it
    "gamma"       shape, scale
    "beta"        alpha, beta
    "histogram"   the lowest bound, then each bin's upper bound and value; a bin's chance is its share of the range
    """

    kind: str
    arguments: tuple[Expr, ...]
    position: Position | None = None
