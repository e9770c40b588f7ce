"""Formulas and logic equations as boxes."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from lpm.expr import HALF, ONE, Expr, Op, make, number, split_number
from lpm.logic.sets.families import Literal
from lpm.model.design import Design
from lpm.model.gates import Gate
from lpm.render.math.boxes import Box, bracket, joined, letter, operator, row, word
from lpm.render.number_format import significant, whole

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "phi chi psi omega"
).split()
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()
GREEK = {
    name: unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")
    for case, names in (("SMALL", _GREEK_NAMES), ("CAPITAL", _CAPITALS))
    for name in names
}
_PRECEDENCE = {"or": 1, "xor": 2, "and": 3}
_SIGNS = {"or": "|", "xor": "^", "and": "&"}


def _parameter_parts(name: str) -> tuple[str, str]:
    """lambda2 and lambda_pump as a Greek letter with a subscript; k1 likewise; any other name whole."""
    match = re.fullmatch(r"([^\W\d_]+?)(?:([0-9]+)|_(.+))?", name)
    if match and len(base := GREEK.get(match[1], match[1])) == 1:
        return base, match[2] or match[3] or ""
    return name, ""


def _event_parts(name: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.+)\[([0-9]+)\]|([A-Za-z])([0-9]+)", name)
    return (match[1] or match[3], match[2] or match[4]) if match else (name, "")


def _decimal_places(value: Fraction) -> int | None:
    """How many decimals show the value exactly, if a decimal is the natural way to write it."""
    denominator = value.denominator
    places = next((n for n in range(1, min(denominator.bit_length(), 120) + 1) if 10**n % denominator == 0), None)
    if places is None or denominator % 5:
        return None
    return places if len(str(abs(value.numerator) * 10**places // denominator)[:20]) <= 15 else None


def _divides(product: Expr) -> bool:
    return any(factor.op is Op.POW and split_number(factor.args[1])[0] < 0 for factor in product.args)


class Notation:
    """Names that would look alike when typeset (lambda2 and lambda_2) are shown as they were typed."""

    def __init__(self, design: Design | None = None, decimals: bool = True) -> None:
        self._design = design
        self._decimals = decimals

    @cached_property
    def _parameter_looks(self) -> Counter[tuple[str, str]]:
        if self._design is None:
            return Counter()
        taken = [(base, name) for name in self._design.components for base in "RQ"] if self._design.parameters else []
        return Counter([*map(_parameter_parts, self._design.parameters), *taken])

    @cached_property
    def _event_looks(self) -> Counter[tuple[str, str]]:
        names = [*self._design.components, *self._design.definitions] if self._design else []
        return Counter(map(_event_parts, names))

    def parameter(self, name: str) -> Box:
        base, subscript = _parameter_parts(name)
        if self._parameter_looks[base, subscript] > 1:
            base, subscript = name, ""
        box = letter(name, base, GREEK.get(subscript, subscript))
        return box._replace(parts=(Box("italic", base), *box.parts[1:]))

    def event(self, name: str) -> Box:
        if ":" in name:
            return letter(f"live({name.partition(':')[2]})", "y", name.partition(":")[2])
        parts = _event_parts(name)
        return letter(name, *parts) if self._event_looks[parts] < 2 else letter(name)

    def expression(self, node: Expr) -> Box:
        if node.op is not Op.ADD:
            negative, box = self._term(node)
            return row(operator("-"), box) if negative else box
        boxes: list[Box] = []
        pending = list(reversed(node.args))
        while pending:
            term = pending.pop()
            if term.op is Op.ADD:
                pending += reversed(term.args)
                continue
            negative, box = self._term(term)
            boxes += [operator("-" if negative else "+"), box] if negative or boxes else [box]
        return row(*boxes)

    def _term(self, node: Expr) -> tuple[bool, Box]:
        scale, factors = split_number(node)
        above: list[Expr] = []
        below: list[Expr] = []
        pending = list(reversed(factors))
        while pending:
            factor = pending.pop()
            if factor.op is Op.MUL and factor.args[0].op is not Op.NUMBER and not _divides(factor):
                pending += reversed(factor.args)
            elif factor.op is Op.POW and factor.args[1].op is Op.NUMBER and factor.args[1].value < 0:
                exponent = number(-factor.args[1].value)
                below.append(factor.args[0] if exponent is ONE else make(Op.POW, (factor.args[0], exponent)))
            else:
                above.append(factor)
        size = abs(scale)
        places = _decimal_places(size) if self._decimals and not below else None
        top = significant(size, 15) if places else whole(size.numerator)
        bottom = "1" if places else whole(size.denominator)
        if bottom == "1" and not below:
            return scale < 0, self._product(top, above, alone=scale > 0)
        # A fraction stays small: exponentials and brackets stand after it.
        after = [factor for factor in above if factor.op is Op.EXP or (factor.op is Op.ADD and not below)]
        inside = [factor for factor in above if factor not in after] if below or top == "1" else []
        after = [factor for factor in above if factor not in inside]
        fraction = Box("fraction", parts=(self._product(top, inside, True), self._product(bottom, below, True)))
        return scale < 0, joined("*", [fraction, *map(self.factor, after)])

    def _product(self, digits: str, factors: list[Expr], alone: bool) -> Box:
        if alone and digits == "1" and len(factors) == 1 and factors[0].op is Op.ADD:
            return self.expression(factors[0])
        leading = [] if digits == "1" and factors else [Box("number", digits)]
        return joined("*", [*leading, *map(self.factor, factors)])

    def factor(self, node: Expr) -> Box:
        match node.op:
            case Op.SYMBOL:
                name, base, subscript = node.value
                return letter(name, base, subscript) if base else self.parameter(name)
            case Op.TIME:
                return letter("t")
            case Op.PI:
                return letter("pi", "π")
            case Op.NUMBER if node.value.denominator == 1 and node.value >= 0:
                return Box("number", whole(node.value.numerator))
            case Op.MUL if _divides(node) and split_number(node)[0] > 0:
                return self.expression(node)
            case Op.ADD | Op.MUL | Op.NUMBER:
                return bracket(self.expression(node))
            case Op.POW if node.args[1] is HALF:
                return Box("call", "sqrt", (self.expression(node.args[0]),))
            case Op.POW:
                base = self.factor(node.args[0])
                base = bracket(base) if base.kind in ("power", "call", "fraction", "row") else base
                return Box("power", parts=(base, self.expression(node.args[1])))
        return Box("call", node.op, (joined(",", map(self.expression, node.args)),))

    def condition(self, gate: Gate, within: int = 0) -> Box:
        if gate.is_true or gate.is_false:
            return Box("number", str(int(gate.is_true)))
        match gate.op:
            case "ref":
                return self.event(gate.data)
            case "not":
                return Box("not", parts=(self.condition(gate.args[0]),))
            case "atleast":
                args = [Box("number", str(gate.data)), *map(self.condition, gate.args)]
                return Box("call", "atleast", (joined(",", args),))
        box = joined(_SIGNS[gate.op], (self.condition(arg, _PRECEDENCE[gate.op]) for arg in gate.args))
        return bracket(box) if within > _PRECEDENCE[gate.op] else box

    def literal(self, literal: Literal) -> Box:
        if literal.states:
            return bracket(row(self.event(literal.name), operator("="), word("|".join(literal.states))))
        return Box("not", parts=(self.event(literal.name),)) if literal.negated else self.event(literal.name)

    def or_of_ands(self, products: Sequence[Sequence[Literal]]) -> Box:
        terms = [[*map(self.literal, product)] or [Box("number", "1")] for product in products]
        # One-letter names stand side by side, as in the literature.
        short = all(len(_event_parts(literal.name)[0]) == 1 for product in products for literal in product)
        return joined("|", (joined("and" if short else "&", term) for term in terms)) if terms else Box("number", "0")
