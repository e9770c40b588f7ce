"""The probability polynomial in its expanded, disjoint and factored forms."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import pairwise
from math import comb
from typing import NamedTuple

from lpm.algebra.expansion import Ring
from lpm.algebra.factored import declaration_ranks, factored
from lpm.algebra.forms import Chooser
from lpm.algebra.forms.abbreviations import Abbreviations
from lpm.algebra.forms.disjoint import disjoint_products
from lpm.algebra.formula import Formula
from lpm.algebra.symbols import Symbols
from lpm.base import limits
from lpm.base.errors import LpmError, TooManyTerms
from lpm.base.phrases import phrase
from lpm.expr import ONE, Expr, add, complement, mul, number, power, split_number, symbol, symbols_in, terms_of
from lpm.logic.structure import Module, Structure
from lpm.logic.sums import module_weights
from lpm.logic.variables import Variable
from lpm.model.design import Design

FORMS = ("expanded", "disjoint", "factored")
_R, _Q = symbol("R"), symbol("Q")


class _Multilinear(dict[tuple[Expr, ...], int]):
    """A polynomial that is only ever multiplied by one in other symbols, so monomials are simply joined.

    FLINT keeps an exponent for every symbol in every term, which is too much for thousands of components.
    """

    def __add__(self, other: _Multilinear) -> _Multilinear:
        return self._merged(other, 1)

    def __sub__(self, other: _Multilinear) -> _Multilinear:
        return self._merged(other, -1)

    def _merged(self, other: _Multilinear, sign: int) -> _Multilinear:
        total = _Multilinear(self)
        for monomial, coefficient in other.items():
            total[monomial] = total.get(monomial, 0) + sign * coefficient
            if not total[monomial]:
                del total[monomial]
        return total

    def __mul__(self, other: _Multilinear) -> _Multilinear:
        if sum(map(len, self)) * len(other) + sum(map(len, other)) * len(self) > 3 * limits.FORMULA_SIZE:
            raise TooManyTerms
        return _Multilinear((left + right, a * b) for left, a in self.items() for right, b in other.items())

    def degrees(self) -> list[int]:
        return [limits.FORMULA_SIZE] * 2


class _Products(NamedTuple):
    """A sum of products that is counted before it is written out: a leaf, or the sum or product of two others."""

    terms: int
    factors: int
    op: str
    parts: tuple[_Products, ...] = ()
    leaf: Expr = ONE

    def __add__(self, other: _Products) -> _Products:  # type: ignore[override]
        if not self.terms or not other.terms:
            return self if self.terms else other
        return self._joined(self.terms + other.terms, self.factors + other.factors, "+", other)

    def __mul__(self, other: _Products) -> _Products:  # type: ignore[override]
        if not self.terms or not other.terms:
            return other if self.terms else self
        return self._joined(
            self.terms * other.terms, self.factors * other.terms + other.factors * self.terms, "*", other
        )

    def _joined(self, terms: int, factors: int, op: str, other: _Products) -> _Products:
        return _Products(min(terms, limits.FORMULA_TERMS + 1), min(factors, limits.FORMULA_SIZE + 1), op, (self, other))

    def written(self) -> list[list[Expr]]:
        if self.terms > limits.FORMULA_TERMS or self.factors > limits.FORMULA_SIZE:
            raise TooManyTerms
        products = []
        pending: list[tuple[list[_Products], list[Expr]]] = [([self], [])] if self.terms else []
        while pending:
            goals, chosen = pending.pop()
            while goals:
                goal = goals.pop()
                if goal.op == "+":
                    pending.append(([*goals, goal.parts[0]], list(chosen)))
                    goals.append(goal.parts[1])
                goals += goal.parts if goal.op == "*" else ()
                chosen += [goal.leaf] if goal.leaf is not ONE else []
            products.append(chosen)
        return products


_NO_PRODUCT, _EMPTY_PRODUCT = _Products(0, 0, "leaf"), _Products(1, 0, "leaf")


def polynomial(
    design: Design, structure: Structure, form: str = "expanded", identical: bool = False, failure: bool = False
) -> Formula:
    """R, or with `failure` Q in the components' Q. A form that would be too long gives way to the factored one."""
    if form not in FORMS:
        raise LpmError(f"unknown form '{form}'; the forms are {', '.join(FORMS)}")
    ranks = declaration_ranks(design, structure)
    weights = _weights(design, structure, form == "disjoint" or failure, identical)
    if failure and form != "disjoint":
        weights = [
            _in_failures(variable, states) for variable, states in zip(structure.variables, weights, strict=True)
        ]
    outcome = 0 if failure else 1
    notes: tuple[str, ...] = ()
    try:
        if form == "expanded" and identical:
            return Formula(_in_one_symbol(structure, failure))
        if form == "expanded":
            return Formula(_expanded(structure, weights, ranks, failure))
        if form == "disjoint":
            return Formula(_disjoint(structure, weights, ranks, outcome))
    except TooManyTerms:
        name = phrase("expanded") if form == "expanded" else phrase("disjoint")
        notes = (phrase("The {form} form is too long to write out, so this is the factored form.", form=name),)
    names = Abbreviations(design.parameters)
    whole, outline = names.whole_and_outline(
        factored(structure, weights, ranks, names.votes.weights)[outcome], Chooser()
    )
    return Formula(whole, notes=notes, outline=outline)


