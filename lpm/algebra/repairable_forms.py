"""Closed forms for repairable systems."""

from __future__ import annotations

import contextlib

from lpm import expr, laws
from lpm.algebra.closed_forms import ClosedForms
from lpm.algebra.factored import declaration_ranks, factored
from lpm.algebra.forms import Chooser
from lpm.algebra.forms.abbreviations import Abbreviations
from lpm.algebra.formula import Formula, Named
from lpm.algebra.propagation import propagate
from lpm.algebra.symbols import transform_variable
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
_MOST_UNITS_NAMED = 40
_MOST_WORK = 4000  # for each of the eight formulas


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


def _at_time(forms: ClosedForms, names: Abbreviations, name: str, fails: Expr, mends: Expr) -> Expr:
    """The chance of being up at time t, starting new."""
    component = forms.design.components[name]
    law = repaired_law(component)
    if isinstance(law, laws.Chained):
        return names.roots.named(forms.chance(law.chain, WORKS)).written()
    if not isinstance(law, laws.Exponential | laws.Equivalent):
        raise not_constant(component)
    return divide(mends + fails * expr.decay(fails + mends), fails + mends)


def _over_time(
    forms: ClosedForms, names: Abbreviations, up: Expr, units: dict[Expr, tuple[str, Expr, Expr]]
) -> Formula:
    """A(t), from the polynomial in the units' stand-ins. Its outline names each unit's a(t)."""
    chooser = Chooser(forms.spelling())
    chances = {unit: chooser.best(_at_time(forms, names, *part)) for unit, part in units.items()}
    polynomial = chooser.best(up)
    sums, terms = names.votes.replacements(chooser)
    whole, outline = names.whole_and_outline(expr.substitute(expr.substitute(polynomial, terms), chances), chooser)
    if polynomial in units or not chances or len(units) > _MOST_UNITS_NAMED:
        return Formula(whole, outline=outline)
    subscripts = {unit: part[0].partition("[")[0] if len(units) > 1 else "" for unit, part in units.items()}
    if len(set(subscripts.values())) < len(units):
        subscripts = {unit: part[0] for unit, part in units.items()}
    shown = {unit: expr.symbol(f"a_{text}(t)" if text else "a(t)", "a", text) for unit, text in subscripts.items()}
    named = expr.substitute(expr.substitute(polynomial, sums), shown)
    used = set(expr.symbols_in(named))
    parts = tuple((shown[unit], chance) for unit, chance in chances.items() if shown[unit] in used)
    return Formula(whole, outline=Named(named, parts + (outline.parts if outline else ())))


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
    found: dict[str, Formula | None] = {}
    if method == "propagated":
        rate, odds = propagate(flow_of(forms.library, name), lambda part: _rates(forms, part), ONE, ZERO, divide)[-1]
    else:
        structure = structure_for(forms.library, name, method == "suspended")
        components = [forms.design.components[variable.name] for variable in structure.variables]
        ranks = declaration_ranks(forms.design, structure)
        alike: dict[tuple[laws.Law | None, Expr | None], str] = {}
        for _, component in sorted(zip(ranks, components, strict=True), key=lambda pair: pair[0]):
            alike.setdefault((component.law, component.repair), component.name)
        stand_ins = {key: expr.symbol(f"#{index}") for index, key in enumerate(alike)}
        parts = {stand_ins[key]: (part, *_rates(forms, part)) for key, part in alike.items()}
        symbols = [stand_ins[component.law, component.repair] for component in components]
        rates = [parts[symbol][1:] for symbol in symbols]
        weights = [(complement(symbol), symbol) for symbol in symbols]
        down, up = factored(structure, weights, ranks)
        if up is ZERO:
            return {"availability": Formula(ZERO), "unavailability": Formula(ONE)}
        # A part that is up fails at its rate, so the failure rate is the polynomial's relative slope in that direction.
        rate = Slopes(up, {symbol: fails * symbol for symbol, (_, fails, _) in parts.items()}).relative(up)

        steady = {}
        for symbol, part in parts.items():
            steady[complement(symbol)], steady[symbol] = _in_the_long_run(forms, *part)
        if method == "independent":
            found["availability_at_time"] = None
            names = Abbreviations(forms.design.parameters, transform_variable(forms.design).name)
            with contextlib.suppress(NoClosedFormError, LimitError):
                polynomial = factored(structure, weights, ranks, names.votes.weights)[1]
                found["availability_at_time"] = _over_time(forms, names, polynomial, parts)
        down, up, rate = (expr.substitute(formula, steady) for formula in (down, up, rate))
        odds = _suspended_odds(structure, rates) if method == "suspended" else divide(down, up)
    if method != "independent":
        down, up = divide(odds, ONE + odds), divide(ONE, ONE + odds)
    chooser = Chooser(forms.spelling(), _MOST_WORK)

    def best(formula: Expr) -> Expr:
        return chooser.best(formula, _shortest(formula))

    rate, odds, up = best(rate), best(odds), best(up)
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
    return {key: Formula(best(formula)) if formula else None for key, formula in figures.items()} | found
