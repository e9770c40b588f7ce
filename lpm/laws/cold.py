"""A standby group of unlike units."""

from __future__ import annotations

from dataclasses import dataclass

from lpm.laws.base import Law


@dataclass(frozen=True)
class Cold(Law):
    """Units used one after another."""

    units: tuple[Law, ...]

    @property
    def inner_laws(self) -> tuple[Law, ...]:
        return self.units
