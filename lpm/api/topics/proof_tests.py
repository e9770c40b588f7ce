"""A system whose failures are found by proof tests."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lpm.api.origins import Value
from lpm.api.topics.base import Topic
from lpm.base.isolation import isolated_methods
from lpm.expr.to_sympy import to_sympy


@isolated_methods
class ProofTestMethods(Topic):
    def pfd(self, time: Value | None = None, *, steady: bool = False) -> dict[str, Any]:
        """The mean probability of failure on demand ("pfd"), its "peak", and its low-demand band ("sil", 0 to 4).

        The mean is from new to the `time` or the mission. With neither, or with `steady`, it is that of the long run.

        Source: Rausand and Høyland, System Reliability Theory, 2nd edition, 2004; the bands are those of IEC 61508-1.

        >>> found = lpm.loads("component A: exp(1e-6), test(every = 1 a); system A").system().pfd()
        >>> found["pfd"], found["sil"]
        (0.004367238..., 2)
        """
        from lpm.api.answers.proof_tests import on_demand

        return on_demand(self._study, time, steady).floats()

    def pfd_formula(self, *, approximate: int | None = None, small: Sequence[str] = ()) -> Any:
        """The PFD in the long run, as a SymPy expression. `approximate` and `small` are as in `formula`.

        It warns if the formula holds only for the ratios that the test intervals have in the model.

        Source: Rausand and Høyland, System Reliability Theory, 2nd edition, 2004.

        >>> system = lpm.loads("param k, tau; component A, B: exp(k), test(every = tau); Y = A | B").system()
        >>> system.pfd_formula(approximate=1)
        k**2*tau**2/3
        """
        import warnings

        from lpm.api.answers.proof_tests import long_run_formula, with_upkeep
        from lpm.api.answers.symbolic.approximations import Orders, approximation

        kept = with_upkeep(self._study)
        formula = approximation(kept, "pfd", long_run_formula(kept), Orders.asked(approximate, small))
        for left, relation, right in formula.conditions:
            if relation == "=":
                warnings.warn(f"the formula holds for {to_sympy(left)} = {to_sympy(right)}", stacklevel=3)
        return to_sympy(formula.expression)
