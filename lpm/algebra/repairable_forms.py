"""Closed forms for repairable systems."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from itertools import chain

from lpm import expr, laws
from lpm.algebra.closed_forms import ClosedForms
from lpm.algebra.factored import factored
from lpm.algebra.formula import Formula
from lpm.algebra.polynomial import declaration_ranks
from lpm.algebra.propagation import propagate
from lpm.base.errors import LimitError, NoClosedFormError, blaming
from lpm.expr import ONE, ZERO, Expr, add, complement, divide
from lpm.expr.calculus import Slopes
from lpm.expr.ratio import in_lowest_terms
from lpm.laws.chained import FAILS, WORKS
from lpm.logic.repair.boundary import boundary_weights
from lpm.logic.repair.flow import flow_of
from lpm.logic.repair.repairable import never_settles, not_constant, repaired_law, structure_for
from lpm.logic.structure import Module, Structure
from lpm.logic.sums import Weights

RateFormulas = tuple[Expr, Expr]

_LARGEST_REDUCED = 3000


def _rates(forms: ClosedForms, name: str) -> RateFormulas:
    """The constant rates with the same mean times up and down."""
    component = forms.design.components[name]
    law = repaired_law(component)
    if isinstance(law, laws.Chained):
        chances, flows = forms.solved(law.chain).long_run
        if FAILS not in chances:
            return ZERO, ONE
        if (WORKS, FAILS) not in flows:
            raise never_settles(component)
        return divide(flows[WORKS, FAILS], chances[WORKS]), divide(flows[WORKS, FAILS], chances[FAILS])
    mends = forms.quantity(component.repair or ONE)
    if isinstance(law, laws.Exponential | laws.Equivalent):
        return forms.survival(law).constant_rate or ZERO, mends
    with blaming(name, component.position):
        return forms.equivalent_rate(law), mends


def _in_the_long_run(forms: ClosedForms, name: str, fails: Expr, mends: Expr) -> tuple[Expr, Expr]:
    """The chances of being down and up."""
    if isinstance(law := forms.design.components[name].law, laws.Chained):
        chances, _ = forms.solved(law.chain).long_run
        return chances.get(FAILS, ZERO), chances[WORKS]
    return divide(fails, fails + mends), divide(mends, fails + mends)


def _at_time(forms: ClosedForms, name: str, fails: Expr, mends: Expr) -> tuple[Expr, Expr]:
    """The same at time t, starting new."""
    component = forms.design.components[name]
    law = repaired_law(component)
    if isinstance(law, laws.Chained):
        down, up = (forms.chance(law.chain, label).written() for label in (FAILS, WORKS))
        return down, up
    if not isinstance(law, laws.Exponential | laws.Equivalent):
        raise not_constant(component)
    decay = expr.decay(fails + mends)
    return divide(fails * complement(decay), fails + mends), divide(mends + fails * decay, fails + mends)


def _shortest(formula: Expr) -> Expr:
    if formula.size > _LARGEST_REDUCED:
        return formula
    return min(in_lowest_terms(formula), formula, key=lambda form: form.size)


def _suspended_odds(structure: Structure, rates: list[RateFormulas]) -> Expr:
    """The weight of the down states that can be reached over that of the up states. In series these odds add."""

    def combine(module: Module, inputs: list[tuple[Weights, Expr]]) -> tuple[Weights, Expr]:
        _, near, up = weights = boundary_weights(module, [weights for weights, _ in inputs], ZERO, ONE)
        return weights, add(*(odds for _, odds in inputs)) if module.kind == "and" else _shortest(divide(near, up))

    leaves: list[tuple[Weights, Expr]] = [
        ((ZERO, divide(fails, fails + mends), divide(mends, fails + mends)), divide(fails, mends))
        for fails, mends in rates
    ]
    return structure.fold(leaves, combine)[1]


def availability_formulas(forms: ClosedForms, name: str, method: str) -> dict[str, Formula | None]:
    """The keys are those of the numbers, and `availability_at_time` for A(t) under the independent method."""
    found: dict[str, Expr | None] = {}
    if method == "propagated":
        rate, odds = propagate(flow_of(forms.library, name), lambda part: _rates(forms, part), ONE, ZERO, divide)[-1]
    else:
        structure = structure_for(forms.library, name, method == "suspended")
        components = [forms.design.components[variable.name] for variable in structure.variables]
        alike = {(component.law, component.repair): component.name for component in components}
        stand_ins = {key: expr.symbol(f"#{index}") for index, key in enumerate(alike)}
        parts = {stand_ins[key]: (part, *_rates(forms, part)) for key, part in alike.items()}
        symbols = [stand_ins[component.law, component.repair] for component in components]
        rates = [parts[symbol][1:] for symbol in symbols]
        weights = [(complement(symbol), symbol) for symbol in symbols]
        down, up = factored(structure, weights, declaration_ranks(forms.design, structure))
        if up is ZERO:
            return {"availability": Formula(ZERO), "unavailability": Formula(ONE)}
        # A part that is up fails at its rate, so the failure rate is the polynomial's relative slope in that direction.
        rate = Slopes(up, {symbol: fails * symbol for symbol, (_, fails, _) in parts.items()}).relative(up)

        def put_in(chances: Callable[..., tuple[Expr, Expr]]) -> dict[Expr, Expr]:
            pairs = (
                zip((complement(symbol), symbol), chances(forms, *part), strict=True) for symbol, part in parts.items()
            )
            return dict(chain.from_iterable(pairs))

        steady = put_in(_in_the_long_run)
        if method == "independent":
            found["availability_at_time"] = None
            with contextlib.suppress(NoClosedFormError, LimitError):
                found["availability_at_time"] = expr.substitute(up, put_in(_at_time))
        down, up, rate = (expr.substitute(formula, steady) for formula in (down, up, rate))
        odds = _suspended_odds(structure, rates) if method == "suspended" else divide(down, up)
    if method != "independent":
        down, up = divide(odds, ONE + odds), divide(ONE, ONE + odds)
    rate = _shortest(rate)
    fails = rate is not ZERO and odds is not ZERO
    figures = {
        "availability": up,
        "unavailability": down,
        "failure_rate": rate,
        "repair_rate": divide(rate, odds) if fails else None,
        "mtbf": divide(ONE, rate) if fails else None,
        "mttr": divide(odds, rate) if fails else None,
        "frequency": rate * up,
    }
    found = {**{key: formula and _shortest(formula) for key, formula in figures.items()}, **found}
    return {key: Formula(formula) if formula else None for key, formula in found.items()}
