"""A system's formulas, as SymPy expressions."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from lpm.api.topics.base import Topic
from lpm.base.errors import LpmError
from lpm.base.isolation import isolated_methods
from lpm.expr import symbols_in
from lpm.expr.to_sympy import to_sympy


@isolated_methods
class FormulaMethods(Topic):
    def polynomial(self, form: str = "expanded", identical: bool = False, *, failure: bool = False) -> Any:
        """A SymPy expression in R_A (and Q_A if "disjoint"). A form too long to write out comes "factored".

        `identical` uses one R for every component, and warns if they are not alike. `failure` gives Q in Q_A.

        Source: Ryabinin, Reliability of Engineering Systems: Principles and Analysis, 1976.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> system.polynomial()
        -R_A*R_B + R_A + R_B
        """
        from lpm.api.answers.symbolic.formulas import polynomial_formula, unlike_parts

        formula = polynomial_formula(self._study, form, identical, failure)
        if identical:
            for problem in unlike_parts(self._study, "identical=True"):
                warnings.warn(problem.message, stacklevel=3)
        return to_sympy(formula.expression)

    def signature(self) -> list[Fraction]:
        """For each i, the chance that the i-th failure among like, independent components fails the system.

        Source: Samaniego, System Signatures and their Applications in Engineering Reliability, 2007.

        >>> lpm.loads("component A, B, C; Y = A & (B | C)").system().signature()
        [Fraction(1, 3), Fraction(2, 3), Fraction(0, 1)]
        """
        from lpm.api.answers.symbolic.formulas import signature_of, unlike_parts

        chances = signature_of(self._study)
        for problem in unlike_parts(self._study, "the signature"):
            warnings.warn(problem.message, stacklevel=3)
        return chances

    @property
    def symbols(self) -> dict[str, Any]:
        """The SymPy symbols of its formulas, by name: t, the parameters, and R_A and Q_A for each component.

        >>> system = lpm.loads("param lambda; component A, B: exp(lambda); Y = A | B").system()
        >>> system.formula("mttf").subs(system.symbols["lambda"], 3)
        1/2
        """
        import sympy

        from lpm.algebra.symbols import symbol_names

        return {name: sympy.Symbol(name) for name in symbol_names(self._study.design, self._study.components)}

    @property
    def positive_symbols(self) -> dict[str, Any]:
        """Those of `formula(positive=True)`. One that a law lets be negative, such as a lognormal mu, is only real.

        >>> system = lpm.loads("param k; component A: exp(k)").system()
        >>> system.formula(positive=True).limit(system.positive_symbols["t"], "oo")
        0
        """
        import sympy

        rules = self._study.design.constraints
        signed = {part.name for rule in rules if rule.kind in ("real", "logarithm") for part in symbols_in(rule.value)}
        return {
            name: sympy.Symbol(name, real=True) if name in signed else sympy.Symbol(name, positive=True)
            for name in self.symbols
        }

    def formula(
        self,
        kind: str = "reliability",
        *,
        positive: bool = False,
        approximate: int | None = None,
        small: Sequence[str] = (),
    ) -> Any:
        """R(t), or the "unreliability", "density", "hazard", "mttf", "variance" or "reliability_transform", as a SymPy
        expression. See `conditions`.

        `positive` uses the `positive_symbols`, so that SymPy can take limits and integrals. `approximate` keeps that
        many of the lowest orders in the failure rates and failure probabilities, or in the parameters named `small`.

        Source: Rausand and Høyland, System Reliability Theory, 2nd edition, 2004.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> system.formula()
        2*exp(-k*t) - exp(-2*k*t)
        >>> system.formula("unreliability", approximate=1)
        k**2*t**2
        """
        import sympy

        from lpm.api.answers.symbolic.approximations import Orders, approximation
        from lpm.api.answers.symbolic.formulas import ALL_KINDS, variance_formula

        study = self._study
        if kind not in ALL_KINDS:
            raise LpmError(f"unknown formula '{kind}'; there are {', '.join(ALL_KINDS[:-1])} and {ALL_KINDS[-1]}")
        if kind == "variance":
            formula = variance_formula(study)
        else:
            formula = study.mean_formula() if kind == "mttf" else study.formula(kind)
        if formula is None:
            return sympy.oo
        formula = approximation(study, kind, formula, Orders.asked(approximate, small))
        return to_sympy(formula.expression, self.positive_symbols if positive else None)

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
        return self.formula("mttf")
