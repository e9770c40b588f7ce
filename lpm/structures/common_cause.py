"""The beta-factor model: a share of each component's failures has one cause that fails them all."""

from __future__ import annotations

from lpm.expr import Expr, complement, mul
from lpm.laws import Constant, Exponential, Law


def share_of(law: Law, share: Expr) -> Law | None:
    """The law that keeps this share of the failure rate or probability; None if the law has neither to split."""
    match law:
        case Constant(works):
            return Constant(complement(mul(share, complement(works))))
        case Exponential(rate):
            return Exponential(mul(share, rate))
    return None
