"""The handbook approximation of a life."""

from __future__ import annotations

from dataclasses import dataclass

from lpm.laws.base import Law


@dataclass(frozen=True)
class Equivalent(Law):
    """The constant rate with the same mean life."""

    life: Law

    @property
    def inner_laws(self) -> tuple[Law, ...]:
        return (self.life,)
