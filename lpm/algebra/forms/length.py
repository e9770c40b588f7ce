"""How much there is to read in a formula."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from lpm.base.walk import postorder
from lpm.expr import HALF, MINUS_ONE, ONE, TIME, Expr, Op, is_denominator, split_number

# In units of one name or one short number.
_BRACKET = 1.4
_NESTED_FRACTION = 1.9
_LEADING_MINUS = 0.7
_NEGATIVE_FORMULA = 2.5
_SUBTRACTED_HAZARD = 5.0  # so that a hazard is a sum of hazards, never a difference
_CHANCE_OF_FAILING = 0.8  # 1 - exp(x) is read as one thing
_WITHOUT_DIMENSION = 0.1  # enough for λ(λt)³ to win over λ⁴t³
_BITS_IN_A_UNIT = 12
# What the model itself wrote is easier to read than its length suggests.
_FAMILIAR = 0.6


def _of_whole(value: int) -> float:
    return max(1.0, value.bit_length() / _BITS_IN_A_UNIT)


def _is_decimal(value: Fraction) -> bool:
    """Whether it is printed as one, like 0.002."""
    return value.denominator % 5 == 0 and 10**15 % value.denominator == 0 and abs(value.numerator) < 10**6


def _of_number(value: Fraction) -> float:
    if _is_decimal(value):
        return 1
    return _of_whole(value.numerator) + (_of_whole(value.denominator) if value.denominator > 1 else 0)


def _has_fraction(total: Expr) -> bool:
    return any(is_denominator(factor) for term in total.args for factor in split_number(term)[1])


def _is_chance_of_failing(total: Expr) -> bool:
    scale, factors = split_number(total.args[1])
    return len(total.args) == 2 and total.args[0] is ONE and scale == -1 and [each.op for each in factors] == [Op.EXP]


def _is_subtracted_hazard(term: Expr) -> bool:
    scale, factors = split_number(term)
    return scale < 0 and any(is_denominator(each) and each.timed and each.args[0].op is Op.ADD for each in factors)


class Lengths:
    """Counts names and numbers as they are printed, and something for each bracket and each fraction in a fraction."""

    def __init__(self, familiar: Iterable[Expr] = ()) -> None:
        self._familiar = set(familiar)
        self._known: dict[Expr, float] = {}

    def __call__(self, root: Expr) -> float:
        known = self._known
        if root not in known:
            for node in postorder([root], lambda node: [arg for arg in node.args if arg not in known]):
                known[node] = self._of_node(node) * (_FAMILIAR if node.args and node in self._familiar else 1)
        return known[root] + (_NEGATIVE_FORMULA if root.op is Op.MUL and split_number(root)[0] < 0 else 0)

    def _of_node(self, node: Expr) -> float:
        inside = sum(self._known[arg] for arg in node.args)
        match node.op:
            case Op.NUMBER:
                return _of_number(node.value)
            case Op.ADD if _is_chance_of_failing(node):
                return inside - _CHANCE_OF_FAILING
            case Op.ADD:
                inside += _SUBTRACTED_HAZARD * sum(map(_is_subtracted_hazard, node.args))
                return inside + (_LEADING_MINUS if split_number(node.args[0])[0] < 0 else 0)
            case Op.MUL:
                return self._of_product(node)
            case Op.POW if is_denominator(node):
                return self._of_product(node)
            case Op.POW if TIME in node.args[0].args and node.args[0].op is Op.MUL:
                return inside - _WITHOUT_DIMENSION
            case Op.POW:
                return inside + (_BRACKET if node.args[0].op is Op.ADD and node.args[1] is not HALF else 0)
        return inside + 1

    def _of_product(self, node: Expr) -> float:
        scale, factors = split_number(node)
        above = [factor for factor in factors if not is_denominator(factor)]
        below = [factor for factor in factors if is_denominator(factor)]
        total = sum(self._known[factor] for factor in above)
        for base, exponent in (factor.args for factor in below):
            total += self._known[base] + (0 if exponent is MINUS_ONE else self._known[exponent])
            if base.op is Op.ADD and (len(below) > 1 or scale.denominator > 1 or exponent is not MINUS_ONE):
                total += _BRACKET / 2
        sums = [factor for factor in above if factor.op is Op.ADD]
        is_set_apart = not below and all(factor.op in (Op.ADD, Op.EXP) for factor in above)  # as in 1/2 exp(x)
        if not below and _is_decimal(scale):
            total += 1
        elif abs(scale.numerator) != 1 or not above or (is_set_apart and scale.denominator > 1):
            total += _of_whole(scale.numerator)
        if scale.denominator > 1 and (below or not _is_decimal(scale)):
            total += _of_whole(scale.denominator)
        if not below or len(above) > 1 or abs(scale.numerator) > 1:
            total += _BRACKET * len(sums)
        if below:
            sums += [factor.args[0] for factor in below if factor.args[0].op is Op.ADD]
            total += _NESTED_FRACTION * sum(map(_has_fraction, sums))
        return total


def length(formula: Expr) -> float:
    """About the number of names and numbers in print."""
    return Lengths()(formula)
