"""Open-PSA's events whose probability is any expression in t."""

from __future__ import annotations

from lpm.expr import Expr
from lpm.laws.base import Law


class Curve(Law):
    """Failed at time t with a given probability, which need not grow with t (a repaired or tested part)."""

    fails: Expr
