"""Arithmetic expressions: the quantities of a model, and the formulas derived from it.

Expressions are interned, so equal ones are the same object and sharing is free. The constructors collect like terms
and factors but keep the order they were given, which is how a formula comes out the way an author would write it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from enum import StrEnum, auto
from fractions import Fraction
from math import factorial
from typing import Any
from weakref import WeakValueDictionary

from lpm.base import limits
from lpm.base.errors import LimitError, LpmError
from lpm.base.phrases import phrase
from lpm.base.walk import postorder

# Wider sums and products stay nested: unpacking them at every step of a long chain would take quadratic time.
_WIDEST_UNPACKED = 64
_VALUE_BITS = int(limits.VALUE_DIGITS * 3.33)


class Op(StrEnum):
    """What a node is. A function's value is the name that it is written with."""

    NUMBER = auto()  # the node's `value` is a Fraction
    SYMBOL = auto()  # a name, and the letter and subscript that it is typeset as
    TIME = auto()
    PI = auto()
    ADD = auto()
    MUL = auto()
    POW = auto()
    EXP = auto()
    LOG = auto()
    GAMMA = auto()
    ERFC = auto()
    UPPERGAMMA = auto()  # the incomplete gamma function of a shape and a lower limit
    FACTORIAL = auto()
    BINOMIAL = auto()
    SUM = "Sum"  # of a term over a RANGE
    PRODUCT = "Product"
    RANGE = ""  # an index, its first value and its last
    INDICATOR = auto()  # a figure of a system, as in mttf(Y); `value` says which, and of what
    RATE_OF_LAW = auto()  # in a Markov chain, the constant failure rate of the law that is the `value`

    # Only Open-PSA's arithmetic has the rest.
    SWITCH = auto()
    PERIODIC_TEST = auto()  # `value` is the function that works it out
    ABS = auto()
    MIN = auto()
    MAX = auto()
    AND = auto()
    OR = auto()
    NOT = auto()
    CEIL = auto()
    FLOOR = auto()
    MOD = auto()
    EQ = auto()
    DF = auto()
    LT = auto()
    GT = auto()
    LEQ = auto()
    GEQ = auto()
    SIN = auto()
    COS = auto()
    TAN = auto()
    ASIN = auto()
    ACOS = auto()
    ATAN = auto()
    SINH = auto()
    COSH = auto()
    TANH = auto()


class Expr:
    """A node of an expression. Build one with the functions of this module.

    `size` counts the nodes of the expression written out as a tree.
    """

    __slots__ = ("__weakref__", "args", "depth", "op", "size", "timed", "value")
    op: Op
    args: tuple[Expr, ...]
    value: Any
    size: int
    depth: int
    timed: bool

    def __reduce__(self) -> tuple[Any, ...]:
        return make, (self.op, self.args, self.value)

    def __repr__(self) -> str:
        return f"Expr({self.op}, {self.value if not self.args else self.args if self.size < 50 else '...'})"

    def __add__(self, other: Expr) -> Expr:
        return add(self, other)

    def __mul__(self, other: Expr) -> Expr:
        return mul(self, other)

    @property
    def name(self) -> str:
        return str(self.value[0])


_interned: WeakValueDictionary[Hashable, Expr] = WeakValueDictionary()


def make(op: Op, args: tuple[Expr, ...] = (), value: Any = None) -> Expr:
    """The node exactly as given, with nothing collected."""
    key = (op, args, value.as_integer_ratio() if op is Op.NUMBER else value)
    node = _interned.get(key)
    if node is None:
        node = Expr()
        node.op, node.args, node.value = op, args, value
        node.size, node.depth, node.timed = 1, 0, op is Op.TIME
        for arg in args:
            node.size += arg.size
            node.depth = max(node.depth, arg.depth + 1)
            node.timed |= arg.timed
        node = _interned.setdefault(key, node)
    return node


def number(value: Fraction | int) -> Expr:
    return make(Op.NUMBER, value=Fraction(value) if isinstance(value, int) else value)


