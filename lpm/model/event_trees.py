"""Event trees, as plain data."""

from __future__ import annotations

from typing import NamedTuple


class EventTree(NamedTuple):
    """What may follow one initiating event."""

    name: str
