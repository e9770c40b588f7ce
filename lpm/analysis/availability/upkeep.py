"""A system's life with its tests and repairs going on."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal, localcontext
from fractions import Fraction

from lpm import laws
from lpm.analysis.availability.schedules import Schedule
from lpm.analysis.availability.steady_state import own_chain, rates_of
from lpm.analysis.availability.tested_lives import (
    BlendedLife,
    InspectedLife,
    KeptLife,
    MendedLife,
    RenewedLife,
    ScheduledCurve,
)
from lpm.analysis.lives.system_life import SystemLife, VariableLife
from lpm.analysis.numeric_model import NumericModel
from lpm.base.errors import LpmError, blaming
from lpm.base.phrases import phrase
from lpm.expr import TIME, Expr, Op
from lpm.expr.constraints import check_range
from lpm.expr.values import wide_context
from lpm.laws.chained import WORKS
from lpm.laws.constant import ConstantLife
from lpm.laws.exponential import ExponentialLife
from lpm.laws.life import DIGITS, Life
from lpm.logic.repair.hidden import (
    PeriodicTest,
    periodic_tests,
    plain_copy,
    require_testable,
    tests_by_component,
    timed_core,
)
from lpm.logic.variables import Variable
from lpm.model.design import Component, Regime
from lpm.model.missions import ProofTest

# The power of time in each argument of periodic-test, by their number.
_DIMENSIONS = {3: (-1, 1, 1), 4: (-1, -1, 1, 1), 10: (-1, -1, -1, 1, 1, 0, 1, 0, 0, 0)}


def _constant(fails: Decimal | Fraction, works: Decimal | Fraction) -> Life:
    return ConstantLife(1 - Fraction(fails) if fails < works else Fraction(works))


class Upkeep:
    """Gives lives from new `until` a time, or with None those of the long run.

    `lost` names the parts that have surely failed in the long run, since nothing tests or repairs them.
    """

    def __init__(self, numbers: NumericModel, until: Fraction | None) -> None:
        self._numbers, self._until = numbers.under(Regime.AVAILABILITY), until
        self._tests = tests_by_component(numbers.design)
        self._systems: dict[str, SystemLife] = {}
        self._lives: dict[tuple[object, ...], VariableLife] = {}
        self.lost: list[str] = []

    def system_life(self, name: str) -> SystemLife:
        if name not in self._systems:
            structure = self._numbers.library.structure(name)
            self._systems[name] = SystemLife(structure, [self._part(variable) for variable in structure.variables])
        return self._systems[name]

    def _part(self, variable: Variable) -> VariableLife:
        numbers = self._numbers
        if block := plain_copy(numbers.library, variable):
            return self.system_life(block)
        require_testable(numbers.library, variable)
        part, tests = numbers.design.components[variable.name], self._tests.get(variable.name, ())
        key = part.law, part.repair, tests, variable.members
        if key not in self._lives:
            with localcontext(wide_context(DIGITS)):
                self._lives[key] = self._kept(part, tests, numbers.part(variable))
        if isinstance(life := self._lives[key], ConstantLife) and not life.works and numbers.component(part.name).timed:
            self.lost += numbers.library.members.get(part.name, [part.name])
        return life

    def _kept(self, part: Component, tests: Sequence[ProofTest], life: VariableLife) -> VariableLife:
        if isinstance(life, tuple):
            if self._until is not None:
                return life
            return tuple(Fraction(state.forever()[1]) if isinstance(state, Life) else state for state in life)
        if isinstance(life, ExponentialLife) and not life.rate:
            return ConstantLife(Fraction(1))
        if not life.timed:
            return life
        with blaming(part.name, part.position):
            if isinstance(part.law, laws.Curve):
                return self._curve(part, part.law.fails, life)
            if tests:
                return self._tested(part, [*map(self._schedule, tests)], life)
        if part.repair and not isinstance(part.law, laws.Chained):
            return self._repaired(part, part.repair, life)
        return life if self._until is not None else _constant(*life.forever())

    def _schedule(self, test: ProofTest) -> Schedule:
        return Schedule(*map(self._numbers.values, test))

    def _tested(self, part: Component, tests: list[Schedule], life: Life) -> Life:
        if not isinstance(life, ExponentialLife):
            if self._until is None and life.forever()[1]:  # sooner or later it is replaced by one that never fails
                return ConstantLife(Fraction(1))
            return RenewedLife(life, tests[0], self._until)
        if part.repair:
            return InspectedLife([life.rate, self._numbers.values(part.repair), *tests[0]], tests, self._until)
        return MendedLife(life.rate, tests, self._until)

    def _repaired(self, part: Component, repair: Expr, life: Life) -> Life:
        if self._until is None:
            fails, mends = rates_of(self._numbers, part.name)
            return _constant(fails / (fails + mends), mends / (fails + mends))
        if isinstance(life, ExponentialLife):
            both = life.rate + self._numbers.values(repair)
            return BlendedLife(ExponentialLife(both), Fraction(0), life.rate / both)
        return self._numbers.chain_lives(own_chain(self._numbers, part))[WORKS]

    def _inspected(self, periodic: PeriodicTest) -> KeptLife:
        values, tests = map(self._numbers.values, periodic.arguments), [self._schedule(periodic.test)]
        dimensions = _DIMENSIONS[len(periodic.arguments)]
        arguments = [value / periodic.pace**dimension for value, dimension in zip(values, dimensions, strict=True)]
        if len(arguments) == 3:
            return MendedLife(arguments[0], tests, self._until)
        return InspectedLife(arguments, tests, self._until)

    def _decay(self, core: Expr) -> Fraction:
        """The rate of a core that is exp(-rate t), and otherwise 0."""
        if core.op is not Op.EXP or timed_core(core.args[0]) is not TIME:
            return Fraction(0)
        start, later = (self._numbers.values.given({TIME: Fraction(time)})(core.args[0]) for time in (0, 1))
        return Fraction(0) if start else max(-later, Fraction(0))

    def _curve(self, part: Component, fails: Expr, life: Life) -> Life:
        """A share of a periodic test, or a GLM, is worked out for many times at once."""
        core = timed_core(fails)
        periodic, rate = PeriodicTest.of(core), self._decay(core)
        if periodic or rate:
            at_zero, at_one = (self._numbers.values.given({core: Fraction(end)})(fails) for end in (0, 1))
            if periodic and 0 <= min(at_zero, at_one) <= max(at_zero, at_one) <= 1:
                return BlendedLife(self._inspected(periodic), at_zero, at_one)
            if rate and self._until is None:
                check_range(at_zero, "probability", phrase("its probability in the long run"))
                return ConstantLife(1 - at_zero)
            if rate and 0 <= min(at_zero, at_one) <= max(at_zero, at_one) <= 1:
                return BlendedLife(ExponentialLife(rate), at_one, at_zero)
        if self._until is None:
            raise LpmError(phrase("its probability has no known long run; give a time to take the mean over"))
        schedules: list[Schedule] = []
        for inner in map(PeriodicTest.of, periodic_tests(part)):
            if inner is None:
                raise LpmError(
                    phrase("a mean needs a periodic-test that runs with the mission time and has fixed arguments")
                )
            schedules += self._inspected(inner).schedules
        return ScheduledCurve(life, schedules)
