"""A component whose states and rates the model lists."""

from __future__ import annotations

from lpm.expr import Expr
from lpm.laws.base import Law


class Markov(Law):
    """An arrow is (from, to, rate), by places in `states`. One from a down state to an up state is a repair."""

    states: tuple[str, ...]
    start: tuple[tuple[int, Expr], ...]
    arrows: tuple[tuple[int, int, Expr], ...]
    down: frozenset[int]

    @property
    def quantities(self) -> tuple[Expr, ...]:
        return (*(chance for _, chance in self.start), *(rate for _, _, rate in self.arrows))

    def is_repair(self, source: int, target: int) -> bool:
        return source in self.down and target not in self.down

    @property
    def has_repair(self) -> bool:
        return any(self.is_repair(source, target) for source, target, _ in self.arrows)
