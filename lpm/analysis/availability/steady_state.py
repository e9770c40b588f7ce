"""Repairable systems: availability, equivalent rates, mean up and down times."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any, NamedTuple

from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.numerics.evaluation import Evaluation
from lpm.analysis.numerics.precision import Arithmetic, with_enough_digits
from lpm.base.errors import LpmError, NoClosedFormError, blaming
from lpm.base.phrases import phrase
from lpm.expr.values import to_decimal, wide_context
from lpm.laws import Chained, Equivalent, Exponential
from lpm.laws.chained import WORKS, Chain
from lpm.laws.exponential import ExponentialLife, decayed
from lpm.laws.life import DIGITS, INFINITY
from lpm.logic.repair.boundary import boundary_weights
from lpm.logic.repair.repairable import never_settles, not_constant, repairable_structure, repaired_law, structure_for
from lpm.logic.sums import Weights
from lpm.logic.variables import Variable
from lpm.model.design import Component, Regime

METHODS = ("independent", "suspended", "propagated")

# Failure and repair rate.
Rates = tuple[Decimal, Decimal]


class SteadyState(NamedTuple):
    """Rates are per hour and times in hours. None is a figure that does not exist, such as the MTTR of a system that
    never fails."""

    availability: Decimal
    unavailability: Decimal
    failure_rate: Decimal | None
    repair_rate: Decimal | None
    mtbf: Decimal | None
    mttr: Decimal | None
    frequency: Decimal

    @classmethod
    def of(cls, up: Decimal, down: Decimal, flow: Decimal) -> SteadyState:
        """From weights of being up and down, and the flow between them, in any common unit."""

        def ratio(top: Decimal, bottom: Decimal) -> Decimal | None:
            return top / bottom if bottom else INFINITY if top else None

        total = up + down
        return cls(
            up / total,
            down / total,
            ratio(flow, up),
            ratio(flow, down),
            ratio(up, flow),
            ratio(down, flow),
            flow / total,
        )


def _rates_of_chain(numbers: NumericModel, component: Component, chain: Chain) -> Rates:
    (down, up), flow = numbers.chain_lives(chain)[WORKS].chain.long_run
    if not down:
        return Decimal(0), Decimal(1)
    if not flow:
        raise never_settles(component)
    return flow / up, flow / down


def rates_of(numbers: NumericModel, name: str) -> Rates:
    """The constant rates with the same mean times up and down, which are all that a steady state depends on."""
    component = numbers.design.components[name]
    law = repaired_law(component)
    if isinstance(law, Chained):
        return _rates_of_chain(numbers, component, law.chain)
    mends = to_decimal(numbers.values(component.repair)) if component.repair else Decimal(1)
    with blaming(name, component.position):
        if isinstance(life := numbers.life(law), ExponentialLife):
            return to_decimal(life.rate), mends
        if not (mean := numbers.mean_of_law(law).value).is_normal():
            raise LpmError(phrase("availability needs a life with a finite mean above 0"))
    return 1 / mean, mends


def all_rates(numbers: NumericModel, variables: Sequence[Variable]) -> list[Rates]:
    known: dict[tuple[int, int], Rates] = {}
    found = []
    for variable in variables:
        component = numbers.design.components[variable.name]
        key = id(component.law), id(component.repair)
        found.append(known.get(key) or known.setdefault(key, rates_of(numbers, variable.name)))
    return found


def repaired_weights(rates: Sequence[Rates], time: Fraction | None = None) -> list[Weights]:
    """The chances that each part is down and up: at a time after starting new, or in the steady state."""
    known = {}
    for fails, mends in set(rates):
        settled, fresh = (1, 0) if time is None else decayed(Fraction(fails + mends) * time)
        known[fails, mends] = fails * settled / (fails + mends), (mends + fails * fresh) / (fails + mends)
    return [known[pair] for pair in rates]


def own_chain(numbers: NumericModel, component: Component) -> Chain:
    try:
        return numbers.library.under(Regime.AVAILABILITY).reducer.units.of(component.name)
    except NoClosedFormError:
        raise not_constant(component) from None


def availability_at(numbers: NumericModel, name: str, time: Fraction) -> tuple[Decimal, Decimal]:
    """The chances of being down and up, starting new."""
    structure = repairable_structure(numbers.library, name)

    def compute(arithmetic: Arithmetic) -> tuple[Decimal, Decimal]:
        weights = repaired_weights(all_rates(numbers, structure.variables), time)
        for place, variable in enumerate(structure.variables):
            component = numbers.design.components[variable.name]
            if isinstance(law := repaired_law(component), Chained):
                weights[place] = numbers.life(law).precise(time)[:2]
            elif not isinstance(law, Exponential | Equivalent):
                weights[place] = numbers.chain_lives(own_chain(numbers, component))[WORKS].precise(time)[:2]
        evaluation = arithmetic.evaluate(structure, weights)
        return Decimal(evaluation.fails), Decimal(evaluation.works)

    return with_enough_digits(structure, compute)


def check_method(method: str) -> None:
    if method not in METHODS:
        raise LpmError(f"unknown method '{method}'; the methods are {', '.join(METHODS)}")


def flows(
    evaluation: Evaluation,
    rates: Sequence[Rates],
    weights: Sequence[Weights],
    suspended: bool,
    convert: Callable[[Any], Any] = lambda value: value,
) -> tuple[Any, Any, Any, Any]:
    """The weights of being up and down, the flow from up to down, and the bound on that flow's rounding."""
    flow = bound = convert(Decimal(0))
    for (fails, _), (_, up), (slope,) in zip(rates, weights, evaluation.slopes(), strict=True):
        failing = convert(fails * up)
        flow += slope.gain * failing
        bound += slope.bound * failing
    down = evaluation.fails
    if suspended and evaluation.works:
        zero, one = Decimal(0), Decimal(1)
        leaves: list[Weights] = [(zero, *pair) for pair in weights]
        down = evaluation.structure.fold(leaves, lambda module, inputs: boundary_weights(module, inputs, zero, one))[1]
    return evaluation.works, down, flow, bound


def exact_steady_state(numbers: NumericModel, name: str, suspended: bool) -> SteadyState:
    structure = structure_for(numbers.library, name, suspended)

    def compute(arithmetic: Arithmetic) -> SteadyState:
        rates = all_rates(numbers, structure.variables)
        weights = repaired_weights(rates)
        up, down, flow, bound = flows(
            arithmetic.evaluate(structure, weights), rates, weights, suspended, arithmetic.convert
        )
        flow = arithmetic.trusted(flow, bound)
        with localcontext(wide_context(DIGITS)):
            return SteadyState.of(Decimal(up), Decimal(down), Decimal(flow))

    return with_enough_digits(structure, compute)
