"""A design's structures, each compiled once."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from lpm.base import progress
from lpm.base.errors import LimitError, LpmError, Problem
from lpm.base.phrases import phrase
from lpm.laws import Chained, Constant, Copy, Law, nested_laws
from lpm.logic.compile.compiler import compile_structure
from lpm.logic.monotone import harmful_variables
from lpm.logic.options import Options
from lpm.logic.structure import Structure
from lpm.model.design import Design, Regime
from lpm.model.gates import ref

if TYPE_CHECKING:
    from lpm.states.reduction import Reduced, Reducer

Derived = TypeVar("Derived")


class Library:
    """A structure's variables are independent. Parts that are not so under the `regime` are one variable, which is
    added to the components of `design` with a Markov chain as its law; `written` is the design without these."""

    def __init__(self, design: Design, options: Options, regime: Regime = Regime.UNREPAIRED) -> None:
        self.written = design
        self._components = dict(design.components)
        self.design = design.replaced(components=self._components)
        self.options = options
        self._as_written: dict[str, Structure] = {}
        self._regimes: dict[Regime, Library] = {}
        self._group_names: dict[str, Chained] = {}
        self.members: dict[str, tuple[str, ...]] = {}  # of each group
        self._warned: set[Problem] = set()
        self._begin(regime)

    def _begin(self, regime: Regime) -> None:
        self.regime = regime
        self._regimes[regime] = self
        self._reducer: Reducer | None = None
        self._compiled: dict[str, Structure] = {}
        self._has_negation: dict[str, bool] = {}
        self._stays_failed: dict[str, bool] = {}
        self._derived: dict[tuple[Callable[..., Any], str], Any] = {}

    def under(self, regime: Regime) -> Library:
        """The same design under another regime. The two share their components."""
        if regime not in self._regimes:
            copy.copy(self)._begin(regime)
        return self._regimes[regime]

    @property
    def reducer(self) -> Reducer:
        if self._reducer is None:
            from lpm.states.reduction import Reducer

            self._reducer = Reducer(self.written, self.regime, self._group_names)
        return self._reducer

    def written_structure(self, name: str) -> Structure:
        """Over the components themselves, whether they are independent or not."""
        if name not in self._as_written:
            self._as_written[name] = compile_structure(self.written, ref(name), self.options)
        return self._as_written[name]

    def structure(self, name: str) -> Structure:
        if name not in self._compiled:
            self.written.refuse_mission(name)
            reduced = self.reducer.reduced(name) if self.written.may_need_chains(self.regime) else None
            self._compiled[name] = self._of_groups(name, reduced) if reduced else self.written_structure(name)
        return self._compiled[name]

    def _of_groups(self, name: str, reduced: Reduced) -> Structure:
        self._components.update((group, reduced.design.components[group]) for group in reduced.members)
        self.members.update(reduced.members)
        for problem in reduced.warnings:
            if problem not in self._warned:
                self._warned.add(problem)
                progress.warn(problem)
        self._has_negation[name] = reduced.has_negation
        return compile_structure(reduced.design, reduced.gate, self.options)

    def groups_in(self, name: str) -> dict[str, Chained]:
        """The variables of a system that stand for Markov chains."""
        if name in self.written.missions:
            return {}
        laws = {variable.name: self._components[variable.name].law for variable in self.structure(name).variables}
        return {group: law for group, law in laws.items() if isinstance(law, Chained)}

    def derived(self, make: Callable[[Library, str], Derived], name: str) -> Derived:
        """Something else that follows from the structure alone, made once."""
        if (make, name) not in self._derived:
            self._derived[make, name] = make(self, name)
        return self._derived[make, name]  # type: ignore[no-any-return]

    def portable(self) -> Library:
        """What has been compiled so far, without the formula graph, which is too deep to send to another process."""
        missions = {name: self.design.definitions[name] for name in self.design.missions}
        design = self.design.replaced(definitions=missions, warnings=(), whens=(), restrictions=())
        regimes = {regime: copy.copy(library) for regime, library in self._regimes.items()}
        for library in regimes.values():
            library.design = library.written = design
            library._regimes, library._reducer = regimes, None
        return regimes[self.regime]

    def stays_failed(self, name: str) -> bool:
        """Whether no component's failing in service can bring the system back. Where that is too costly: no."""
        if name not in self._stays_failed:
            variables, groups = self.structure(name).variables, self.groups_in(name).values()
            try:
                harmful = (self._components[variables[slot].name] for slot in harmful_variables(self.structure(name)))
                stays = all(isinstance(component.law, Constant) for component in harmful)
            except LimitError:
                stays = False
            is_turned = self._has_negation.get(name, False) and not all(group.is_two_state for group in groups)
            self._stays_failed[name] = stays and not is_turned and all(group.only_fails for group in groups)
        return self._stays_failed[name]

    def require_lives(self, law: Law) -> None:
        """Refuse to add up or average the life of a block that can come back after failing."""
        for part in nested_laws(law) if not isinstance(law, Copy) else ():
            if isinstance(part, Copy) and not self.stays_failed(part.name):
                raise LpmError(
                    phrase(
                        "'{name}' has a negation and can come back after failing, so it has no life to use",
                        name=part.name,
                    )
                )
