"""How one document shows its names, times, rates and formulas."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal, localcontext
from fractions import Fraction

from lpm.algebra.formula import Formula, Named, PartNames
from lpm.base.phrases import phrase
from lpm.base.units import HOURS, TIME_SPAN
from lpm.expr import MINUS_ONE, Expr, Op, mul, parts_of, power, split_number
from lpm.expr.values import wide_context
from lpm.model.design import Design
from lpm.model.symbolic import SymbolicDesign
from lpm.render import number_format
from lpm.render.document import WHERE, Block, Equation, Inline, paragraph, sentence
from lpm.render.legend import legend_blocks, parameters_behind
from lpm.render.math.boxes import Box, call, figure, joined, letter, operator, row
from lpm.render.math.notation import Notation, is_short_decimal
from lpm.render.number_format import Number
from lpm.render.presentation import current_presentation
from lpm.render.writers.data import fraction_text
from lpm.render.writers.text import infix

UNDEFINED = phrase("undefined")
_ROUNDING = Decimal("1e-32")
_ROUNDED_DIGITS = 6
_SHORT_PRODUCT = 100
_TIMES = ("MTTF", "MTBF", "MTTR")
# The most that numerator times denominator may be, for a fraction alone and for the coefficient of a product.
_PLAIN_FRACTION, _PLAIN_COEFFICIENT = 10**6, 10**13


class Style:
    """It remembers the parts that it has defined, so each document needs its own.

    `with_legend`, the values of a symbolic design follow the formulas that first use them.
    """

    def __init__(
        self, design: Design | None = None, time_unit: str = "h", exact: bool = False, with_legend: bool = True
    ) -> None:
        self.design = design
        self.notation = Notation(design)
        self.time_unit = time_unit
        self._exact = exact
        self._symbolic = design if with_legend and isinstance(design, SymbolicDesign) else None
        self._part_names = PartNames(design.parameters if design else ())
        self._defined: set[str] = set()
        self._explained: set[str] = set()

    @property
    def _is_exact(self) -> bool:
        return self._exact or current_presentation().exact

    def unit(self, dimension: int | None) -> str:
        names = {None: "", 0: "", 1: self.time_unit, -1: f"/{self.time_unit}"}
        return names.get(dimension, f"{self.time_unit}^{dimension}")

    def number(
        self, value: Number | None, dimension: int | None = 0, digits: int = number_format.SHOWN_DIGITS
    ) -> Inline:
        """A value given in hours to the power `dimension`, in this document's unit."""
        if value is None:
            return UNDEFINED
        digits = current_presentation().digits_for(digits)
        scale = HOURS[self.time_unit] ** (dimension or 0)
        if isinstance(value, Fraction) and self._is_exact:
            return figure(fraction_text(value / scale), self.unit(dimension))
        with localcontext(wide_context(40)):
            shown = number_format.as_decimal(value) / number_format.as_decimal(scale)
            # A plain number just under 1 may be a probability, which is never rounded to 1.
            if not dimension and shown.is_finite() and _ROUNDING < 1 - shown < 1:
                return figure(number_format.probability(shown, 1 - shown, digits))
        return figure(number_format.significant(shown, digits), self.unit(dimension))

    def chance(self, value: Number | None, rest: Number | None, digits: int = number_format.SHOWN_DIGITS) -> Inline:
        """A probability; `rest` is one minus it, known to full precision."""
        if value is None or rest is None or (isinstance(value, Fraction) and self._is_exact):
            return self.number(value)
        return figure(number_format.probability(value, rest, current_presentation().digits_for(digits)))

    def equation(self, left: Box, formula: Formula) -> list[Block]:
        """With those of its named parts that the document has not defined yet."""
        self._defined.add(infix(left))
        if rounded := self._rounded(left, formula.expression):
            return [Equation(left, rounded, "≈", formula)]
        expression, parts = self._in_parts(formula)
        layout = self.notation.expression
        equation = Equation(left, layout(expression), "≈" if formula.approximate else "=", formula)
        definitions = [Equation(layout(name), layout(part), is_part=True) for name, part in parts]
        return [equation, WHERE, *definitions] if definitions else [equation]

    def _in_parts(self, formula: Formula) -> Named:
        outline = formula.outline or Named(formula.expression, ())
        expression, unnamed = self._part_names.shortened(outline.expression)
        parts = []
        for name, value in outline.parts:
            if name.name not in self._defined:
                self._defined.add(name.name)
                short, inner = self._part_names.shortened(value)
                parts.append((name, short))
                unnamed += inner
        return Named(expression, (*parts, *unnamed))

    def _rounded(self, left: Box, expression: Expr) -> Box | None:
        """A number, or a product, whose fraction is too long to read. Rounding the terms of a sum could ruin it."""
        scale, factors = split_number(expression)
        size = abs(scale.numerator) * scale.denominator
        is_readable = size <= (_PLAIN_COEFFICIENT if factors else _PLAIN_FRACTION) or is_short_decimal(scale)
        if is_readable or self._is_exact or expression.size > _SHORT_PRODUCT:
            return None
        if not factors:
            shown = self.number(scale, TIME_SPAN if left.text in _TIMES else 0, _ROUNDED_DIGITS)
            return shown if isinstance(shown, Box) else None
        digits = number_format.significant(scale, current_presentation().digits_for(_ROUNDED_DIGITS))
        if all(factor.op is Op.POW and split_number(factor.args[1])[0] < 0 for factor in factors):
            below = mul(*(power(factor, MINUS_ONE) for factor in factors))
            return Box("fraction", parts=(figure(digits), self.notation.expression(below)))
        return joined("*", [figure(digits), self.notation.factor(mul(*factors))])

    def caveats(self, *formulas: Formula) -> list[Block]:
        """The conditions and notes of some formulas, each once."""
        layout = self.notation.expression
        conditions = dict.fromkeys(condition for formula in formulas for condition in formula.conditions)
        boxes = [row(layout(left), operator(sign), layout(right)) for left, sign, right in conditions]
        notes = dict.fromkeys(note for formula in formulas for note in formula.notes)
        blocks: list[Block] = (
            [paragraph(*sentence("This holds for {conditions}.", conditions=joined(",", boxes)))] if boxes else []
        )
        parts = list(parts_of(*(formula.expression for formula in formulas)))
        return [*blocks, *self._functions(parts), *self._legend(parts), *map(paragraph, notes)]

    def _legend(self, parts: Iterable[Expr]) -> list[Block]:
        if self._symbolic is None:
            return []
        names = [name for name in parameters_behind(self._symbolic, parts) if name not in self._explained]
        self._explained.update(names)
        return legend_blocks(self._symbolic, names, self.notation)

    def _functions(self, parts: Iterable[Expr]) -> list[Block]:
        phi, gamma = letter("Phi", "Φ"), call("uppergamma", letter("a"), letter("x"))
        meanings = {
            "erfc": sentence("Here {function} is the standard normal distribution function.", function=phi),
            "uppergamma": sentence("Here {function} is the upper incomplete gamma function.", function=gamma),
        }
        used = {str(part.op) for part in parts} - self._defined
        self._defined.update(used & meanings.keys())
        return [paragraph(*meaning) for op, meaning in meanings.items() if op in used]
