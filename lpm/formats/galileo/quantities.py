"""The values of keys: numbers, and arithmetic in the parameters."""

from __future__ import annotations

from fractions import Fraction

from lark import Token

from lpm import expr
from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, Problem, Reported
from lpm.base.suggest import did_you_mean
from lpm.base.units import UNITS
from lpm.expr import Expr, Op
from lpm.expr.constraints import Constraint
from lpm.expr.values import Parameter, Values, short
from lpm.formats.galileo.syntax import ErrorList, Statement, Syntax, Word, quoted
from lpm.formats.renaming import Renaming, parameter_identifier


def _number(text: str) -> Expr:
    digits, _, exponent = text.lower().partition("e")
    if len(digits) > limits.NUMBER_DIGITS:
        raise LimitError(f"a number may have at most {limits.NUMBER_DIGITS} digits")
    if len(exponent) > limits.NUMBER_DIGITS or abs(int(exponent or 0)) > limits.NUMBER_EXPONENT:
        raise LimitError(f"a number's exponent may be at most {limits.NUMBER_EXPONENT}")
    return expr.number(Fraction(text))


class QuantityReader:
    """`constraints` are the ranges of the values that depend on parameters."""

    def __init__(self, declared: dict[str, Word], problems: ErrorList) -> None:
        self._declared = declared
        self._problems = problems
        self._names = Renaming(declared, parameter_identifier)
        self.parameters = {
            self._names[name]: Parameter(self._names[name], None, word.position) for name, word in declared.items()
        }
        self._values = Values(self.parameters)
        self.constraints: list[Constraint] = []

    @property
    def warnings(self) -> list[Problem]:
        return self._names.announcement("parameters are renamed for formulas and --set:")

    def read(self, key: Word, statement: Statement, kind: str) -> Expr:
        """The key's value, which must be in the range that `kind` names."""
        assert key.value is not None
        try:
            value = self._expression(key.value, statement, 0)
        except LpmError as error:
            raise type(error)(error.message, error.problems[0].position or statement.place_of(key.value)) from None
        if kind == "probability" and value.op is Op.NUMBER and not 0 <= value.value <= 1:
            # The general check would advise a percent sign.
            raise LpmError(f"{key} must be between 0 and 1, not {short(value.value)}", statement.place_of(key.value))
        return self.constrained(Constraint(value, kind, str(key), statement.place_of(key.value)))

    def constrained(self, constraint: Constraint) -> Expr:
        if not constraint.check(self._values):
            self.constraints.append(constraint)
        return constraint.value

    def _symbol(self, token: Token, statement: Statement) -> Expr:
        name = str(token)
        if name in self._declared:
            return expr.symbol(self._names[name])
        if name in self._problems.unread:
            raise Reported
        hint = did_you_mean(name, self._declared) or f"; declare it with: param {name[:60]};"
        if name.lower() in UNITS:
            hint += " (a Galileo file has no units, and its rates count as per hour)"
        raise LpmError(f"unknown parameter {quoted(name)}{hint}", statement.place_of(token))

    def _expression(self, node: Syntax, statement: Statement, depth: int) -> Expr:
        if isinstance(node, Token):
            return _number(node) if node.type == "NUMBER" else self._symbol(node, statement)
        if depth >= limits.NESTING:
            raise LimitError(f"a value may nest at most {limits.NESTING} deep")
        if node.data == "signed":
            operand = self._expression(node.children[1], statement, depth + 1)
            return expr.negated(operand) if node.children[0] == "-" else operand
        first, *others = [self._expression(child, statement, depth + 1) for child in node.children[::2]]
        if node.data == "power":
            return expr.power(first, others[0])
        for sign, operand in zip(node.children[1::2], others, strict=True):
            if node.data == "sum":
                first = expr.subtract(first, operand) if sign == "-" else first + operand
            else:
                first = expr.divide(first, operand) if sign == "/" else first * operand
            expr.checked(expr.split_number(first)[0])
        return first
