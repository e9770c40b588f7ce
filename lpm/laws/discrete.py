"""The many-state units of GO charts."""

from __future__ import annotations

from lpm.expr import Expr
from lpm.laws.base import Law


class Discrete(Law):
    """One of several states. `kind` is "signal", "modes", or "draw" for the chance step of a GO table.

    The first state of a signal or of modes is premature and the last is failed; the unit works in the others.
    """

    kind: str
    states: tuple[str, ...]
    probabilities: tuple[Expr, ...]

    @property
    def quantities(self) -> tuple[Expr, ...]:
        return self.probabilities
