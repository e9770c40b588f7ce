"""The last step of every formula that the API returns. Symbols are made directly, so no text is ever parsed."""

from __future__ import annotations

from typing import Any

from lpm.base import limits
from lpm.base.errors import LimitError
from lpm.expr import Expr, parts_of
from lpm.expr.clashes import hidden_functions


def to_sympy(root: Expr) -> Any:
    import sympy

    if root.size > 5 * limits.FORMULA_SIZE or root.depth > limits.NESTING:
        raise LimitError("this formula is too large for one SymPy expression; latex() gives it with named parts")
    functions = {
        **{"add": sympy.Add, "mul": sympy.Mul, "pow": sympy.Pow},
        **{"exp": sympy.exp, "log": sympy.log, "gamma": sympy.gamma, "erfc": sympy.erfc},
        **{"time": lambda: sympy.Symbol("t"), "pi": lambda: sympy.pi},
    }
    if hidden := hidden_functions(root):
        from lpm.expr.sympy_aliases import ALIASES, power_without_sqrt

        functions.update((name, alias) for name, alias in ALIASES.items() if name in hidden)
        if "sqrt" in hidden:
            functions["pow"] = power_without_sqrt
    converted: dict[Expr, Any] = {}
    for node in parts_of(root):
        if node.op == "number":
            converted[node] = sympy.Rational(node.value.numerator, node.value.denominator)
        elif node.op == "symbol":
            converted[node] = sympy.Symbol(node.name)
        else:
            converted[node] = functions[node.op](*(converted[arg] for arg in node.args))
    return converted[root]
