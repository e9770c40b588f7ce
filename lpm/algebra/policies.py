"""The spare policies of a k/n:M group, and the formulas that hold for any k, n and M."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import comb

from lpm import expr
from lpm.expr import ONE, Expr, Op, add, complement, divide, make, mul, power, symbol
from lpm.laws import Exponential, Standby

RATE = symbol("lambda")
_UNIT = Exponential(RATE)


def policy_count(k: int, n: int, spares: int) -> int:
    return comb(n - k + spares, spares)


def policies(k: int, n: int, spares: int) -> Iterator[Standby]:
    for policy in combinations_with_replacement(range(n, k - 1, -1), spares):
        yield Standby(k, n, policy, _UNIT)


def extreme_policies(k: int, n: int, spares: int) -> list[Standby]:
    """Late and early use. A spare adds a stage of mean 1/(j lambda), so these are the best and the worst."""
    return [Standby(k, n, (level,) * spares, _UNIT) for level in (k, n)]


def splits(k: int, units: int) -> list[Standby]:
    """Every way to divide the units into working ones and spares, each under its best policy."""
    return [Standby(k, n, (k,) * (units - n), _UNIT) for n in range(k, units + 1)]


def general_formulas(k: Expr, n: Expr, spares: Expr) -> dict[str, Expr]:
    """`Sum` and `Product` take a term and (index, first, last), as in SymPy."""
    taken = {part.name for part in expr.symbols_in(k, n, spares)}
    index = symbol(next(name for name in "jimr" if name not in taken))
    variable = symbol(next(name for name in "szuw" if name not in taken))
    span = make(Op.RANGE, (index, k, n))

    def stage(size: Expr) -> Expr:
        return divide(size * RATE, variable + size * RATE)

    works = expr.decay(RATE)
    term = mul(make(Op.BINOMIAL, (n, index)), power(works, index), power(complement(works), expr.subtract(n, index)))
    harmonic = make(Op.SUM, (divide(ONE, index), span))
    formulas = {"reliability_without_spares": make(Op.SUM, (term, span))}
    for policy, size in (("early", n), ("late", k)):
        formulas[f"transform_{policy}"] = make(
            Op.MUL, (power(stage(size), spares), make(Op.PRODUCT, (stage(index), span)))
        )
        formulas[f"mttf_{policy}"] = divide(add(divide(spares, size), harmonic), RATE)
    return formulas
