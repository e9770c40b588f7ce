"""The steady state at many points of a sweep, in one pass over the structure."""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Sequence
from decimal import Decimal, localcontext
from itertools import repeat
from typing import Any

from lpm.algebra.propagation import propagate
from lpm.analysis.availability.methods import steady_state
from lpm.analysis.availability.steady_state import SteadyState, flows, rates_of, repaired_weights
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.numerics.evaluation import Evaluation
from lpm.expr.values import wide_context
from lpm.laws.life import DIGITS
from lpm.logic.repair.flow import flow_of
from lpm.logic.repair.repairable import structure_for

_MOST_CELLS = 2_000_000
_MOST_CANCELLATION = 10**20


def _elementwise(operation: Callable[[Any, Any], Any], swapped: bool = False) -> Callable[[_Column, Any], _Column]:
    def apply(column: _Column, other: Any) -> _Column:
        others = _entries(other)
        return _Column([*map(operation, *((others, column.values) if swapped else (column.values, others)))])

    return apply


class _Column:
    """A decimal for each point. It mixes with plain decimals, so whatever does not vary is worked out once."""

    def __init__(self, values: list[Decimal]) -> None:
        self.values = values

    __add__ = __radd__ = _elementwise(operator.add)
    __mul__ = __rmul__ = _elementwise(operator.mul)
    __sub__, __rsub__ = _elementwise(operator.sub), _elementwise(operator.sub, swapped=True)
    __truediv__, __rtruediv__ = _elementwise(operator.truediv), _elementwise(operator.truediv, swapped=True)

    # A comparison only chooses between two ways to the same difference, so the first point may speak for all.
    def __lt__(self, other: Any) -> bool:
        return bool(self.values[0] < next(_entries(other)))

    def __gt__(self, other: Any) -> bool:
        return bool(self.values[0] > next(_entries(other)))


def _entries(value: Any) -> Any:
    return iter(value.values) if isinstance(value, _Column) else repeat(value)


def steady_states(
    points: Sequence[NumericModel], varying: Collection[str], name: str, method: str
) -> list[SteadyState]:
    """`varying` are the components whose rates may differ between the points."""
    library = points[0].library

    def rates(component: str) -> Any:
        if component not in varying and component not in library.members:
            return rates_of(points[0], component)
        return tuple(
            _Column([*column]) for column in zip(*(rates_of(point, component) for point in points), strict=True)
        )

    with localcontext(wide_context(DIGITS)):
        if method == "propagated":
            rate, odds = propagate(flow_of(library, name), rates, Decimal(1), Decimal(0), operator.truediv)[-1]
            found = Decimal(1), odds, rate, rate
        else:
            structure = structure_for(library, name, method == "suspended")
            if structure.size * len(points) > _MOST_CELLS:
                return [steady_state(point, name, method) for point in points]
            pairs = [rates(variable.name) for variable in structure.variables]
            weights = repaired_weights(pairs)
            found = flows(Evaluation(structure, weights, Decimal(1)), pairs, weights, method == "suspended")
        return [
            SteadyState.of(up, down, flow)
            if up and bound <= _MOST_CANCELLATION * flow
            else steady_state(point, name, method)
            for point, up, down, flow, bound in zip(points, *map(_entries, found), strict=False)
        ]
