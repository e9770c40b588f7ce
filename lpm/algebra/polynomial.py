"""The probability polynomial in its expanded, disjoint and factored forms."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import NamedTuple

from lpm.algebra.expansion import Ring
from lpm.algebra.factored import factored
from lpm.algebra.formula import Formula
from lpm.algebra.symbols import Symbols
from lpm.base import limits
from lpm.base.errors import LpmError, TooManyTerms
from lpm.expr import ONE, Expr, add, complement, mul, number, power, split_number, symbol, terms_of
from lpm.logic.structure import Structure
from lpm.logic.sums import module_weights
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


def declaration_ranks(design: Design, structure: Structure) -> list[int]:
    ranks = {name: rank for rank, name in enumerate(design.components)}
    return [ranks[variable.name] for variable in structure.variables]


def polynomial(design: Design, structure: Structure, form: str = "expanded", identical: bool = False) -> Formula:
    """A form that would be too long gives way to the factored one, with a note."""
    if form not in FORMS:
        raise LpmError(f"unknown form '{form}'; the forms are {', '.join(FORMS)}")
    ranks = declaration_ranks(design, structure)
    weights = _weights(design, structure, with_q=form == "disjoint", identical=identical)
    notes: tuple[str, ...] = ()
    try:
        if form == "expanded":
            return Formula(_in_one_symbol(structure) if identical else _expanded(structure, weights, ranks))
        if form == "disjoint":
            return Formula(_disjoint(structure, weights, ranks))
    except TooManyTerms:
        notes = (f"The {form} form is too long to write out, so this is the factored form.",)
    return Formula(factored(structure, weights, ranks)[1], notes=notes)


def _weights(design: Design, structure: Structure, with_q: bool, identical: bool) -> list[list[Expr]]:
    if not identical:
        symbols = Symbols(design)
        return [symbols.weights(variable, with_q) for variable in structure.variables]
    for variable in structure.variables:
        if variable.state_names:
            position = design.components[variable.name].position
            raise LpmError(f"'{variable.name}' has several states, so one symbol R cannot stand for it", position)

    @functools.cache
    def alike(states: int, is_group: bool) -> list[Expr]:
        return [_Q if with_q and not is_group else complement(number(states - 1) * _R), *[_R] * (states - 1)]

    return [alike(variable.states, bool(variable.members)) for variable in structure.variables]


def _places(weights: Sequence[Sequence[Expr]], ranks: Sequence[int]) -> dict[Expr, tuple[int, int]]:
    return {
        weight: (rank, state or len(states))
        for states, rank in zip(weights, ranks, strict=True)
        for state, weight in enumerate(states)
    }


def _expanded(structure: Structure, weights: Sequence[Sequence[Expr]], ranks: Sequence[int]) -> Expr:
    def linear(weight: Expr) -> _Multilinear:
        return _Multilinear((factors, int(scale)) for scale, factors in map(split_number, terms_of(weight)))

    ring = Ring(_Multilinear({(): 1}), limits.FORMULA_TERMS, 3_000_000 + 50 * len(weights))
    total = ring.expand(structure, [[linear(weight) for weight in states] for states in weights])
    places = _places(weights, ranks)
    terms = [(sorted(monomial, key=places.__getitem__), coefficient) for monomial, coefficient in total.items()]
    terms.sort(key=lambda term: (len(term[0]), [places[factor] for factor in term[0]]))
    return add(*(mul(number(coefficient), *monomial) for monomial, coefficient in terms))


def _in_one_symbol(structure: Structure) -> Expr:
    from flint import fmpz_mpoly_ctx

    context = fmpz_mpoly_ctx.get(("R",), "lex")
    works = context.gen(0)
    weights = {
        count: [1 - (count - 1) * works] + [works] * (count - 1) for count in {v.states for v in structure.variables}
    }
    ring = Ring(context.constant(1), limits.FORMULA_TERMS, 100_000_000)
    total = ring.expand(structure, [weights[variable.states] for variable in structure.variables])
    terms = sorted((int(degree), int(coefficient)) for (degree,), coefficient in total.terms())
    return add(*(number(coefficient) * power(_R, number(degree)) for degree, coefficient in terms))


def _disjoint(structure: Structure, weights: Sequence[Sequence[Expr]], ranks: Sequence[int]) -> Expr:
    if structure.size > 3 * limits.FORMULA_SIZE:
        raise TooManyTerms
    zero, one = _Products(0, 0, "leaf"), _Products(1, 0, "leaf")
    leaves: list[Sequence[_Products]] = [
        [_Products(1, 1, "leaf", leaf=weight) for weight in states] for states in weights
    ]
    total = structure.fold(leaves, lambda module, inputs: module_weights(module, inputs, zero, one))[1]
    places = {**_places(weights, ranks), _R: (0, 0), _Q: (0, 1)}
    products = [sorted(product, key=places.__getitem__) for product in total.written()]
    products.sort(key=lambda product: (len(product), [places[factor] for factor in product]))
    return add(*(mul(*product) for product in products))
