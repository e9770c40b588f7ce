"""A formula as a ratio of polynomials, in which exp(-2 a t) is the square of exp(-a t)."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq_mpoly_ctx

from lpm.algebra.forms.spelling import Spelling
from lpm.base.errors import TooManyTerms
from lpm.base.walk import postorder
from lpm.expr import TIME, Expr, Op, mul, negated, split_number
from lpm.expr.expsum import common_unit, rate_of
from lpm.expr.ratio import Ratio, to_fmpq

_MOST_ATOMS = 24
_MOST_TERMS = 200
_HIGHEST_POWER = 40
_HIGHEST_DEGREE = 60
_MOST_BITS = 400

# A rate or 1, and the rest of a term of an exponent: t, or whatever else it depends on.
Exposure = tuple[Expr, Expr]


def operands(node: Expr) -> tuple[Expr, ...]:
    """Those of a sum, a product or a whole power. Anything else is an atom."""
    if node.op is Op.POW:
        exponent = node.args[1]
        is_whole = exponent.op is Op.NUMBER and exponent.value.denominator == 1
        return node.args[:1] if is_whole and abs(exponent.value) <= _HIGHEST_POWER else ()
    return node.args if node.op in (Op.ADD, Op.MUL) else ()


def exposures(exponent: Expr, spelling: Spelling) -> dict[Exposure, Fraction]:
    """Minus the exponent, as multiples of exposures."""
    rates: dict[Expr, list[tuple[Expr, Fraction]]] = {}
    for monomial, scale in rate_of(negated(exponent)):
        factors = split_number(monomial)[1]
        clock = mul(*(factor for factor in factors if factor.timed))
        rates.setdefault(clock, []).append((mul(*(factor for factor in factors if not factor.timed)), scale))
    clocks = sorted(rates, key=lambda clock: (clock.size, spelling.key(clock), repr(clock)))
    return {
        (rate, clock): scale for clock in clocks for rate, scale in spelling.in_blends(frozenset(rates[clock])).items()
    }


class Atoms:
    """The variables of one formula: its `plain` atoms, and then one for each of its `decays`.

    Raises TooManyTerms if there are too many.
    """

    def __init__(self, root: Expr, spelling: Spelling, known: dict[Expr, dict[Exposure, Fraction]]) -> None:
        leaves = [node for node in postorder([root], operands) if node.op is not Op.NUMBER and not operands(node)]
        if len(leaves) > 4 * _MOST_ATOMS:
            raise TooManyTerms
        self.plain = sorted(
            (leaf for leaf in leaves if leaf.op is not Op.EXP),
            key=lambda atom: (atom.timed, atom is not TIME and bool(atom.args), spelling.key(atom)),
        )
        multiples: dict[Exposure, list[Fraction]] = {}
        powers = [leaf for leaf in leaves if leaf.op is Op.EXP]
        for leaf in powers:
            if leaf not in known:
                known[leaf] = exposures(leaf.args[0], spelling)
            for exposure, scale in known[leaf].items():
                multiples.setdefault(exposure, []).append(scale)
        self.decays = {
            exposure: common_unit(multiples[exposure]) * (1 if max(multiples[exposure]) > 0 else -1)
            for exposure in sorted(multiples, key=lambda exposure: spelling.key(exposure[0]))
        }
        if len(self.plain) + len(self.decays) > _MOST_ATOMS:
            raise TooManyTerms
        self.context = fmpq_mpoly_ctx.get(("x", max(1, len(self.plain) + len(self.decays))), "deglex")
        self.one = self.context.constant(1)
        self._elements = {atom: Ratio(self.context.gen(place), self.one) for place, atom in enumerate(self.plain)}
        for leaf in powers:
            counts = [int(known[leaf].get(exposure, 0) / unit) for exposure, unit in self.decays.items()]
            if any(abs(count) > _HIGHEST_DEGREE for count in counts):
                raise TooManyTerms
            above, below = ([0] * len(self.plain) + [max(sign * count, 0) for count in counts] for sign in (1, -1))
            self._elements[leaf] = Ratio(self.monomial(above), self.monomial(below))

    def monomial(self, exponents: Sequence[int]) -> Any:
        return self.context.from_dict({tuple(exponents) or (0,): 1})

    def ratio(self, root: Expr) -> Ratio:
        elements = self._elements
        for node in postorder([root], operands):
            if node not in elements:
                elements[node] = self._combined(node, [elements[operand] for operand in operands(node)])
        return elements[root]

    def _combined(self, node: Expr, parts: list[Ratio]) -> Ratio:
        if node.op is Op.NUMBER:
            if max(node.value.numerator.bit_length(), node.value.denominator.bit_length()) > _MOST_BITS:
                raise TooManyTerms
            return Ratio(self.context.constant(to_fmpq(node.value)), self.one)
        if node.op is Op.POW:
            exponent = int(node.args[1].value)
            parts = [parts[0] if exponent > 0 else Ratio(self.one, self.one) / parts[0]] * abs(exponent)
        total = parts[0]
        for part in parts[1:]:
            total = total + part if node.op is Op.ADD else total * part
            degree = max(total.numerator.total_degree(), total.denominator.total_degree())
            if len(total) > _MOST_TERMS or degree > 2 * _HIGHEST_DEGREE:
                raise TooManyTerms
        return total