def _in_failures(variable: Variable, weights: list[Expr]) -> list[Expr]:
    """The weights without any R: each is 1 - Q."""
    if variable.state_names:
        return [complement(add(*weights[1:])), *weights[1:]]
    if not variable.members:
        return [weights[0], complement(weights[0])]
    works = [complement(symbol("Q" + each.name[1:], each.value[1] and "Q", each.value[2])) for each in weights[1:]]
    return [complement(add(*works)), *works]


def signature(structure: Structure, count: int) -> list[Fraction]:
    """For each i, the chance that the i-th failure among `count` like, independent components fails the system."""
    coefficients = _coefficients(structure, failure=False)
    # With i components working, chosen at random, a product of j reliabilities is 1 with this chance.
    works = [
        sum((Fraction(scale * comb(i, j), comb(count, j)) for j, scale in coefficients if j <= i), Fraction(0))
        for i in range(count, -1, -1)
    ]
    return [before - after for before, after in pairwise(works)]


def _weights(design: Design, structure: Structure, with_q: bool, identical: bool) -> list[list[Expr]]:
    if not identical:
        symbols = Symbols(design)
        return [symbols.weights(variable, with_q) for variable in structure.variables]
    for variable in structure.variables:
        if variable.state_names:
            position = design.components[variable.name].position
            raise LpmError(
                phrase("'{name}' has several states, so one symbol R cannot stand for it", name=variable.name), position
            )

    @cache
    def alike(states: int, is_group: bool) -> list[Expr]:
        return [_Q if with_q and not is_group else complement(number(states - 1) * _R), *[_R] * (states - 1)]

    return [alike(variable.states, bool(variable.members)) for variable in structure.variables]


def _places(weights: Sequence[Sequence[Expr]], ranks: Sequence[int]) -> dict[Expr, tuple[int, int]]:
    return {
        weight: (rank, state or len(states))
        for states, rank in zip(weights, ranks, strict=True)
        for state, weight in enumerate(states)
    }


def _expanded(structure: Structure, weights: Sequence[Sequence[Expr]], ranks: Sequence[int], failure: bool) -> Expr:
    def linear(weight: Expr) -> _Multilinear:
        return _Multilinear((factors, int(scale)) for scale, factors in map(split_number, terms_of(weight)))

    ring = Ring(_Multilinear({(): 1}), limits.FORMULA_TERMS, 3_000_000 + 50 * len(weights))
    total = ring.expand(structure, [[linear(weight) for weight in states] for states in weights])
    if failure:
        total = ring.one - total
    places = {
        part: (rank, place)
        for states, rank in zip(weights, ranks, strict=True)
        for place, part in enumerate(symbols_in(*states))
    }
    terms = [(sorted(monomial, key=places.__getitem__), coefficient) for monomial, coefficient in total.items()]
    terms.sort(key=lambda term: (len(term[0]), [places[factor] for factor in term[0]]))
    return add(*(mul(number(coefficient), *monomial) for monomial, coefficient in terms))


def _coefficients(structure: Structure, failure: bool) -> list[tuple[int, int]]:
    """The degrees and coefficients of R in the components' one R, or of Q in their Q."""
    from flint import fmpz_mpoly_ctx

    context = fmpz_mpoly_ctx.get(("R",), "lex")
    works = 1 - context.gen(0) if failure else context.gen(0)
    weights = {
        count: [1 - (count - 1) * works] + [works] * (count - 1) for count in {v.states for v in structure.variables}
    }
    ring = Ring(context.constant(1), limits.FORMULA_TERMS, 100_000_000)
    total = ring.expand(structure, [weights[variable.states] for variable in structure.variables])
    return sorted((int(degree), int(scale)) for (degree,), scale in (1 - total if failure else total).terms())


def _in_one_symbol(structure: Structure, failure: bool) -> Expr:
    terms = _coefficients(structure, failure)
    return add(*(number(scale) * power(_Q if failure else _R, number(degree)) for degree, scale in terms))


def _module_products(module: Module, inputs: list[Sequence[_Products]]) -> Sequence[_Products]:
    """The diagram's own paths, or its minimal sets made disjoint where those are fewer."""
    found = list(module_weights(module, inputs, _NO_PRODUCT, _EMPTY_PRODUCT))
    if module.diagram and module.monotone and not module.threshold:
        for outcome in (0, 1):
            if products := disjoint_products(module.diagram, outcome):
                terms = (reduce(operator.mul, (inputs[place][state] for place, state in each)) for each in products)
                found[outcome] = min(
                    found[outcome], reduce(operator.add, terms), key=lambda sum_: (sum_.terms, sum_.factors)
                )
    return found


def _disjoint(structure: Structure, weights: Sequence[Sequence[Expr]], ranks: Sequence[int], outcome: int) -> Expr:
    if structure.size > 3 * limits.FORMULA_SIZE:
        raise TooManyTerms
    leaves: list[Sequence[_Products]] = [
        [_Products(1, 1, "leaf", leaf=weight) for weight in states] for states in weights
    ]
    total = structure.fold(leaves, _module_products)[outcome]
    places = {**_places(weights, ranks), _R: (0, 0), _Q: (0, 1)}
    products = [sorted(product, key=places.__getitem__) for product in total.written()]
    products.sort(key=lambda product: (len(product), [places[factor] for factor in product]))
    return add(*(mul(*product) for product in products))
