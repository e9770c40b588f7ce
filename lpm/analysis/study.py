"""One system of a design, with everything that has been worked out about it."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from lpm import laws
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.omissions import repair_notes
from lpm.base.errors import LimitError, LpmError, MissingValueError, NoClosedFormError
from lpm.base.suggest import did_you_mean, listing
from lpm.logic.diagrams.forest import Budget
from lpm.logic.library import Library
from lpm.logic.structure import Structure
from lpm.model.design import Design

if TYPE_CHECKING:
    from lpm.algebra.closed_forms import ClosedForms
    from lpm.algebra.formula import Formula
    from lpm.algebra.stages import Stages
    from lpm.algebra.system_formulas import SystemFormulas
    from lpm.logic.sets.families import Family, Literal

# A step of the search for minimal sets keeps about as much memory as five nodes of a diagram.
_NODES_A_STEP = 5
_MOST_PATHS_COVERED = 2000


def system_name(design: Design, name: str | None) -> str:
    known = [known for known in (*design.definitions, *design.components) if ":" not in known]
    if name is None:
        if design.declared_systems or len(design.systems) == 1:
            return design.systems[0]
        if not design.systems:
            raise LpmError("the model has no system to solve; add a line such as: system Y = A & B")
        first = design.definitions.get(design.systems[0]) or design.components[design.systems[0]]
        raise LpmError(
            f"the model does not say which of {listing(design.systems)} to solve; choose one with --system",
            first.position,
        )
    if name not in known:
        hint = did_you_mean(name, known) or (f"; the model has {listing(design.systems)}" if design.systems else "")
        raise LpmError(f"unknown system '{name}'{hint}")
    return name


class Study:
    def __init__(self, numbers: NumericModel, name: str | None) -> None:
        self.numbers = numbers
        self.library: Library = numbers.library
        self.design = numbers.design
        self.name = system_name(self.design, name)
        self._families: dict[bool, Family] = {}

    @property
    def structure(self) -> Structure:
        return self.library.structure(self.name)

    @cached_property
    def components(self) -> dict[str, None]:
        """Those that the system names, in the order of their declaration."""
        used = {name for variable in self.structure.variables for name, _ in variable.components()}
        return dict.fromkeys(name for name in self.design.components if name in used)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What its reliability and lives leave out."""
        return repair_notes(self.design, [self.name])

    def family(self, works: bool, most_steps: int | None = None) -> Family:
        from lpm.logic.sets.families import Family

        if works not in self._families:
            kind = "paths" if works else "cuts"
            message = f"finding the minimal {kind} needs more room than is allowed; raise --max-nodes and --max-memory"
            steps = self.library.options.nodes_that_fit(1) // _NODES_A_STEP
            if most_steps and most_steps < steps:
                steps, message = most_steps, f"they take long to find; lpm {kind} tries for longer"
            ranks = {name: rank for rank, name in enumerate(self.design.components)}
            self._families[works] = Family(self.structure, works, ranks, Budget(steps, message))
        return self._families[works]

    def operability(self) -> list[tuple[Literal, ...]]:
        """Y as an OR of paths: all the minimal ones if it is monotone, else Espresso's choice of them."""
        page = self.family(True).page(_MOST_PATHS_COVERED)
        if page.truncated:
            raise LimitError(f"Y as an OR of paths has more than {_MOST_PATHS_COVERED} terms, which is the limit")
        if not any(literal.negated for path in page.sets for literal in path):
            return page.sets
        from lpm.logic.sets.cover import short_cover

        return short_cover(page.sets)

    def polynomial(self, form: str = "expanded", identical: bool = False) -> Formula:
        from lpm.algebra.polynomial import polynomial

        return polynomial(self.design, self.structure, form, identical)

    @cached_property
    def forms(self) -> ClosedForms:
        from lpm.algebra.closed_forms import ClosedForms

        return ClosedForms(self.library)

    @cached_property
    def _formulas(self) -> SystemFormulas:
        from lpm.algebra.system_formulas import SystemFormulas

        return SystemFormulas(self.forms, self.structure)

    def formula(self, kind: str) -> Formula:
        """`kind` is "reliability", "unreliability", "density" or "hazard"."""
        if kind not in ("reliability", "unreliability", "density", "hazard"):
            raise LpmError(f"unknown formula '{kind}'; there are reliability, unreliability, density, hazard and mttf")
        if kind in ("density", "hazard"):
            self._require_laws()
        return self._formulas.reliability if kind == "reliability" else getattr(self._formulas, kind)()

    def _require_laws(self) -> None:
        for name in self.components:
            if self.design.components[name].law is None:
                raise MissingValueError(f"component '{name}' has no law", self.design.components[name].position)

    def mean_formula(self) -> Formula | None:
        """None if the mean life is infinite."""
        self._require_laws()
        used = [self.design.components[name].law for name in self.components]
        if any(isinstance(law, laws.Curve) for law in used):
            raise NoClosedFormError("some events are repaired or tested, so there is no life")
        if not self.ages and any(law != laws.PERFECT for law in used):
            raise NoClosedFormError("no component ages, so there is no life")
        return self._formulas.mean()

    @cached_property
    def ages(self) -> bool:
        """Whether any law depends on time."""
        for law in dict.fromkeys(self.design.components[name].law for name in self.components):
            if isinstance(law, laws.Copy):
                if Study(self.numbers, law.name).ages:
                    return True
            elif law and not isinstance(law, laws.Constant | laws.Discrete):
                return True
        return False

    def stages(self) -> list[Stages]:
        """One for each distinct standby law that has a closed form."""
        from lpm.algebra.stages import stages_of

        groups = {self.design.components[name].law: name for name in reversed(self.components)}
        found = []
        for law, name in reversed(groups.items()):
            if isinstance(law, laws.Standby):
                try:
                    found.append(stages_of(self.forms, name, law))
                except NoClosedFormError:
                    continue
        return found
