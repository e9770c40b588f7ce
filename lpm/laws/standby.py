"""A k/n:M(G) standby group of like units."""

from __future__ import annotations

from lpm.expr import ONE, ZERO, Expr
from lpm.laws.base import Law


class Standby(Law):
    """k/n:M(G). `policy` holds, for each spare, the number of working units that it restores."""

    k: int
    n: int
    policy: tuple[int, ...]
    life: Law
    dormant: Expr = ZERO
    switch: Expr = ONE

    @property
    def inner_laws(self) -> tuple[Law, ...]:
        return (self.life,)

    @property
    def is_sum_of_lives(self) -> bool:
        """Whether one unit works at a time and the spares do not age."""
        return self.n == 1 and self.dormant is ZERO
