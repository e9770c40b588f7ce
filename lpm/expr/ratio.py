"""Exact rational functions of the symbols in some expressions, on FLINT's polynomials."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from lpm.base.errors import TooManyTerms
from lpm.base.walk import postorder
from lpm.expr import Expr, Op, add, mul, number, power

_MOST_ATOMS = 60
_MOST_PRODUCTS = 1_000_000
_HIGHEST_POWER = 1000


def to_fraction(value: Any) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def to_fmpq(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def _times(left: Any, right: Any) -> Any:
    if len(left) * len(right) > _MOST_PRODUCTS:
        raise TooManyTerms
    return left * right


class Ratio:
    """In lowest terms, with a monic denominator, so that equal ones compare and hash alike."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: Any, denominator: Any) -> None:
        if not denominator.is_one():
            common = numerator.gcd(denominator) * denominator.leading_coefficient()
            numerator, denominator = numerator / common, denominator / common
        self.numerator, self.denominator = numerator, denominator

    def __len__(self) -> int:
        return len(self.numerator) and len(self.numerator) + len(self.denominator)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ratio) and (self.numerator, self.denominator) == (other.numerator, other.denominator)

    def __hash__(self) -> int:
        return hash((str(self.numerator), str(self.denominator)))

    def __neg__(self) -> Ratio:
        return Ratio(-self.numerator, self.denominator)

    def __add__(self, other: Ratio) -> Ratio:
        common = self.denominator.gcd(other.denominator)
        mine, theirs = self.denominator / common, other.denominator / common
        return Ratio(_times(self.numerator, theirs) + _times(other.numerator, mine), _times(mine, other.denominator))

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio | int) -> Ratio:
        if isinstance(other, int):
            return Ratio(self.numerator * other, self.denominator)
        return Ratio(_times(self.numerator, other.numerator), _times(self.denominator, other.denominator))

    def __truediv__(self, other: Ratio | int) -> Ratio:
        if isinstance(other, int):
            return Ratio(self.numerator / other, self.denominator)
        if not other:
            raise ZeroDivisionError
        return Ratio(_times(self.numerator, other.denominator), _times(self.denominator, other.numerator))


def _operands(node: Expr) -> tuple[Expr, ...]:
    if node.op is Op.POW:
        exponent = node.args[1]
        whole = exponent.op is Op.NUMBER and exponent.value.denominator == 1 and abs(exponent.value) <= _HIGHEST_POWER
        return node.args[:1] if whole else ()
    return node.args if node.op in (Op.ADD, Op.MUL) else ()


class Field:
    """The field that holds the given expressions. Anything but +, * and whole powers counts as a symbol of its own.

    Its elements are Ratios, or plain rationals when there is no symbol at all.
    """

    def __init__(self, expressions: Iterable[Expr]) -> None:
        nodes = postorder(expressions, _operands)
        atoms = [node for node in nodes if node.op is not Op.NUMBER and not _operands(node)]
        if len(atoms) > _MOST_ATOMS:
            raise TooManyTerms
        self.atoms = sorted(
            atoms, key=lambda atom: (atom.op is not Op.SYMBOL, atom.name if atom.op is Op.SYMBOL else "")
        )
        self._context = fmpq_mpoly_ctx.get(("x", len(atoms)), "deglex")
        self._elements: dict[Expr, Any] = {
            atom: Ratio(generator, self._context.constant(1))
            for atom, generator in zip(self.atoms, self._context.gens(), strict=True)
        }
        self.zero, self.one = self.of(number(0)), self.of(number(1))

    def of(self, expr: Expr) -> Any:
        elements = self._elements
        for node in postorder([expr], lambda node: () if node in elements else _operands(node)):
            if node not in elements:
                elements[node] = self._combine(node, [elements[operand] for operand in _operands(node)])
        return elements[expr]

    def _combine(self, node: Expr, operands: list[Any]) -> Any:
        if node.op is Op.NUMBER:
            value = to_fmpq(node.value)
            return Ratio(self._context.constant(value), self._context.constant(1)) if self.atoms else value
        if node.op is Op.POW:
            exponent = int(node.args[1].value)
            operands = [operands[0] if exponent > 0 else self.one / operands[0]] * abs(exponent)
        result = operands[0]
        for operand in operands[1:]:
            result = result + operand if node.op is Op.ADD else result * operand
        return result

    def written(self, element: Any) -> Expr:
        """The element as a product of irreducible factors."""
        if not self.atoms:
            return number(to_fraction(element))
        factors = []
        for polynomial, sign in ((element.numerator, 1), (element.denominator, -1)):
            scale, irreducibles = polynomial.factor()
            factors.append(number(to_fraction(scale) ** sign))
            for part, count in sorted(irreducibles, key=_order):
                terms = _lowest_first(part)
                leading = 1 if terms[0][1] > 0 else -1
                factors += [number(leading ** int(count)), power(self._sum(terms, leading), number(sign * int(count)))]
        return mul(*factors)

    def coefficients(self, polynomial: Any, variable: Expr) -> list[Any]:
        """Those of the powers of one atom, the lowest first."""
        place, one = self.atoms.index(variable), self._context.constant(1)
        by_power: list[dict[tuple[int, ...], Any]] = [{} for _ in range(max(polynomial.degrees()[place], 0) + 1)]
        for exponents, coefficient in polynomial.terms():
            by_power[exponents[place]][(*exponents[:place], 0, *exponents[place + 1 :])] = coefficient
        return [Ratio(self._context.from_dict(terms), one) for terms in by_power]

    def written_in(self, element: Ratio, variable: Expr, shown_as: Expr) -> Expr:
        """As a product of polynomials in one atom, each with its highest power first."""
        factors = []
        for polynomial, sign in ((element.numerator, 1), (element.denominator, -1)):
            scale, irreducibles = polynomial.factor()
            factors.append(number(to_fraction(scale) ** sign))
            for part, count in sorted(irreducibles, key=_order):
                coefficients = list(enumerate(self.coefficients(part, variable)))
                terms = (
                    self.written(each) * power(shown_as, number(order))
                    for order, each in reversed(coefficients)
                    if each
                )
                factors.append(power(add(*terms), number(sign * int(count))))
        return mul(*factors)

    def _sum(self, terms: list[tuple[Any, Any]], sign: int) -> Expr:
        return add(
            *(
                mul(
                    number(sign * to_fraction(coefficient)),
                    *map(power, self.atoms, (number(int(n)) for n in exponents)),
                )
                for exponents, coefficient in terms
            )
        )


def _lowest_first(polynomial: Any) -> list[tuple[Any, Any]]:
    """So that a factor reads 1 - R and not R - 1."""
    return sorted(polynomial.terms(), key=lambda term: sum(term[0]))


def _order(factor: tuple[Any, int]) -> tuple[int, str]:
    return len(factor[0]), str(factor[0])


def in_lowest_terms(expr: Expr) -> Expr:
    """The expression over one denominator and factored, or as it is if that would be too much work."""
    try:
        field = Field([expr])
        element = field.of(expr)
        return field.written(element) if not field.atoms or len(element) <= 400 else expr
    except (TooManyTerms, ZeroDivisionError):
        return expr
