"""The ways to use the spares of a k/n:M group."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from lpm.algebra import policies
from lpm.api.amounts import amount
from lpm.api.answers.answer import Answer
from lpm.api.origins import Value
from lpm.api.policies import numbers_for, ranked
from lpm.base import limits
from lpm.base.errors import LimitError
from lpm.expr import number, symbol
from lpm.render.sections.symbolic.standby import general_blocks, policies_blocks, policies_data
from lpm.render.style import Style
from lpm.render.writers.data import formula_text


def general(sizes: Sequence[str]) -> Answer:
    """Each of k, n and M is digits or a letter."""
    formulas = policies.general_formulas(*(number(int(size)) if size.isdigit() else symbol(size) for size in sizes))
    return Answer(
        lambda: general_blocks(formulas, "{}/{}:{}".format(*sizes)),
        lambda: {key: formula_text(formula) for key, formula in formulas.items()},
    )


def ranking(
    k: int, n: int, spares: int, splits: bool, limit: int, rate: Value | None, time: Value | None, time_unit: str
) -> Answer:
    """Without a rate, times are in units of 1/lambda."""
    if n + spares > limits.STANDBY_UNITS:
        raise LimitError(f"a standby group may have at most {limits.STANDBY_UNITS} units")
    total = n + spares - k + 1 if splits else policies.policy_count(k, n, spares)
    if splits:
        groups = policies.splits(k, n + spares)
        groups = groups if total <= limit else [groups[0], groups[-1]]
    else:
        groups = list((policies.policies if total <= limit else policies.extreme_policies)(k, n, spares))
    numbers, scaled = numbers_for([], Fraction(1)), rate is None
    per_hour = Fraction(1) if rate is None else amount(numbers, rate, "lambda", -1, "positive")
    when = 1 / per_hour if time is None else amount(numbers, time, "the time", 0 if scaled else 1)
    rows = ranked(groups, per_hour, when)
    return Answer(
        lambda: policies_blocks(rows, total, when, scaled, Style(None, time_unit)),
        lambda: policies_data(rows, total, when),
    )
