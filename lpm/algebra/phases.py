"""The chance of getting through a phased mission, as a formula in its durations."""

from __future__ import annotations

from itertools import accumulate, pairwise

from lpm import expr
from lpm.algebra.closed_forms import ClosedForms
from lpm.algebra.factored import declaration_ranks, factored
from lpm.algebra.forms import best_form
from lpm.algebra.formula import Formula, Proviso
from lpm.base.errors import MissingValueError, NoClosedFormError, blaming
from lpm.base.phrases import phrase
from lpm.expr import MINUS_ONE, ONE, TIME, ZERO, Expr, add, complement, mul, subtract
from lpm.expr.ratio import in_lowest_terms
from lpm.logic.phases import mission_structures
from lpm.model.missions import Mission

_LARGEST_REDUCED = 5000


def _survivals(forms: ClosedForms, mission: Mission, part: str, stand_ins: dict[Expr, Expr]) -> list[Expr]:
    """The part's reliability at the end of each phase, in symbols that stand for the expressions in `stand_ins`."""

    def symbol_for(value: Expr) -> Expr:
        return ONE if value is ONE else stand_ins.setdefault(value, expr.symbol(f"#{len(stand_ins):04}"))

    component = forms.design.components[part]
    if component.law is None:
        raise MissingValueError(phrase("component '{name}' has no law", name=part), component.position)
    with blaming(part, component.position):
        survival = forms.survival(component.law)
    if survival.constant_rate is None:
        written = survival.written()
        return [symbol_for(expr.substitute(written, {TIME: forms.quantity(end)})) for end in mission.ends]
    rates = (
        forms.quantity(phase.rates[part]) if part in phase.rates else survival.constant_rate for phase in mission.phases
    )
    exposures = (
        mul(MINUS_ONE, rate, forms.quantity(phase.duration)) for rate, phase in zip(rates, mission.phases, strict=True)
    )
    return list(accumulate((symbol_for(expr.exp(exposure)) for exposure in exposures), mul))


def mission_formula(forms: ClosedForms, name: str, kind: str) -> Formula:
    if kind not in ("reliability", "unreliability"):
        raise NoClosedFormError(
            phrase("a phased mission has formulas only for its reliability and unreliability at its end")
        )
    mission = forms.design.missions[name]
    structures, phases_of = mission_structures(forms.library, name)
    stand_ins: dict[Expr, Expr] = {}
    weights = []
    for variable in structures[-1].variables:
        if variable.name in phases_of:
            survivals = _survivals(forms, mission, variable.name, stand_ins)
            alive = [ONE, *(survivals[phase] for phase in phases_of[variable.name]), ZERO]
            weights.append([subtract(before, after) for before, after in pairwise(alive)])
        else:
            chances = [chance.written() for chance in forms.weights(variable)]
            weights.append([complement(add(*chances)), *chances])
    works = factored(structures[-1], weights, declaration_ranks(forms.design, structures[-1]))[1]
    if works.size <= _LARGEST_REDUCED:
        works = min(in_lowest_terms(works), works, key=lambda form: form.size)
    works = expr.substitute(works, {symbol: value for value, symbol in stand_ins.items()})
    first_end = forms.quantity(mission.ends[0])
    provisos = tuple(Proviso(first_end, ">=", location) for location in forms.locations)
    return Formula(best_form(works if kind == "reliability" else complement(works), forms.spelling()), provisos)
