"""How a component fails. Times are in hours and rates per hour."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from lpm.expr import ONE, ZERO, Expr


@dataclass(frozen=True)
class Constant:
    """Works with a probability that does not change with time."""

    works: Expr


@dataclass(frozen=True)
class Exponential:
    rate: Expr


@dataclass(frozen=True)
class Weibull:
    """`t0` is scale^shape, kept when the model gives it so that formulas can use it."""

    shape: Expr
    scale: Expr
    location: Expr = ZERO
    t0: Expr | None = None


@dataclass(frozen=True)
class Lognormal:
    mu: Expr
    sigma: Expr


@dataclass(frozen=True)
class Standby:
    """k/n:M(G). `policy` holds, for each spare, the number of working units that it restores."""

    k: int
    n: int
    policy: tuple[int, ...]
    life: Law
    dormant: Expr = ZERO
    switch: Expr = ONE


@dataclass(frozen=True)
class Cold:
    """Units used one after another."""

    units: tuple[Law, ...]


@dataclass(frozen=True)
class Copy:
    """An independent duplicate of a component or block."""

    name: str


@dataclass(frozen=True)
class Equivalent:
    """The constant rate with the same mean life."""

    life: Law


@dataclass(frozen=True)
class Discrete:
    """One of several states. `kind` is "signal", "modes", or "draw" for the chance step of a GO table.

    The first state of a signal or of modes is premature and the last is failed; the unit works in the others.
    """

    kind: str
    states: tuple[str, ...]
    probabilities: tuple[Expr, ...]


@dataclass(frozen=True)
class Curve:
    """Failed at time t with a given probability, which need not grow with t (a repaired or tested part)."""

    fails: Expr


Law = Constant | Exponential | Weibull | Lognormal | Standby | Cold | Copy | Equivalent | Discrete | Curve

PERFECT = Constant(ONE)


def is_sum_of_lives(group: Standby) -> bool:
    """Whether one unit works at a time and the spares do not age."""
    return group.n == 1 and group.dormant is ZERO


def nested_laws(law: Law) -> Iterator[Law]:
    """The law and all the laws written inside it."""
    pending = [law]
    while pending:
        yield (law := pending.pop())
        if isinstance(law, Standby | Equivalent):
            pending.append(law.life)
        elif isinstance(law, Cold):
            pending.extend(law.units)


def quantities_of(law: Law) -> Iterator[Expr]:
    """Every expression written in the law or in the laws inside it."""
    for part in nested_laws(law):
        if isinstance(part, Discrete):
            yield from part.probabilities
        else:
            yield from (field for field in vars(part).values() if isinstance(field, Expr))
