"""The spare policies of a k/n:M group, and the formulas that hold for any k, n and M."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import comb

from lpm import expr
from lpm.algebra.any_size.groups import GroupFormulas
from lpm.algebra.any_size.sums import Sums
from lpm.expr import Expr, symbol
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
    """Where k is n, the policies are one, and there is also its "reliability"."""
    taken = {part.name for part in expr.symbols_in(k, n, spares)}
    variable = symbol(next(name for name in "szuw" if name not in taken))
    late, early = (GroupFormulas(k, n, spares, is_early, Sums(taken)) for is_early in (False, True))
    formulas = {"reliability_without_spares": late.vote(expr.decay(RATE))}
    for policy, group in (("early", early), ("late", late)):
        formulas[f"transform_{policy}"] = group.transform(RATE, variable)
        formulas[f"mttf_{policy}"] = group.mean(RATE)
    if k is n:
        formulas["reliability"] = late.reliability(RATE)
    return formulas
