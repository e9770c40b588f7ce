"""The chance that a Markov chain is in the states with one label, as a life."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from lpm.expr.values import to_decimal
from lpm.laws.life import Life, LifePoint
from lpm.states.solution.numeric import NumericChain

if TYPE_CHECKING:
    from lpm.base.arrays import Array


class ChainLife(Life):
    """Curves come from the chain in floats. Single values come from the `closed_form`, if there is one."""

    def __init__(self, chain: NumericChain, label: int, closed_form: Life | None = None) -> None:
        self.chain, self._label, self._closed_form = chain, label, closed_form
        self.approximate = closed_form is None

    def precise(self, time: Fraction) -> LifePoint:
        if self._closed_form:
            return self._closed_form.precise(time)
        import numpy as np

        fails, works, density = (Decimal(float(column[0])) for column in self.over(np.array([float(time)])))
        if not time:
            start = self.chain.at_start()[self._label]
            fails, works = to_decimal(1 - start), to_decimal(start)
        return LifePoint(fails, works, density)

    def at(self, time: float) -> tuple[float, float]:
        others = self.chain.chances_at(time)
        works = others.pop(self._label)
        return (1 - works, works) if works < 0.5 else (sum(others), 1 - sum(others))

    def over(self, times: Array) -> LifePoint:
        import numpy as np

        chances, outflows, inflows = self.chain.over(times)
        fails, works = np.delete(chances, self._label, axis=0).sum(axis=0), chances[self._label]
        return LifePoint(
            np.where(works < 0.5, 1 - works, fails),
            np.where(fails < 0.5, 1 - fails, works),
            outflows[self._label] - inflows[self._label],
        )

    def forever(self) -> tuple[Decimal, Decimal]:
        chances = self.chain.long_run.chances
        return sum((chance for label, chance in enumerate(chances) if label != self._label), Decimal(0)), chances[
            self._label
        ]

    def landmarks(self) -> list[float]:
        return self.chain.landmarks
