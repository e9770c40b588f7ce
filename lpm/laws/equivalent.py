"""The handbook approximation of a life."""

from __future__ import annotations

from lpm.laws.base import Law


class Equivalent(Law):
    """The constant rate with the same mean life."""

    life: Law

    @property
    def inner_laws(self) -> tuple[Law, ...]:
        return (self.life,)
