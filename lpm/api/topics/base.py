"""What every topic of `System` has."""

from __future__ import annotations

from lpm.api.loaded import Subject


class Topic:
    def __init__(self, study: Subject) -> None:
        self._study = study
