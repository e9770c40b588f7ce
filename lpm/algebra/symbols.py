"""The symbols that stand for components in formulas."""

from __future__ import annotations

import re
from collections.abc import Iterable

from lpm.expr import Expr, add, complement, symbol
from lpm.logic.variables import Variable
from lpm.model.design import Design


class Symbols:
    """`R_A` and `Q_A` for a component, `P_A_good` for a state. A name that is taken gets underscores added."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._stems: dict[str, str] = {}
        # Plain names go first, so that a component `window_2` keeps R_window_2 and `window[2]` gives way.
        self._taken = {name for name in design.components if name.isidentifier()}
        for name in design.components:
            stem = name if name in self._taken else None
            self._stems[name] = stem if stem and not self._is_parameter(stem) else self._fresh(name)

    def _is_parameter(self, stem: str) -> bool:
        return any(f"{letter}_{stem}" in self._design.parameters for letter in "RQP")

    def _fresh(self, name: str) -> str:
        stem = re.sub(r"\W", "_", name.replace("]", "").strip("()").replace(", ", "_"))
        while stem in self._taken or self._is_parameter(stem):
            stem += "_"
        self._taken.add(stem)
        return stem

    def of(self, letter: str, component: str) -> Expr:
        return symbol(f"{letter}_{self._stems[component]}", letter, component.strip("()"))

    def _state(self, component: str, state: str) -> Expr:
        key = f"{component}={state}"
        if key not in self._stems:
            self._stems[key] = self._fresh(key)
        return self.of("P", key)

    def weights(self, variable: Variable, with_q: bool) -> list[Expr]:
        """One for each state. Without `with_q`, the failed state is written as one minus the others."""
        if variable.state_names:
            chances = [self._state(variable.name, state) for state in variable.state_names]
            return chances if with_q else [*chances[:-1], complement(add(*chances[:-1]))]
        works = [self.of("R", name) for name, _ in variable.components()]
        return [
            self.of("Q", variable.name)
            if with_q and not variable.members
            else complement(add(*works) if variable.members else works[0]),
            *works,
        ]


def symbol_names(design: Design, components: Iterable[str]) -> list[str]:
    """Those that a system's formulas and polynomials can hold."""
    symbols = Symbols(design)
    own = (symbols.of(letter, component).name for component in components for letter in "RQ")
    return list(dict.fromkeys(["t", *design.parameters, transform_variable(design).name, *own, "R", "Q"]))


def transform_variable(design: Design) -> Expr:
    """That of Laplace transforms: s, unless a parameter is called so."""
    names = ("s", "z", "u", *("s" * count for count in range(2, len(design.parameters) + 3)))
    return symbol(next(name for name in names if name not in design.parameters))
