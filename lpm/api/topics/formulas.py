"""A system's formulas, as SymPy expressions."""

from __future__ import annotations

import warnings
from typing import Any

from lpm.api.topics.base import Topic
from lpm.base.isolation import isolated_methods
from lpm.expr.to_sympy import to_sympy


@isolated_methods
class FormulaMethods(Topic):
    def polynomial(self, form: str = "expanded", identical: bool = False) -> Any:
        """A SymPy expression in R_A (and Q_A if "disjoint"). A form too long to write out comes "factored".

        `identical` uses one R for every component, and warns if they are not alike.

        Source: Ryabinin, Reliability of Engineering Systems: Principles and Analysis, 1976.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> system.polynomial()
        -R_A*R_B + R_A + R_B
        """
        from lpm.api.answers.formulas import unlike_parts

        formula = self._study.polynomial(form, identical)
        if identical:
            for problem in unlike_parts(self._study, "identical=True"):
                warnings.warn(problem.message, stacklevel=3)
        return to_sympy(formula.expression)

    def formula(self, kind: str = "reliability") -> Any:
        """R(t), or the "unreliability", "density", "hazard" or "mttf", as a SymPy expression. See `conditions`.

        Source: Rausand and Høyland, System Reliability Theory, 2nd edition, 2004.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> system.formula()
        2*exp(-k*t) - exp(-2*k*t)
        """
        if kind == "mttf":
            return self.mttf_formula()
        return to_sympy(self._study.formula(kind).expression)

    def conditions(self) -> list[Any]:
        """The SymPy relations under which `formula` holds, such as two rates being different.

        >>> system = lpm.loads("param a, b; component S: cold(exp(a), exp(b))").system()
        >>> system.conditions()
        [Ne(a, b)]
        """
        import sympy

        relations = {"!=": sympy.Ne, ">=": sympy.Ge}
        conditions = self._study.formula("reliability").conditions
        return [relations[sign](to_sympy(left), to_sympy(right)) for left, sign, right in conditions]

    def mttf_formula(self) -> Any:
        """The integral of R(t) as a SymPy expression; `sympy.oo` for a life with no finite mean.

        Source: Rausand and Høyland, System Reliability Theory, 2nd edition, 2004.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> system.mttf_formula()
        3/(2*k)
        """
        import sympy

        mean = self._study.mean_formula()
        return to_sympy(mean.expression) if mean else sympy.oo
