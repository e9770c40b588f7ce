"""The last step of a derivation: the values of its symbols, and what they give."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from lpm import laws
from lpm.algebra.forms.products import positive_first
from lpm.analysis.levels import BlockLevel
from lpm.analysis.omissions import components_behind
from lpm.analysis.study import Study
from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.expr import TIME, Expr, Op, make, mul, number, parts_of, split_number, substitute, symbols_in, terms_of
from lpm.render.document import Block, Equation, Inline, Table, paragraph, sentence
from lpm.render.legend import legend_blocks, parameters_behind
from lpm.render.math.boxes import applied, letter, of_time
from lpm.render.number_format import significant
from lpm.render.presentation import current_presentation
from lpm.render.style import Style

_DIGITS = 6
_LONGEST_WITH_NUMBERS = 90
_MOST_TERMS_WITH_NUMBERS = 6


def values_blocks(study: Study, style: Style) -> list[Block]:
    """The legend of the parameters in the system's laws, and in those of the parts that it holds copies of."""
    design = study.design
    reached: set[str] = set()
    used: list[laws.Law] = [when.law for when in design.whens if when.law and when.component in study.components]
    new = set(study.components)
    while new:
        reached |= new
        own = {law for name in new if (law := design.components[name].law)}
        used += own
        copied = [part.name for law in own for part in laws.nested_laws(law) if isinstance(part, laws.Copy)]
        new = components_behind(design, copied) - reached
    rates = {rate for name in reached for rate in (design.components[name].repair, design.components[name].dormant)}
    quantities = [*(value for law in used for value in laws.quantities_of(law)), *filter(None, rates)]
    quantities += [time for name in reached for time in design.components[name].test or ()]
    for phase in study.mission.phases if study.mission else ():
        quantities += [phase.duration, *phase.rates.values()]
    return legend_blocks(design, parameters_behind(design, quantities), style.notation)


def _terms(formula: Expr) -> Sequence[Expr]:
    """Those of the formula multiplied out, but for its powers."""
    if formula.op is Op.ADD:
        return [term for part in formula.args for term in _terms(part)]
    if formula.op is Op.MUL:
        return [mul(*factors) for factors in product(*map(_terms, formula.args))]
    return [formula]


def _with_plain_coefficients(formula: Expr) -> Expr:
    """A number before a bracket is left over from the symbols, and so is taken into the terms if they are few."""
    products = (split_number(part) for part in parts_of(formula) if part.op is Op.MUL)
    if not any(abs(scale) != 1 and any(each.op is Op.ADD for each in factors) for scale, factors in products):
        return formula
    total = positive_first(_terms(formula))
    return total if len(terms_of(total)) <= _MOST_TERMS_WITH_NUMBERS else formula


def _rounded(formula: Expr, digits: int) -> Expr:
    done: dict[Expr, Expr] = {}
    for node in parts_of(formula):
        is_long = node.op is Op.NUMBER and (abs(node.value.numerator) > 100 or node.value.denominator > 9)
        rounded = number(Fraction(significant(node.value, digits))) if is_long else None
        done[node] = rounded or make(node.op, tuple(done[arg] for arg in node.args), node.value)
    return done[formula]


def with_numbers_blocks(study: Study, formula: Expr, time: Fraction | None, style: Style) -> list[Block]:
    """R(t) with its parameters' values, if it is short and rounding its coefficients does not change its value."""
    parts = list(parts_of(formula))
    if not formula.timed or not symbols_in(formula) or any(part.op is Op.RANGE for part in parts):
        return []
    digits = current_presentation().digits_for(_DIGITS)
    values = study.numbers.values.given({TIME: time or Fraction(0)})
    try:
        constants = {arg for part in parts if part.timed for arg in part.args if not arg.timed}
        exact = substitute(formula, {constant: number(values(constant)) for constant in constants})
        if exact.size > _LONGEST_WITH_NUMBERS:
            return []
        exact = _with_plain_coefficients(exact)
        rounded = _rounded(exact, digits)
        relation = "=" if rounded is exact and values.exact else "≈"
        if exact.op is Op.ADD and abs(values(rounded) - values(exact)) * 10 ** (digits - 2) > values(exact):
            return []
    except LpmError:
        return []
    equation = Equation(of_time("R"), style.notation.expression(rounded), relation)
    return [paragraph(*sentence("With these, and {time} in hours,", time=letter("t"))), equation]


def block_values_blocks(study: Study, levels: list[BlockLevel], time: Fraction | None, style: Style) -> list[Block]:
    if len(levels) < 2 or (time is None and study.ages):
        return []
    rows: list[list[Inline]] = []
    for level in levels:
        fails, works, _ = study.numbers.system_life(level.name).precise(time or Fraction(0))
        rows.append([style.notation.names.short(level.name), style.chance(works, fails), style.chance(fails, works)])
    when = style.number(time, 1) if study.ages else None
    header = [letter(name) if when is None or isinstance(when, str) else applied(letter(name), when) for name in "RQ"]
    return [Table([phrase("Block"), *header], rows)]
