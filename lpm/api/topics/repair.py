"""A system's figures with repair."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lpm.api.amounts import amount
from lpm.api.origins import Value
from lpm.api.topics.base import Topic
from lpm.base.isolation import isolated_methods
from lpm.expr.to_sympy import to_sympy


@isolated_methods
class RepairMethods(Topic):
    def availability(self, method: str = "independent") -> dict[str, Any]:
        """The steady state with repair, by the "independent", "suspended" or "propagated" method.

        Source: Barlow and Proschan, Statistical Theory of Reliability and Life Testing, 1975.

        >>> system = lpm.loads("component A: exp(0.01), repair(0.09); system A").system()
        >>> system.availability()["availability"]
        0.9
        """
        from lpm.api.answers.availability import steady

        return steady(self._study, method).floats()

    def availability_at(self, time: Value) -> float:
        """A(t), starting new, with every part repaired on its own.

        Source: Rausand and Høyland, System Reliability Theory, 2nd edition, 2004.

        >>> system = lpm.loads("component A: exp(0.01), repair(0.09); system A").system()
        >>> system.availability_at(10)
        0.936787944...
        """
        from lpm.analysis.availability.steady_state import availability_at

        numbers = self._study.numbers
        return float(availability_at(numbers, self._study.name, amount(numbers, time, "the time"))[1])

    def availability_formulas(
        self, method: str = "independent", *, approximate: int | None = None, small: Sequence[str] = ()
    ) -> dict[str, Any]:
        """SymPy expressions under the keys of `availability`; the independent method adds "availability_at_time".

        `approximate` and `small` are as in `formula`.

        Source: Barlow and Proschan, Statistical Theory of Reliability and Life Testing, 1975.

        >>> system = lpm.loads("param k, m; component A: exp(k), repair(m); system A").system()
        >>> system.availability_formulas()["availability"]
        m/(k + m)
        """
        from lpm.algebra.repairable_forms import availability_formulas
        from lpm.analysis.availability.steady_state import check_method
        from lpm.api.answers.symbolic.approximations import Orders, approximation

        check_method(method)
        formulas = availability_formulas(self._study.forms, self._study.name, method)
        orders = Orders.asked(approximate, small)
        return {
            key: formula and to_sympy(approximation(self._study, key, formula, orders).expression)
            for key, formula in formulas.items()
        }
