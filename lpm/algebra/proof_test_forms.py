"""The probability of failure on demand in the long run, as a formula.

Between two tests R is a sum of exponentials in the time since the first of them, so its integral is a sum too.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from math import lcm
from typing import NamedTuple

from lpm import expr, laws
from lpm.algebra.closed_forms import ClosedForms
from lpm.algebra.forms import Chooser
from lpm.algebra.formula import Formula, Proviso
from lpm.base.errors import LimitError, MissingValueError, NoClosedFormError, TooManyTerms, blaming
from lpm.base.phrases import phrase
from lpm.expr import HALF, MINUS_ONE, ONE, ZERO, Expr, Op, add, complement, divide, mul, number, subtract
from lpm.expr.expsum import ExpSum, Term, common_unit, direction_of, rate_expr, rate_of
from lpm.expr.ratio import in_lowest_terms
from lpm.logic.repair.hidden import PeriodicTest, plain_copy, require_testable, tests_by_component, timed_core
from lpm.logic.variables import Variable
from lpm.model.design import Component
from lpm.model.missions import ProofTest

_MOST_STRETCHES = 60
_MOST_TERMS = 600
_MOST_CHOOSING = 15_000  # the work of choosing forms, shared among the terms
_HANDICAPS = 1, 1.25, 1.5


class _Hidden(NamedTuple):
    """A failure at a constant `rate` that waits for one of the `tests`. It counts with its `share`."""

    rate: Expr
    repair: Expr | None
    tests: tuple[ProofTest, ...]
    share: Expr = ONE


def _too_long() -> LimitError:
    return LimitError(phrase("the formula for the PFD would be too long; without --formula there are numbers"))


class _Calendar:
    """Tests are placed at fractions of a `unit`, which is one of their intervals."""

    def __init__(self, tests: Sequence[ProofTest], values: Callable[[Expr], Fraction]) -> None:
        self._values = values
        self.conditions: dict[Proviso, None] = {}
        intervals = dict.fromkeys(test.every for test in tests)
        self.unit = min(intervals, key=lambda every: (every.op is Op.NUMBER, every.size), default=ONE)
        free = {test.first for test in tests if self._fixed_ratio(test.first) is None}
        in_step = all((self._fixed_ratio(test.first) or Fraction(0)).denominator == 1 for test in tests)
        # One free offset among tests that are otherwise in step stays a symbol, and is placed as if it were a half.
        self._offset = free.pop() if len(free) == len(intervals) == 1 and in_step and self._is_early(free) else None
        if self._offset:
            self.conditions[Proviso(self.unit, ">=", self._offset)] = None
        self._rhythms = {test: (self._ratio(test.every), self._ratio(test.first)) for test in tests}
        periods = [every for every, _ in self._rhythms.values()] or [Fraction(1)]
        step = common_unit(periods)
        self.period = step * lcm(*(int(every / step) for every in periods))
        if self.period > _MOST_STRETCHES * min(periods):
            raise _too_long()

    def _is_early(self, offsets: set[Expr]) -> bool:
        try:
            return all(self._values(offset) <= self._values(self.unit) for offset in offsets)
        except MissingValueError:
            return True

    def _fixed_ratio(self, time: Expr) -> Fraction | None:
        if time is ZERO:
            return Fraction(0)
        (size, direction), (unit, along) = (direction_of(rate_of(each)) for each in (time, self.unit))
        return size / unit if direction == along else None

    def _ratio(self, time: Expr) -> Fraction:
        ratio = HALF.value if time is self._offset else self._fixed_ratio(time)
        if ratio is None:
            try:
                ratio = self._values(time) / self._values(self.unit)
            except MissingValueError:
                raise NoClosedFormError(
                    phrase(
                        "the formula depends on the order of the tests; give their times values, or write them as "
                        "multiples of one interval, as in test(every = 3*tau)"
                    )
                ) from None
            self.conditions[Proviso(time, "=", number(ratio) * self.unit)] = None
        return Fraction(ratio)

    def instants(self, tests: Sequence[ProofTest]) -> list[Fraction]:
        """Within one period."""
        rhythms = map(self._rhythms.__getitem__, tests)
        return sorted(
            {first % every + turn * every for every, first in rhythms for turn in range(self.period // every)}
        )

    def span(self, start: Fraction, end: Fraction) -> Expr:
        def time(place: Fraction) -> Expr:
            if self._offset and place.denominator > 1:
                return number(place // 1) * self.unit + self._offset
            return number(place) * self.unit

        return subtract(time(end), time(start))


def _decayed(rate: Expr, span: Expr) -> Expr:
    return expr.exp(mul(MINUS_ONE, rate, span))


class _FormsBetweenTests(ClosedForms):
    """Forms in which each variable has the weights of one stretch between tests."""

    def __init__(self, forms: ClosedForms, weights: Callable[[Variable], tuple[ExpSum, ...]]) -> None:
        super().__init__(forms.library)
        self._weights = weights

    def weights(self, variable: Variable) -> tuple[ExpSum, ...]:
        if block := plain_copy(self.library, variable):
            return (self.expanded(self.library.structure(block), _MOST_TERMS),)
        return self._weights(variable)


class _LongRunForms:
    def __init__(self, forms: ClosedForms, name: str, values: Callable[[Expr], Fraction]) -> None:
        self._forms, self._name = forms, name
        self._tests = tests_by_component(forms.design)
        self._hidden: dict[Variable, _Hidden] = {}
        self._steady: dict[Variable, tuple[ExpSum, ...]] = {}
        self._survey(name)
        self._calendar = _Calendar([test for part in self._hidden.values() for test in part.tests], values)

    def _survey(self, name: str) -> None:
        library = self._forms.library
        for variable in library.structure(name).variables:
            if block := plain_copy(library, variable):
                self._survey(block)
                continue
            require_testable(library, variable)
            part = library.design.components[variable.name]
            with blaming(part.name, part.position):
                if hidden := self._hidden_in(part):
                    quantity = self._forms.quantity
                    tests = tuple(ProofTest(*map(quantity, test)) for test in hidden.tests)
                    repair = hidden.repair and quantity(hidden.repair)
                    self._hidden[variable] = _Hidden(quantity(hidden.rate), repair, tests, quantity(hidden.share))
                else:
                    self._steady[variable] = self._settled(variable, part)

    def _hidden_in(self, part: Component) -> _Hidden | None:
        if isinstance(part.law, laws.Curve):
            core = timed_core(part.law.fails)
            periodic = PeriodicTest.of(core)
            if not periodic or len(periodic.arguments) > 4 or expr.substitute(part.law.fails, {core: ZERO}) is not ZERO:
                raise NoClosedFormError(
                    phrase("of the curves in time, only a periodic-test of 4 or 5 arguments has a formula")
                )
            rate, *repair = (number(periodic.pace) * rate for rate in periodic.arguments[:-2])
            share = expr.substitute(part.law.fails, {core: ONE})
            return _Hidden(rate, repair[0] if repair else None, (periodic.test,), share)
        if part.name not in self._tests or part.law is None:
            return None
        constant = self._forms.survival(part.law).constant_rate
        if constant is None:
            raise NoClosedFormError(phrase("a formula for a tested part needs a constant failure rate"))
        return _Hidden(constant, part.repair, self._tests[part.name])

    def _settled(self, variable: Variable, part: Component) -> tuple[ExpSum, ...]:
        forms, law = self._forms, part.law
        if isinstance(law, laws.Chained):
            chances = forms.solved(law.chain).long_run[0]
            return tuple(ExpSum.of(chances.get(label, ZERO)) for label in range(1, variable.states))
        if law is None or isinstance(law, laws.Constant | laws.Discrete):
            return forms.weights(variable)
        if (mean := forms.mean(law)) is None and not any(term.rate for term in forms.survival(law).terms):
            return forms.weights(variable)
        if not part.repair or mean is None:
            raise NoClosedFormError(
                phrase(
                    "it is neither tested nor repaired, and the formula is that of the long run; give it a test whose "
                    "interval is its time in service"
                )
            )
        return (ExpSum.of(in_lowest_terms(divide(mean, mean + divide(ONE, forms.quantity(part.repair))))),)

    def _after_test(self, part: _Hidden, instants: list[Fraction]) -> list[tuple[Expr, Expr]]:
        """The chance of working, as coefficients and rates in the time since the test."""
        if part.repair is None:
            return [(ONE, part.rate)]
        gap = self._calendar.period / len(instants)
        spans = {self._calendar.span(instant, instant + gap) for instant in instants}
        if len(spans) > 1 or instants != [instants[0] + turn * gap for turn in range(len(instants))]:
            raise NoClosedFormError(phrase("a formula for a common cause with repair needs evenly spaced tests"))
        if part.repair is part.rate:
            raise NoClosedFormError(phrase("the formula needs a repair rate that differs from the failure rate"))
        self._calendar.conditions[Proviso(part.repair, "!=", part.rate)] = None
        lasts, waits = (_decayed(rate, *spans) for rate in (part.rate, part.repair))
        # The coefficients make the chance of working the same at one test as at the next.
        below = subtract(part.repair * complement(waits), part.rate * complement(lasts))
        return [
            (divide(part.repair * complement(waits), below), part.rate),
            (divide(mul(MINUS_ONE, part.repair, complement(lasts)), below), part.repair),
        ]

    def _weights(self, variable: Variable, start: Fraction) -> tuple[ExpSum, ...]:
        if variable in self._steady:
            return self._steady[variable]
        part, calendar = self._hidden[variable], self._calendar
        instants = calendar.instants(part.tests)
        last = max((instant for instant in instants if instant <= start), default=instants[-1] - calendar.period)
        terms = [
            Term(mul(part.share, coefficient, _decayed(rate, calendar.span(last, start))), 0, rate_of(rate))
            for coefficient, rate in self._after_test(part, instants)
        ]
        return (ExpSum([Term(complement(part.share), 0, rate_of(ZERO)), *terms]),)

    def _integrals(self) -> dict[Expr, list[Expr]]:
        """By rate, the integrals of R's terms over each stretch, times that rate unless it is 0."""
        calendar, found = self._calendar, dict[Expr, list[Expr]]()
        starts = calendar.instants([test for part in self._hidden.values() for test in part.tests]) or [Fraction(0)]
        for start, end in zip(starts, [*starts[1:], starts[0] + calendar.period], strict=True):
            stretch, span = (
                _FormsBetweenTests(self._forms, partial(self._weights, start=start)),
                calendar.span(start, end),
            )
            for term in stretch.expanded(self._forms.library.structure(self._name), _MOST_TERMS).terms:
                rate = rate_expr(term.rate)
                integral = span if rate is ZERO else complement(_decayed(rate, span))
                found.setdefault(rate, []).append(term.coefficient * integral)
            if sum(map(len, found.values())) > _MOST_TERMS:
                raise TooManyTerms
        return found

    def formula(self) -> Formula:
        """One term for each rate is what books give, so another form must be clearly shorter."""
        integrals, period = self._integrals(), number(self._calendar.period) * self._calendar.unit
        chooser = Chooser(self._forms.spelling(), _MOST_CHOOSING // (len(integrals) + 2))
        terms = [divide(add(*parts), period if rate is ZERO else rate * period) for rate, parts in integrals.items()]
        by_rate = complement(add(*map(chooser.best, terms)))
        others = complement(chooser.best(add(*terms))), chooser.best(by_rate)
        forms = zip((by_rate, *others), _HANDICAPS, strict=True)
        best, _ = min(forms, key=lambda form: chooser.length(form[0]) * form[1])
        return Formula(best, tuple(self._calendar.conditions))


def pfd_formula(forms: ClosedForms, name: str, values: Callable[[Expr], Fraction]) -> Formula:
    """`forms` are under the regime of availability. `values` settle the order of tests where their symbols do not."""
    try:
        return _LongRunForms(forms, name, values).formula()
    except TooManyTerms:
        raise _too_long() from None
