"""A system as plain numbers and indices: what the simulator plays out, here or in another process.

It is taken from the model's own equations and laws. No diagram and no stage formula goes into it.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple, assert_never

from lpm import laws
from lpm.analysis.numeric_model import NumericModel
from lpm.base.errors import LpmError
from lpm.expr import number
from lpm.laws import Law
from lpm.logic.variables import variable_of
from lpm.model.gates import Gate, ref
from lpm.structures.loops import evaluation_order


class ColdRecipe(NamedTuple):
    units: tuple[Recipe, ...]


class StandbyRecipe(NamedTuple):
    k: int
    n: int
    policy: tuple[int, ...]
    unit: Recipe
    dormant: laws.Exponential
    switch: float


class PlanStep(NamedTuple):
    """`op` is a gate's, or "life" (data: a recipe), "draw" (the chances of some states), or "state" (those wanted)."""

    op: str
    args: tuple[int, ...]
    data: Any = None


class SimulationPlan(NamedTuple):
    """`loops` maps the first step of each loop to the one after its last. The last step is the system.

    Without `has_life`, something can come back after failing, and only the state at one time is played out.
    """

    steps: tuple[PlanStep, ...]
    loops: dict[int, int]
    ages: bool
    has_life: bool
    width: int


# How to draw a life. The quantities of a law here are numbers.
Recipe = laws.LifeLaw | ColdRecipe | StandbyRecipe | SimulationPlan


class _Planner:
    def __init__(self, numbers: NumericModel, time: Fraction | None) -> None:
        self._numbers, self._time = numbers, time
        self._design = numbers.design
        self._groups = {member: group for group in self._design.exclusive for member in group}
        self._steps: list[PlanStep] = []
        self._ages: list[bool] = []
        self._places: dict[object, int] = {}
        self._has_life = True
        self._width = 0

    def plan(self, name: str) -> SimulationPlan:
        loops = {}
        for part in evaluation_order(self._design, [ref(name)]):
            gates = part if isinstance(part, list) else [part]
            if isinstance(part, list):
                loops[len(self._steps)] = len(self._steps) + len(part)
                self._places.update((gate, len(self._steps) + index) for index, gate in enumerate(part))
            for gate in gates:
                self._places[gate] = self._gate(gate)
            if isinstance(part, list):
                self._ages[-len(part) :] = [any(self._ages[-len(part) :])] * len(part)
        return SimulationPlan(tuple(self._steps), loops, self._ages[-1], self._has_life, len(self._steps) + self._width)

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
            case laws.Cold(units):
                recipes = [self._recipe(unit, True) for unit in units]
                return ColdRecipe(tuple(recipe for recipe, _ in recipes)), any(ages for _, ages in recipes)
            case laws.Standby(k, n, policy, life, dormant, switch):
                self._width += n + 8
                unit, _ = self._recipe(life, True)
                waiting = laws.Exponential(number(value(dormant)))
                return StandbyRecipe(k, n, policy, unit, waiting, float(value(switch))), True
            case laws.Copy(name):
                inner = plan_of(self._numbers, name, self._time)
                if needs_life and not inner.has_life:
                    raise LpmError(f"'{name}' can come back after failing, so it has no life to use")
                self._has_life &= inner.has_life
                self._width += inner.width
                return inner, inner.ages
            case laws.Curve() | laws.Discrete() | laws.Markov() | laws.Chained():
                raise LpmError("this law has no life")
            case _:
                assert_never(law)


def plan_of(numbers: NumericModel, name: str, time: Fraction | None) -> SimulationPlan:
    return _Planner(numbers, time).plan(name)
