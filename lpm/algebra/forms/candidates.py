"""The ways to write one ratio of polynomials: expanded, factored, collected and in partial fractions."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from lpm.algebra.forms.atoms import Atoms, Exposure
from lpm.algebra.forms.length import Lengths
from lpm.algebra.forms.products import arranged, positive_first, without_minus
from lpm.algebra.forms.spelling import Spelling
from lpm.expr import MINUS_ONE, TIME, ZERO, Expr, Op, add, make, mul, number, power, split_number
from lpm.expr.expsum import common_unit, rate_of
from lpm.expr.ratio import Ratio, to_fmpq, to_fraction

_MOST_TERMS_SEARCHED = 40
_MOST_TERMS_WRITTEN = 400  # in the search for one formula's form
DEEPEST_SEARCH = 2
# Taking a formula apart must gain this much, or it stays in one piece.
_SPLITTING = 0.3

Factors = list[tuple[Any, int]]


class Candidates:
    """`decay` writes the exponential of some exposures. `work` counts the terms that have been written."""

    def __init__(
        self, atoms: Atoms, spelling: Spelling, lengths: Lengths, decay: Callable[[dict[Exposure, Fraction]], Expr]
    ) -> None:
        self._atoms, self._spelling, self._lengths, self._decay = atoms, spelling, lengths, decay
        self._plain = len(atoms.plain)
        self._timed = [place for place, atom in enumerate(atoms.plain) if atom.timed]
        self._best: dict[tuple[Ratio, int], Expr] = {}
        self._sums: dict[tuple[str, int], Expr] = {}
        self._monomials: dict[tuple[int, ...], Expr] = {}
        self.work = 0

    def best(self, ratio: Ratio, depth: int = DEEPEST_SEARCH) -> Expr:
        """`depth` says how many times over it may be taken apart into a sum."""
        if not ratio:
            return ZERO
        if (ratio, depth) not in self._best:
            self.work += 3
            whole = self.product(ratio, depth)
            if not ratio.denominator.is_one():
                whole = self._or_split(whole, self._split(ratio), ratio.numerator, depth)
            elif len(ratio.numerator) > 1:
                whole = min(self._sum(ratio.numerator, depth), whole, key=self._lengths)
            self._best[ratio, depth] = whole
        return self._best[ratio, depth]

    def product(self, ratio: Ratio, depth: int = DEEPEST_SEARCH) -> Expr:
        """The best form that is one term."""
        return min(self._products(ratio, depth), key=self._lengths) if ratio else ZERO

    def _or_split(self, whole: Expr, splits: Iterator[list[Ratio]], polynomial: Any, depth: int) -> Expr:
        best, least = whole, self._lengths(whole) - _SPLITTING
        if not depth or len(polynomial) > _MOST_TERMS_SEARCHED:
            return whole
        for parts in splits:
            if self.work > _MOST_TERMS_WRITTEN:
                break
            if len(parts) > 1:
                form = positive_first(self.best(part, depth - 1) for part in parts)
                if self._lengths(form) < least:
                    best, least = form, self._lengths(form)
        return best

    def _monomial(self, exponents: Sequence[int]) -> Expr:
        key = tuple(map(int, exponents))
        if key not in self._monomials:
            counts = {atom: count for atom, count in zip(self._atoms.plain, key, strict=False) if count}
            exposed = zip(self._atoms.decays.items(), key[self._plain :], strict=False)
            decay = self._decay({exposure: unit * count for (exposure, unit), count in exposed if count})
            self._monomials[key] = arranged(mul(*self._powers(counts), decay), self._spelling)
        return self._monomials[key]

    def _powers(self, counts: dict[Expr, int]) -> list[Expr]:
        """With λ²t² as (λt)², and λ⁴t³ as λ(λt)³."""
        order = counts.get(TIME, 0)
        symbols = [atom for atom in counts if atom.op is Op.SYMBOL] if order > 1 else []
        partners = [atom for atom in symbols if counts[atom] == order]
        partners = partners or [atom for atom in symbols if counts[atom] == order + 1]
        if not partners:
            return [power(atom, number(count)) for atom, count in counts.items()]
        rest = (power(atom, number(count - order * (atom in (*partners, TIME)))) for atom, count in counts.items())
        return [*rest, power(arranged(mul(*partners, TIME), self._spelling), number(order))]

    def _order(self, exponents: Sequence[int]) -> tuple[int, int, int, list[int]]:
        """The slowest decay first, then rising powers of t, then rising degrees."""
        in_time = sum(exponents[place] for place in self._timed)
        return sum(exponents[self._plain :]), in_time, sum(exponents), [-count for count in exponents]

    def _terms(self, polynomial: Any) -> list[tuple[Any, Any]]:
        return sorted(polynomial.terms(), key=lambda term: self._order(term[0]))

    def _sum(self, polynomial: Any, depth: int) -> Expr:
        """Expanded, collected, or in the model's own rates."""
        key = str(polynomial), depth
        if key not in self._sums:
            self.work += len(polynomial)
            terms = self._terms(polynomial)
            best = positive_first(number(to_fraction(scale)) * self._monomial(counts) for counts, scale in terms)
            if self._spelling.blends and not best.timed:
                blended = self._spelling.in_blends(rate_of(best))
                best = min(best, add(*(number(scale) * rate for rate, scale in blended.items())), key=self._lengths)
            if len(terms) > 2:
                splits = ([Ratio(part, self._atoms.one) for part in parts] for parts in self._collections(polynomial))
                best = self._or_split(best, splits, polynomial, depth)
            self._sums[key] = best
        return self._sums[key]

    def _collections(self, polynomial: Any) -> Iterator[list[Any]]:
        """Its terms grouped by their exponentials, by the powers of each other atom, and as the first and the rest."""
        terms = self._terms(polynomial)
        places = [place for place, degree in enumerate(polynomial.degrees()) if degree > 0]
        decays = [place for place in places if place >= self._plain]
        seen = set()
        for chosen in [decays, *([place] for place in reversed(places) if place < self._plain)]:
            groups: dict[tuple[int, ...], dict[Any, Any]] = {}
            for counts, scale in terms:
                groups.setdefault(tuple(counts[place] for place in chosen), {})[counts] = scale
            grouping = tuple(tuple(group) for group in groups.values())
            if 1 < len(groups) < len(terms) and grouping not in seen:
                seen.add(grouping)
                yield [self._atoms.context.from_dict(group) for group in groups.values()]
        first = self._atoms.context.from_dict(dict(terms[:1]))
        # Without a repeated factor in the rest this would be Horner's rule, which nobody prints.
        rest = (polynomial - first).factor_squarefree()[1]
        if first.is_constant() and any(count > 1 and len(factor) > 1 for factor, count in rest):
            yield [first, polynomial - first]

    def _split(self, ratio: Ratio) -> Iterator[list[Ratio]]:
        """In partial fractions, and with the terms of the numerator each over the denominator."""
        top, bottom = ratio.numerator, ratio.denominator
        factors = bottom.factor()[1]
        # A function of time in partial fractions would be a difference of terms that nearly cancel.
        is_constant = not any(bottom.degrees()[place] > 0 for place in self._timed)
        for place in range(self._plain) if is_constant else ():
            poles = [(factor, int(count)) for factor, count in factors if factor.degrees()[place] > 0]
            if poles and len(top) > 1 and all(factor.degrees()[place] == 1 for factor, _ in poles):
                yield self._partial_fractions(ratio, poles, place)
        if len(top) > 1:
            for parts in self._collections(top):
                yield [Ratio(part, bottom) for part in parts]
        if 1 < len(top) <= 4 and len(bottom) == 1:
            yield [Ratio(self._atoms.context.from_dict(dict([term])), bottom) for term in self._terms(top)]
        if len(bottom) > 1 and len(top - bottom) < len(top):
            yield [Ratio(bottom, bottom), Ratio(top - bottom, bottom)]

    def _partial_fractions(self, ratio: Ratio, poles: Factors, place: int) -> list[Ratio]:
        """For poles that are linear in one atom. What has no pole comes first."""
        one = self._atoms.one
        parts = []
        for factor, count in sorted(poles, key=lambda pole: self._factor_order(pole[0])):
            slope = factor.derivative(place)
            root = Ratio(slope * self._atoms.context.gen(place) - factor, slope)
            for order in range(count, 0, -1):
                pole = Ratio(factor**order, one)
                rest = ratio * pole
                part = self._at(rest.numerator, place, root) / self._at(rest.denominator, place, root) / pole
                self.work += len(part)
                if len(part) > _MOST_TERMS_SEARCHED:
                    return []
                parts.append(part)
                ratio = ratio - part
        return [part for part in (ratio, *parts) if part]

    def _at(self, polynomial: Any, place: int, point: Ratio) -> Ratio:
        """By Taylor's formula about 0."""
        one = self._atoms.one
        total, rising, order = Ratio(one - one, one), Ratio(one, one), 0
        while polynomial:
            total = total + Ratio(polynomial.subs({place: 0}), one) * rising
            order += 1
            polynomial, rising = polynomial.derivative(place) / order, rising * point
        return total

    def _factor_order(self, factor: Any) -> tuple[int, list[Any]]:
        return len(factor), [(self._order(counts), abs(scale)) for counts, scale in self._terms(factor)]

    def _products(self, ratio: Ratio, depth: int) -> Iterator[Expr]:
        """One fraction, with the numerator and the denominator each more or less factored."""
        sides = ratio.numerator, ratio.denominator
        contents = [side.term_content() for side in sides]
        above, below = (content.monoms()[0] for content in contents)
        monomial = self._monomial([top - bottom for top, bottom in zip(above, below, strict=True)])
        tops, bottoms = (self._factorings(side / content, depth) for side, content in zip(sides, contents, strict=True))
        products = [mul(monomial, top, power(bottom, MINUS_ONE)) for top in tops for bottom in bottoms]
        if len(sides[0]) > 1 and any(above[self._plain :]) and not any(below[self._plain :]):
            # With the exponentials left inside the bracket.
            outside = self._atoms.monomial([*above[: self._plain], *below[self._plain :]])
            top = self._product(sides[0] / outside, [(sides[0] / outside, 1)], depth)
            rest = self._monomial([top - bottom for top, bottom in zip(above[: self._plain], below, strict=False)])
            products += [mul(rest, top, power(bottom, MINUS_ONE)) for bottom in bottoms]
        if depth and len(sides[0]) > 1 and self.work < _MOST_TERMS_WRITTEN:
            products += [
                self._monomial(counts) * self.best(rest, depth - 1)
                for counts, rest in self._brackets(ratio, above, below)
            ]
        for product in products:
            yield (product := without_minus(arranged(product, self._spelling)))
            scale, factors = split_number(product)
            is_simple = scale.numerator == 1 and scale.denominator > 1 and scale.denominator % 5
            if is_simple and len(factors) == 1 and factors[0].op is Op.ADD:
                yield make(Op.MUL, (factors[0], make(Op.POW, (number(scale.denominator), MINUS_ONE))))

    def _brackets(self, ratio: Ratio, above: Sequence[int], below: Sequence[int]) -> Iterator[tuple[list[int], Ratio]]:
        """A monomial that may stand outside a sum of fractions, and that sum."""
        monomial = self._atoms.monomial
        for under in dict.fromkeys((tuple(below), (0,) * len(below))):
            rest = ratio / Ratio(monomial(above), monomial(under))
            if rest != ratio and not rest.denominator.is_one():
                yield [top - bottom for top, bottom in zip(above, under, strict=True)], rest

    def _factorings(self, polynomial: Any, depth: int) -> list[Expr]:
        """Whole, in irreducible factors, and with like factors joined, as (1 - x)(1 + x) is 1 - x²."""
        if polynomial.is_constant():
            return [number(to_fraction(polynomial.leading_coefficient()))]
        irreducible = [(factor, int(count)) for factor, count in polynomial.factor()[1]]
        alike: dict[tuple[int, tuple[bool, ...]], Any] = {}
        for factor, count in irreducible:
            key = count, tuple(degree > 0 for degree in factor.degrees())
            alike[key] = alike.get(key, 1) * factor
        joined = [(factor, count) for (count, _), factor in alike.items()]
        ways = [[(polynomial, 1)], joined, irreducible]
        return list(dict.fromkeys(self._product(polynomial, factors, depth) for factors in ways))

    def _product(self, polynomial: Any, factors: Factors, depth: int) -> Expr:
        """Each factor has whole coefficients, of which the first is positive."""
        whole: Factors = []
        for factor, count in factors:
            unit = common_unit(map(to_fraction, factor.coeffs()))
            whole.append((factor / to_fmpq(unit if self._terms(factor)[0][1] > 0 else -unit), count))
        whole.sort(key=lambda pair: self._factor_order(pair[0]))
        leading = math.prod(factor.leading_coefficient() ** count for factor, count in whole)
        written = (power(self._sum(factor, depth), number(count)) for factor, count in whole)
        return mul(number(to_fraction(polynomial.leading_coefficient() / leading)), *written)