def symbol(name: str, letter: str = "", subscript: str = "") -> Expr:
    return make(Op.SYMBOL, value=(name, letter, subscript))


ZERO, ONE, MINUS_ONE, HALF = number(0), number(1), number(-1), number(Fraction(1, 2))
TIME, PI = make(Op.TIME), make(Op.PI)


def terms_of(expr: Expr) -> tuple[Expr, ...]:
    return expr.args if expr.op is Op.ADD else (expr,)


def is_denominator(factor: Expr) -> bool:
    return factor.op is Op.POW and factor.args[1].op is Op.NUMBER and factor.args[1].value < 0


def split_number(expr: Expr) -> tuple[Fraction, tuple[Expr, ...]]:
    """A product's numeric coefficient and its other factors."""
    factors = expr.args if expr.op is Op.MUL else (expr,)
    if factors[0].op is Op.NUMBER:
        return factors[0].value, factors[1:]
    return ONE.value, factors


def _product(coefficient: Fraction, factors: tuple[Expr, ...]) -> Expr:
    if not factors or (coefficient is not ONE.value and coefficient != 1):
        factors = (number(coefficient), *factors)
    return factors[0] if len(factors) == 1 else make(Op.MUL, factors)


def _unpacked(op: Op, items: Iterable[Expr]) -> Iterable[Expr]:
    for item in items:
        if item.op == op and len(item.args) <= _WIDEST_UNPACKED:
            yield from item.args
        else:
            yield item


def add(*terms: Expr) -> Expr:
    collected: dict[frozenset[Expr], tuple[Fraction, tuple[Expr, ...]]] = {}
    for term in _unpacked(Op.ADD, terms):
        coefficient, factors = split_number(term)
        key = frozenset(factors)
        if earlier := collected.get(key):
            coefficient, factors = coefficient + earlier[0], earlier[1]
        collected[key] = coefficient, factors
    kept = tuple(_product(*term) for term in collected.values() if term[0])
    return make(Op.ADD, kept) if len(kept) > 1 else kept[0] if kept else ZERO


def mul(*factors: Expr) -> Expr:
    coefficient = ONE.value
    powers: dict[Expr | None, list[Expr]] = {}  # None stands for the base e
    for factor in _unpacked(Op.MUL, factors):
        if factor.op is Op.NUMBER:
            coefficient = factor.value if coefficient is ONE.value else coefficient * factor.value
        elif factor.op is Op.EXP:
            powers.setdefault(None, []).append(factor.args[0])
        elif factor.op is Op.POW:
            powers.setdefault(factor.args[0], []).append(factor.args[1])
        else:
            powers.setdefault(factor, []).append(ONE)
    if not coefficient:
        return ZERO
    kept: list[Expr] = []
    for base, exponents in powers.items():
        if len(exponents) > 1:
            merged = exp(_exponent_sum(exponents)) if base is None else power(base, add(*exponents))
            scale, rest = split_number(merged)
            coefficient *= scale
            kept.extend(rest)
        elif base is None:
            kept.append(make(Op.EXP, (exponents[0],)))
        else:
            kept.append(base if exponents[0] is ONE else make(Op.POW, (base, exponents[0])))
    return _product(coefficient, tuple(kept))


def _exponent_sum(exponents: Iterable[Expr]) -> Expr:
    """A sum in which the terms -a t and -b t become -(a + b) t."""
    rates, others = [], []
    for term in _unpacked(Op.ADD, exponents):
        coefficient, factors = split_number(term)
        if TIME in factors:
            rates.append(scaled(-coefficient, mul(*(factor for factor in factors if factor is not TIME))))
        else:
            others.append(term)
    return add(mul(MINUS_ONE, add(*rates), TIME), *others)


def scaled(coefficient: Fraction | int, expr: Expr) -> Expr:
    """The expression times a number, taken into each term of a sum."""
    if coefficient == 1:
        return expr
    return add(*(mul(number(coefficient), term) for term in terms_of(expr)))


