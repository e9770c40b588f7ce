"""One system of a design, with everything that has been worked out about it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from lpm import laws
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.omissions import components_behind, first_failure_notes, group_notes, repair_notes
from lpm.base.errors import LimitError, LpmError, MissingValueError, NoClosedFormError
from lpm.base.phrases import phrase
from lpm.base.suggest import did_you_mean, listing
from lpm.base.walk import postorder
from lpm.laws.given import GivenLaw
from lpm.logic.diagrams.forest import Budget
from lpm.logic.library import Library
from lpm.logic.structure import Structure
from lpm.model.design import Design, Regime
from lpm.model.gates import DYNAMIC, ref
from lpm.model.open_group import OpenGroup
from lpm.structures.copies import components_under

if TYPE_CHECKING:
    from lpm.algebra.any_size.systems import AnySizeFormulas
    from lpm.algebra.closed_forms import ClosedForms
    from lpm.algebra.formula import Formula
    from lpm.algebra.stages import Stages
    from lpm.algebra.system_formulas import SystemFormulas
    from lpm.logic.sets.families import Family, Literal

# A step of the search for minimal sets keeps about as much memory as five nodes of a diagram.
_NODES_A_STEP = 5
# By whether one failure changes another part's law, and whether the order of failures matters.
_SET_NOTES = {
    (True, False): phrase(
        "Minimal sets follow the structure alone, and leave out the effect of one part's failure on another."
    ),
    (False, True): phrase(
        "Minimal sets follow the structure alone, and leave out the order of failures and the sharing of spares."
    ),
    (True, True): phrase(
        "Minimal sets follow the structure alone, and leave out the effect of one part's failure on another, "
        "and the order of failures and the sharing of spares."
    ),
}
_MOST_PATHS_COVERED = 2000


def system_name(design: Design, name: str | None) -> str:
    known = [known for known in (*design.definitions, *design.components) if ":" not in known]
    if name is None:
        if design.declared_systems or len(design.systems) == 1:
            return design.systems[0]
        if not design.systems:
            raise LpmError(phrase("the model has no system to solve; add a line such as: system Y = A & B"))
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
        self.design = numbers.library.written
        self.name = system_name(self.design, name)
        self.mission = self.design.missions.get(self.name)
        self._families: dict[bool, Family] = {}

    @property
    def structure(self) -> Structure:
        """Over independent variables, of which some may be `groups`."""
        return self.library.structure(self.name)

    @cached_property
    def components(self) -> dict[str, None]:
        """Those that the system names, in the order of their declaration."""
        variables = self.library.written_structure(self.name).variables
        used = {name for variable in variables for name, _ in variable.components()}
        if self.design.whens:
            used |= components_behind(self.design, [self.name])
        return dict.fromkeys(name for name in self.design.components if name in used)

    @cached_property
    def _laws(self) -> list[laws.Law]:
        """Those of its components, with the laws inside them and those of the blocks that they copy."""

        def inner(law: laws.Law) -> Iterable[laws.Law]:
            return laws_of(components_under(self.design, law.name)) if isinstance(law, laws.Copy) else law.inner_laws

        def laws_of(names: Iterable[str]) -> list[laws.Law]:
            return [law for law in dict.fromkeys(self.design.components[name].law for name in names) if law]

        return list(postorder(laws_of(self.components), inner))

    @cached_property
    def any_size(self) -> AnySizeFormulas | None:
        """Its formulas, if the size of some group in it is a parameter without a value."""
        if not any(isinstance(law, OpenGroup) for law in self._laws):
            return None
        from lpm.algebra.any_size.systems import AnySizeFormulas

        return AnySizeFormulas(self.library, self.name)

    def require_sizes(self) -> None:
        """Refuse what speaks of each unit of an array whose size has no value."""
        for name in self.components if self.any_size else ():
            if isinstance(law := self.design.components[name].law, OpenGroup) and law.array:
                law.refuse()

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What its reliability and lives leave out."""
        if self.library.regime is Regime.FIRST_FAILURE:
            return first_failure_notes(self.design, self.name) + self._phase_notes()
        return repair_notes(self.design, [self.name]) + self._phase_notes()

    def _phase_notes(self) -> tuple[str, ...]:
        if self.mission or not self.design.missions:
            return ()
        used = components_behind(self.design, [self.name])
        return tuple(
            phrase(
                "The rates that change by phase apply only to the whole mission {name}, and are left out here.",
                name=name,
            )
            for name, mission in self.design.missions.items()
            if any(used.intersection(phase.rates) for phase in mission.phases)
        )

    @property
    def groups(self) -> dict[str, tuple[str, ...]]:
        """The parts of each variable that stands for a Markov chain."""
        return {group: self.library.members[group] for group in self.library.groups_in(self.name)}

    @property
    def set_notes(self) -> tuple[str, ...]:
        """What the minimal sets leave out."""
        if not self.design.has_dependence:
            return ()
        has_effects = any(when.component in self.components for when in self.design.whens)
        gates = postorder([ref(self.name)], self.design.inputs_of)
        has_order = any(gate.op in DYNAMIC for gate in gates) or bool(self.design.restrictions)
        return (_SET_NOTES[has_effects, has_order],) if has_effects or has_order else ()

    def family(self, works: bool, most_steps: int | None = None) -> Family:
        from lpm.logic.sets.families import Family

        if works not in self._families:
            self.design.refuse_mission(self.name)
            self.require_sizes()
            kind = "paths" if works else "cuts"
            message = (
                phrase("finding the minimal paths needs more room than is allowed; raise --max-nodes and --max-memory")
                if works
                else phrase(
                    "finding the minimal cuts needs more room than is allowed; raise --max-nodes and --max-memory"
                )
            )
            steps = self.library.options.nodes_that_fit(1) // _NODES_A_STEP
            if most_steps and most_steps < steps:
                steps, message = (
                    most_steps,
                    phrase("they take long to find; lpm {command} tries for longer", command=kind),
                )
            ranks = {name: rank for rank, name in enumerate(self.design.components)}
            self._families[works] = Family(
                self.library.written_structure(self.name), works, ranks, Budget(steps, message)
            )
        return self._families[works]

    def operability(self) -> list[tuple[Literal, ...]]:
        """Y as an OR of paths: all the minimal ones if it is monotone, else Espresso's choice of them."""
        page = self.family(True).page(_MOST_PATHS_COVERED)
        if page.truncated:
            raise LimitError(
                phrase("Y as an OR of paths has more than {most} terms, which is the limit", most=_MOST_PATHS_COVERED)
            )
        if not any(literal.negated for path in page.sets for literal in path):
            return page.sets
        from lpm.logic.sets.cover import short_cover

        return short_cover(page.sets)

    def polynomial(self, form: str = "expanded", identical: bool = False) -> Formula:
        from lpm.algebra.polynomial import polynomial

        structure = self.structure
        if self.any_size:
            formula = self.any_size.polynomial(form, identical)
        else:
            formula = polynomial(self.library.design, structure, form, identical)
        return formula._replace(notes=formula.notes + group_notes(self.library, self.name))

    @cached_property
    def forms(self) -> ClosedForms:
        from lpm.algebra.closed_forms import ClosedForms

        return ClosedForms(self.library)

    @cached_property
    def formulas(self) -> SystemFormulas:
        from lpm.algebra.system_formulas import SystemFormulas

        return SystemFormulas(self.forms, self.name)

    def formula(self, kind: str) -> Formula:
        """`kind` is "reliability", "unreliability", "density", "hazard" or "reliability_transform"."""
        if kind not in ("reliability", "unreliability", "density", "hazard", "reliability_transform"):
            raise LpmError(f"unknown formula '{kind}'; there are reliability, unreliability, density, hazard and mttf")
        if self.mission:
            from lpm.algebra.phases import mission_formula

            return mission_formula(self.forms, self.name, kind)
        if kind in ("density", "hazard"):
            self._require_laws()
        if self.any_size:
            return self.any_size.formula(kind)
        return self.formulas.reliability if kind == "reliability" else getattr(self.formulas, kind)()

    def _require_laws(self) -> None:
        for name in self.components:
            law = self.design.components[name].law
            if law is None or (isinstance(law, OpenGroup) and law.unit is None):
                raise MissingValueError(
                    phrase("component '{name}' has no law", name=name), self.design.components[name].position
                )

    def mean_formula(self) -> Formula | None:
        """None if the mean life is infinite."""
        if self.mission:
            raise NoClosedFormError(phrase("a phased mission has an end, and so no mean life"))
        self._require_laws()
        used = [self.design.components[name].law for name in self.components]
        if any(isinstance(law, laws.Curve) for law in used):
            raise NoClosedFormError(phrase("some events are repaired or tested, so there is no life"))
        if not self.ages and any(law != laws.PERFECT for law in used):
            raise NoClosedFormError(phrase("no component ages, so there is no life"))
        mean = self.any_size.mean() if self.any_size else self.formulas.mean()
        if mean is None and any(
            isinstance(law, GivenLaw) and not self.forms.survival(law).is_plain for law in self._laws
        ):
            # A constant term in such a law's formula need not be its limit.
            raise NoClosedFormError(
                phrase("the mean life of this mix of laws has no closed form; eval gives it by quadrature")
            )
        return mean

    @cached_property
    def ages(self) -> bool:
        """Whether any law depends on time."""
        if self.mission or any(when.component in self.components for when in self.design.whens):
            return True
        for own in dict.fromkeys(self.design.components[name].law for name in self.components):
            law = own.unit if isinstance(own, OpenGroup) and own.array else own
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
            is_repaired = self.library.regime is Regime.FIRST_FAILURE and self.design.components[name].repair
            if isinstance(law, laws.Standby) and not is_repaired:
                try:
                    found.append(stages_of(self.forms, name, law))
                except NoClosedFormError:
                    continue
        return found
