"""What the laws that a model gives as an expression in t have in common."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Self

from lpm import expr
from lpm.base.errors import NoClosedFormError
from lpm.base.phrases import phrase
from lpm.expr import ONE, TIME, Expr, Op, add, mul, number
from lpm.expr.values import Values
from lpm.laws.base import LawArguments, LifeLaw, SurvivalTerm

if TYPE_CHECKING:
    from numpy.random import Generator

    from lpm.base.arrays import Array
    from lpm.laws.given_life import GivenLife

_MOST_DEGREE = 100


class GivenLaw(LifeLaw):
    curve: Expr

    signature = "expression |"

    @classmethod
    def read(cls, arguments: LawArguments) -> Self:
        arguments.require("expression")
        law = cls(arguments.function_of_time("expression"))
        arguments.try_out("expression", law.life)
        return law

    @property
    def quantities(self) -> tuple[Expr, ...]:
        """The largest parts that do not depend on t."""
        parts = (arg for part in expr.parts_of(self.curve) if part.timed for arg in part.args)
        return tuple(dict.fromkeys(part for part in (self.curve, *parts) if not part.timed))

    def with_quantities(self, change: Callable[[Expr], Expr]) -> Self:
        return type(self)(expr.substitute(self.curve, {quantity: change(quantity) for quantity in self.quantities}))

    def life(self, values: Values) -> GivenLife:
        return self.with_quantities(lambda quantity: number(values(quantity))).life_of_numbers()

    def life_of_numbers(self) -> GivenLife:
        """Raises an error if the curve, which has no symbols by then, is not that of a law."""
        raise NotImplementedError

    def mean(self) -> Expr | None:
        from lpm.expr.expsum import ExpSum, Term, rate_of

        survival = ExpSum(Term(coefficient, count, rate_of(rate)) for coefficient, count, rate in self.survival())
        if not survival.is_plain:
            raise NoClosedFormError(phrase("lpm knows no closed form for this law's mean; eval gives it by quadrature"))
        return survival.integral() if all(term.rate for term in survival.terms) else None

    def sample(self, random: Generator, runs: int) -> Array:
        return self.life_of_numbers().times_of(random.standard_exponential(runs))


def survival_terms(works: Expr) -> list[SurvivalTerm]:
    """As terms c t^k exp(-a t) if all of it has that form, so that mean lives and sums of lives stay exact."""
    from lpm.expr.integrals import multiplied_out

    terms = []
    for term in multiplied_out(works):
        scale, factors = expr.split_number(term)
        constants, count, rates = [number(scale)], 0, []
        for factor in factors:
            base, exponent = factor.args if factor.op is Op.POW else (factor, ONE)
            if base is TIME and exponent.op is Op.NUMBER and exponent.value in range(_MOST_DEGREE):
                count = int(exponent.value)
            elif factor.op is Op.EXP and factor.timed:
                rates += [expr.negated(expr.divide(part, TIME)) for part in multiplied_out(factor.args[0])]
            else:
                constants.append(factor)
        terms.append(SurvivalTerm(mul(*constants), count, add(*rates)))
    return [SurvivalTerm(works)] if any(term.coefficient.timed or term.rate.timed for term in terms) else terms
