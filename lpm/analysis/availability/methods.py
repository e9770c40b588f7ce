"""The steady state of a repairable system by each of the three methods."""

from __future__ import annotations

from decimal import Decimal, localcontext
from operator import truediv

from lpm.algebra.propagation import propagate
from lpm.analysis.availability.steady_state import SteadyState, check_method, exact_steady_state, rates_of
from lpm.analysis.numeric_model import NumericModel
from lpm.expr.values import wide_context
from lpm.laws.life import DIGITS
from lpm.logic.repair.flow import flow_of


def propagated_states(numbers: NumericModel, name: str, only_last: bool = False) -> list[SteadyState]:
    """One for each stage of the system's flow."""
    with localcontext(wide_context(DIGITS)):
        signals = propagate(
            flow_of(numbers.library, name), lambda part: rates_of(numbers, part), Decimal(1), Decimal(0), truediv
        )
        return [SteadyState.of(Decimal(1), odds, rate) for rate, odds in signals[-1 if only_last else 0 :]]


def steady_state(numbers: NumericModel, name: str, method: str = "independent") -> SteadyState:
    check_method(method)
    if method == "propagated":
        return propagated_states(numbers, name, only_last=True)[0]
    return exact_steady_state(numbers, name, method == "suspended")
