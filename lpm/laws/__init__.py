"""How components fail: one module for each law."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

from lpm.expr import Expr
from lpm.laws.base import Law, LifeLaw
from lpm.laws.chained import Chained
from lpm.laws.cold import Cold
from lpm.laws.constant import PERFECT, Constant
from lpm.laws.copy import Copy
from lpm.laws.curve import Curve
from lpm.laws.discrete import Discrete
from lpm.laws.equivalent import Equivalent
from lpm.laws.exponential import Exponential
from lpm.laws.gamma import Gamma
from lpm.laws.hazard import Hazard
from lpm.laws.lognormal import Lognormal
from lpm.laws.markov import Markov
from lpm.laws.normal import Normal
from lpm.laws.standby import Standby
from lpm.laws.survival import Survival
from lpm.laws.weibull import Weibull

__all__ = [
    "PERFECT",
    "Chained",
    "Cold",
    "Constant",
    "Copy",
    "Curve",
    "Discrete",
    "Equivalent",
    "Exponential",
    "Gamma",
    "Hazard",
    "Law",
    "LifeLaw",
    "Lognormal",
    "Markov",
    "Normal",
    "Standby",
    "Survival",
    "Weibull",
]

# By the word that a model uses.
LIFE_LAWS: dict[str, type[LifeLaw]] = {
    "prob": Constant,
    "exp": Exponential,
    "weibull": Weibull,
    "lognormal": Lognormal,
    "gamma": Gamma,
    "normal": Normal,
    "survival": Survival,
    "hazard": Hazard,
}

KnownLaw = LifeLaw | Standby | Cold | Copy | Equivalent | Discrete | Curve | Markov | Chained


def known(law: Law) -> KnownLaw:
    """For a `match` that ends in `assert_never`, so that mypy finds a kind of law that it forgets."""
    return cast(KnownLaw, law)


def nested_laws(law: Law) -> Iterator[Law]:
    """The law and all the laws written inside it."""
    pending = [law]
    while pending:
        yield (law := pending.pop())
        pending += law.inner_laws


def quantities_of(law: Law) -> Iterator[Expr]:
    """Every expression written in the law or in the laws inside it."""
    for part in nested_laws(law):
        yield from part.quantities
