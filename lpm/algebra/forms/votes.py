"""A large vote among like parts as a binomial sum."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from math import comb
from typing import NamedTuple

from lpm.algebra.factored import Pair, binomial_terms
from lpm.algebra.forms.choice import Chooser
from lpm.expr import Expr, Op, complement, make, mul, number, power, substitute, subtract, symbol
from lpm.expr.calculus import Slopes

_MOST_TERMS_LISTED = 4


class _Tail(NamedTuple):
    """The chance that from `low` to `high` of `n` work."""

    low: int
    high: int
    n: int
    weights: Pair


class Votes:
    """Stands in a symbol for each long sum, which can then be shown with Σ or written out."""

    def __init__(self, taken: Collection[str]) -> None:
        self.tails: dict[Expr, _Tail] = {}
        self._names: dict[_Tail, Expr] = {}
        self._index = symbol(next(name for name in ("j", "i", "r", "j" * (len(taken) + 2)) if name not in taken))

    def weights(self, k: int, n: int, weights: Pair) -> Pair:
        """The chances that fewer than k work, and that at least k do."""
        if min(k, n - k + 1) > _MOST_TERMS_LISTED:
            pair = tuple(weights)
            return self._stand_in(_Tail(0, k - 1, n, pair)), self._stand_in(_Tail(k, n, n, pair))
        if k < n - k + 1:
            fails = binomial_terms(0, k - 1, n, weights)
            return fails, complement(fails)
        works = binomial_terms(k, n, n, weights)
        return complement(works), works

    def _stand_in(self, tail: _Tail) -> Expr:
        name = self._names.setdefault(tail, symbol(f"#vote{len(self._names)}"))
        self.tails[name] = tail
        return name

    def replacements(self, chooser: Chooser) -> tuple[dict[Expr, Expr], dict[Expr, Expr]]:
        """For each stand-in, the sum with Σ and the sum term by term. The second also has binomials as numbers."""
        sums: dict[Expr, Expr] = {}
        terms: dict[Expr, Expr] = {}
        j = self._index
        for name, (low, high, n, weights) in self.tails.items():
            chosen = [chooser.best(weight) for weight in weights]
            fails, works = (substitute(weight, sums) for weight in chosen)
            term = mul(_binomial(n, j), power(works, j), power(fails, subtract(number(n), j)))
            sums[name] = make(Op.SUM, (term, make(Op.RANGE, (j, number(low), number(high)))))
            terms[name] = binomial_terms(low, high, n, [substitute(weight, terms) for weight in chosen])
            k = low or high + 1
            terms[_binomial(n, number(k))] = number(comb(n, k))
        return sums, terms

    def slopes(self, known: Mapping[Expr, Expr]) -> dict[Expr, Expr]:
        """The known derivatives, and those of the sums, in which all terms but one cancel."""
        slopes = dict(known)
        for name, (low, high, n, (fails, works)) in self.tails.items():
            k, sign = (low, 1) if low else (high + 1, -1)
            critical = mul(_binomial(n, number(k)), power(works, number(k - 1)), power(fails, number(n - k)))
            slopes[name] = mul(number(sign * k), critical, Slopes(works, slopes)[works])
        return slopes


def _binomial(n: int, k: Expr) -> Expr:
    return make(Op.BINOMIAL, (number(n), k))
