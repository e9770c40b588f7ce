"""The values of expressions: exact where they are rational, to at least 60 digits where they are not."""

from __future__ import annotations

import decimal
import functools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from lpm.base import limits
from lpm.base.errors import LpmError, MissingValueError
from lpm.base.isolation import decimal_context
from lpm.base.phrases import filled, phrase
from lpm.base.positions import Position
from lpm.base.walk import postorder
from lpm.expr import Expr, Op, checked, too_many_digits, whole_power

_DIGITS = 60
_LARGEST_EXPONENT = int(limits.VALUE_DIGITS * 2.2)


class Parameter(NamedTuple):
    """`dimension` is the power of time that the value was written with, or None for a bare number."""

    name: str
    value: Expr | None
    position: Position | None = None
    dimension: int | None = None


def wide_context(digits: int) -> decimal.Context:
    """Decimal arithmetic that neither underflows nor overflows."""
    return decimal_context(digits, decimal.MIN_EMIN, decimal.MAX_EMAX)


def to_decimal(value: Fraction) -> Decimal:
    """The value, rounded by the current decimal context."""
    return Decimal(value.numerator) / value.denominator


def to_float(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def short(value: Fraction) -> str:
    """A value as a message shows it."""
    with decimal.localcontext(wide_context(17)):
        rounded = to_decimal(value).normalize()
    return format(rounded, "f" if -5 < rounded.adjusted() < 12 else "e")


def magnitude(value: Fraction) -> int:
    """Roughly the decimal exponent."""
    return (value.numerator.bit_length() - value.denominator.bit_length()) * 3 // 10


def _exp(value: Fraction) -> Fraction:
    if abs(value) > _LARGEST_EXPONENT:
        raise too_many_digits()
    # The extra digits keep 1 - exp(-tiny) accurate.
    with decimal.localcontext(wide_context(_DIGITS + min(abs(magnitude(value)), limits.NUMBER_EXPONENT))):
        return Fraction(to_decimal(value).exp())


def _log(value: Fraction) -> Fraction:
    if value <= 0:
        raise LpmError(phrase("there is no logarithm of {value}", value=short(value)))
    with decimal.localcontext(wide_context(_DIGITS + min(max(0, -magnitude(value - 1)), 2 * limits.NUMBER_EXPONENT))):
        return Fraction(to_decimal(value).ln())


def _settled(value: Fraction) -> Fraction:
    """A rounded value without its last digits, so that log(1000) / log(10) is 3 and not just under."""
    if value.denominator < 10 ** (_DIGITS - 10):
        return value
    with decimal.localcontext(wide_context(_DIGITS - 10)):
        return Fraction(to_decimal(value))


def _exact_root(value: Fraction, degree: int) -> Fraction | None:
    approximate = _exp(_log(value) / degree).limit_denominator(10**20)
    return approximate if approximate**degree == value else None


class Values:
    """Evaluates expressions over a model's parameters. `exact` turns false once an irrational value has been used."""

    def __init__(
        self,
        parameters: Mapping[str, Parameter],
        given: Mapping[Expr, Fraction] | None = None,
        indicator: Callable[..., Fraction] | None = None,
    ) -> None:
        self._parameters = parameters
        self._given = given or {}
        self._known: dict[Expr, Fraction] = dict(self._given)
        self._indicator = indicator
        self.exact = True

    def given(self, values: Mapping[Expr, Fraction], indicator: Callable[..., Fraction] | None = None) -> Values:
        """A fresh evaluator that also takes these values, and asks `indicator` for mttf(x) and the like."""
        return Values(self._parameters, {**self._given, **values}, indicator)

    def __call__(self, expr: Expr) -> Fraction:
        if expr.op is Op.NUMBER:
            return expr.value  # type: ignore[no-any-return]
        known = self._known
        if expr not in known:
            for node in postorder([expr], self._needs):
                if node not in known:
                    known[node] = checked(self._apply(node, [known[part] for part in self._needs(node)]))
        return known[expr]

    def _needs(self, node: Expr) -> Iterable[Expr]:
        if node in self._known:
            return ()
        if node.op is not Op.SYMBOL:
            return self._cases_tried(node) if node.op is Op.SWITCH else node.args
        parameter = self._parameters[node.name]
        if parameter.value is None:
            message = phrase("parameter '{name}' has no value; give it one in the model or with --set {name}=...")
            if parameter.position and parameter.position.in_galileo:
                message = phrase("parameter '{name}' has no value; give it one with --set {name}=...")
            raise MissingValueError(
                filled(message, name=node.name),
                parameter.position,
            )
        return (parameter.value,)

    def _cases_tried(self, switch: Expr) -> Iterator[Expr]:
        """The conditions up to the first that holds, then its value. The other values need not even exist."""
        for condition, value in zip(switch.args[::2], switch.args[1::2], strict=False):
            yield condition
            if self._known[condition]:
                yield value
                return
        yield switch.args[-1]

    def _apply(self, node: Expr, args: list[Fraction]) -> Fraction:
        match node.op:
            case Op.NUMBER:
                return node.value  # type: ignore[no-any-return]
            case Op.SYMBOL:
                return args[0]
            case Op.ADD:
                return functools.reduce(lambda total, arg: checked(total + arg), args)
            case Op.MUL:
                product = args[0]
                for arg in args[1:]:
                    product = checked(product * arg)
                return product
            case Op.POW:
                return self._power(*args)
            case Op.SWITCH:
                return args[-1]
            case Op.PERIODIC_TEST:
                self.exact = False
                return Fraction(node.value(args))
            case Op.INDICATOR if self._indicator:
                return self._indicator(*node.value, *args)
        if node.op not in (Op.EXP, Op.LOG, Op.PI):
            return self._function(node.op, args)
        self.exact = False
        match node.op:
            case Op.EXP:
                # A quick repair is forgotten long before the mission ends, which is no reason to refuse the model.
                return _exp(args[0]) if args[0] > -_LARGEST_EXPONENT else Fraction(0)
            case Op.LOG:
                return _log(args[0])
        return Fraction("3.14159265358979323846264338327950288419716939937510582097494459")

    def _function(self, name: Op, args: list[Fraction]) -> Fraction:
        from lpm.expr import functions

        if name in functions.RATIONAL:
            return Fraction(functions.RATIONAL[name](*args))
        if name in functions.STEPPED:
            return Fraction(functions.STEPPED[name](*(args if self.exact else map(_settled, args))))
        self.exact = False
        if name in functions.TRIGONOMETRIC:
            return functions.trigonometric(name, args[0])
        raise LpmError(phrase("'{name}' has no value here", name=name))

    def _power(self, base: Fraction, exponent: Fraction) -> Fraction:
        if exponent.denominator == 1:
            return whole_power(base, exponent.numerator)
        if base < 0:
            raise LpmError(phrase("{base} has no real power {exponent}", base=short(base), exponent=short(exponent)))
        if not base:
            return whole_power(base, 1 if exponent > 0 else -1)
        if exponent.denominator <= 10 and (root := _exact_root(base, exponent.denominator)):
            return whole_power(root, exponent.numerator)
        self.exact = False
        return _exp(_log(base) * exponent)
