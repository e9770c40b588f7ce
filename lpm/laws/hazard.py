"""R(t) = exp(-H(t)), where H is the integral of the hazard that the model writes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lpm import expr
from lpm.base.errors import NoClosedFormError
from lpm.base.phrases import phrase
from lpm.expr import Expr
from lpm.laws.base import Description, SurvivalTerm
from lpm.laws.given import GivenLaw, survival_terms

if TYPE_CHECKING:
    from lpm.laws.given_life import GivenLife


class Hazard(GivenLaw):
    def _works(self) -> Expr | None:
        from lpm.expr.integrals import integral_to_now

        cumulative = integral_to_now(self.curve)
        return expr.exp(expr.negated(cumulative)) if cumulative else None

    def survival(self) -> list[SurvivalTerm]:
        works = self._works()
        if works is None:
            raise NoClosedFormError(
                phrase("lpm knows no closed form for the integral of its hazard; eval gives the numbers")
            )
        return survival_terms(works)

    def life_of_numbers(self) -> GivenLife:
        from lpm.laws.given_life import life_of_hazard

        return life_of_hazard(self.curve, self._works())

    def stage_rates(self) -> tuple[Expr, ...]:
        return () if self.curve.timed else (self.curve,)

    def describe(self) -> Description:
        return Description(phrase("given hazard"), {"h": self.curve})
