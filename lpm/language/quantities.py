"""Syntax to quantities: exact numbers, units, arithmetic and the check of dimensions."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from lpm import expr
from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, MissingValueError, Problem, Reported
from lpm.base.suggest import did_you_mean
from lpm.base.units import PLAIN, RATE, TIME_SPAN, UNITS
from lpm.base.walk import postorder
from lpm.expr import Expr, Op
from lpm.expr.bounds import bounds_of
from lpm.expr.constraints import Constraint
from lpm.expr.values import Parameter, Values, short
from lpm.language.syntax import Node, refuse_decimal_comma

_KINDS: dict[Fraction | int, str] = {TIME_SPAN: "a time", RATE: "a rate", PLAIN: "a plain number"}
_FUNCTIONS = {"exp": expr.exp, "ln": expr.log, "sqrt": expr.sqrt}


class Quantity(NamedTuple):
    """`dimension` is the power of time that the units give. With a bare number in it, a quantity is `loose`: that
    number may be in hours or per hour, so the true power may be one more or one less."""

    value: Expr
    dimension: Fraction | int = 0
    loose: bool = True

    def fits(self, dimension: Fraction | int) -> bool:
        return abs(Fraction(self.dimension - dimension)) <= self.loose

    def is_like(self, other: Quantity) -> bool:
        return self.fits(other.dimension) or other.fits(self.dimension)

    @property
    def shown_dimension(self) -> int | None:
        return None if self.loose and not self.dimension else int(self.dimension)

    @property
    def kind(self) -> str:
        return _KINDS.get(self.dimension, f"a time to the power {short(Fraction(self.dimension))}")


def exact_number(node: Node) -> Fraction:
    digits, _, exponent = node.text.lower().partition("e")
    if len(digits) - ("." in digits) > limits.NUMBER_DIGITS:
        raise LimitError(f"a number may have at most {limits.NUMBER_DIGITS} digits", node.position)
    if len(exponent) > 20 or abs(int(exponent or 0)) > limits.NUMBER_EXPONENT:
        raise LimitError(f"the exponent of a number may be at most {limits.NUMBER_EXPONENT} either way", node.position)
    return Fraction(Decimal(node.text))


class Quantities:
    """Reads quantities over one model's parameters, and gathers the constraints on them."""

    def __init__(self, names: Collection[str] = (), unread: Collection[str] = ()) -> None:
        self._names = dict.fromkeys(names)
        self._unread = unread
        self.known: dict[str, Quantity] = {}
        self.parameters: dict[str, Parameter] = {}
        self.values = Values(self.parameters)
        self.constraints: dict[tuple[Expr, str], Constraint] = {}
        self.structural: set[str] = set()
        self.warnings: list[Problem] = []
        self._takes_time = False
        self.extra_call: Callable[[Node], Quantity | None] = lambda node: None

    @classmethod
    def over(cls, parameters: Mapping[str, Parameter]) -> Quantities:
        """A reader for a value given after the model was read."""
        reader = cls(parameters)
        reader.parameters.update(parameters)
        for name, parameter in parameters.items():
            reader.known[name] = Quantity(expr.symbol(name), parameter.dimension or 0, parameter.dimension is None)
        return reader

    def expect_names(self, names: Collection[str]) -> None:
        """Announce more names, so that one whose definition fails is not also reported as unknown."""
        self._names.update(dict.fromkeys(names))

    def knows(self, name: str) -> bool:
        return name in self._names or name in self._unread

    def define(self, name: Node, quantity: Quantity | None) -> None:
        value = quantity.value if quantity else None
        dimension = quantity.shown_dimension if quantity else None
        if value:
            self.constrain(value, "finite", f"parameter '{name.text}'", name)
        self.parameters[name.text] = Parameter(name.text, value, name.position, dimension)
        self.known[name.text] = (quantity or Quantity(expr.ZERO))._replace(value=expr.symbol(name.text))

    def constrain(self, value: Expr, kind: str, what: str, node: Node) -> Expr:
        if value.timed:
            return value  # the law that it is part of checks it
        measured = value.args and any(part.op is Op.INDICATOR for part in expr.parts_of(value))
        if (value, kind) not in self.constraints and not measured and value.op is not Op.INDICATOR:
            constraint = Constraint(value, kind, what, node.position)
            if not constraint.check(self.values):
                self._warn_if_impossible(constraint)
            self.constraints[value, kind] = constraint
        return value

    def _warn_if_impossible(self, constraint: Constraint) -> None:
        low, high = bounds_of(constraint.value, self.parameters)
        if low < high and (wanted := constraint.never_met(low, high)):
            message = f"{constraint.what} must be {wanted}, which this never is while its parameters are positive"
            if constraint.kind == "non-negative" and constraint.what.endswith("rate"):
                message += "; give the rate itself, without a minus sign"
            self.warnings.append(Problem(message, constraint.position))

    def expect(self, node: Node, dimension: int, kind: str, what: str, hint: str = "") -> Expr:
        """A quantity of the given dimension and range."""
        if dimension == RATE:
            self._doubt_a_law(node, what)
        quantity = self.read(node)
        if not quantity.fits(dimension):
            wanted = "per unit of time" if what.endswith(" rate") else _KINDS[dimension]
            raise node.error(f"{what} must be {wanted}, but this is {quantity.kind}{hint}")
        return self.constrain(quantity.value, kind, what, node)

    def _doubt_a_law(self, node: Node, what: str) -> None:
        """Where a rate belongs, exp(mu) looks like the law but is the function."""
        if node.kind != "call" or len(node.children) != 2 or node.children[0].text.lower() != "exp":
            return
        argument = node.children[1]
        advice = f"{what} is a number and no law, so write the rate without exp(...)"
        if argument.kind == "keyword" or not (inner := self.read(argument)).fits(PLAIN):
            raise node.error(advice)
        try:
            is_like_a_rate = self.values(inner.value) > 0
        except LpmError:
            is_like_a_rate = argument.kind == "name"
        if is_like_a_rate:
            self.warnings.append(Problem(f"this is e to a power; {advice}", node.position))

    def value_for(self, name: str, node: Node) -> Quantity:
        """Another value for a parameter, which must be of its kind."""
        quantity, declared = self.read(node), self.known[name]
        if not quantity.is_like(declared):
            raise node.error(f"'{name}' is {declared.kind}, but this is {quantity.kind}")
        return quantity

    def function_of_time(self, node: Node) -> Expr:
        """Its dimensions go unchecked, since a bare number in it may stand for any power of hours."""
        self._takes_time = True
        try:
            return self.read(node).value
        finally:
            self._takes_time = False

    def probability(self, node: Node, what: str = "a probability") -> Expr:
        return self.expect(node, PLAIN, "probability", what)

    def whole(self, node: Node, what: str) -> int:
        """An integer that shapes the structure, and so is needed at once."""
        if node.kind == "number" and node.text.isdigit() and len(node.text) < 18:
            return int(node.text)
        quantity = self.expect(node, PLAIN, "real", what)
        try:
            value = self.values(quantity)
        except MissingValueError as error:
            raise node.error(f"{what} needs a value, but {error.message}") from None
        if value.denominator != 1:
            raise node.error(f"{what} must be a whole number, not {short(value)}")
        self.structural.update(part.name for part in expr.symbols_in(quantity))
        return value.numerator

    def size(self, node: Node, what: str) -> Expr:
        """A whole number, or the expression itself if a parameter in it has no value."""
        quantity = self.expect(node, PLAIN, "real", what)
        try:
            self.values(quantity)
        except MissingValueError:
            self.structural.update(part.name for part in expr.symbols_in(quantity))
            return quantity
        return expr.number(self.whole(node, what))

    def without_value(self, *sizes: Expr) -> str:
        """The first parameter that leaves one of these open."""

        def needs(node: Expr) -> tuple[Expr, ...]:
            value = self.parameters[node.name].value if node.op is Op.SYMBOL else None
            return (value,) if value else node.args

        return next(part.name for part in postorder(sizes, needs) if part.op is Op.SYMBOL and not needs(part))

    def time_point(self, node: Node, never: int) -> int:
        """A value of a GO signal. The word `never` stands for the last."""
        if node.text.lower() == "never" and node.text not in self._names:
            return never
        value = self.whole(node, "a time point")
        if not 0 <= value <= never:
            raise node.error(f"a time point runs from 0 to never = {never}, not to {value}")
        return value

    def read(self, node: Node, depth: int = 0) -> Quantity:
        if depth > 2 * limits.NESTING:
            raise LimitError(f"operations nest more than {2 * limits.NESTING} deep, which is the limit", node.position)
        try:
            quantity = self._read(node, depth + 1)
        except LpmError as error:
            if error.problems[0].position is None and node.position is not None:
                raise type(error)(error.message, node.position) from None
            raise
        return Quantity(quantity.value) if quantity.value.timed else quantity

    def _read(self, node: Node, depth: int) -> Quantity:
        parts = node.children
        match node.kind:
            case "number":
                return Quantity(expr.number(exact_number(node)))
            case "measured":
                return self._with_unit(self.read(parts[0], depth), parts[1])
            case "name":
                return self._named(node)
            case "sign":
                inner = self.read(parts[1], depth)
                return inner._replace(value=expr.negated(inner.value)) if parts[0].text == "-" else inner
            case "sum":
                return self._sum(parts, depth)
            case "product":
                return self._product(parts, depth)
            case "power":
                return self._power(parts[0], parts[1], depth)
            case "call":
                return self.extra_call(node) or self._function(node, depth)
        raise node.error("expected a number or a parameter here")

    def _named(self, node: Node) -> Quantity:
        if node.text in self.known:
            return self.known[node.text]
        if node.text == "pi":
            return Quantity(expr.PI, 0, False)
        if node.text == "t" and self._takes_time:
            return Quantity(expr.TIME)
        if self.knows(node.text):
            raise Reported
        if node.text == "t":
            raise node.error("a value cannot depend on the time t; for a rate that changes, use weibull or hazard")
        hint = did_you_mean(node.text, self._names) or f"; declare it with: param {node.text}"
        if node.text.lower() in UNITS:
            hint = f"; a unit directly follows a number, as in 5 {node.text} or 5 /{node.text}"
        raise node.error(f"unknown parameter '{node.text}'{hint}")

    def _with_unit(self, quantity: Quantity, unit: Node) -> Quantity:
        name = unit.text[1:]
        if unit.text[0] == "/" and name in self._names:
            raise unit.error(
                f"'/{name}' may be the unit or a division by the parameter '{name}'; "
                f"rename the parameter, or divide by ({name})"
            )
        factor, dimension = UNITS[unit.text.lower()]
        return Quantity(expr.mul(expr.number(factor), quantity.value), dimension, False)

    def _sum(self, parts: tuple[Node, ...], depth: int) -> Quantity:
        model = self.read(parts[0], depth)
        terms, size = [model.value], Fraction()
        for sign, node in zip(parts[1::2], parts[2::2], strict=True):
            term = self.read(node, depth)
            if not term.is_like(model):
                raise node.error(f"cannot add {term.kind} to {model.kind}")
            terms.append(term.value if sign.text == "+" else expr.negated(term.value))
            size = expr.checked(size + expr.split_number(term.value)[0])  # unlike denominators multiply up
            if model.loose and (term.dimension or not term.loose):
                model = term
        return model._replace(value=expr.add(*terms))

    def _product(self, parts: tuple[Node, ...], depth: int) -> Quantity:
        first = self.read(parts[0], depth)
        factors, dimension, loose = [first.value], first.dimension, first.loose
        for operator, node in zip(parts[1::2], parts[2::2], strict=True):
            factor = self.read(node, depth)
            loose |= factor.loose
            dimension += factor.dimension if operator.text == "*" else -factor.dimension
            if operator.text == "/":
                self.constrain(factor.value, "nonzero", "a divisor", node)
            factors.append(factor.value if operator.text == "*" else expr.power(factor.value, expr.MINUS_ONE))
            if len(factors) > 8:
                factors = [expr.mul(*factors)]
                expr.checked(expr.split_number(factors[0])[0])
        return Quantity(expr.mul(*factors), dimension, loose)

    def _power(self, base_node: Node, exponent_node: Node, depth: int) -> Quantity:
        # In 10^-6 /h the unit follows the 6, but belongs to the power.
        last = exponent_node.children[1] if exponent_node.kind == "sign" else exponent_node
        if base_node.kind == "number" and last.kind == "measured":
            bare = last.children[0]
            if last is not exponent_node:
                bare = exponent_node._replace(children=(exponent_node.children[0], bare))
            return self._with_unit(self._power(base_node, bare, depth), last.children[1])
        base, exponent = self.read(base_node, depth), self.read(exponent_node, depth)
        if not exponent.fits(PLAIN):
            raise exponent_node.error(f"an exponent must be a plain number, but this is {exponent.kind}")
        if exponent.value.timed:
            return Quantity(expr.exp(exponent.value * expr.log(base.value)))
        value = expr.power(base.value, exponent.value)
        if exponent.value.op is Op.NUMBER:
            return Quantity(value, expr.checked(base.dimension * exponent.value.value), base.loose)
        return Quantity(value)

    def _function(self, node: Node, depth: int) -> Quantity:
        name, *args = node.children
        function = name.text.lower()
        if function not in _FUNCTIONS:
            hint = "; the natural logarithm is ln" if function == "log" else did_you_mean(name.text, _FUNCTIONS)
            if function in ("lognormal", "normal", "uniform", "beta"):
                hint = f"; a parameter gets a distribution on a line of its own: uncertain NAME: {function}(...)"
            raise name.error(f"unknown function '{name.text}'{hint}")
        if len(args) != 1:
            refuse_decimal_comma(args)
            raise name.error(f"{function} takes one number, not {len(args)}")
        arg = self.read(args[0], depth)
        if function == "sqrt":
            return Quantity(expr.sqrt(arg.value), Fraction(arg.dimension) / 2, arg.loose)
        # ln(5000 h) is how a lognormal's mu is written.
        if function == "exp" and not arg.fits(PLAIN):
            raise args[0].error(f"exp needs a plain number, but this is {arg.kind}")
        return Quantity(_FUNCTIONS[function](arg.value))
