"""Ranking the ways to use a standby group's spares."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from lpm.algebra.policies import RATE
from lpm.analysis.indicators import CHARACTERISTIC, reliable_life
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.study import Study
from lpm.expr import divide, number
from lpm.expr.values import Parameter
from lpm.laws import Standby
from lpm.logic.library import Library
from lpm.logic.options import Options
from lpm.model.design import Component, Design
from lpm.render.sections.symbolic.standby import PolicyRow
from lpm.states.standby import stages


def numbers_for(groups: Sequence[Standby], rate: Fraction) -> NumericModel:
    """A design with one component for each group, named by its place."""
    components = {str(place): Component(str(place), group) for place, group in enumerate(groups)}
    parameters = {RATE.name: Parameter(RATE.name, number(rate))}
    return NumericModel(Library(Design(components, {}, (), parameters=parameters), Options()))


def ranked(groups: Sequence[Standby], rate: Fraction, time: Fraction) -> list[PolicyRow]:
    """The best first."""
    numbers = numbers_for(groups, rate)
    rows = []
    for place, group in enumerate(groups):
        name = str(place)
        mean = sum((Fraction(1, size) for size in stages(group)), Fraction(0))
        rows.append(
            PolicyRow(
                group,
                Study(numbers, name).formula("reliability"),
                mean,
                divide(number(mean), RATE),
                reliable_life(numbers, name, CHARACTERISTIC) or 0.0,
                *numbers.system_life(name).chances(time),
            )
        )
    return sorted(rows, key=lambda row: -row.mean)
