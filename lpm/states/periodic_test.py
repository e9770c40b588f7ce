"""The unavailability of a periodically tested component, as Open-PSA defines it; see docs/open-psa.md.

The component is available, failed unnoticed, or in repair. Between tests that is a Markov chain. One period is a
3 x 3 matrix over these states, so any number of periods takes a few squarings.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from lpm.base import limits
from lpm.base.errors import LimitError, LpmError
from lpm.expr import ONE, number
from lpm.expr.expsum import ExpSum, rate_expr
from lpm.expr.values import magnitude, to_decimal, wide_context
from lpm.laws.chained import Chain
from lpm.states.solution.exact import ExactChain

# The chances of being available, failed and in repair; a matrix has one such row for each state before.
Chances = Sequence[Decimal]
Matrix = Sequence[Chances]

_STATES = AVAILABLE, FAILED, IN_REPAIR = range(3)
_DIGITS = 60
_ZERO, _ONE = Decimal(0), Decimal(1)


class Inspection(NamedTuple):
    """The arguments of periodic-test, in their order."""

    rate: Fraction
    rate_under_test: Fraction
    repair: Fraction
    period: Fraction
    first_test: Fraction
    test_harms: Fraction
    duration: Fraction
    available_under_test: Fraction
    test_finds: Fraction
    bad_restart: Fraction


def _survives(exposure: Fraction) -> Decimal:
    return (-to_decimal(exposure)).exp()


def _after(row: Chances, matrix: Matrix) -> Chances:
    return [sum((row[before] * matrix[before][state] for before in range(3)), _ZERO) for state in range(3)]


def _product(first: Matrix, second: Matrix) -> Matrix:
    return [_after(row, second) for row in first]


def chain_between_tests(first: int, rate: Fraction, repair: Fraction, bad_restart: Fraction) -> Chain:
    """From the state `first`. Each state is its own label."""
    arrows = [
        (AVAILABLE, FAILED, rate),
        (IN_REPAIR, AVAILABLE, repair * (1 - bad_restart)),
        (IN_REPAIR, FAILED, repair * bad_restart),
    ]
    transitions = [(source, target, number(value)) for source, target, value in arrows]
    return Chain.of([(first, ONE)], transitions, _STATES)


@functools.lru_cache(maxsize=256)
def _between_tests(rate: Fraction, repair: Fraction, bad_restart: Fraction) -> list[list[ExpSum]]:
    """From each state, the chance of each after a time t."""
    chains = (ExactChain(chain_between_tests(first, rate, repair, bad_restart), lambda rate: rate) for first in _STATES)
    return [[chain.chance([state]) for state in _STATES] for chain in chains]


def _running(regime: Inspection, span: Fraction) -> Matrix:
    def value(chance: ExpSum) -> Decimal:
        terms = (
            to_decimal(coefficient.value * span**power) * _survives(rate_expr(rate).value * span)
            for coefficient, power, rate in chance.terms
        )
        return sum(terms, _ZERO)

    return [[value(chance) for chance in row] for row in _between_tests(regime.rate, regime.repair, regime.bad_restart)]


def _passes(regime: Inspection, span: Fraction) -> Decimal:
    return to_decimal(1 - regime.test_harms) * _survives(regime.rate_under_test * span)


def _whole_test(regime: Inspection) -> Matrix:
    """A component that is in repair when the test is due is not tested."""
    passes, finds, spoilt = _passes(regime, regime.duration), *map(to_decimal, (regime.test_finds, regime.bad_restart))
    return [
        (passes * (1 - spoilt), passes * spoilt + (1 - passes) * (1 - finds), (1 - passes) * finds),
        (_ZERO, 1 - finds, finds),
        _running(regime, regime.duration)[2],
    ]


def across_a_test(regime: Inspection) -> list[list[float]]:
    """From each state at the start of a test, the chance of each at its end."""
    with localcontext(wide_context(_DIGITS)):
        return [[float(chance) for chance in row] for row in _whole_test(regime)]


def _available(regime: Inspection, periods: int, since_test: Fraction) -> Decimal:
    state = _running(regime, regime.first_test)[0]
    test = _whole_test(regime)
    cycle = _product(test, _running(regime, regime.period - regime.duration))
    while periods:
        state = _after(state, cycle) if periods % 2 else state
        cycle, periods = _product(cycle, cycle), periods // 2
    if since_test > regime.duration:
        return _after(_after(state, test), _running(regime, since_test - regime.duration))[0]
    tested = state[0] * _passes(regime, since_test) if regime.available_under_test else _ZERO
    return tested + state[2] * _running(regime, since_test)[2][0]


def inspection_of(args: Sequence[Fraction]) -> Inspection:
    """From the 3, 4 or 10 arguments before the time."""
    if len(args) == 10:
        return Inspection(*args)
    zero, one = Fraction(0), Fraction(1)
    return Inspection(
        args[0], zero, args[1] if len(args) == 4 else zero, args[-2], args[-1], zero, zero, one, one, zero
    )


def unavailability(args: Sequence[Fraction]) -> Fraction:
    """At the very instant that a test is due, it is the value just before that test."""
    regime, time = inspection_of(args[:-1]), args[-1]
    chances = (regime.test_harms, regime.test_finds, regime.bad_restart)
    if min(args) < 0 or max(chances) > 1 or not regime.period or regime.duration > regime.period:
        raise LpmError("an argument of periodic-test is out of its range")
    periods = max(0, -((regime.first_test - time) // regime.period) - 1)
    if periods > 10**limits.TIME_EXPONENT:
        raise LimitError(f"periodic-test may span at most 1e{limits.TIME_EXPONENT} tests")
    since_test = time - regime.first_test - periods * regime.period
    # Differences such as 1 - exp(-x) lose the digits by which x is small, and each squaring doubles the error.
    rates = (regime.rate, regime.rate_under_test, regime.repair, regime.repair - regime.rate)
    spans = (time, regime.first_test, regime.period - regime.duration, since_test, since_test - regime.duration)
    small = [*chances, *(rate * span for rate in rates for span in (*spans, regime.duration))]
    lost = max([0, *(-magnitude(value) for value in small if value)])
    with localcontext(wide_context(_DIGITS + min(2 * lost, limits.NUMBER_EXPONENT) + len(str(periods)))):
        if since_test <= 0 or len(args) == 4:
            available = _survives(regime.rate * (since_test if since_test > 0 else time))
        else:
            available = _available(regime, periods, since_test)
        return Fraction(min(max(1 - available, _ZERO), _ONE))
