"""The stages of a standby group's life, and its Laplace transform."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from lpm import expr, laws
from lpm.algebra.closed_forms import ClosedForms
from lpm.algebra.symbols import transform_variable
from lpm.expr import ONE, ZERO, Expr, Op, divide, number, power
from lpm.states.standby import stages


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
    variable = transform_variable(forms.design)
    name = variable.name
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
    return Stages(component, [], rate, name, forms.solved(forms.standby_chain(group)).life_transform(variable))
