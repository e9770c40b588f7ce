"""The importance measures as formulas in the components' reliabilities."""

from __future__ import annotations

from lpm import expr
from lpm.algebra.factored import declaration_ranks, factored
from lpm.algebra.forms import Chooser, Spelling
from lpm.algebra.formula import Formula, too_long
from lpm.algebra.symbols import Symbols
from lpm.base import limits
from lpm.expr import ONE, ZERO, Expr, complement, divide
from lpm.expr.calculus import Slopes
from lpm.logic.diagrams.forest import Budget
from lpm.logic.sets.cut_unions import cut_unions
from lpm.logic.structure import Structure
from lpm.logic.sums import Weights, module_weights
from lpm.model.design import Design

_MOST_WORK = 30_000


def importance_formulas(design: Design, structure: Structure) -> dict[str, dict[str, Formula | None]]:
    """For the two-state components. A ratio whose denominator is always 0 is None."""
    if structure.size * len(structure.variables) > limits.FORMULA_SIZE // 4:
        raise too_long()
    symbols = Symbols(design)
    weights = [symbols.weights(variable, with_q=False) for variable in structure.variables]
    fails, works = factored(structure, weights, declaration_ranks(design, structure))
    slots: list[Weights] = list(weights)
    for module in structure.modules:
        slots.append(module_weights(module, [slots[source] for source in module.inputs], ZERO, ONE))
    unions = cut_unions(structure, slots, ZERO, ONE, Budget(10 * limits.FORMULA_SIZE, too_long().message))

    # A large system has more formulas and longer ones, so each gets less of the budget.
    names = [symbols.of("R", name).name for name in design.components]
    best = Chooser(Spelling(names=names), _MOST_WORK // max(1, len(weights)) ** 2, depth=0).best
    fails = best(fails)

    def ratio(top: Expr, bottom: Expr) -> Expr | None:
        return None if bottom is ZERO else best(divide(top, bottom))

    found = {}
    for variable in structure.variables:
        if not variable.members and not variable.state_names:
            own = symbols.of("R", variable.name)
            birnbaum = best(Slopes(works, {own: ONE})[works])
            formulas = {
                "birnbaum": birnbaum,
                "positive_contribution": complement(own) * birnbaum,
                "negative_contribution": expr.mul(expr.MINUS_ONE, own, birnbaum),
                "criticality": ratio(complement(own) * birnbaum, fails),
                "fussell_vesely": ratio(best(unions.get(variable.name, ZERO)), fails),
                "raw": ratio(best(expr.substitute(fails, {own: ZERO})), fails),
                "rrw": ratio(fails, best(expr.substitute(fails, {own: ONE}))),
            }
            found[variable.name] = {key: Formula(formula) if formula else None for key, formula in formulas.items()}
    return {name: found[name] for name in design.components if name in found}
