"""From a design to the plan of its simulation.

It is taken from the model's own equations and laws. No diagram, chain or stage formula goes into it.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import assert_never

from lpm import laws
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.simulation.event_planner import EventPlanner
from lpm.analysis.simulation.plan import (
    ColdRecipe,
    EventPlan,
    PhasedRecipe,
    Plan,
    PlanStep,
    Recipe,
    SimulationPlan,
    StandbyRecipe,
)
from lpm.analysis.simulation.scope import DependenceScope
from lpm.base.errors import LpmError
from lpm.expr import number
from lpm.laws import Law
from lpm.logic.phases import check_mission
from lpm.logic.variables import variable_of
from lpm.model.design import Regime
from lpm.model.gates import DYNAMIC, Gate, ref
from lpm.model.missions import Mission
from lpm.structures.loops import evaluation_order


class _Planner:
    """For independent parts. `plan_of` plans another system of the design."""

    def __init__(self, numbers: NumericModel, time: Fraction | None, plan_of: Callable[[str], Plan]) -> None:
        self._numbers, self._time, self._plan_of = numbers, time, plan_of
        self._design = numbers.design
        self._groups = {member: group for group in self._design.exclusive for member in group}
        self._steps: list[PlanStep] = []
        self._ages: list[bool] = []
        self._places: dict[object, int] = {}
        self._has_life = True
        self._has_events = False
        self._width = 0
        self._mission: Mission | None = None

    def plan(self, name: str) -> SimulationPlan:
        loops = {}
        self._mission = self._design.missions.get(name)
        for part in evaluation_order(self._design, [ref(name)]):
            gates = part if isinstance(part, list) else [part]
            if isinstance(part, list):
                loops[len(self._steps)] = len(self._steps) + len(part)
                self._places.update((gate, len(self._steps) + index) for index, gate in enumerate(part))
            for gate in gates:
                self._places[gate] = self._gate(gate)
            if isinstance(part, list):
                self._ages[-len(part) :] = [any(self._ages[-len(part) :])] * len(part)
        if self._mission:
            self._add_phases(name, self._mission)
        width = len(self._steps) + self._width
        return SimulationPlan(tuple(self._steps), loops, self._ages[-1], self._has_life, width, self._has_events)

    def _ends(self, mission: Mission) -> tuple[float, ...]:
        return tuple(float(self._numbers.values(end)) for end in mission.ends)

    def _add_phases(self, name: str, mission: Mission) -> None:
        conditions = (self._places[gate] for gate in self._design.definitions[name].gate.args)
        spans = zip(conditions, pairwise((0.0, *self._ends(mission))), strict=True)
        self._add(PlanStep("and", tuple(self._add(PlanStep("phase", (place,), span), True) for place, span in spans)))

    def life(self, law: Law) -> Recipe:
        return self._recipe(law, needs_life=True)[0]

    def _add(self, step: PlanStep, ages: bool = False) -> int:
        self._ages.append(ages or any(self._ages[arg] for arg in step.args if arg < len(self._ages)))
        self._has_life &= not (step.op in ("not", "xor") and self._ages[-1])
        self._steps.append(step)
        return len(self._steps) - 1

    def _gate(self, gate: Gate) -> int:
        args = tuple(self._places[source] for source in self._design.inputs_of(gate))
        if gate.op == "state":
            return self._component(*gate.data)
        if gate.op == "ref":
            return self._add(PlanStep("and", args or (self._component(gate.data),)))
        return self._add(PlanStep(gate.op, args, gate.data))

    def _component(self, name: str, states: frozenset[int] | None = None) -> int:
        variable = variable_of(self._design, name, self._groups)
        many_states = bool(variable.members or variable.state_names)
        if variable.name not in self._places:
            if many_states:
                part = self._numbers.part(variable)
                assert isinstance(part, tuple)
                self._places[variable.name] = self._add(
                    PlanStep("draw", (), tuple(float(chance) for chance in part if isinstance(chance, Fraction)))
                )
            else:
                recipe, ages = self._recipe_of(name)
                self._places[name] = self._add(PlanStep("life", (), recipe), ages)
        place = self._places[variable.name]
        if many_states:
            return self._add(PlanStep("state", (place,), sorted(states or dict(variable.components())[name])))
        cause = self._design.components[name].cause
        return self._add(PlanStep("and", (place, self._component(cause)))) if cause else place

    def _recipe_of(self, name: str) -> tuple[Recipe, bool]:
        law = self._numbers.law_of(name)
        if self._mission and (rates := self._mission.rates_of(law, name)):
            return PhasedRecipe(self._ends(self._mission), tuple(float(self._numbers.values(r)) for r in rates)), True
        if not isinstance(law, laws.Curve):
            return self._recipe(law)
        self._has_life = False
        fails = self._numbers.component(name).precise(self._time or Fraction(0)).fails
        return laws.Constant(number(1 - Fraction(float(fails)))), True

    def _recipe(self, law: Law, needs_life: bool = False) -> tuple[Recipe, bool]:
        """How to draw from a law, and whether it ages."""
        value = self._numbers.values
        match law := laws.known(law):
            case laws.LifeLaw():
                return law.with_quantities(lambda quantity: number(value(quantity))), not isinstance(law, laws.Constant)
            case laws.Equivalent(life):
                return laws.Exponential(number(value(self._numbers.forms.equivalent_rate(life)))), True
            case laws.Cold(units, dormant, switch):
                recipes = [self._recipe(unit, True) for unit in units]
                waiting = laws.Exponential(number(value(dormant)))
                group = ColdRecipe(tuple(recipe for recipe, _ in recipes), waiting, float(value(switch)))
                return group, any(ages for _, ages in recipes)
            case laws.Standby(k, n, policy, life, dormant, switch):
                self._width += n + 8
                unit, _ = self._recipe(life, True)
                waiting = laws.Exponential(number(value(dormant)))
                return StandbyRecipe(k, n, policy, unit, waiting, float(value(switch))), True
            case laws.Copy(name):
                inner = self._plan_of(name)
                if needs_life and not inner.has_life:
                    raise LpmError(f"'{name}' can come back after failing, so it has no life to use")
                self._has_life &= inner.has_life
                self._has_events |= inner.has_events
                self._width += inner.width
                return inner, inner.ages
            case laws.Curve() | laws.Discrete() | laws.Markov() | laws.Chained():
                raise LpmError("this law has no life")
            case _:
                assert_never(law)


class _Plans:
    """Each system that is copied is planned once, and event by event only if it must be."""

    def __init__(self, numbers: NumericModel, time: Fraction | None) -> None:
        self._numbers, self._time = numbers, time
        self._design = numbers.design
        self._with_repair = numbers.library.regime is Regime.FIRST_FAILURE
        self._plans: dict[str, Plan | None] = {}

    def of(self, name: str) -> Plan:
        if name not in self._plans:
            self._plans[name] = None
            self._plans[name] = self._plan(name)
        if (plan := self._plans[name]) is None:
            raise LpmError(f"'{name}' depends on a copy of itself")
        return plan

    def _plan(self, name: str) -> Plan:
        independent = _Planner(self._numbers, self._time, self.of)
        if name in self._design.missions:
            check_mission(self._numbers.library, name)
            return independent.plan(name)
        if not (self._with_repair or self._design.has_dependence):
            return independent.plan(name)
        scope = DependenceScope(self._design, name, self._with_repair)
        is_dynamic = scope.whens or scope.restrictions or any(gate.op in DYNAMIC for gate in scope.gates)
        if not is_dynamic and not any(map(self._needs_events, scope.components)):
            plan = independent.plan(name)
            if plan.has_life or not self._with_repair:
                return plan
        return EventPlanner(self._numbers, independent.life, self.of).plan(scope)

    def _needs_events(self, name: str) -> bool:
        component = self._design.components[name]
        if self._with_repair and isinstance(component.law, laws.Copy) and not component.repair:
            original = self.of(component.law.name)
            return isinstance(original, EventPlan) and original.comes_back
        return isinstance(component.law, laws.Markov) or (self._with_repair and component.is_repaired)


def plan_of(numbers: NumericModel, name: str, time: Fraction | None) -> Plan:
    return _Plans(numbers, time).of(name)
