"""The law of another part of the model."""

from __future__ import annotations

from lpm.laws.base import Law


class Copy(Law):
    """An independent duplicate of a component or block."""

    name: str
