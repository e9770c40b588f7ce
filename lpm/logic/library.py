"""A design's structures, each compiled once."""

from __future__ import annotations

import copy
import dataclasses
from collections.abc import Callable
from typing import Any, TypeVar

from lpm.base.errors import LimitError, LpmError
from lpm.laws import Constant, Copy, Law, nested_laws
from lpm.logic.compile.compiler import compile_structure
from lpm.logic.monotone import harmful_variables
from lpm.logic.options import Options
from lpm.logic.structure import Structure
from lpm.model.design import Design
from lpm.model.gates import ref

Derived = TypeVar("Derived")


class Library:
    def __init__(self, design: Design, options: Options) -> None:
        self.design = design
        self.options = options
        self._compiled: dict[str, Structure] = {}
        self._stays_failed: dict[str, bool] = {}
        self._derived: dict[tuple[Callable[..., Any], str], Any] = {}

    def structure(self, name: str) -> Structure:
        if name not in self._compiled:
            self._compiled[name] = compile_structure(self.design, ref(name), self.options)
        return self._compiled[name]

    def derived(self, make: Callable[[Library, str], Derived], name: str) -> Derived:
        """Something else that follows from the structure alone, made once."""
        if (make, name) not in self._derived:
            self._derived[make, name] = make(self, name)
        return self._derived[make, name]  # type: ignore[no-any-return]

    def portable(self) -> Library:
        """What has been compiled so far, without the formula graph, which is too deep to send to another process."""
        library = copy.copy(self)
        library.design = dataclasses.replace(self.design, definitions={}, warnings=())
        return library

    def stays_failed(self, name: str) -> bool:
        """Whether no component's failing in service can bring the system back. Where that is too costly: no."""
        if name not in self._stays_failed:
            variables, components = self.structure(name).variables, self.design.components
            try:
                harmful = (components[variables[slot].name] for slot in harmful_variables(self.structure(name)))
                self._stays_failed[name] = all(isinstance(component.law, Constant) for component in harmful)
            except LimitError:
                self._stays_failed[name] = False
        return self._stays_failed[name]

    def require_lives(self, law: Law) -> None:
        """Refuse to add up or average the life of a block that can come back after failing."""
        for part in nested_laws(law) if not isinstance(law, Copy) else ():
            if isinstance(part, Copy) and not self.stays_failed(part.name):
                raise LpmError(
                    f"'{part.name}' has a negation and can come back after failing, so it has no life to use"
                )
