"""The steps of a derivation, each given in full, summarised, or left out with its reason."""

from __future__ import annotations

from collections.abc import Callable
from decimal import localcontext
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from lpm.algebra.formula import Formula, Named, with_named_parts
from lpm.algebra.symbols import Symbols
from lpm.analysis.indicators import indicators, time_or_mission
from lpm.analysis.levels import Levels
from lpm.analysis.study import Study
from lpm.base.errors import LimitError, MissingValueError
from lpm.base.phrases import counted, phrase
from lpm.base.suggest import listing
from lpm.expr import Op, complement, parts_of, substitute, terms_of
from lpm.expr.values import wide_context
from lpm.laws.life import DIGITS
from lpm.model.open_group import OpenGroup
from lpm.render.document import Advice, Content, Equation, Heading, paragraph, remark
from lpm.render.presentation import current_presentation
from lpm.render.sections.indicators import indicators_blocks, indicators_data
from lpm.render.sections.model import components_blocks, equations_blocks
from lpm.render.sections.symbolic.closed_form import UNAVAILABLE, ClosedForm, presentable
from lpm.render.sections.symbolic.formulas import formulas_blocks, stages_blocks
from lpm.render.sections.symbolic.phases import mission_formula_blocks, phases_blocks
from lpm.render.sections.symbolic.sets import sets_blocks, sets_data
from lpm.render.sections.symbolic.substitution import block_values_blocks, values_blocks, with_numbers_blocks
from lpm.render.style import Style
from lpm.render.writers.data import formula_data

_QUICK_STEPS = 1_500_000
_MOST_NODES_EXPANDED = 30_000
_SHORT_FORMULA = 50
_LONG_POLYNOMIAL = 260
_LONGEST_MEAN = 400  # about half a page
_TOO_LONG = phrase("it is too long to show here; lpm formula gives it")
_LISTED = 1000


class Room(NamedTuple):
    """How much of each kind is shown: sets, and symbols of a formula."""

    sets: int
    symbols: int


SCREEN, PAGES = Room(8, 700), Room(120, 6000)


def _length(formula: Formula) -> int:
    """In symbols, where three bits of a denominator count as one."""
    outline = formula.outline or Named(formula.expression, ())
    pieces = [with_named_parts(each) for each in (outline.expression, *(value for _, value in outline.parts))]
    size = sum(root.size + sum(part.size + 6 for _, part in parts) for root, parts in pieces)
    if formula.expression.op is Op.NUMBER:
        return size  # it is shown rounded
    numbers = (part.value for part in parts_of(formula.expression) if part.op is Op.NUMBER)
    return size + max((max(abs(value.numerator), value.denominator).bit_length() for value in numbers), default=0) // 3


def _or_reason(heading: Heading, step: Callable[[], list[Content]]) -> list[Content]:
    try:
        return step()
    except UNAVAILABLE as error:
        return [heading, remark(phrase("Left out: {reason}.", reason=error.message))]


