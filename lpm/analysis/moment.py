"""The moment at which a system is looked at: a time without repair, or the steady state with it."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from lpm.analysis.availability.steady_state import all_rates, repaired_weights
from lpm.analysis.indicators import needed_time, time_or_mission
from lpm.analysis.lives.system_life import SystemLife
from lpm.analysis.numeric_model import NumericModel
from lpm.base.errors import LpmError
from lpm.laws.life import Life
from lpm.logic.library import Library
from lpm.logic.structure import Structure
from lpm.logic.sums import Weights
from lpm.logic.variables import Variable
from lpm.model.design import Regime


class Moment(NamedTuple):
    """`time` is None in the steady state, and for a system that does not age."""

    time: Fraction | None
    steady: bool

    def library(self, numbers: NumericModel) -> Library:
        return numbers.library.under(Regime.AVAILABILITY) if self.steady else numbers.library

    def weights(self, numbers: NumericModel, variables: Sequence[Variable]) -> list[Weights]:
        if self.steady:
            return repaired_weights(all_rates(numbers, variables))
        parts = [numbers.part(variable) for variable in variables]
        return SystemLife(Structure(tuple(variables), (), 0), parts).weights_at(self.time or Fraction(0))

    def densities(self, numbers: NumericModel, variables: Sequence[Variable]) -> list[Decimal]:
        """How fast each variable is failing."""
        if self.steady:
            rates = all_rates(numbers, variables)
            return [fails * up for (fails, _), (_, up) in zip(rates, repaired_weights(rates), strict=True)]
        parts = [numbers.part(variable) for variable in variables]
        known = {part: part.precise(self.time or Fraction(0)).density for part in set(parts) if isinstance(part, Life)}
        return [known[part] if isinstance(part, Life) else Decimal(0) for part in parts]


def moment_for(numbers: NumericModel, name: str, time: Fraction | None, steady: bool) -> Moment:
    """The time if there is one; without one, the steady state of a model that has repairs."""
    if steady and time is not None:
        raise LpmError("ask for a time or for the steady state, not both")
    time = time_or_mission(numbers, time, name)
    parts = (numbers.design.components[variable.name] for variable in numbers.library.written_structure(name).variables)
    is_unrepaired = numbers.library.regime is Regime.UNREPAIRED
    if steady or (time is None and is_unrepaired and any(part.is_repaired for part in parts)):
        return Moment(None, True)
    needed_time(numbers, name, time)
    return Moment(time, False)
