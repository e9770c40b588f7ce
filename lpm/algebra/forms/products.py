"""The order of a product's factors, and the places of its signs."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import takewhile

from lpm.algebra.forms.spelling import Spelling
from lpm.expr import MINUS_ONE, TIME, Expr, Op, add, is_denominator, make, mul, negated, number, split_number


def _base(factor: Expr) -> Expr:
    return factor.args[0] if factor.op is Op.POW else factor


def _is_negative(term: Expr) -> bool:
    return split_number(term)[0] < 0


def _decays(term: Expr) -> bool:
    return any(
        factor.op is Op.EXP or (factor.op is Op.ADD and any(map(_decays, factor.args)))
        for factor in split_number(term)[1]
    )


def _stem(atom: Expr) -> str:
    """The letters that a name starts with. They order a product, so that every λ comes before every μ."""
    return "".join(takewhile(str.isalpha, atom.name)) if atom.op is Op.SYMBOL else ""


def _rank(factor: Expr, spelling: Spelling) -> int:
    """As in p(1 - β)λt(1 + λt)exp(-λt)(1 - exp(-λt))."""
    base = _base(factor)
    if base.op is Op.ADD and base.timed:
        return 8 if _decays(base) else 6
    if base.op is Op.ADD:
        has_only_chances = all(set(map(_base, split_number(term)[1])) <= spelling.chances for term in base.args)
        return 1 if has_only_chances and not is_denominator(factor) else 3
    if base.timed:
        return 4 if base is TIME else 7 if base.op is Op.EXP else 5
    if base.op is Op.SYMBOL:
        return 0 if base in spelling.chances else 4 if base in spelling.times else 2
    return 0 if base.op in (Op.NUMBER, Op.PI, Op.BINOMIAL) else 3


def positive_first(terms: Iterable[Expr]) -> Expr:
    """A sum that starts with a positive term, if it has one."""
    total = add(*terms)
    if total.op is not Op.ADD or not _is_negative(total.args[0]):
        return total
    first = next((term for term in total.args if not _is_negative(term)), total.args[0])
    return make(Op.ADD, (first, *(term for term in total.args if term is not first)))


def arranged(product: Expr, spelling: Spelling) -> Expr:
    """With its factors in the usual order. The order among factors of one kind is kept."""
    if product.op is not Op.MUL:
        return product
    scale, factors = split_number(product)
    ordered = sorted(factors, key=lambda factor: (_rank(factor, spelling), _stem(_base(factor))))
    return mul(number(scale), *ordered)


def without_minus(product: Expr) -> Expr:
    """-c(a - b) as c(b - a). A difference that does not depend on time is turned round first."""
    scale, factors = split_number(product)
    turnable = [
        factor
        for factor in factors
        if _base(factor).op is Op.ADD
        and (factor.op is Op.ADD or (factor.args[1] is MINUS_ONE and not factor.timed))
        and any(map(_is_negative, _base(factor).args))
        and not (_base(factor).args[0].op is Op.NUMBER and _base(factor).args[0].value > 0)
    ]
    if scale > 0 or not turnable:
        return product
    chosen = min(turnable, key=lambda factor: (not _is_negative(_base(factor).args[0]), factor.timed))
    turned = positive_first([negated(_base(chosen))])
    turned = turned if chosen.op is Op.ADD else make(Op.POW, (turned, MINUS_ONE))
    return mul(number(-scale), *(turned if factor is chosen else factor for factor in factors))
