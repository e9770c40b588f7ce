"""Expressions as quantities of the model language. Numbers go bare, so they are in hours or per hour."""

from __future__ import annotations

from fractions import Fraction

from lpm import expr
from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, Problem
from lpm.base.positions import Position
from lpm.base.units import UNITS
from lpm.expr import Expr, Op
from lpm.expr.values import Values
from lpm.formats.writing import check_size, decimal_text, is_reciprocal, quotient, signed_terms

_SUM, _PRODUCT, _POWER, _ATOM = range(4)


class QuantityWriter:
    """An operation that the language lacks is replaced by its value, and `warnings` says so."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self._position: Position | None = None
        self._replaced: dict[str, Problem] = {}

    @property
    def warnings(self) -> list[Problem]:
        return list(self._replaced.values())

    def text(self, value: Expr, position: Position | None) -> str:
        check_size(value, position)
        self._position = position
        try:
            return self._within(value, _SUM)
        except LpmError as error:
            raise type(error)(error.message, position) from None

    def _within(self, value: Expr, needed: int) -> str:
        text, binding = self._written(value)
        return text if binding >= needed else f"({text})"

    def _written(self, value: Expr) -> tuple[str, int]:
        """The text, and how tightly it binds."""
        match value.op:
            case Op.NUMBER:
                return _number(value.value)
            case Op.SYMBOL:
                return value.name, _ATOM
            case Op.PI:
                return "1 * pi", _PRODUCT  # alone it is a plain number, and could not be a rate or a time
            case Op.ADD:
                added, subtracted = signed_terms(value)
                first = " + ".join(self._within(term, _PRODUCT) for term in added or [expr.ZERO])
                return " - ".join([first, *(self._within(term, _PRODUCT) for term in subtracted)]), _SUM
            case Op.POW if not is_reciprocal(value):
                return "^".join(self._within(arg, _ATOM) for arg in value.args), _POWER
            case Op.MUL | Op.POW:
                above, below = quotient(value)
                first = " * ".join(self._within(factor, _PRODUCT) for factor in above)
                return " / ".join([first, *map(self._divisor, below)]), _PRODUCT
            case Op.EXP | Op.LOG:
                return f"{'exp' if value.op is Op.EXP else 'ln'}({self._within(value.args[0], _SUM)})", _ATOM
        tag = value.op.replace("_", "-")
        message = f"the language has no <{tag}>, so its value is written, which --set no longer changes"
        self._replaced.setdefault(tag, Problem(message, self._position))
        return _number(self.values(value))

    def _divisor(self, value: Expr) -> str:
        """In brackets if it could be taken for a unit, as in 1 / h."""
        text = self._within(value, _POWER)
        return f"({text})" if f"/{text.partition('^')[0].lower()}" in UNITS else text


def _number(value: Fraction) -> tuple[str, int]:
    if text := decimal_text(value):
        return text, _ATOM if value >= 0 else _PRODUCT
    if max(abs(value.numerator), value.denominator) >= 10**limits.NUMBER_DIGITS:
        raise LimitError(f"this needs a number of more than {limits.NUMBER_DIGITS} digits, which is the limit")
    return f"{value.numerator} / {value.denominator}", _PRODUCT
