"""Arithmetic expressions: the quantities of a model, and the formulas derived from it.

Expressions are interned, so equal ones are the same object and sharing is free. The constructors collect like terms
and factors but keep the order they were given, which is how a formula comes out the way an author would write it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any
from weakref import WeakValueDictionary

from lpm.base import limits
from lpm.base.errors import LimitError, LpmError
from lpm.base.walk import postorder

# Wider sums and products stay nested: unpacking them at every step of a long chain would take quadratic time.
_WIDEST_UNPACKED = 64
_VALUE_BITS = int(limits.VALUE_DIGITS * 3.33)


class Expr:
    """A node of an expression. Build one with the functions of this module.

    `op` is "number" (`value` is a Fraction), "symbol" (a name, then optionally the letter and subscript it is typeset
    as), "time", "pi", "indicator" (kind and system), "add", "mul", "pow", or the name of a function of `args`.
    `size` counts the nodes of the expression written out as a tree.
    """

    __slots__ = ("__weakref__", "args", "depth", "op", "size", "timed", "value")
    op: str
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


def make(op: str, args: tuple[Expr, ...] = (), value: Any = None) -> Expr:
    """The node exactly as given, with nothing collected."""
    key = (op, args, value.as_integer_ratio() if op == "number" else value)
    node = _interned.get(key)
    if node is None:
        node = Expr()
        node.op, node.args, node.value = op, args, value
        node.size, node.depth, node.timed = 1, 0, op == "time"
        for arg in args:
            node.size += arg.size
            node.depth = max(node.depth, arg.depth + 1)
            node.timed |= arg.timed
        node = _interned.setdefault(key, node)
    return node


def number(value: Fraction | int) -> Expr:
    return make("number", value=Fraction(value) if isinstance(value, int) else value)


def symbol(name: str, letter: str = "", subscript: str = "") -> Expr:
    return make("symbol", value=(name, letter, subscript))


ZERO, ONE, MINUS_ONE, HALF = number(0), number(1), number(-1), number(Fraction(1, 2))
TIME, PI = make("time"), make("pi")


def terms_of(expr: Expr) -> tuple[Expr, ...]:
    return expr.args if expr.op == "add" else (expr,)


def split_number(expr: Expr) -> tuple[Fraction, tuple[Expr, ...]]:
    """A product's numeric coefficient and its other factors."""
    factors = expr.args if expr.op == "mul" else (expr,)
    if factors[0].op == "number":
        return factors[0].value, factors[1:]
    return ONE.value, factors


def _product(coefficient: Fraction, factors: tuple[Expr, ...]) -> Expr:
    if not factors or (coefficient is not ONE.value and coefficient != 1):
        factors = (number(coefficient), *factors)
    return factors[0] if len(factors) == 1 else make("mul", factors)


def _unpacked(op: str, items: Iterable[Expr]) -> Iterable[Expr]:
    for item in items:
        if item.op == op and len(item.args) <= _WIDEST_UNPACKED:
            yield from item.args
        else:
            yield item


def add(*terms: Expr) -> Expr:
    collected: dict[frozenset[Expr], tuple[Fraction, tuple[Expr, ...]]] = {}
    for term in _unpacked("add", terms):
        coefficient, factors = split_number(term)
        key = frozenset(factors)
        if earlier := collected.get(key):
            coefficient, factors = coefficient + earlier[0], earlier[1]
        collected[key] = coefficient, factors
    kept = tuple(_product(*term) for term in collected.values() if term[0])
    return make("add", kept) if len(kept) > 1 else kept[0] if kept else ZERO


def mul(*factors: Expr) -> Expr:
    coefficient = ONE.value
    powers: dict[Expr | None, list[Expr]] = {}  # None stands for the base e
    for factor in _unpacked("mul", factors):
        if factor.op == "number":
            coefficient = factor.value if coefficient is ONE.value else coefficient * factor.value
        elif factor.op == "exp":
            powers.setdefault(None, []).append(factor.args[0])
        elif factor.op == "pow":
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
            kept.append(make("exp", (exponents[0],)))
        else:
            kept.append(base if exponents[0] is ONE else make("pow", (base, exponents[0])))
    return _product(coefficient, tuple(kept))


def _exponent_sum(exponents: Iterable[Expr]) -> Expr:
    """A sum in which the terms -a t and -b t become -(a + b) t."""
    rates, others = [], []
    for term in _unpacked("add", exponents):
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
    if expr.op == "symbol":
        return make("add", (ONE, make("mul", (MINUS_ONE, expr))))
    return subtract(ONE, expr)


def divide(numerator: Expr, denominator: Expr) -> Expr:
    return mul(numerator, power(denominator, MINUS_ONE))


def checked(value: Fraction) -> Fraction:
    """The value, if it is small enough to go on computing with."""
    if max(value.numerator.bit_length(), value.denominator.bit_length()) > _VALUE_BITS:
        raise too_many_digits()
    return value


def too_many_digits() -> LimitError:
    return LimitError(f"this value needs more than {limits.VALUE_DIGITS} digits, which is the limit")


def whole_power(base: Fraction, exponent: int) -> Fraction:
    if not base and exponent < 0:
        raise LpmError("division by zero")
    if (max(base.numerator.bit_length(), base.denominator.bit_length()) - 1) * abs(exponent) > _VALUE_BITS:
        raise too_many_digits()
    return base**exponent


def power(base: Expr, exponent: Expr) -> Expr:
    if exponent is ZERO or base is ONE:
        return ONE
    if exponent is ONE:
        return base
    if base.op == "exp":
        return exp(_exponent_sum(mul(exponent, term) for term in terms_of(base.args[0])))
    if exponent.op == "number" and exponent.value.denominator == 1:
        if base.op == "number":
            return number(whole_power(base.value, int(exponent.value)))
        if base.op == "pow":
            return power(base.args[0], mul(base.args[1], exponent))
        if base.op == "mul" and exponent.value < 0:
            return mul(*(power(factor, exponent) for factor in base.args))
    return make("pow", (base, exponent))


def sqrt(expr: Expr) -> Expr:
    return power(expr, HALF)


def exp(expr: Expr) -> Expr:
    return ONE if expr is ZERO else make("exp", (expr,))


def log(expr: Expr) -> Expr:
    return ZERO if expr is ONE else expr.args[0] if expr.op == "exp" else make("log", (expr,))


def decay(rate: Expr) -> Expr:
    """exp(-rate t)."""
    return exp(mul(MINUS_ONE, rate, TIME))


_BUILDERS: dict[str, Callable[..., Expr]] = {"add": add, "mul": mul, "pow": power, "exp": exp, "log": log}


def parts_of(*roots: Expr) -> Iterable[Expr]:
    """Every distinct sub-expression, inner ones first."""
    return postorder(roots, lambda node: node.args)


def symbols_in(*roots: Expr) -> list[Expr]:
    return [part for part in parts_of(*roots) if part.op == "symbol"]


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
