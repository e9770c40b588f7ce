"""A design's figures, measures and requirements."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from lpm.analysis.availability.methods import steady_state
from lpm.analysis.availability.steady_state import SteadyState, availability_at, check_method
from lpm.analysis.indicators import Indicators, indicators, needed_time, time_or_mission
from lpm.analysis.numeric_model import NumericModel
from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.base.positions import Position
from lpm.expr import Expr
from lpm.expr.values import wide_context
from lpm.laws.life import DIGITS, INFINITY
from lpm.logic.repair.hidden import parts_under
from lpm.logic.repair.repairable import has_constant_rates, is_repairable
from lpm.model.design import Regime, Requirement

# Stands for an infinite mean life in exact arithmetic; whatever is left of this size is infinite again.
_ENDLESS = Fraction(10**1200)
_LARGEST_FINITE = 600
_CONTEXT = wide_context(DIGITS)

FIGURE_KEYS = (*Indicators._fields[1:9], *SteadyState._fields, "pfd")


class Verdict(NamedTuple):
    """The `margin` is positive on the safe side of the bound."""

    requirement: Requirement
    value: Decimal
    bound: Decimal
    margin: Decimal
    passed: bool


def _shown(value: Fraction) -> Decimal:
    shown = _CONTEXT.divide(value.numerator, value.denominator)
    return INFINITY.copy_sign(shown) if shown.adjusted() > _LARGEST_FINITE else shown


class Assessment:
    """`method` is the one for availability, MTBF and MTTR. A sweep brings its own source of `states`."""

    def __init__(self, numbers: NumericModel, method: str, states: Callable[[str], SteadyState] | None = None) -> None:
        check_method(method)
        self._numbers = numbers
        self._source = states or (lambda name: steady_state(numbers, name, method))
        self._values = numbers.values.given({}, self._indicator)
        self._states: dict[str, SteadyState] = {}
        self._pfds: dict[tuple[str, Fraction | None], Decimal] = {}
        self.numeric: set[str] = set()  # systems whose MTTF came from quadrature
        self.without_repair: set[str] = set()  # systems of which a reliability or a life was taken
        self.with_repair: set[str] = set()

    def _state(self, name: str) -> SteadyState:
        self.with_repair.add(name)
        if name not in self._states:
            self._states[name] = self._source(name)
        return self._states[name]

    def _pfd(self, name: str, time: Fraction | None) -> Decimal:
        """Without a time, in the long run."""
        from lpm.analysis.availability.on_demand import Demand  # which loads NumPy

        if (name, time) not in self._pfds:
            self._pfds[name, time] = Demand(self._numbers, name, time).mean
        return self._pfds[name, time]

    def _lives_of(self, name: str, repair: bool | None = None) -> NumericModel:
        """By default with repair if the whole assessment is."""
        numbers = self._numbers if repair is None else self._numbers.under(Regime.of(repair))
        if numbers.library.regime is Regime.UNREPAIRED:
            self.without_repair.add(name)
        return numbers

    def _mean(self, name: str, repair: bool | None = None) -> Decimal | Fraction | None:
        mean = self._lives_of(name, repair).mean(name)
        if mean and mean.numeric:
            self.numeric.add(name)
        return mean and (mean.value if mean.exact is None else mean.exact)

    def _indicator(self, kind: str, name: str, repair: bool | None, time: Fraction | None = None) -> Fraction:
        value: Decimal | Fraction | None
        if kind == "pfd":
            return Fraction(self._pfd(name, time))
        if kind.endswith("reliability"):
            numbers = self._lives_of(name, repair)
            block, time = numbers.system_life(name), needed_time(numbers, name, time)
            small = not block.timed and block.structure.size < 2000
            fails, works = (small and block.exact_chances(time)) or block.chances(time)
        elif kind.endswith("availability"):
            self.with_repair.add(name)
            works, fails = self._state(name)[:2] if time is None else availability_at(self._numbers, name, time)[::-1]
        else:
            value = self._mean(name, repair) if kind == "mttf" else getattr(self._state(name), kind)
            if value is None:
                raise LpmError(
                    phrase("'{name}' has no {figure}, since none of its parts ages", name=name, figure=kind)
                    if kind == "mttf"
                    else phrase("'{name}' has no {figure}, since its state never changes", name=name, figure=kind)
                )
            return _ENDLESS if value == INFINITY else _rational(value)
        # Taken from the smaller of the two, so that a long row of nines stays exact.
        fails, works = (
            (_rational(fails), 1 - _rational(fails)) if fails < works else (1 - _rational(works), _rational(works))
        )
        return fails if kind.startswith("un") else works

    def _value(self, quantity: Expr, position: Position | None) -> Fraction:
        try:
            return self._values(quantity)
        except LpmError as error:
            raise error if error.problems[0].position else type(error)(error.message, position) from None

    def measures(self) -> dict[str, Decimal]:
        return {
            name: _shown(self._value(measure.value, measure.position))
            for name, measure in self._numbers.design.measures.items()
        }

    def verdict(self, requirement: Requirement) -> Verdict:
        value, bound = (self._value(side, requirement.position) for side in (requirement.value, requirement.bound))
        margin = _shown(value - bound if requirement.comparison.startswith(">") else bound - value)
        shown = _shown(value), _shown(bound)
        # Beyond this, a difference is only the rounding of a figure that has no exact form.
        if margin.adjusted() + 32 < shown[1].adjusted() and abs(value - bound) * 10**32 < min(
            abs(bound), abs(1 - bound)
        ):
            margin = Decimal(0)
        return Verdict(requirement, *shown, margin, margin > 0 or (not margin and requirement.comparison.endswith("=")))

    def verdicts(self) -> list[Verdict]:
        return [self.verdict(requirement) for requirement in self._numbers.design.requirements]

    def figures(self, name: str, keys: Sequence[str], time: Fraction | None) -> dict[str, Decimal | Fraction | None]:
        """Only what is asked for is worked out."""
        found: dict[str, Decimal | Fraction | None] = {}
        wanted = set(keys) - {"pfd"}
        if "pfd" in keys:
            found["pfd"] = self._pfd(name, time_or_mission(self._numbers, time))
        if wanted - set(SteadyState._fields):
            self._lives_of(name)
        if wanted & set(SteadyState._fields):
            found |= self._state(name)._asdict()
        if wanted - {*SteadyState._fields, "reliability", "unreliability", "mttf"}:
            found |= indicators(self._numbers, name, time)._asdict()
        if "mttf" in wanted:
            found["mttf"] = self._mean(name)
        if wanted & {"reliability", "unreliability"} - set(found):
            chances = self._numbers.system_life(name).chances(needed_time(self._numbers, name, time))
            found["unreliability"], found["reliability"] = chances
        return {key: found[key] for key in keys}


def _rational(value: Decimal | Fraction) -> Fraction:
    """A decimal too small to write as a fraction counts as the smallest that can be."""
    return 1 / _ENDLESS if isinstance(value, Decimal) and value and value.adjusted() < -1200 else Fraction(value)


def _has_tests(numbers: NumericModel, name: str) -> bool:
    is_possible = any(part.test for part in numbers.design.components.values())
    return is_possible and any(part.test for part in parts_under(numbers.library, name))


def usual_figures(numbers: NumericModel, name: str, time: Fraction | None) -> tuple[str, ...]:
    """What is worth showing of a system when nothing else is asked for."""
    if _has_tests(numbers, name):
        return ("pfd",)
    has_time = time_or_mission(numbers, time) is not None
    chances = ("reliability", "unreliability")
    if name in numbers.design.missions:
        return chances
    steady = SteadyState._fields if is_repairable(numbers.library, name) else ()
    if steady and numbers.library.regime is Regime.UNREPAIRED and has_constant_rates(numbers.library, name):
        return (*chances, *steady) if has_time else steady
    block = numbers.system_life(name)
    keys = chances if has_time or not block.timed else ()
    return (*keys, "mttf", *steady) if block.timed and not block.restored else keys


class Summary(NamedTuple):
    """One column of a comparison, or one point of a sweep. A `numeric` MTTF came from quadrature.

    `without_repair` and `with_repair` name the systems of which each kind of figure was taken.
    """

    figures: dict[str, Decimal | Fraction | None]
    measures: dict[str, Decimal]
    verdicts: list[Verdict]
    numeric: bool
    without_repair: set[str]
    with_repair: set[str]


def summary(
    numbers: NumericModel,
    name: str,
    keys: Sequence[str],
    time: Fraction | None,
    method: str,
    states: Callable[[str], SteadyState] | None = None,
) -> Summary:
    assessment = Assessment(numbers, method, states)
    figures = assessment.figures(name, keys, time) if keys else {}
    measures, verdicts = assessment.measures(), assessment.verdicts()
    return Summary(
        figures, measures, verdicts, bool(assessment.numeric), assessment.without_repair, assessment.with_repair
    )
