"""Choosing the arithmetic: decimals, with more digits when a difference cancels, or floats for a very large diagram."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal, localcontext
from typing import Any, TypeVar

from lpm.analysis.numerics.evaluation import LARGE, Evaluation
from lpm.expr.values import wide_context
from lpm.laws.life import DIGITS
from lpm.logic.structure import Structure
from lpm.logic.sums import Weights

Result = TypeVar("Result")

_MOST_DIGITS = 400
_LARGEST_IN_DECIMALS = 1_500_000
_SMALLEST_FLOAT = 1e-280


class _Cancelled(Exception):
    pass


class Arithmetic:
    """One attempt at a computation. `convert` takes a Decimal into it."""

    def __init__(self, digits: int | None, last: bool) -> None:
        self.convert: Callable[[Decimal], Any] = Decimal if digits else float
        self._noise = Decimal(10) ** (8 - digits) if digits else 1e-15
        self._enough = Decimal(10) ** (20 - digits) if digits else 1e-4
        self._floats = digits is None
        self._last = last

    def evaluate(self, structure: Structure, weights: Sequence[Weights]) -> Evaluation:
        if not self._floats:
            return Evaluation(structure, weights, Decimal(1))
        converted = {id(states): [float(weight) for weight in states] for states in weights}
        evaluation = Evaluation(structure, [converted[id(states)] for states in weights], 1.0)
        if min(evaluation.fails, evaluation.works) < _SMALLEST_FLOAT and not self._last:
            raise _Cancelled
        return evaluation

    def trusted(self, difference: Any, bound: Any) -> Any:
        """A difference of terms that total `bound`. If too few digits are left, the attempt is given up."""
        if abs(difference) >= self._enough * bound:
            return difference
        if not self._last:
            raise _Cancelled
        return difference if abs(difference) > self._noise * bound else bound - bound


def with_enough_digits(structure: Structure, compute: Callable[[Arithmetic], Result]) -> Result:
    largest = max((module.diagram.size for module in structure.modules if module.diagram), default=0)
    attempts: list[int | None] = [None] if largest > LARGE else []
    if largest <= _LARGEST_IN_DECIMALS:
        attempts += [DIGITS, _MOST_DIGITS] if largest <= 10 * LARGE else [DIGITS]
    for digits in attempts[:-1]:
        try:
            with localcontext(wide_context(digits or DIGITS)):
                return compute(Arithmetic(digits, last=False))
        except _Cancelled:
            continue
    with localcontext(wide_context(attempts[-1] or DIGITS)):
        return compute(Arithmetic(attempts[-1], last=True))
