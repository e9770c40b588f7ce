"""Multiplying a structure out in a polynomial ring, within a budget."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb
from typing import Any

from lpm.base.errors import TooManyTerms
from lpm.base.walk import pairwise_reduce
from lpm.logic.structure import Module, Structure


class Ring:
    """Polynomials with +, -, * and len. `work` bounds the products of terms in all, and `terms` any one result."""

    def __init__(self, one: Any, terms: int, work: int) -> None:
        self.one = one
        self._terms = terms
        self._work = work

    def multiply(self, left: Any, right: Any) -> Any:
        pairs = len(left) * len(right)
        self._work -= pairs + 10
        if self._work < 0 or (pairs > 50 * self._terms and not self._merges(left, right)):
            raise TooManyTerms
        return self.bounded(left * right)

    def _merges(self, left: Any, right: Any) -> bool:
        """Whether the degrees leave so little room that most products must fall together."""
        room = 1
        for first, second in zip(left.degrees(), right.degrees(), strict=True):
            room *= int(first + second + 1)
            if room > 50 * self._terms:
                return False
        return True

    def bounded(self, polynomial: Any) -> Any:
        if len(polynomial) > self._terms:
            raise TooManyTerms
        return polynomial

    def product(self, factors: Sequence[Any]) -> Any:
        return pairwise_reduce(self.multiply, factors or [self.one])

    def expand(self, structure: Structure, weights: Sequence[Sequence[Any]]) -> Any:
        """The probability that the structure works, from each variable's weights."""

        def combine(module: Module, inputs: list[Sequence[Any]]) -> Sequence[Any]:
            if module.kind == "not":
                return inputs[0][::-1]
            if module.kind == "or":
                fails = self.product([pair[0] for pair in inputs])
                return fails, self.one - fails
            works = self._diagram(module, inputs) if module.diagram else self.product([pair[1] for pair in inputs])
            return self.one - works, works

        return structure.fold(weights, combine)[1]

    def _diagram(self, module: Module, inputs: list[Sequence[Any]]) -> Any:
        assert module.diagram
        if module.threshold and all(pair is inputs[0] for pair in inputs):
            return self._vote(module.threshold, len(inputs), inputs[0][1])
        if 10 * module.diagram.size > self._work:
            raise TooManyTerms
        values = [self.one - self.one, self.one]
        for height, children in module.diagram.nodes():
            base = value = values[children[0]]
            for weight, child in zip(inputs[height][1:], children[1:], strict=True):
                if child != children[0]:
                    value = self.bounded(value + self.multiply(values[child] - base, weight))
            values.append(value)
        return values[module.diagram.roots[0]]

    def _vote(self, k: int, n: int, works: Any) -> Any:
        """k out of n like inputs: the sum over j >= k of (-1)^(j-k) C(j-1, k-1) C(n, j) p^j, by Horner's rule."""
        total = self.one - self.one
        for j in range(n, k - 1, -1):
            total = self.multiply(total, works) + (-1) ** (j - k) * comb(j - 1, k - 1) * comb(n, j)
        return self.multiply(total, self.product([works] * k))
