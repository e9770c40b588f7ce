"""A standby group of unlike units."""

from __future__ import annotations

from lpm.expr import ONE, ZERO, Expr
from lpm.laws.base import Law


class Cold(Law):
    """Units used one after another. One that waits fails at the `dormant` rate; one whose `switch` fails is lost."""

    units: tuple[Law, ...]
    dormant: Expr = ZERO
    switch: Expr = ONE

    @property
    def inner_laws(self) -> tuple[Law, ...]:
        return self.units
