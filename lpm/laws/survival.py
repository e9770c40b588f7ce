"""R(t) as the model writes it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lpm.base.phrases import phrase
from lpm.laws.base import Description, SurvivalTerm
from lpm.laws.given import GivenLaw, survival_terms

if TYPE_CHECKING:
    from lpm.laws.given_life import GivenLife


class Survival(GivenLaw):
    def survival(self) -> list[SurvivalTerm]:
        return survival_terms(self.curve)

    def life_of_numbers(self) -> GivenLife:
        from lpm.laws.given_life import life_of_survival

        return life_of_survival(self.curve)

    def describe(self) -> Description:
        return Description(phrase("given survival"), {"R": self.curve})
