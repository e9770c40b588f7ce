"""From a rational Laplace transform back to a sum of exponentials, by residues.

A linear factor of the denominator gives a rate, and a quadratic one gives two, with a square root.
"""

from __future__ import annotations

import itertools
from fractions import Fraction
from math import factorial
from typing import Any

from lpm.base.errors import NoClosedFormError
from lpm.base.phrases import phrase
from lpm.expr import HALF, MINUS_ONE, Expr, Op, add, divide, mul, number, split_number, sqrt
from lpm.expr.expsum import ExpSum, Term, rate_of
from lpm.expr.ratio import Field, Ratio, to_fmpq


class RootSumError(NoClosedFormError):
    def __init__(self, *message: Any) -> None:
        super().__init__(*message or [phrase("its exponents are the roots of a polynomial, and have no short formula")])


def _at(coefficients: list[Ratio], point: Ratio) -> Ratio:
    total = coefficients[-1]
    for coefficient in reversed(coefficients[:-1]):
        total = total * point + coefficient
    return total


def _linear_terms(transform: Ratio, factor: Any, count: int, field: Field, variable: Expr) -> list[Term]:
    constant, leading = field.coefficients(factor, variable)
    rate, place = constant / leading, field.atoms.index(variable)
    rest = transform
    for _ in range(count):
        rest = rest * (field.of(variable) + rate)
    terms = []
    for order in range(count):
        top, bottom = (_at(field.coefficients(part, variable), -rate) for part in (rest.numerator, rest.denominator))
        power = count - 1 - order
        coefficient = top / bottom / (factorial(order) * factorial(power))
        terms.append(Term(field.written(coefficient), power, rate_of(field.written(rate))))
        top, bottom = rest.numerator, rest.denominator
        rest = Ratio(top.derivative(place) * bottom - top * bottom.derivative(place), bottom * bottom)
    return terms


def _has_real_roots(discriminant: Ratio) -> bool:
    """Tried on a grid of values below 1. Where it passes wrongly the formula still holds, in complex numbers."""
    values = [to_fmpq(Fraction(text)) for text in ("1/997", "3/11", "9/10")]
    count = discriminant.numerator.context().nvars()
    points = itertools.islice(itertools.product(values, repeat=count), 0, None, max(1, 3 ** min(count, 9) // 200))
    product = discriminant.numerator * discriminant.denominator
    return all(product(*point) >= 0 for point in itertools.islice(points, 200))


def _quadratic_terms(transform: Ratio, factor: Any, field: Field, variable: Expr) -> list[Term]:
    """With the factor as s^2 + b s + c, the rest of the transform is u + v s at either root."""
    constant, linear, leading = field.coefficients(factor, variable)
    b, c = linear / leading, constant / leading
    discriminant = b * b - c * 4
    if not _has_real_roots(discriminant):
        raise RootSumError

    def remainder(polynomial: Any) -> tuple[Ratio, Ratio]:
        u = v = field.zero
        for coefficient in reversed(field.coefficients(polynomial, variable)):
            u, v = coefficient - v * c, u - v * b
        return u, v

    (p, q), (x, y) = remainder(transform.numerator), remainder(transform.denominator / factor)
    norm = (x * x - x * y * b + y * y * c) * leading
    u, v = (p * x - p * y * b + q * y * c) / norm, (q * x - p * y) / norm
    root = _square_root(field.written(discriminant))
    even, odd = field.written(v / 2), field.written(u - v * b / 2)
    return [
        Term(
            add(even, mul(sign, divide(odd, root))),
            0,
            rate_of(HALF * add(field.written(b), mul(MINUS_ONE, sign, root))),
        )
        for sign in (number(1), MINUS_ONE)
    ]


def _square_root(value: Expr) -> Expr:
    """With the square of a denominator taken out, so that sqrt(x/4) reads sqrt(x)/2."""
    scale, factors = split_number(value)
    if value.op is Op.NUMBER or scale.denominator == 1:
        return sqrt(value)
    return divide(sqrt(mul(number(scale * scale.denominator**2), *factors)), number(scale.denominator))


def inverted(transform: Ratio, field: Field, variable: Expr) -> ExpSum:
    place = field.atoms.index(variable)
    terms: list[Term] = []
    for factor, count in transform.denominator.factor()[1]:
        degree = factor.degrees()[place]
        if degree == 1:
            terms += _linear_terms(transform, factor, int(count), field, variable)
        elif degree == 2 and count == 1:
            terms += _quadratic_terms(transform, factor, field, variable)
        elif degree:
            raise RootSumError
    return ExpSum(terms)
