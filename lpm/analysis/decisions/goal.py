"""The value of a parameter at which a requirement is just met."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import chain, pairwise, zip_longest
from typing import NamedTuple

from lpm.analysis.decisions.assessment import Verdict
from lpm.analysis.numerics.roots import bracketed_root
from lpm.base.errors import LpmError
from lpm.model.design import Requirement

Judge = Callable[[Fraction], Verdict]
Bracket = tuple[float, float]

_STEPS_IN_A_RANGE = 32
_STEPS_OUTWARD = 60


class Goal(NamedTuple):
    """`met` is "below" or "above" the value; or, with no value, "always" or "never" among those tried."""

    requirement: Requirement
    value: Fraction | None
    met: str


def _walk(judge: Judge, start: float, factor: float) -> Iterator[Bracket]:
    """Steps away from the start. At a value that the model refuses, they shrink so as to close in on the edge."""
    for _ in range(_STEPS_OUTWARD):
        try:
            judge(Fraction(start * factor))
        except LpmError:
            factor = math.sqrt(factor)
            continue
        yield start, start * factor
        start *= factor


def steps_from(judge: Judge, start: Fraction) -> Iterator[Bracket]:
    """Up and down in turn, by factors of two."""
    first = float(start) or 1e-6
    return filter(None, chain.from_iterable(zip_longest(_walk(judge, first, 0.5), _walk(judge, first, 2))))


def steps_between(low: Fraction, high: Fraction) -> Iterator[Bracket]:
    ends = [float(low + (high - low) * step / _STEPS_IN_A_RANGE) for step in range(_STEPS_IN_A_RANGE + 1)]
    return pairwise(ends)


def just_met(judge: Judge, steps: Iterator[Bracket]) -> tuple[Fraction, bool] | None:
    """In the first step over which the verdict turns: the value on its passing side, and whether that is the lower."""

    def margin(value: float) -> float:
        return float(judge(Fraction(value)).margin)

    for step in steps:
        passing = [value for value in step if judge(Fraction(value)).passed]
        if len(passing) == 1:
            root = bracketed_root(margin, *step, *map(margin, step))
            # A threshold that is a simple fraction is given as such, so that 5.1144 is not shown as 5.114399999.
            simple = Fraction(root).limit_denominator(10**8)
            if math.isclose(simple, root, rel_tol=1e-13) and judge(simple).passed:
                return simple, passing[0] == min(step)
            nudge = math.ulp(root)
            while not judge(Fraction(root)).passed:
                root = passing[0] if nudge >= abs(passing[0] - root) else root + math.copysign(nudge, passing[0] - root)
                nudge *= 4
            return Fraction(root), passing[0] == min(step)
    return None