class Derivation:
    """The values of the symbols come in the last step, so its style should give no legend of its own."""

    def __init__(self, study: Study, style: Style, room: Room, level: int = 1) -> None:
        self._study, self._style, self._room, self._level = study, style, room, level

    @cached_property
    def _levels(self) -> Levels:
        return Levels(self._study)

    @property
    def _is_one_part(self) -> bool:
        """Then the system is its component, and there is no structure to speak of."""
        structure = self._study.library.written_structure(self._study.name)
        return not structure.modules and len(self._study.components) == 1 and not self._has_open_array

    @property
    def _has_open_array(self) -> bool:
        """Then its components cannot be counted, nor its minimal sets listed."""
        laws = (self._study.design.components[name].law for name in self._study.components)
        return any(isinstance(law, OpenGroup) and law.array for law in laws)

    def title(self) -> list[Content]:
        study = self._study
        count = len(study.components)
        if self._has_open_array:
            about = phrase("System {name}, of any size.", name=study.name)
        else:
            about = counted(
                "System {name}, of {count} component.", "System {name}, of {count} components.", count, name=study.name
            )
        return [Heading(study.design.title or study.name, 0), paragraph(about)]

    def components(self) -> list[Content]:
        table = components_blocks(self._study.design, self._study.components, self._style)
        return [Heading(phrase("Components"), self._level), *table]

    def equations(self) -> list[Content]:
        blocks = equations_blocks(self._study.design, self._study.name, self._style)
        if self._study.mission:
            return [
                Heading(phrase("Phases"), self._level),
                *phases_blocks(self._study.design, self._study.name, self._style),
                *blocks,
            ]
        return [Heading(phrase("Equations"), self._level), *blocks] if blocks and not self._is_one_part else []

    def _plain_sets(self) -> list[Content]:
        """Of parts all in series or all in parallel, the sets take one sentence."""
        structure = self._study.library.written_structure(self._study.name)
        kinds = {module.kind for module in structure.modules}
        is_plain = all(each.states == 2 and not each.members for each in structure.variables)
        used = {slot for module in structure.modules for slot in module.inputs if slot < len(structure.variables)}
        if kinds not in ({"and"}, {"or"}) or not is_plain or len(used) < max(3, len(structure.variables)):
            return []
        if kinds == {"and"}:
            about = phrase(
                "All {count} components are in series: together they are the one path, and each is a cut.",
                count=len(used),
            )
        else:
            about = phrase(
                "All {count} components are in parallel: together they are the one cut, and each is a path.",
                count=len(used),
            )
        return [Heading(phrase("Minimal paths and cuts"), self._level), paragraph(about)]

    def sets(self) -> list[Content]:
        if self._is_one_part or self._has_open_array:
            return []
        return self._plain_sets() or [*self._sets(True), *self._sets(False)]

    def _sets(self, works: bool) -> list[Content]:
        def step() -> list[Content]:
            page = self._study.family(works, _QUICK_STEPS).page(self._room.sets)
            if works and self._room is PAGES and not page.truncated and sum(map(len, page.sets)) < self._room.symbols:
                return [*sets_blocks(page._replace(sets=[]), self._level), *self._operability(page.count)]
            return sets_blocks(page, self._level, summary=True, notation=self._style.notation)

        return _or_reason(Heading(phrase("Minimal paths") if works else phrase("Minimal cuts"), self._level), step)

    def _operability(self, count: int) -> list[Content]:
        cover, notation = self._study.operability(), self._style.notation
        about = phrase("The operability function is the OR of them:")
        if len(cover) != count:
            about = phrase("The operability function is the OR of {count} of them:", count=len(cover))
        return [paragraph(about), Equation(notation.event(self._study.name), notation.or_of_ands(cover))]

    def polynomial(self) -> list[Content]:
        heading = Heading(phrase("Probability polynomial"), self._level)

        def step() -> list[Content]:
            if not self._study.structure.modules and not self._has_open_array:
                return []
            return [
                heading,
                *(self._polynomials_by_level() or self._general_polynomial()),
                *self._identical_polynomial(),
            ]

        return _or_reason(heading, step)

    def _polynomials_by_level(self) -> list[Content]:
        levels, layout = self._levels.levels, self._style.notation.expression
        if not levels or sum(_length(Formula(level.polynomial)) for level in levels) > self._room.symbols:
            return []
        blocks: list[Content] = [paragraph(phrase("Level by level, since no block shares a part with the rest:"))]
        for level in levels:
            blocks += self._style.equation(layout(level.works), Formula(level.polynomial))
        for level in (level for level in levels if level.twins):
            names, name = listing(level.twins), level.name
            if len(level.twins) == 1:
                blocks.append(
                    paragraph(phrase("{names} is like {name}, and so written as it.", names=names, name=name))
                )
            else:
                blocks.append(
                    paragraph(phrase("{names} are like {name}, and so written as it.", names=names, name=name))
                )
        if self._levels.shares_symbols:
            blocks.append(paragraph(phrase("The members of an array share one symbol.")))
        return blocks

    def _general_polynomial(self) -> list[Content]:
        study, room = self._study, self._room.symbols
        if study.structure.size > room:
            return [remark(phrase("It is too long to show; lpm poly gives it."))]
        formula = study.polynomial()
        blocks: list[Content] = []
        if not formula.notes and _length(formula) > room // 2:
            blocks.append(
                remark(
                    phrase(
                        "Expanded, it has {count} terms; lpm poly gives them.", count=len(terms_of(formula.expression))
                    )
                )
            )
            formula = study.polynomial("factored")
        elif not formula.notes and 2 * _length(factored := study.polynomial("factored")) < _length(formula):
            formula = factored
        if _length(formula) > room:
            return [
                *blocks,
                remark(phrase("The factored form is too long to show; lpm poly --form factored gives it.")),
            ]
        if not formula.outline and _length(formula) > _LONG_POLYNOMIAL and (short := self._with_q(formula)):
            blocks.append(paragraph(phrase("Each Q is one minus the R of the same component.")))
            formula = short
        return [*blocks, *formulas_blocks({"polynomial": formula}, self._style)]

    def _with_q(self, formula: Formula) -> Formula | None:
        """With a Q for each 1 - R, which spares a long formula most of its brackets. None if it has no 1 - R."""
        symbols = Symbols(self._study.library.design)
        failures = {complement(symbols.of("R", name)): symbols.of("Q", name) for name in self._study.components}
        short = substitute(formula.expression, failures)
        return None if short is formula.expression else formula._replace(outline=Named(short, ()))

    def _identical_polynomial(self) -> list[Content]:
        study = self._study
        laws = {study.design.components[name].law for name in study.components}
        if len(laws) > 1 or None in laws or len(study.components) < 2 or study.structure.size > _MOST_NODES_EXPANDED:
            return []
        if len(study.components) > self._room.symbols // 4:
            return []
        if any(variable.state_names for variable in study.structure.variables):
            return []
        formula = study.polynomial(identical=True)
        if formula.notes or _length(formula) > self._room.symbols // 2 or formula.expression.op is Op.POW:
            return []
        return [
            paragraph(phrase("With one R for the identical components:")),
            *formulas_blocks({"polynomial": formula}, self._style),
        ]

    def stages(self) -> list[Content]:
        heading = Heading(phrase("Standby groups"), self._level)

        def step() -> list[Content]:
            groups = self._study.stages()
            shown = [group for group in groups[:6] if group.transform.size <= self._room.symbols]
            blocks: list[Content] = [block for group in shown for block in stages_blocks(group, self._style)]
            if len(shown) < len(groups):
                blocks.append(
                    paragraph(
                        phrase(
                            "The stages of {count} groups are too long or many to show.", count=len(groups) - len(shown)
                        )
                    )
                )
            return [heading, *blocks] if blocks else []

        return _or_reason(heading, step)

    def _blocks_over_time(self) -> list[Content]:
        """Inner blocks first, so that each name is defined before it is used."""
        try:
            inner = list(self._levels.closed_forms.items())[:-1]
        except UNAVAILABLE:
            return []
        formulas = [(name, Formula(whole, outline=Named(outline, ()))) for name, (whole, outline) in inner]
        if sum(_length(formula) for _, formula in formulas) > self._room.symbols:
            return []
        layout = self._style.notation.expression
        return [block for name, formula in formulas for block in self._style.equation(layout(name), formula)]

    @cached_property
    def _closed_form(self) -> ClosedForm:
        study = self._study
        found = ClosedForm.of(study, ["reliability"]) if study.structure.size > self._room.symbols else None
        if found and (works := found.formulas["reliability"]) and works.expression.op is not Op.EXP:
            # Multiplying a large structure out takes long, and gives a mean that could not be shown.
            found.formulas["mttf"], found.missing["mttf"] = None, LimitError(_TOO_LONG)
        else:
            found = ClosedForm.of(study, ("reliability", "mttf"))
        given = {kind: formula for kind, formula in found.formulas.items() if formula}
        for kind, formula in presentable(study, given, self._levels, _SHORT_FORMULA).items():
            found.formulas[kind] = formula
            is_abridged = kind == "mttf" and not current_presentation().exact
            if _length(formula) > (_LONGEST_MEAN if is_abridged else self._room.symbols):
                found.formulas[kind] = None
                found.missing[kind] = LimitError(_TOO_LONG)
        return found

    def closed_form(self, with_blocks: bool = True) -> list[Content]:
        heading = Heading(phrase("Closed form"), self._level)

        def step() -> list[Content]:
            found = self._closed_form
            return [heading, *(self._blocks_over_time() if with_blocks else []), *found.blocks(self._style)]

        return _or_reason(heading, step) if self._study.ages else []

    def _with_numbers(self, time: Fraction | None) -> list[Content]:
        try:
            formula = (
                self._closed_form.formulas["reliability"] if self._study.ages and not self._study.mission else None
            )
        except UNAVAILABLE:
            return []
        return [*with_numbers_blocks(self._study, formula.expression, time, self._style)] if formula else []

    def numbers(self, time: Fraction | None) -> list[Content]:
        heading = Heading(phrase("Numbers"), self._level)
        study, style = self._study, self._style
        values = values_blocks(study, style)
        try:
            figures = indicators(study.numbers, study.name, time, (), current_presentation().exact)
            time = time_or_mission(study.numbers, time, study.name)
            with localcontext(wide_context(DIGITS)):
                by_block = [] if study.mission else block_values_blocks(study, self._levels.inner_first, time, style)
        except UNAVAILABLE as error:
            if isinstance(error, MissingValueError) and self._room is PAGES:
                # A paper that stays in symbols needs no section to say so.
                return [
                    *([heading, *values] if values else []),
                    Advice(phrase("No numbers: {reason}.", reason=error.message), ""),
                ]
            return [heading, *values, remark(phrase("Left out: {reason}.", reason=error.message))]
        return [heading, *values, *self._with_numbers(time), *by_block, *indicators_blocks(figures, style)]

    def chains(self) -> list[Content]:
        if not self._study.design.may_need_chains(self._study.library.regime):
            return []
        from lpm.render.sections.symbolic.states import chain_steps

        return _or_reason(
            Heading(phrase("Markov chains"), self._level), lambda: chain_steps(self._study, self._style, self._level)
        )

    def _mission_formula(self) -> list[Content]:
        heading = Heading(phrase("Closed form"), self._level)

        def step() -> list[Content]:
            formula = self._study.formula("reliability")
            if _length(formula) > self._room.symbols:
                raise LimitError(_TOO_LONG)
            return [heading, *mission_formula_blocks({"reliability": formula}, self._style)]

        return _or_reason(heading, step)

    def calculation(self, time: Fraction | None) -> list[Content]:
        if self._study.mission:
            return [*self._mission_formula(), *self.numbers(time)]
        return [
            *self.sets(),
            *self.chains(),
            *self.polynomial(),
            *self.stages(),
            *self.closed_form(),
            *self.numbers(time),
        ]

    def whole(self, time: Fraction | None) -> list[Content]:
        return [*self.title(), *self.components(), *self.equations(), *self.calculation(time)]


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
        except UNAVAILABLE as error:
            data[name], omitted[name] = None, error.message
    for name in ("formula", "eval"):
        if data[name]:
            data[name]["notes"] += study.notes
    return {**data, "omitted": omitted}
