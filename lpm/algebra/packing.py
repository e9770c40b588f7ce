"""Sums of exponentials as FLINT's polynomials, in which they are multiplied out."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq_mpoly_ctx

from lpm.algebra.expansion import Ring
from lpm.base.errors import TooManyTerms
from lpm.expr import MINUS_ONE, ONE, TIME, Expr, Op, mul, number, power, split_number, terms_of
from lpm.expr.expsum import ExpSum, Rate, Term, common_unit, direction_of
from lpm.expr.ratio import to_fmpq, to_fraction

_MOST_GENERATORS = 6000


def _powers_of(product: Expr) -> tuple[Fraction, list[tuple[Expr, int]]]:
    """A product as a number and positive whole powers of atoms. A denominator's reciprocal is an atom."""
    scale, factors = split_number(product)
    powers = []
    for factor in factors:
        base, exponent = factor.args if factor.op is Op.POW else (factor, ONE)
        if exponent.op is not Op.NUMBER or exponent.value.denominator != 1:
            base, exponent = factor, ONE
        count = int(exponent.value)
        powers.append((base, count) if count > 0 else (power(base, MINUS_ONE), -count))
    return scale, powers


class Packing:
    """Turns some sums into FLINT polynomials and back, with a generator for t, for each atom of a coefficient, and for
    each family of rates that are multiples of one another."""

    def __init__(self, sums: Sequence[ExpSum]) -> None:
        multiples: dict[Rate, list[Fraction]] = {}
        atoms: dict[Expr, None] = {}
        for term in (term for one_sum in sums for term in one_sum.terms):
            for part in terms_of(term.coefficient):
                atoms.update(dict.fromkeys(atom for atom, _ in _powers_of(part)[1]))
            if term.rate:
                unit, direction = direction_of(term.rate)
                multiples.setdefault(direction, []).append(unit)
        self._units = {direction: common_unit(units) for direction, units in multiples.items()}
        self._generators: list[Expr | Rate] = [TIME, *atoms, *self._units]
        if len(self._generators) > _MOST_GENERATORS:
            raise TooManyTerms
        self._places = {generator: place for place, generator in enumerate(self._generators)}
        self._context = fmpq_mpoly_ctx.get(("x", len(self._generators)), "lex")

    def ring(self, terms: int, work: int) -> Ring:
        # Every term carries an exponent for every generator.
        weight = 1 + len(self._generators) // 64
        return Ring(self._context.constant(1), max(terms // weight, 8), work // weight)

    def pack(self, one_sum: ExpSum) -> Any:
        total = self._context.constant(0)
        generator = self._context.gen
        for coefficient, count, rate in one_sum.terms:
            monomial = generator(0) ** count
            if rate:
                unit, direction = direction_of(rate)
                monomial *= generator(self._places[direction]) ** int(unit / self._units[direction])
            for part in terms_of(coefficient):
                scale, powers = _powers_of(part)
                product = monomial * to_fmpq(scale)
                for atom, exponent in powers:
                    product *= generator(self._places[atom]) ** exponent
                total += product
        return total

    def unpack(self, polynomial: Any) -> ExpSum:
        terms = []
        for exponents, scale in reversed(list(polynomial.terms())):
            factors = [number(to_fraction(scale))]
            rate: dict[Expr, Fraction] = {}
            for generator, exponent in zip(self._generators[1:], exponents[1:], strict=True):
                if exponent and isinstance(generator, Expr):
                    factors.append(power(generator, number(int(exponent))))
                elif exponent and not isinstance(generator, Expr):
                    for monomial, share in generator:
                        rate[monomial] = rate.get(monomial, 0) + share * self._units[generator] * int(exponent)
            kept = frozenset(pair for pair in rate.items() if pair[1])
            terms.append((sum(exponents), Term(mul(*factors), int(exponents[0]), kept)))
        return ExpSum(term for _, term in sorted(terms, key=lambda pair: pair[0]))
