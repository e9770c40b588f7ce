"""SymPy's functions under other names, for a formula that has a parameter called gamma or exp.

`lambdify` writes a symbol and a function by their names, so the parameter would hide the function. Each class here is
the function itself in all else, and the symbol keeps the name that the model gave it.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import sympy
from scipy import special

from lpm.expr import Op


class _Alias:
    original: Any
    args: tuple[Any, ...]

    def doit(self, **hints: Any) -> Any:
        return self.original(*self.args).doit(**hints)

    def _eval_evalf(self, precision: int) -> Any:
        return self.original(*self.args)._eval_evalf(precision)

    def _latex(self, printer: Any, **options: Any) -> Any:
        return printer._print(self.original(*self.args), **options)

    # A product or a power would rebuild the original from its base and exponent.
    def as_base_exp(self) -> tuple[Any, Any]:
        return self, sympy.S.One

    def _eval_power(self, exponent: Any) -> None:
        return None


class exp_(_Alias, sympy.exp):  # type: ignore[misc]
    original, _imp_ = sympy.exp, np.exp


class log_(_Alias, sympy.log):  # type: ignore[misc]
    original, _imp_ = sympy.log, np.log


class gamma_(_Alias, sympy.gamma):  # type: ignore[misc]
    original, _imp_ = sympy.gamma, special.gamma


class erfc_(_Alias, sympy.erfc):  # type: ignore[misc]
    original, _imp_ = sympy.erfc, special.erfc


def power_without_sqrt(base: Any, exponent: Any) -> Any:
    return sympy.Pow(base, sympy.UnevaluatedExpr(exponent) if abs(exponent) == sympy.S.Half else exponent)


ALIASES = {Op.EXP: exp_, Op.LOG: log_, Op.GAMMA: gamma_, Op.ERFC: erfc_}
