"""The steps of a derivation, each given in full, summarised, or left out with its reason."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from lpm.algebra.formula import Formula, with_named_parts
from lpm.analysis.indicators import indicators
from lpm.analysis.study import Study
from lpm.base.errors import LimitError, LpmError, MissingValueError, NoClosedFormError
from lpm.expr import Op, parts_of, terms_of
from lpm.render.document import Content, Equation, Heading, paragraph, remark
from lpm.render.sections.formulas import formulas_blocks, hours_notes, infinite_mean, stages_blocks
from lpm.render.sections.indicators import indicators_blocks, indicators_data
from lpm.render.sections.model import components_blocks, equations_blocks
from lpm.render.sections.sets import sets_blocks, sets_data
from lpm.render.style import Style
from lpm.render.writers.data import formula_data

FORMULA_KINDS = ("reliability", "unreliability", "density", "hazard", "mttf")
_UNAVAILABLE = (LimitError, MissingValueError, NoClosedFormError)
_QUICK_STEPS = 1_500_000
_MOST_NODES_EXPANDED = 30_000
_LISTED = 1000


class Room(NamedTuple):
    """How much of each kind is shown: sets, and symbols of a formula."""

    sets: int
    symbols: int


SCREEN, PAGES = Room(8, 700), Room(120, 6000)


class ClosedForm(NamedTuple):
    """`missing` holds the reason for each formula that is None. An infinite mean has neither."""

    formulas: dict[str, Formula | None]
    missing: dict[str, LpmError]

    @classmethod
    def of(cls, study: Study, kinds: Sequence[str] = FORMULA_KINDS) -> ClosedForm:
        found = cls({}, {})
        for kind in kinds:
            try:
                formula = study.mean_formula() if kind == "mttf" else study.formula(kind)
                if formula:
                    with_named_parts(formula.expression)
                found.formulas[kind] = formula
            except _UNAVAILABLE as error:
                if kind == kinds[0] and not (len(kinds) > 1 and study.groups):
                    raise
                found.formulas[kind], found.missing[kind] = None, error
        return found

    @property
    def infinite(self) -> bool:
        return self.formulas.get("mttf", False) is None and "mttf" not in self.missing

    def reasons(self) -> list[str]:
        kinds: dict[str, list[str]] = {}
        for kind, error in self.missing.items():
            kinds.setdefault(error.message, []).append("MTTF" if kind == "mttf" else kind)
        reasons = [f"No formula for {' or '.join(names)}: {message}." for message, names in kinds.items()]
        if self.infinite:
            reasons.append("The life has no finite mean: the system may never fail.")
        return reasons

    def data(self) -> dict[str, Any]:
        data = formula_data(self.formulas)
        return {**data, **({"mttf": "inf"} if self.infinite else {}), "notes": data["notes"] + self.reasons()}

    def blocks(self, style: Style) -> list[Content]:
        return [
            *formulas_blocks(self.formulas, style),
            *([infinite_mean()] if self.infinite else []),
            *map(remark, self.reasons()),
            *hours_notes(style),
        ]


def _length(formula: Formula) -> int:
    expression, parts = with_named_parts(formula.expression)
    return expression.size + sum(part.size + 6 for _, part in parts)


def _or_reason(heading: Heading, step: Callable[[], list[Content]]) -> list[Content]:
    try:
        return step()
    except _UNAVAILABLE as error:
        return [heading, remark(f"Left out: {error.message}.")]


class Derivation:
    def __init__(self, study: Study, style: Style, room: Room, level: int = 1) -> None:
        self._study, self._style, self._room, self._level = study, style, room, level

    def title(self) -> list[Content]:
        study = self._study
        count = len(study.components)
        about = paragraph(f"System {study.name}, of {count} {'component' if count == 1 else 'components'}.")
        return [Heading(study.design.title or study.name, 0), about]

    def components(self) -> list[Content]:
        table = components_blocks(self._study.design, self._study.components, self._style)
        return [Heading("Components", self._level), *table]

    def equations(self) -> list[Content]:
        blocks = equations_blocks(self._study.design, self._study.name, self._style)
        return [Heading("Equations", self._level), *blocks] if blocks else []

    def sets(self, works: bool) -> list[Content]:
        def step() -> list[Content]:
            page = self._study.family(works, _QUICK_STEPS).page(self._room.sets)
            if works and self._room is PAGES and not page.truncated and sum(map(len, page.sets)) < self._room.symbols:
                return [*sets_blocks(page._replace(sets=[]), self._level), *self._operability(page.count)]
            return sets_blocks(page, self._level, summary=True)

        return _or_reason(Heading(f"Minimal {'paths' if works else 'cuts'}", self._level), step)

    def _operability(self, count: int) -> list[Content]:
        cover, notation = self._study.operability(), self._style.notation
        about = "The operability function is the OR of " + (
            "them:" if len(cover) == count else f"{len(cover)} of them:"
        )
        return [paragraph(about), Equation(notation.event(self._study.name), notation.or_of_ands(cover))]

    def polynomial(self) -> list[Content]:
        heading = Heading("Probability polynomial", self._level)
        return _or_reason(heading, lambda: [heading, *self._general_polynomial(), *self._identical_polynomial()])

    def _general_polynomial(self) -> list[Content]:
        study, room = self._study, self._room.symbols
        if study.structure.size > room:
            return [remark("It is too long to show; lpm poly gives it.")]
        formula = study.polynomial()
        blocks: list[Content] = []
        if not formula.notes and _length(formula) > room // 2:
            blocks.append(remark(f"Expanded, it has {len(terms_of(formula.expression))} terms; lpm poly gives them."))
            formula = study.polynomial("factored")
        if _length(formula) > room:
            return [*blocks, remark("The factored form is too long to show; lpm poly --form factored gives it.")]
        return [*blocks, *formulas_blocks({"polynomial": formula}, self._style)]

    def _identical_polynomial(self) -> list[Content]:
        study = self._study
        laws = {study.design.components[name].law for name in study.components}
        if len(laws) > 1 or None in laws or len(study.components) < 2 or study.structure.size > _MOST_NODES_EXPANDED:
            return []
        if any(variable.state_names for variable in study.structure.variables):
            return []
        formula = study.polynomial(identical=True)
        if formula.notes or _length(formula) > self._room.symbols // 2:
            return []
        return [
            paragraph("With one R for the identical components:"),
            *formulas_blocks({"polynomial": formula}, self._style),
        ]

    def stages(self) -> list[Content]:
        heading = Heading("Standby groups", self._level)

        def step() -> list[Content]:
            groups = self._study.stages()
            shown = [group for group in groups[:6] if group.transform.size <= self._room.symbols]
            blocks: list[Content] = [block for group in shown for block in stages_blocks(group, self._style)]
            if len(shown) < len(groups):
                blocks.append(
                    paragraph(f"The stages of {len(groups) - len(shown)} groups are too long or many to show.")
                )
            return [heading, *blocks] if blocks else []

        return _or_reason(heading, step)

    def closed_form(self) -> list[Content]:
        heading = Heading("Closed form", self._level)

        def step() -> list[Content]:
            found = ClosedForm.of(self._study, ("reliability", "mttf"))
            for kind, formula in found.formulas.items():
                digits = max((part.value.denominator.bit_length() for part in _numbers(formula)), default=0) // 3
                if formula and _length(formula) + digits > self._room.symbols:
                    found.formulas[kind] = None
                    found.missing[kind] = LimitError("it is too long to show here; lpm formula gives it")
            return [heading, *found.blocks(self._style)]

        return _or_reason(heading, step) if self._study.ages else []

    def numbers(self, time: Fraction | None, exact: bool = False) -> list[Content]:
        heading = Heading("Numbers", self._level)
        study = self._study
        return _or_reason(
            heading,
            lambda: [heading, *indicators_blocks(indicators(study.numbers, study.name, time, (), exact), self._style)],
        )

    def calculation(self, time: Fraction | None) -> list[Content]:
        steps = (
            self.sets(True),
            self.sets(False),
            self.polynomial(),
            self.stages(),
            self.closed_form(),
            self.numbers(time),
        )
        return [block for step in steps for block in step]

    def whole(self, time: Fraction | None) -> list[Content]:
        return [*self.title(), *self.components(), *self.equations(), *self.calculation(time)]


def _numbers(formula: Formula | None) -> list[Any]:
    return [part for part in parts_of(formula.expression) if part.op is Op.NUMBER] if formula else []


def solution_data(study: Study, time: Fraction | None) -> dict[str, Any]:
    """What the five commands would give. A step that is left out is null, and `omitted` says why."""
    steps: dict[str, Callable[[], Any]] = {
        "paths": lambda: sets_data(study.family(True, _QUICK_STEPS).page(_LISTED)),
        "cuts": lambda: sets_data(study.family(False, _QUICK_STEPS).page(_LISTED)),
        "poly": lambda: formula_data({"polynomial": study.polynomial()}),
        "formula": lambda: ClosedForm.of(study).data(),
        "eval": lambda: indicators_data(indicators(study.numbers, study.name, time)),
    }
    data: dict[str, Any] = {"system": study.name}
    omitted = {}
    for name, step in steps.items():
        try:
            data[name] = step()
        except _UNAVAILABLE as error:
            data[name], omitted[name] = None, error.message
    for name in ("formula", "eval"):
        if data[name]:
            data[name]["notes"] += study.notes
    return {**data, "omitted": omitted}
