"""An expression in t at many times, in the widest floats, with a first-order bound on its rounding error.

This is running error analysis: Higham, Accuracy and Stability of Numerical Algorithms, section 3.3.
"""

from __future__ import annotations

import functools
from decimal import Context
from typing import Any, NamedTuple

import numpy as np

from lpm.base.arrays import Array
from lpm.expr import ONE, TIME, Expr, Op, parts_of

_WIDE = np.finfo(np.longdouble)
_TOLERANCE = 1e-13
_BELOW_FLOATS = 1e-320
_DECIMALS = Context(prec=40)


class Rounded(NamedTuple):
    value: Any
    error: Any

    @property
    def is_good(self) -> Any:
        size = np.abs(self.value)
        return np.isfinite(size) & ((self.error <= _TOLERANCE * size) | (size + self.error < _BELOW_FLOATS))


def _step(value: Any, inherited: Any) -> Rounded:
    return Rounded(value, inherited + _WIDE.eps * np.abs(value) + _WIDE.tiny)


def _sum(a: Rounded, b: Rounded) -> Rounded:
    return _step(a.value + b.value, a.error + b.error)


def _product(a: Rounded, b: Rounded) -> Rounded:
    return _step(a.value * b.value, np.abs(a.value) * b.error + (np.abs(b.value) + b.error) * a.error)


def _power(base: Rounded, exponent: Rounded) -> Rounded:
    value, size = base.value**exponent.value, np.abs(base.value)
    share = np.abs(exponent.value) * base.error / size + np.abs(np.log(size)) * exponent.error
    return _step(value, np.abs(value) * share)


def rounded(root: Expr, times: Array, found: dict[Expr, Rounded]) -> Rounded:
    """`found` gathers the parts, so that expressions at the same times share them."""
    found.setdefault(TIME, Rounded(times.astype(np.longdouble), 0))
    for node in (part for part in parts_of(root) if part not in found):
        args = [found[arg] for arg in node.args]
        match node.op:
            case Op.NUMBER:
                found[node] = _step(np.longdouble(str(_DECIMALS.divide(*node.value.as_integer_ratio()))), 0)
            case Op.ADD:
                found[node] = functools.reduce(_sum, args)
            case Op.MUL:
                found[node] = functools.reduce(_product, args)
            case Op.POW:
                found[node] = _power(*args)
            case Op.EXP:
                found[node] = _step(value := np.exp(args[0].value), value * np.expm1(args[0].error))
            case Op.LOG:
                found[node] = _step(np.log(args[0].value), args[0].error / np.abs(args[0].value))
    return found[root]


def _expm1(power: Rounded) -> Rounded:
    return _step(np.expm1(power.value), np.exp(power.value) * np.expm1(power.error))


def _less_one(node: Expr, found: dict[Expr, Rounded]) -> Rounded:
    """Without the subtraction where the form allows it, since that loses the digits of a value near 1."""
    plain = _step(found[node].value - 1, found[node].error)
    if node.op is Op.EXP:
        other = _expm1(found[node.args[0]])
    elif node.op is Op.POW:
        base = _less_one(node.args[0], found)
        logarithm = _step(np.log1p(base.value), base.error / np.abs(1 + base.value))
        other = _expm1(_product(logarithm, found[node.args[1]]))
    elif node.op is Op.MUL:
        factors = (_less_one(arg, found) for arg in node.args)
        other = functools.reduce(lambda a, b: _sum(_sum(a, b), _product(a, b)), factors)
    elif node.op is Op.ADD and ONE in node.args:
        other = functools.reduce(_sum, (found[arg] for arg in node.args if arg is not ONE))
    else:
        return plain
    is_better = other.error < plain.error
    return Rounded(np.where(is_better, other.value, plain.value), np.where(is_better, other.error, plain.error))


def complement(root: Expr, found: dict[Expr, Rounded]) -> Rounded:
    """One less a part that was found."""
    value, error = _less_one(root, found)
    return Rounded(0 - value, error)
