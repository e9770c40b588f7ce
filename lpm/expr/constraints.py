"""The ranges that quantities must lie in. They are data, so that a sweep can check them again at every point."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, MissingValueError
from lpm.base.phrases import phrase
from lpm.base.positions import Position
from lpm.expr import Expr
from lpm.expr.values import Values, short

_LARGEST = Fraction(10**limits.TIME_EXPONENT)
_SMALLEST = 1 / _LARGEST

# A shape, lognormal sigma and mu: beyond these a life spans more orders of magnitude than a float does.
# A normal law's mean / sd: beyond it the law is too narrow for quadrature in floats.
_SPANS = {
    "shape": (Fraction(1, 20), 1000),
    "spread": (Fraction(1, 1000), 10),
    "logarithm": (Fraction(-200), 200),
    "sharpness": (Fraction(0), 10_000),
}


class Constraint(NamedTuple):
    """`kind` is "probability", "nonzero probability", "total" (exactly 1), "nonzero", "finite" (any value that can be
    computed), or one of "positive", "non-negative" and "real", which also keep to the range of times and rates,
    or a key of `_SPANS`."""

    value: Expr
    kind: str
    what: str
    position: Position | None

    def check(self, values: Values) -> bool:
        """Raise a located error if the value is out of range. False if it is not known yet."""
        try:
            check_range(values(self.value), self.kind, self.what)
        except MissingValueError:
            return False
        except LpmError as error:
            raise type(error)(error.message, self.position) from None
        return True

    def never_met(self, low: float, high: float) -> str | None:
        """What the value must be, if nothing between these bounds is."""
        if self.kind.endswith("probability") and (high <= 0 or low >= 1):
            return phrase("between 0 and 1")
        if self.kind == "total" and (high <= 1 or low >= 1):
            return "1"
        if self.kind in ("positive", "non-negative", "shape", "spread") and high <= 0:
            return phrase("above 0")
        return None


def check_range(value: Fraction, kind: str, what: str) -> None:
    wanted = ""
    if kind == "total":
        wanted = "" if value == 1 else "1"
    elif kind == "probability":
        wanted = "" if 0 <= value <= 1 else phrase("between 0 and 1")
    elif kind == "nonzero probability":
        wanted = "" if 0 < value <= 1 else phrase("above 0 and at most 1")
    elif kind in ("nonzero", "finite"):
        wanted = "" if value or kind == "finite" else phrase("a number other than 0")
    elif kind in ("positive", "shape", "spread") and value <= 0:
        wanted = phrase("above 0")
    elif kind in _SPANS:
        low, high = _SPANS[kind]
        if not low <= value <= high:
            raise LimitError(
                phrase(
                    "{what} is {value}; the limits are {low} and {high}",
                    what=what,
                    value=short(value),
                    low=short(low),
                    high=high,
                )
            )
    elif kind == "non-negative" and value < 0:
        wanted = phrase("0 or more")
    elif value and not _SMALLEST <= abs(value) <= _LARGEST:
        bound = limits.TIME_EXPONENT
        raise LimitError(
            phrase(
                "{what} is {value}; the limits are 1e-{bound} and 1e{bound}", what=what, value=short(value), bound=bound
            )
        )
    if wanted:
        hint = (
            phrase("; for a percentage write {value} %", value=short(value))
            if kind.endswith("probability") and 2 < value <= 100
            else ""
        )
        raise LpmError(
            phrase(
                "{what} must be {wanted}, not {value}{hint}", what=what, wanted=wanted, value=short(value), hint=hint
            )
        )
