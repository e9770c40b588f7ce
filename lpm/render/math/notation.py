"""Formulas and logic equations as boxes."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from lpm import expr, laws
from lpm.expr import HALF, ONE, Expr, Op, is_denominator, make, number, split_number
from lpm.model.design import Design
from lpm.model.gates import Gate
from lpm.model.open_group import OpenGroup
from lpm.render.math.boxes import Box, applied, bracket, call, joined, letter, operator, row, word
from lpm.render.math.names import TypesetNames
from lpm.render.math.runs import over_arrays
from lpm.render.number_format import significant, whole
from lpm.render.presentation import current_presentation

if TYPE_CHECKING:
    from lpm.logic.sets.families import Literal

_PRECEDENCE = {"or": 1, "xor": 2, "and": 3}
_SIGNS = {"or": "|", "xor": "^", "and": "&"}
_SERIES = (Op.SUM, Op.PRODUCT)


def is_short_decimal(value: Fraction) -> bool:
    """Whether fifteen digits show it exactly."""
    return value.denominator.bit_length() < 1100 and Fraction(significant(value, 15)) == value


def _divides(product: Expr) -> bool:
    return any(factor.op is Op.POW and split_number(factor.args[1])[0] < 0 for factor in product.args)


def _is_tall_sum(node: Expr) -> bool:
    """Whether it is a sum with a fraction or a sum sign in it, which would be set small in a numerator."""
    terms = node.args if node.op is Op.ADD else ()
    factors = (factor for term in terms for factor in split_number(term)[1])
    return any(factor.op in _SERIES or is_denominator(factor) for factor in factors)


def _normal_deviate(erfc: Expr) -> Expr:
    """z such that the erfc is 2 Phi(z)."""
    scale, factors = split_number(expr.sqrt(number(2)) * erfc.args[0])
    difference = next((factor for factor in factors if factor.op is Op.ADD), None)
    if difference is None:
        return expr.mul(number(-scale), *factors)
    turned = sorted(expr.terms_of(expr.negated(difference)), key=lambda term: split_number(term)[0] < 0)
    return expr.mul(number(scale), *(expr.add(*turned) if factor is difference else factor for factor in factors))


def _is_whole_power_of_erfc(node: Expr) -> bool:
    if node.op is not Op.POW or node.args[0].op is not Op.ERFC:
        return False
    return node.args[1].op is Op.NUMBER and node.args[1].value.denominator == 1


def _group(inner: Box) -> Box:
    return Box("group", parts=(inner,))


class Notation:
    """One that is not `for_people` keeps to the vocabulary of JSON: no decimals, no Phi, no products over arrays."""

    def __init__(self, design: Design | None = None, for_people: bool = True) -> None:
        self._design = design
        self._for_people = for_people
        self.names = TypesetNames(design)
        self.parameter, self.event = self.names.parameter, self.names.event

    @cached_property
    def _states_decimals(self) -> bool:
        """Whether some law is given a number such as 0.25, which would otherwise be shown as 1/4."""
        used = {part.law for part in self._design.components.values() if part.law} if self._design else ()
        numbers = [value.value for law in used for value in laws.quantities_of(law) if value.op is Op.NUMBER]
        return any(value.denominator > 1 and value.denominator.bit_count() == 1 for value in numbers)

    def _is_decimal(self, value: Fraction) -> bool:
        if not self._for_people or value.denominator == 1 or not is_short_decimal(value):
            return False
        return value.denominator % 5 == 0 or (value.denominator <= 2**10 and self._states_decimals)

    def _folded(self, op: Op, items: Sequence[Expr]) -> Sequence[Expr]:
        if not self._for_people or self._design is None or not self.names.arrays:
            return items
        return over_arrays(op, items, self._design.parameters)

    def expression(self, node: Expr) -> Box:
        if node.op is not Op.ADD:
            negative, box = self._term(node)
            return row(operator("-"), box) if negative else box
        boxes: list[Box] = []
        pending = list(reversed(self._folded(Op.SUM, node.args)))
        while pending:
            term = pending.pop()
            if term.op is Op.ADD:
                pending += reversed(term.args)
                continue
            negative, box = self._term(term)
            boxes += [operator("-" if negative else "+"), box] if negative or boxes else [box]
        return row(*boxes)

    def _doublings(self, factors: Sequence[Expr]) -> Fraction:
        """What the coefficient gains when each erfc among the factors is written as 2 Phi."""
        total = Fraction(1)
        for factor in factors if self._for_people else ():
            if factor.op is Op.ERFC:
                total *= 2
            elif _is_whole_power_of_erfc(factor):
                total *= 2 ** factor.args[1].value
        return total

    def _term(self, node: Expr) -> tuple[bool, Box]:
        scale, factors = split_number(node)
        scale *= self._doublings(factors)
        above: list[Expr] = []
        below: list[Expr] = []
        pending = list(reversed(self._folded(Op.PRODUCT, factors)))
        while pending:
            factor = pending.pop()
            if factor.op is Op.MUL and factor.args[0].op is not Op.NUMBER and not _divides(factor):
                scale *= self._doublings(factor.args)
                pending += reversed(factor.args)
            elif factor.op is Op.POW and factor.args[0].op is Op.ERFC and not _is_whole_power_of_erfc(factor):
                above.append(factor)
            elif factor.op is Op.POW and factor.args[1].op is Op.NUMBER and factor.args[1].value < 0:
                exponent = number(-factor.args[1].value)
                below.append(factor.args[0] if exponent is ONE else make(Op.POW, (factor.args[0], exponent)))
            else:
                above.append(factor)
        above.sort(key=lambda factor: factor.op in _SERIES)
        size = abs(scale)
        is_decimal = not below and self._is_decimal(size)
        top = significant(size, 15) if is_decimal else whole(size.numerator)
        bottom = "1" if is_decimal else whole(size.denominator)
        if bottom == "1" and not below:
            return scale < 0, self._product(top, above, alone=scale > 0)
        # A fraction stays small: exponentials and brackets stand after it.
        outside = {Op.EXP, *_SERIES, *([Op.ERFC] if self._for_people else []), *([] if below else [Op.ADD])}
        on_paper = self._for_people and current_presentation().on_paper
        after = [factor for factor in above if factor.op in outside or (on_paper and _is_tall_sum(factor))]
        inside = [factor for factor in above if factor not in after] if below or top == "1" else []
        after = [factor for factor in above if factor not in inside]
        fraction = Box("fraction", parts=(self._product(top, inside, True), self._product(bottom, below, True)))
        return scale < 0, joined("*", [fraction, *self._factors(after)])

    def _product(self, digits: str, factors: list[Expr], alone: bool) -> Box:
        if alone and digits == "1" and len(factors) == 1 and factors[0].op is Op.ADD:
            return self.expression(factors[0])
        leading = [] if digits == "1" and factors else [Box("number", digits)]
        return joined("*", [*leading, *self._factors(factors)])

    def _factors(self, factors: list[Expr]) -> list[Box]:
        """A sum takes in all that follows it, so only the last can do without a bracket."""
        boxes = [self._bare(factor) for factor in factors]
        return [*(_group(box) if box.kind == "series" else box for box in boxes[:-1]), *boxes[-1:]]

    def _series(self, node: Expr) -> Box:
        term, bounds = node.args
        box = self.expression(term)
        is_signed = any(part in (operator("+"), operator("-")) for part in box.parts)
        return Box("series", node.op, (_group(box) if is_signed else box, *map(self.expression, bounds.args)))

    def _symbol(self, name: str, base: str, subscript: str) -> Box:
        if not base:
            return self.parameter(name)
        box = self.names.subscripted(name.removesuffix("(t)"), base, subscript)
        return applied(box, letter("t")) if name.endswith("(t)") else box

    def factor(self, node: Expr) -> Box:
        """In brackets, unless it can stand between other factors as it is."""
        if self._doublings([node]) != 1 or node.op in _SERIES:
            return bracket(self.expression(node))
        return self._bare(node)

    def _bare(self, node: Expr) -> Box:
        """A factor whose `_doublings` have gone into the coefficient."""
        match node.op:
            case Op.SYMBOL:
                return self._symbol(*node.value)
            case Op.SUM | Op.PRODUCT:
                return self._series(node)
            case Op.ERFC if self._for_people:
                return call("Phi", self.expression(_normal_deviate(node)))
            case Op.TIME:
                return letter("t")
            case Op.PI:
                return letter("pi", "π")
            case Op.NUMBER if node.value.denominator == 1 and node.value >= 0:
                return Box("number", whole(node.value.numerator))
            case Op.MUL if _divides(node) and split_number(node)[0] > 0 and not any(a.op in _SERIES for a in node.args):
                return self.expression(node)
            case Op.ADD | Op.MUL | Op.NUMBER:
                return bracket(self.expression(node))
            case Op.POW if node.args[1] is HALF:
                return call("sqrt", self.expression(node.args[0]))
            case Op.POW:
                base = self._bare(node.args[0]) if _is_whole_power_of_erfc(node) else self.factor(node.args[0])
                base = bracket(base) if base.kind in ("power", "call", "fraction", "row") else base
                return Box("power", parts=(base, self.expression(node.args[1])))
        return call(node.op, *map(self.expression, node.args))

    def _reference(self, name: str) -> Box:
        """A gate over an array of any size is held as a component, but shown as a gate."""
        part = self._design.components.get(name) if self._design else None
        if not part or not isinstance(law := part.law, OpenGroup) or not law.array:
            return self.event(name)
        if law.k is ONE or law.k is law.n:
            return call("parallel" if law.k is ONE else "series", self.event(law.array))
        return call("atleast", self.expression(law.k), self.event(law.array))

    def condition(self, gate: Gate, within: int = 0) -> Box:
        if gate.is_true or gate.is_false:
            return Box("number", str(int(gate.is_true)))
        match gate.op:
            case "ref":
                return self._reference(gate.data)
            case "not":
                return Box("not", parts=(self.condition(gate.args[0]),))
            case "atleast":
                args = [Box("number", str(gate.data)), *map(self.condition, gate.args)]
                return call("atleast", *args)
        if gate.op not in _SIGNS:
            return call(gate.op, *map(self.condition, gate.args))
        box = joined(_SIGNS[gate.op], (self.condition(arg, _PRECEDENCE[gate.op]) for arg in gate.args))
        return bracket(box) if within > _PRECEDENCE[gate.op] else box

    def literal(self, literal: Literal) -> Box:
        if literal.states:
            return bracket(row(self.event(literal.name), operator("="), word("|".join(literal.states))))
        return Box("not", parts=(self.event(literal.name),)) if literal.negated else self.event(literal.name)

    def or_of_ands(self, products: Sequence[Sequence[Literal]]) -> Box:
        terms = [[*map(self.literal, product)] or [Box("number", "1")] for product in products]
        # One-letter names stand side by side, as in the literature.
        short = all(len(self.event(literal.name).parts[0].text) == 1 for product in products for literal in product)
        return joined("|", (joined("and" if short else "&", term) for term in terms)) if terms else Box("number", "0")
