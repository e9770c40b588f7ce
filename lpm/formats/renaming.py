"""Fitting names to the rules of another notation without ever merging two of them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable

from lpm.base.errors import Problem
from lpm.base.suggest import listing

# The language reads full-width letters as plain ones and the micro sign as Greek, which could merge two names.
_READ_AS = {chr(code): chr(code - 0xFEE0) for code in range(0xFF10, 0xFF5B)} | {"µ": "μ"}


class Renaming:
    """`fit` makes a name acceptable. Names that are acceptable as they are keep their spelling."""

    def __init__(self, names: Iterable[str], fit: Callable[[str], str] = str) -> None:
        self._fit = fit
        names = list(names)
        self._taken = dict.fromkeys((name for name in names if fit(name) == name), 1)
        kept = set(self._taken)
        self._new = {name: name if name in kept else self.fresh(name) for name in names}

    def __getitem__(self, name: str) -> str:
        return self._new[name]

    def fresh(self, wish: str) -> str:
        """A name like this one that nothing else has."""
        name = stem = self._fit(wish)
        while name in self._taken:
            self._taken[stem] += 1
            name = f"{stem}_{self._taken[stem]}"
        self._taken[name] = 1
        return name

    def announcement(self, opening: str, shown: Callable[[str], bool] = bool) -> list[Problem]:
        changes = [f"'{old}' is '{new}'" for old, new in self._new.items() if old != new and shown(old)]
        return [Problem(f"{opening} {listing(changes)}")] if changes else []


def identifier(name: str) -> str:
    """The name in letters, digits and underscores."""
    letters = re.sub(r"[^\w\u0300-\u036f\u0900-\u0dff]", "_", name.removesuffix("]"))
    if not letters.isascii():
        letters = "".join(_READ_AS.get(char, char) if f"_{char}".isidentifier() else "_" for char in letters)
    return letters if letters.isidentifier() else f"_{letters}"


def parameter_identifier(name: str) -> str:
    fitted = identifier(name)
    return f"{fitted}_" if fitted in ("t", "pi") else fitted
