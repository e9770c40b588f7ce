"""The values of a document's symbols, in the units that the model gave them."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.base.translation import translated
from lpm.base.units import RATE, TIME_SPAN, UNITS
from lpm.base.walk import postorder
from lpm.expr import Expr, symbols_in
from lpm.expr.values import Parameter, Values
from lpm.model.design import Design
from lpm.model.symbolic import SymbolicDesign
from lpm.render.document import Block, Inline, Listing, paragraph
from lpm.render.math.boxes import Box, bracket, figure, operator, row
from lpm.render.math.notation import Notation, is_short_decimal
from lpm.render.number_format import SHOWN_DIGITS, significant
from lpm.render.presentation import current_presentation

_MOST_IN_A_SENTENCE = 4
_MOST_ENTRIES = 150


def parameters_behind(design: Design, roots: Iterable[Expr]) -> list[str]:
    """Those in the expressions and those that they are defined from, in the model's order."""

    def sources(name: str) -> list[str]:
        value = design.parameters[name].value
        return [part.name for part in symbols_in(value)] if value else []

    used = set(postorder([part.name for part in symbols_in(*roots) if part.name in design.parameters], sources))
    return [name for name in design.parameters if name in used]


def _as_written(design: Design, value: Fraction, dimension: int | None) -> Box | None:
    units = design.units if isinstance(design, SymbolicDesign) else {}
    if unit := units.get((value, dimension or 0)):
        return figure(significant(value / UNITS[unit.lower()].factor, 15), unit)
    if dimension == RATE and value and (1 / value, TIME_SPAN) in units:
        mean = _as_written(design, 1 / value, TIME_SPAN)
        return mean and row(figure("1"), operator("/"), bracket(mean))
    return None


def entry(design: Design, parameter: Parameter, notation: Notation) -> Box | None:
    """Such as λ = 0.2 /a. None for a parameter without a value."""
    if parameter.value is None:
        return None
    name = notation.parameter(parameter.name)
    try:
        value = None if symbols_in(parameter.value) else Values({})(parameter.value)
    except LpmError:
        value = None
    if value is None:
        return row(name, operator("="), notation.expression(parameter.value))
    if written := _as_written(design, value, parameter.dimension):
        return row(name, operator("="), written)
    unit = {None: "", 0: "", RATE: "/h", TIME_SPAN: "h"}.get(parameter.dimension, f"h^{parameter.dimension}")
    if is_short_decimal(value):
        return row(name, operator("="), figure(significant(value, 15), unit))
    return row(name, operator("≈"), figure(significant(value, current_presentation().digits_for(SHOWN_DIGITS)), unit))


def legend_blocks(design: Design, names: Iterable[str], notation: Notation) -> list[Block]:
    entries = [box for name in names if (box := entry(design, design.parameters[name], notation))]
    if len(entries) > _MOST_IN_A_SENTENCE:
        rest = len(entries) - _MOST_ENTRIES
        more = [paragraph(phrase("{count} more parameters are not shown.", count=rest))] if rest > 0 else []
        return [paragraph(phrase("The values are:")), Listing(entries[:_MOST_ENTRIES]), *more]
    parts: list[Inline] = [piece for box in entries for piece in (", ", box)]
    opening, _, closing = translated(phrase("Here {values}.")).partition("{values}")
    return [paragraph(opening, *parts[1:], closing)] if entries else []
