"""The formulas of a k/n:M group in which k, n and M may be symbols.

Without spares, R = sum of c_j r^j over j from k to n, for a unit's reliability r. Cold spares add M exponential
stages of `level` working units each: k under late use and n under early use.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from lpm import expr
from lpm.algebra.any_size.sums import Sums, binomial, factorial
from lpm.expr import MINUS_ONE, ONE, TIME, ZERO, Expr, Op, add, complement, divide, make, mul, power, subtract

# What becomes of a term t^power exp(-rate t), given its power and its rate.
OfTerm = Callable[[Expr, Expr], Expr]


def _less_one(size: Expr) -> Expr:
    return size + MINUS_ONE


def _poisson_term(mean: Expr, count: Expr) -> Expr:
    return divide(power(mean, count), factorial(count))


class GroupFormulas(NamedTuple):
    k: Expr
    n: Expr
    spares: Expr
    early: bool
    sums: Sums

    @property
    def level(self) -> Expr:
        return self.n if self.early else self.k

    def vote(self, works: Expr) -> Expr:
        """R without spares, from a unit's."""
        k, n, fails = self.k, self.n, complement(works)

        def exactly(working: Expr) -> Expr:
            return mul(binomial(n, working), power(works, working), power(fails, subtract(n, working)))

        if k is ONE and n is not ONE:
            return complement(power(fails, n))
        return self.sums.total(exactly, k, n)

    def vote_density(self, works: Expr, hazard: Expr) -> Expr:
        """Without spares, from a unit's R and hazard: just k units work, and one of them fails."""
        k, n = self.k, self.n
        return mul(k, hazard, binomial(n, k), power(works, k), power(complement(works), subtract(n, k)))

    def coefficient(self, size: Expr) -> Expr:
        """c_j."""
        sign = power(MINUS_ONE, subtract(size, self.k))
        return mul(sign, binomial(_less_one(size), _less_one(self.k)), binomial(self.n, size))

    def _over_other_sizes(self, term: Callable[[Expr], Expr]) -> Expr:
        """The sum of c_j (level / (level - j))^M term(j) over every j but the level."""

        def weighted(size: Expr) -> Expr:
            ratio = divide(self.level, subtract(self.level, size))
            return mul(self.coefficient(size), power(ratio, self.spares), term(size))

        first, last = (self.k, _less_one(self.n)) if self.early else (self.k + ONE, self.n)
        return self.sums.total(weighted, first, last)

    def _poisson_sum(self, mean: Expr, last: Expr) -> Expr:
        return self.sums.total(lambda count: _poisson_term(mean, count), ZERO, last)

    def _remainder(self, size: Expr, rate: Expr) -> Expr:
        begun = self._poisson_sum(mul(subtract(self.level, size), rate, TIME), _less_one(self.spares))
        return subtract(expr.decay(size * rate), expr.decay(self.level * rate) * begun)

    def reliability(self, rate: Expr) -> Expr:
        if self.spares is ZERO:
            return self.vote(expr.decay(rate))
        exposure, decay = mul(self.level, rate, TIME), expr.decay(self.level * rate)
        if self.k is self.n:
            return decay * self._poisson_sum(exposure, self.spares)
        last_stage = self.coefficient(self.level) * _poisson_term(exposure, self.spares)
        stages = self._poisson_sum(exposure, _less_one(self.spares)) + last_stage
        return decay * stages + self._over_other_sizes(lambda size: self._remainder(size, rate))

    def density(self, rate: Expr) -> Expr:
        pace = self.level * rate
        last_stage = mul(self.coefficient(self.level), pace, _poisson_term(pace * TIME, self.spares), expr.decay(pace))
        return last_stage + self._over_other_sizes(lambda size: mul(size, rate, self._remainder(size, rate)))

    def term_by_term(self, rate: Expr, of_term: OfTerm) -> Expr:
        """A linear function of R(t), from what it makes of each term."""
        if self.spares is ZERO:
            return self.sums.total(lambda size: self.coefficient(size) * of_term(ZERO, size * rate), self.k, self.n)
        pace = self.level * rate

        def stage(scale: Expr, count: Expr) -> Expr:
            return _poisson_term(scale, count) * of_term(count, pace)

        def stages(scale: Expr, last: Expr) -> Expr:
            return self.sums.total(lambda count: stage(scale, count), ZERO, last)

        def remainder(size: Expr) -> Expr:
            begun = stages(subtract(self.level, size) * rate, _less_one(self.spares))
            return subtract(of_term(ZERO, size * rate), begun)

        if self.k is self.n:
            return stages(pace, self.spares)
        last_stage = self.coefficient(self.level) * stage(pace, self.spares)
        return add(stages(pace, _less_one(self.spares)), last_stage, self._over_other_sizes(remainder))

    def transform(self, rate: Expr, variable: Expr) -> Expr:
        """E[exp(-s T)] for the life T."""

        def stage(size: Expr) -> Expr:
            return divide(size * rate, variable + size * rate)

        if self.k is self.n:
            return power(stage(self.k), self.spares + ONE)
        own = self.sums.product(stage, self.k, self.n)
        # Left uncollected, so that the spares keep their own factor.
        return own if self.spares is ZERO else make(Op.MUL, (power(stage(self.level), self.spares), own))

    def mean(self, rate: Expr) -> Expr:
        if self.k is self.n:
            return divide(self.spares + ONE, self.k * rate)
        harmonic = self.sums.total(lambda size: divide(ONE, size), self.k, self.n)
        return divide(divide(self.spares, self.level) + harmonic, rate)
