"""Names for the roots of a quadratic, so that a chain with cycles reads as it does in a book."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import count
from typing import NamedTuple

from lpm.algebra.forms.choice import best_form
from lpm.expr import (
    HALF,
    MINUS_ONE,
    Expr,
    Op,
    add,
    divide,
    is_denominator,
    make,
    mul,
    negated,
    number,
    parts_of,
    power,
    split_number,
    subtract,
    symbol,
)
from lpm.expr.expsum import ExpSum, Term, rate_expr, rate_of
from lpm.expr.ratio import Field, in_lowest_terms

# Not the number 1/2, which would be set apart from the sum.
_OVER_TWO = make(Op.POW, (number(2), MINUS_ONE))


def _radicals(formula: Expr) -> frozenset[Expr]:
    return frozenset(part for part in parts_of(formula) if part.op is Op.POW and part.args[1] is HALF)


def fresh_symbols(letter: str, taken: Collection[str]) -> Iterator[Expr]:
    """s_1, s_2 and so on, without those that would look like a parameter."""
    for index in count(1):
        if f"{letter}_{index}" not in taken and f"{letter}{index}" not in taken:
            yield symbol(f"{letter}_{index}", letter, str(index))


class RootNames:
    """`values` holds what each name stands for. The slower root of a pair has the lower number."""

    def __init__(self, letter: str, taken: Collection[str]) -> None:
        self.values: dict[Expr, Expr] = {}
        self._fresh = fresh_symbols(letter, taken)
        self._names: dict[Expr, Expr] = {}

    def named(self, one_sum: ExpSum) -> ExpSum:
        """The sum with each pair of conjugate terms written in its roots."""
        by_radical: dict[frozenset[Expr], list[Term]] = {}
        for term in one_sum.terms:
            shared = _radicals(rate_expr(term.rate)) if term.rate and not term.power else frozenset()
            by_radical.setdefault(shared, []).append(term)
        if not any(by_radical):
            return one_sum
        pairs = (self._pair(terms) if radical and len(terms) == 2 else terms for radical, terms in by_radical.items())
        return ExpSum(term for terms in pairs for term in terms)

    def _pair(self, terms: list[Term]) -> list[Term]:
        """The terms are (u + v s)/(s - s') exp(s t) at either root s, where s' is the other."""
        slow, fast = sorted(terms, key=lambda term: sum(scale for part, scale in term.rate if _radicals(part)))
        total = add(rate_expr(slow.rate), rate_expr(fast.rate))
        gap = subtract(rate_expr(fast.rate), rate_expr(slow.rate))
        v = in_lowest_terms(slow.coefficient + fast.coefficient)
        u = in_lowest_terms(HALF * add(subtract(slow.coefficient, fast.coefficient) * gap, v * total))
        if _radicals(add(total, u)) or _radicals(v):
            return terms
        middle = best_form(total)
        first, second = (self._name(mul(MINUS_ONE, add(middle, root), _OVER_TWO)) for root in (negated(gap), gap))
        # The roots add up to minus the total, so either can stand in each numerator.
        shifted = in_lowest_terms(subtract(u, v * total))

        def term(own: Expr, other: Expr, sign: int) -> Term:
            top = min(add(u, v * own), subtract(shifted, v * other), key=lambda form: form.size)
            coefficient = divide(top if sign > 0 else negated(top), subtract(first, second))
            return Term(coefficient, 0, rate_of(negated(own)))

        return [term(first, second, 1), term(second, first, -1)]

    def _name(self, root: Expr) -> Expr:
        if root not in self._names:
            self._names[root] = name = next(self._fresh)
            self.values[name] = root
        return self._names[root]


class RootSum(NamedTuple):
    """A Laplace transform N/D, whose inverse is a sum over the `degree` roots of D."""

    numerator: Expr
    denominator: Expr
    variable: Expr
    degree: int

    @classmethod
    def of(cls, transform: Expr, variable: Expr) -> RootSum | None:
        """None if D has a repeated root whatever the rates."""
        field = Field([transform])
        ratio, place = field.of(transform), field.atoms.index(variable)
        if any(times > 1 and part.degrees()[place] > 0 for part, times in ratio.denominator.factor_squarefree()[1]):
            return None
        scale, factors = split_number(transform)
        below = [factor for factor in factors if is_denominator(factor)]
        top = mul(number(scale), *(factor for factor in factors if factor not in below))
        return cls(top, power(mul(*below), MINUS_ONE), variable, int(ratio.denominator.degrees()[place]))
