"""The stages of a standby group's life, and its Laplace transform."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from lpm import expr, laws
from lpm.algebra.closed_forms import ClosedForms
from lpm.expr import ONE, ZERO, Expr, Op, add, divide, mul, number, power
from lpm.expr.ratio import in_lowest_terms
from lpm.states.standby import StandbyChain, stages


class Stages(NamedTuple):
    """`sizes` are the numbers of working units in the successive stages. They are empty where spares age or switches
    fail, because the life then takes one of several courses. `transform` is E[exp(-s T)], with s the `variable`."""

    component: str
    sizes: list[int]
    rate: Expr
    variable: str
    transform: Expr


def stages_of(forms: ClosedForms, component: str, group: laws.Standby) -> Stages:
    rate, dormant, switch = forms.unit_rate(group), forms.quantity(group.dormant), forms.quantity(group.switch)
    name = next(
        name for name in ("s", "z", "u", *("s" * n for n in range(2, 999))) if name not in forms.design.parameters
    )
    variable = expr.symbol(name)
    if dormant is ZERO and switch is ONE:
        ratios = (
            power(divide(number(size) * rate, variable + number(size) * rate), number(count))
            for size, count in Counter(stages(group)).items()
        )
        # Left uncollected, so that each stage keeps its own factor.
        factors = tuple(ratios)
        return Stages(
            component, stages(group), rate, name, expr.make(Op.MUL, factors) if len(factors) > 1 else factors[0]
        )
    chain = StandbyChain(group, rate, dormant, switch)
    transforms: dict[object, Expr] = {}
    for state, leaving, moves in chain.backwards():
        ending = in_lowest_terms(expr.subtract(leaving, add(*(pace for pace, _ in moves))))
        onward = (mul(divide(pace, variable + leaving), transforms[target]) for pace, target in moves)
        transforms[state] = add(divide(ending, variable + leaving), *onward)
    return Stages(component, [], rate, name, transforms[chain.start])
