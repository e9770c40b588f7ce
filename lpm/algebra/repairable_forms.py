"""Closed forms for repairable systems."""

from __future__ import annotations

from lpm import expr
from lpm.algebra.closed_forms import ClosedForms
from lpm.algebra.factored import factored
from lpm.algebra.formula import Formula
from lpm.algebra.polynomial import declaration_ranks
from lpm.algebra.propagation import propagate
from lpm.expr import ONE, ZERO, Expr, add, complement, divide
from lpm.expr.calculus import Slopes
from lpm.expr.ratio import in_lowest_terms
from lpm.logic.repair.boundary import boundary_weights
from lpm.logic.repair.flow import flow_of
from lpm.logic.repair.repairable import repairable_structure, repaired_law
from lpm.logic.structure import Module, Structure
from lpm.logic.sums import Weights

RateFormulas = tuple[Expr, Expr]

_LARGEST_REDUCED = 3000


def _rates(forms: ClosedForms, name: str) -> RateFormulas:
    component = forms.design.components[name]
    fails = forms.survival(repaired_law(component)).constant_rate or ZERO
    return fails, forms.quantity(component.repair or ONE)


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
        structure = repairable_structure(forms.library, name)
        rates = [_rates(forms, variable.name) for variable in structure.variables]
        stand_ins = {pair: expr.symbol(f"#{index}") for index, pair in enumerate(dict.fromkeys(rates))}
        weights = [(complement(stand_ins[pair]), stand_ins[pair]) for pair in rates]
        down, up = factored(structure, weights, declaration_ranks(forms.design, structure))
        if up is ZERO:
            return {"availability": Formula(ZERO), "unavailability": Formula(ONE)}
        # A part that is up fails at its rate, so the failure rate is the polynomial's relative slope in that direction.
        rate = Slopes(up, {symbol: fails * symbol for (fails, _), symbol in stand_ins.items()}).relative(up)
        steady = {symbol: divide(mends, fails + mends) for (fails, mends), symbol in stand_ins.items()}
        steady |= {complement(symbol): divide(fails, fails + mends) for (fails, mends), symbol in stand_ins.items()}
        if method == "independent":
            in_time = {
                symbol: divide(mends + fails * expr.decay(fails + mends), fails + mends)
                for (fails, mends), symbol in stand_ins.items()
            }
            in_time |= {
                complement(symbol): divide(fails * complement(expr.decay(fails + mends)), fails + mends)
                for (fails, mends), symbol in stand_ins.items()
            }
            found["availability_at_time"] = expr.substitute(up, in_time)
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
