"""The last step of every formula that the API returns. Symbols are made directly, so no text is ever parsed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from lpm.base import limits
from lpm.base.errors import LimitError
from lpm.expr import Expr, Op, parts_of
from lpm.expr.clashes import hidden_functions


def to_sympy(root: Expr, symbols: Mapping[str, Any] | None = None) -> Any:
    """`symbols` holds those that are not to be plain ones, by their names."""
    import sympy

    symbols = symbols or {}
    if root.size > 5 * limits.FORMULA_SIZE or root.depth > limits.NESTING:
        raise LimitError("this formula is too large for one SymPy expression; latex() gives it with named parts")
    functions = {
        Op.ADD: sympy.Add,
        Op.MUL: sympy.Mul,
        Op.POW: sympy.Pow,
        Op.EXP: sympy.exp,
        Op.LOG: sympy.log,
        Op.GAMMA: sympy.gamma,
        Op.ERFC: sympy.erfc,
        Op.UPPERGAMMA: sympy.uppergamma,
        Op.FACTORIAL: sympy.factorial,
        Op.BINOMIAL: sympy.binomial,
        Op.SUM: sympy.Sum,
        Op.PRODUCT: sympy.Product,
        Op.RANGE: sympy.Tuple,
        Op.TIME: lambda: symbols.get("t", sympy.Symbol("t")),
        Op.PI: lambda: sympy.pi,
    }
    if hidden := hidden_functions(root):
        from lpm.expr.sympy_aliases import ALIASES, power_without_sqrt

        functions.update((name, alias) for name, alias in ALIASES.items() if name in hidden)
        if "sqrt" in hidden:
            functions[Op.POW] = power_without_sqrt
    converted: dict[Expr, Any] = {}
    for node in parts_of(root):
        if node.op is Op.NUMBER:
            converted[node] = sympy.Rational(node.value.numerator, node.value.denominator)
        elif node.op is Op.SYMBOL:
            converted[node] = symbols.get(node.name, sympy.Symbol(node.name))
        else:
            converted[node] = functions[node.op](*(converted[arg] for arg in node.args))
    return converted[root]
