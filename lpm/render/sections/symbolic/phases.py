"""A phased mission: its phases, and the chance of getting through them."""

from __future__ import annotations

from itertools import groupby

from lpm.algebra.formula import Formula
from lpm.base.phrases import phrase
from lpm.model.design import Design
from lpm.render.document import Content, Inline, Table, paragraph
from lpm.render.math.boxes import letter
from lpm.render.sections.model import names_in_spans
from lpm.render.sections.symbolic.formulas import formulas_blocks
from lpm.render.style import Style

_SIDES = {"reliability": letter("R"), "unreliability": letter("Q")}
KINDS = tuple(_SIDES)


def phases_blocks(design: Design, name: str, style: Style) -> list[Content]:
    layout, phases = style.notation.expression, design.missions[name].phases
    rows: list[list[Inline]] = [[phase.name, layout(phase.duration)] for phase in phases]
    rates: list[list[Inline]] = [
        [phase.name, names_in_spans(part for part, _ in alike), layout(rate)]
        for phase in phases
        for rate, alike in groupby(phase.rates.items(), key=lambda item: item[1])
    ]
    return [
        paragraph(
            phrase("The mission succeeds if each condition holds throughout its phase. A failed part stays failed.")
        ),
        Table([phrase("Phase"), phrase("Duration")], rows),
        *([Table([phrase("Phase"), phrase("Component"), phrase("Rate in this phase")], rates)] if rates else []),
    ]


def mission_formula_blocks(formulas: dict[str, Formula], style: Style) -> list[Content]:
    return [*formulas_blocks(formulas, style, _SIDES)]
