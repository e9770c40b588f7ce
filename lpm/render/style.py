"""How one document shows its names, times, rates and formulas."""

from __future__ import annotations

from decimal import Decimal, localcontext
from fractions import Fraction

from lpm.algebra.formula import Formula, with_named_parts
from lpm.base.units import HOURS
from lpm.expr.values import wide_context
from lpm.model.design import Design
from lpm.render import number_format
from lpm.render.document import Block, Equation, Inline, paragraph
from lpm.render.math.boxes import Box, figure, joined, operator, row
from lpm.render.math.notation import Notation
from lpm.render.number_format import Number
from lpm.render.writers.data import fraction_text

UNDEFINED = "undefined"
_ROUNDING = Decimal("1e-32")


class Style:
    def __init__(self, design: Design | None = None, time_unit: str = "h", exact: bool = False) -> None:
        self.notation = Notation(design)
        self.time_unit = time_unit
        self._exact = exact

    def unit(self, dimension: int | None) -> str:
        names = {None: "", 0: "", 1: self.time_unit, -1: f"/{self.time_unit}"}
        return names.get(dimension, f"{self.time_unit}^{dimension}")

    def number(
        self, value: Number | None, dimension: int | None = 0, digits: int = number_format.SHOWN_DIGITS
    ) -> Inline:
        """A value given in hours to the power `dimension`, in this document's unit."""
        if value is None:
            return UNDEFINED
        scale = HOURS[self.time_unit] ** (dimension or 0)
        if isinstance(value, Fraction) and self._exact:
            return figure(fraction_text(value / scale), self.unit(dimension))
        with localcontext(wide_context(40)):
            shown = number_format.as_decimal(value) / number_format.as_decimal(scale)
            # A plain number just under 1 may be a probability, which is never rounded to 1.
            if not dimension and shown.is_finite() and _ROUNDING < 1 - shown < 1:
                return figure(number_format.probability(shown, 1 - shown, digits))
        return figure(number_format.significant(shown, digits), self.unit(dimension))

    def chance(self, value: Number | None, rest: Number | None, digits: int = number_format.SHOWN_DIGITS) -> Inline:
        """A probability; `rest` is one minus it, known to full precision."""
        if value is None or rest is None or (isinstance(value, Fraction) and self._exact):
            return self.number(value)
        return figure(number_format.probability(value, rest, digits))

    def equation(self, left: Box, formula: Formula) -> list[Block]:
        expression, parts = with_named_parts(formula.expression)
        layout = self.notation.expression
        blocks: list[Block] = [Equation(left, layout(expression))]
        if parts:
            blocks += [paragraph("where"), *(Equation(layout(name), layout(part)) for name, part in parts)]
        return blocks

    def caveats(self, *formulas: Formula) -> list[Block]:
        """The conditions and notes of some formulas, each once."""
        layout = self.notation.expression
        conditions = dict.fromkeys(condition for formula in formulas for condition in formula.conditions)
        boxes = [row(layout(left), operator(sign), layout(right)) for left, sign, right in conditions]
        notes = dict.fromkeys(note for formula in formulas for note in formula.notes)
        return [*([paragraph("This holds for ", joined(",", boxes), ".")] if boxes else []), *map(paragraph, notes)]
