"""The arithmetic, built-in laws and random deviates of Open-PSA as expressions."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

from lpm import expr
from lpm.expr import HALF, MINUS_ONE, ONE, ZERO, Expr, Op, add, complement, divide, make, mul, subtract
from lpm.formats.open_psa.syntax import MANY

# The arguments of each law and deviate: what a message calls it, its range, and the power of time in its unit.
Argument = tuple[str, str, int]
_RATE: Argument = ("a failure rate", "non-negative", -1)
_REPAIR: Argument = ("a repair rate", "non-negative", -1)
_TIME: Argument = ("the time", "non-negative", 1)
_SCHEDULE = (("the time between tests", "positive", 1), ("the time of the first test", "non-negative", 1))
_SHAPE: Argument = ("a shape", "positive", 0)
_ANY: Argument = ("this argument", "finite", 0)
_DEVIATION: Argument = ("a standard deviation", "non-negative", 0)

SIGNATURES: dict[str, Sequence[Sequence[Argument]]] = {
    "exponential": [(_RATE, _TIME)],
    "GLM": [(("the probability of failure on demand", "probability", 0), _RATE, _REPAIR, _TIME)],
    "Weibull": [(("a scale", "positive", 1), _SHAPE, ("a time shift", "non-negative", 1), _TIME)],
    "periodic-test": [
        (_RATE, *_SCHEDULE, _TIME),
        (_RATE, _REPAIR, *_SCHEDULE, _TIME),
        (
            *(_RATE, ("the failure rate under test", "non-negative", -1), _REPAIR, *_SCHEDULE),
            ("the probability that a test causes a failure", "probability", 0),
            ("the duration of a test", "non-negative", 1),
            ("the availability under test", "probability", 0),
            ("the probability that a test finds a failure", "probability", 0),
            ("the probability of a bad restart", "probability", 0),
            _TIME,
        ),
    ],
    "uniform-deviate": [(_ANY, _ANY)],
    "normal-deviate": [(_ANY, _DEVIATION)],
    "lognormal-deviate": [
        (_ANY, _DEVIATION),
        (("a mean", "positive", 0), ("an error factor", "positive", 0), ("a confidence level", "probability", 0)),
    ],
    "gamma-deviate": [(_SHAPE, ("a scale", "positive", 0))],
    "beta-deviate": [(_SHAPE, _SHAPE)],
}


def _check_growth(combine: Callable[[Fraction, Fraction], Fraction], parts: Iterable[Expr]) -> None:
    """Step by step, so that the number in a long sum or product cannot grow far past the limit unseen."""
    for so_far in accumulate((expr.split_number(part)[0] for part in parts), combine):
        expr.checked(so_far)


def _sum(*args: Expr) -> Expr:
    _check_growth(operator.add, (term for arg in args for term in expr.terms_of(arg)))
    return add(*args)


def _product(*args: Expr) -> Expr:
    _check_growth(operator.mul, args)
    return mul(*args)


def _glm(demand: Expr, rate: Expr, repair: Expr, time: Expr) -> Expr:
    total = add(rate, repair)
    if total is ZERO:
        return demand
    memory = expr.exp(mul(MINUS_ONE, total, time))
    return add(mul(demand, memory), mul(divide(rate, total), complement(memory)))


def _weibull(scale: Expr, shape: Expr, shift: Expr, time: Expr) -> Expr:
    age = time if shift is ZERO else make(Op.MAX, (subtract(time, shift), ZERO))
    return complement(expr.exp(mul(MINUS_ONE, expr.power(divide(age, scale), shape))))


def _lognormal_mean(*args: Expr) -> Expr:
    """From the mean, error factor and level, or from mu and sigma."""
    return args[0] if len(args) == 3 else expr.exp(add(args[0], mul(HALF, args[1], args[1])))


def bin_widths(args: Sequence[Expr]) -> list[Expr]:
    """A histogram has its lower bound, then each bin's upper bound and value."""
    return [subtract(upper, lower) for lower, upper in pairwise([args[0], *args[1::2]])]


def _histogram_mean(*args: Expr) -> Expr:
    areas = [mul(width, value) for width, value in zip(bin_widths(args), args[2::2], strict=True)]
    return divide(_sum(*areas), subtract(args[-2], args[0]))


def histogram_mean_in_scram(args: Sequence[Expr]) -> Expr:
    """SCRAM takes a bin's second number as the weight of its midpoint, where the specification takes it as a value."""
    weights = args[2::2]
    bounds = pairwise([args[0], *args[1::2]])
    moments = [mul(_sum(lower, upper), weight) for (lower, upper), weight in zip(bounds, weights, strict=True)]
    return divide(_sum(*moments), mul(expr.number(2), _sum(*weights)))


def _periodic_test(args: Sequence[Fraction]) -> Fraction:
    from lpm.states.periodic_test import unavailability  # which loads FLINT

    return unavailability(args)


def _as_it_is(op: str) -> Callable[..., Expr]:
    return lambda *args: make(Op(op), args)


_UNARY = "abs acos asin atan cos cosh sin sinh tan tanh ceil floor not".split()
_BINARY = "mod eq df lt gt leq geq".split()

# Each operation's least and greatest number of arguments, and its value.
OPERATIONS: dict[str, tuple[int, int, Callable[..., Expr]]] = {
    **{op: (1, 1, _as_it_is(op)) for op in _UNARY},
    **{op: (2, 2, _as_it_is(op)) for op in _BINARY},
    **{op: (1, MANY, _as_it_is(op)) for op in ("min", "max", "and", "or", "switch")},
    "ite": (3, 3, _as_it_is("switch")),
    "pi": (0, 0, lambda: expr.PI),
    "neg": (1, 1, expr.negated),
    "add": (1, MANY, _sum),
    "sub": (1, MANY, lambda first, *rest: _sum(first, *map(expr.negated, rest))),
    "mul": (1, MANY, _product),
    "div": (1, MANY, lambda first, *rest: _product(first, *(divide(ONE, arg) for arg in rest))),
    "mean": (1, MANY, lambda *args: mul(expr.number(Fraction(1, len(args))), _sum(*args))),
    "pow": (2, 2, expr.power),
    "sqrt": (1, 1, expr.sqrt),
    "exp": (1, 1, expr.exp),
    "log": (1, 1, expr.log),
    "log10": (1, 1, lambda arg: divide(expr.log(arg), expr.log(expr.number(10)))),
    "exponential": (2, 2, lambda rate, time: complement(expr.exp(mul(MINUS_ONE, rate, time)))),
    "GLM": (4, 4, _glm),
    "Weibull": (4, 4, _weibull),
    "periodic-test": (4, MANY, lambda *args: make(Op.PERIODIC_TEST, args, _periodic_test)),
    "uniform-deviate": (2, 2, lambda lower, upper: mul(HALF, add(lower, upper))),
    "normal-deviate": (2, 2, lambda mean, deviation: mean),
    "lognormal-deviate": (2, 3, _lognormal_mean),
    "gamma-deviate": (2, 2, mul),
    "beta-deviate": (2, 2, lambda alpha, beta: divide(alpha, add(alpha, beta))),
    "histogram": (2, MANY, _histogram_mean),
}