def negated(expr: Expr) -> Expr:
    return scaled(-1, expr)


def subtract(left: Expr, right: Expr) -> Expr:
    return add(left, negated(right))


def complement(expr: Expr) -> Expr:
    if expr.op is Op.SYMBOL:
        return make(Op.ADD, (ONE, make(Op.MUL, (MINUS_ONE, expr))))
    return subtract(ONE, expr)


def divide(numerator: Expr, denominator: Expr) -> Expr:
    return mul(numerator, power(denominator, MINUS_ONE))


def checked(value: Fraction) -> Fraction:
    """The value, if it is small enough to go on computing with."""
    if max(value.numerator.bit_length(), value.denominator.bit_length()) > _VALUE_BITS:
        raise too_many_digits()
    return value


def too_many_digits() -> LimitError:
    return LimitError(phrase("this value needs more than {most} digits, which is the limit", most=limits.VALUE_DIGITS))


def whole_power(base: Fraction, exponent: int) -> Fraction:
    if not base and exponent < 0:
        raise LpmError(phrase("division by zero"))
    if (max(base.numerator.bit_length(), base.denominator.bit_length()) - 1) * abs(exponent) > _VALUE_BITS:
        raise too_many_digits()
    return base**exponent


def power(base: Expr, exponent: Expr) -> Expr:
    if exponent is ZERO or base is ONE:
        return ONE
    if exponent is ONE:
        return base
    if base.op is Op.EXP:
        return exp(_exponent_sum(mul(exponent, term) for term in terms_of(base.args[0])))
    if exponent.op is Op.NUMBER and exponent.value.denominator == 1:
        if base.op is Op.NUMBER:
            return number(whole_power(base.value, int(exponent.value)))
        if base.op is Op.POW:
            return power(base.args[0], mul(base.args[1], exponent))
        if base.op is Op.MUL and exponent.value < 0:
            return mul(*(power(factor, exponent) for factor in base.args))
    return make(Op.POW, (base, exponent))


def sqrt(expr: Expr) -> Expr:
    return power(expr, HALF)


def exp(expr: Expr) -> Expr:
    return ONE if expr is ZERO else make(Op.EXP, (expr,))


def log(expr: Expr) -> Expr:
    return ZERO if expr is ONE else expr.args[0] if expr.op is Op.EXP else make(Op.LOG, (expr,))


def gamma(argument: Expr) -> Expr:
    if argument.op is Op.NUMBER and argument.value.denominator == 1:
        return number(factorial(int(argument.value) - 1))
    return make(Op.GAMMA, (argument,))


def decay(rate: Expr) -> Expr:
    """exp(-rate t)."""
    return exp(mul(MINUS_ONE, rate, TIME))


_BUILDERS: dict[Op, Callable[..., Expr]] = {Op.ADD: add, Op.MUL: mul, Op.POW: power, Op.EXP: exp, Op.LOG: log}


def parts_of(*roots: Expr) -> Iterable[Expr]:
    """Every distinct sub-expression, inner ones first."""
    return postorder(roots, lambda node: node.args)


def symbols_in(*roots: Expr) -> list[Expr]:
    return [part for part in parts_of(*roots) if part.op is Op.SYMBOL]


def rebuilt(node: Expr, args: tuple[Expr, ...]) -> Expr:
    """The node's operation on other arguments."""
    if args == node.args:
        return node
    return _BUILDERS[node.op](*args) if node.op in _BUILDERS else make(node.op, args, node.value)


def substitute(root: Expr, replacements: Mapping[Expr, Expr]) -> Expr:
    """The expression with parts replaced and like terms collected anew."""
    done: dict[Expr, Expr] = {}
    for node in postorder([root], lambda node: () if node in replacements else node.args):
        if node in replacements:
            done[node] = replacements[node]
        else:
            done[node] = rebuilt(node, tuple(done[arg] for arg in node.args))
    return done[root]
