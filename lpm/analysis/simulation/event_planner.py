"""From a design to the plan of a simulation event by event."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from lpm import laws
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.simulation.plan import (
    ColdRecipe,
    CrewSpec,
    EventPlan,
    GroupSpec,
    LifeSpec,
    MarkovSpec,
    PartSpec,
    PhasedRecipe,
    Plan,
    PlanStep,
    RateChange,
    Recipe,
    StagedSpec,
    StandbyRecipe,
)
from lpm.analysis.simulation.scope import DependenceScope
from lpm.base.errors import LpmError
from lpm.expr import Expr
from lpm.logic.variables import variable_of
from lpm.model.design import Regime
from lpm.model.gates import DYNAMIC, Gate
from lpm.structures.loops import evaluation_order


def _width(recipe: Recipe) -> int:
    if isinstance(recipe, ColdRecipe):
        return sum(map(_width, recipe.units))
    if isinstance(recipe, StandbyRecipe):
        return recipe.n * _width(recipe.unit) + len(recipe.policy)
    if isinstance(recipe, PhasedRecipe):
        return 1
    return max(1, len(recipe.stage_rates())) if isinstance(recipe, laws.LifeLaw) else recipe.width


class EventPlanner:
    """`recipe_of` says how to draw a life, and `plan_of` plans another system of the design."""

    def __init__(
        self, numbers: NumericModel, recipe_of: Callable[[laws.Law], Recipe], plan_of: Callable[[str], Plan]
    ) -> None:
        self._numbers, self._recipe_of, self._plan_of = numbers, recipe_of, plan_of
        self._design = numbers.design
        self._with_repair = numbers.library.regime is Regime.FIRST_FAILURE
        self._groups = {member: group for group in self._design.exclusive for member in group}
        self._parts: list[PartSpec] = []
        self._steps: list[PlanStep] = []
        self._loops: dict[int, int] = {}
        self._changes: list[RateChange] = []
        self._crews: list[CrewSpec] = []
        self._restrictions: list[PlanStep] = []
        self._sleepers: dict[int, int] = {}
        self._nested: dict[int, int] = {}
        # The steps whose value changes with time, and those that can hold again after failing.
        self._ageing: set[int] = set()
        self._returning: set[int] = set()
        self._width = 0

    def plan(self, scope: DependenceScope) -> EventPlan:
        system = self._add_system(scope)
        comes_back = system in self._returning
        return EventPlan(
            parts=tuple(self._parts),
            steps=tuple(self._steps),
            loops=self._loops,
            system=system,
            changes=tuple(self._changes),
            crews=tuple(self._crews),
            restrictions=tuple(self._restrictions),
            sleepers=self._sleepers,
            nested=self._nested,
            comes_back=comes_back,
            has_life=self._with_repair or not comes_back,
            width=self._width + 4 * len(self._parts) + len(self._steps) // 4,
        )

    def _float(self, quantity: Expr | None) -> float:
        return float(self._numbers.values(quantity)) if quantity else 0.0

    def _add(self, step: PlanStep, ages: bool = False, returns: bool = False) -> int:
        place = len(self._steps)
        self._steps.append(step)
        if ages or not self._ageing.isdisjoint(step.args):
            self._ageing.add(place)
            if returns or step.op in ("not", "xor") or not self._returning.isdisjoint(step.args):
                self._returning.add(place)
        return place

    def _add_system(self, scope: DependenceScope) -> int:
        """Each call makes parts of its own, which is how a copy is independent."""
        self._refuse_repair_with_dynamic_gates(scope)
        parts: dict[str, int] = {}
        own = {name: self._add_component(name, scope, parts) for name in scope.components}
        works = {
            name: self._add(PlanStep("and", (place, own[cause])))
            if (cause := self._design.components[name].cause)
            else place
            for name, place in own.items()
        }
        places = self._add_gates(scope, works, parts)
        for when in scope.whens:
            rate = self._float(when.law.stage_rates()[0]) if when.law else None
            self._changes.append(RateChange(places[when.condition], parts[when.component], rate))
        for crew in scope.crews:
            self._crews.append(CrewSpec(crew.policy == "fifo", crew.size, tuple(parts[name] for name in crew.members)))
        for gate in scope.restrictions:
            self._restrictions.append(PlanStep(gate.op, self._lasting_inputs(gate, places)))
            self._check_suppressible(gate, parts)
        for element, unit in scope.asleep.items():
            if isinstance(element, str) and element in parts:
                self._sleepers[parts[element]] = places[unit]
            elif isinstance(element, Gate) and element.op == "spare" and element in places:
                self._nested[places[element]] = places[unit]
        return places[scope.root]

    def _refuse_repair_with_dynamic_gates(self, scope: DependenceScope) -> None:
        kinds = sorted({gate.op for gate in scope.gates} & {*DYNAMIC, "seq", "mutex"})
        for component in map(self._design.components.__getitem__, scope.components):
            if self._with_repair and kinds and component.is_repaired:
                message = f"'{component.name}' is repaired, but repair has no rule with {kinds[0]}; leave out --repair"
                raise LpmError(message, component.position)

    def _add_gates(self, scope: DependenceScope, works: dict[str, int], parts: dict[str, int]) -> dict[Gate, int]:
        # Spare gates come as written, which settles who gets a unit that two of them want at one instant.
        roots = [*scope.spares, scope.root, *(when.condition for when in scope.whens)]
        roots += [arg for gate in scope.restrictions for arg in gate.args]
        places: dict[Gate, int] = {}
        for gate in evaluation_order(self._design, roots):
            if isinstance(gate, list):
                self._add_loop(gate, places)
            elif gate.op == "state":
                places[gate] = self._add_state_test(parts[gate.data[0]], gate.data[1])
            elif gate.op == "ref":
                definition = self._design.definitions.get(gate.data)
                places[gate] = places[definition.gate] if definition else works[gate.data]
            elif gate.op in DYNAMIC:
                places[gate] = self._add(PlanStep(gate.op, self._lasting_inputs(gate, places), gate.data))
            else:
                places[gate] = self._add_static(PlanStep(gate.op, tuple(places[arg] for arg in gate.args), gate.data))
        return places

    def _add_static(self, step: PlanStep) -> int:
        """Tests of one block's states become one, which may hold for the last time where each alone comes back."""
        tests = [self._steps[arg].data for arg in step.args if self._steps[arg].op == "state"]
        if step.op not in ("not", "and", "or") or len(tests) < len(step.args) or len(dict(tests)) != 1:
            return self._add(step)
        spec = self._parts[part := tests[0][0]]
        assert isinstance(spec, MarkovSpec)
        every, sets = frozenset(range(len(spec.start))), [states for _, states in tests]
        wanted = {"not": every - sets[0], "and": every.intersection(*sets), "or": frozenset().union(*sets)}
        return self._add_state_test(part, wanted[step.op])

    def _add_loop(self, loop: list[Gate], places: dict[Gate, int]) -> None:
        members = range(len(self._steps), len(self._steps) + len(loop))
        self._loops[members.start] = members.stop
        places.update(zip(loop, members, strict=True))
        for gate in loop:
            args = tuple(places[source] for source in self._design.inputs_of(gate))
            self._add(PlanStep("and", args) if gate.op == "ref" else PlanStep(gate.op, args, gate.data))
        for marked in (self._ageing, self._returning):
            if not marked.isdisjoint(members):
                marked.update(members)

    def _lasting_inputs(self, gate: Gate, places: dict[Gate, int]) -> tuple[int, ...]:
        args = tuple(places[arg] for arg in gate.args)
        if not self._returning.isdisjoint(args):
            why = "repair is not defined for it; leave out --repair" if self._with_repair else "one here can come back"
            raise LpmError(f"the inputs of {gate.op} must stay failed, so {why}", gate.position)
        return args

    def _check_suppressible(self, restriction: Gate, parts: dict[str, int]) -> None:
        held_back = restriction.args[restriction.op == "seq" :]
        for gate in evaluation_order(self._design, held_back):
            if isinstance(gate, Gate) and gate.op == "ref" and gate.data in self._design.components:
                spec = self._parts[parts[gate.data]] if gate.data in parts else None
                is_coin = isinstance(spec, LifeSpec) and isinstance(spec.life, laws.Constant)
                if not (is_coin or isinstance(spec, StagedSpec)):
                    message = f"{restriction.op} holds back '{gate.data}', so its law must be exponential"
                    raise LpmError(message, restriction.position)

    def _add_state_test(self, part: int, states: frozenset[int]) -> int:
        spec = self._parts[part]
        assert isinstance(spec, MarkovSpec)
        returns = any(source not in states and target in states for source, target, _ in spec.arrows)
        return self._add(PlanStep("state", (), (part, states)), bool(spec.arrows), returns)

    def _add_component(self, name: str, scope: DependenceScope, parts: dict[str, int]) -> int:
        """The step that holds while it works, its common cause aside."""
        component, law = self._design.components[name], self._numbers.law_of(name)
        variable = variable_of(self._design, name, self._groups, by_state=True)
        if variable.members or variable.state_names:
            working = dict(variable.components())[name]
            if name not in parts:
                parts.update(dict.fromkeys(variable.members or (name,), len(self._parts)))
                if isinstance(law, laws.Markov):
                    self._parts.append(self._markov(law))
                else:
                    chances = self._numbers.part(variable)
                    assert isinstance(chances, tuple)
                    start = tuple(float(chance) for chance in chances if isinstance(chance, Fraction))
                    self._parts.append(MarkovSpec(start, (), working))
            return self._add_state_test(parts[name], working)
        repair = self._float(component.repair) if self._with_repair else 0.0
        if isinstance(law, laws.Copy) and not repair:
            original = self._plan_of(law.name)
            if original.comes_back if isinstance(original, EventPlan) else not original.has_life:
                return self._add_system(DependenceScope(self._design, law.name, self._with_repair))
        if isinstance(law, laws.Curve):
            message = f"'{name}' is given by its probability at each time, so it has no failures to play out"
            raise LpmError(message, component.position)
        life = self._recipe_of(law)
        self._width += _width(life)
        parts[name] = len(self._parts)
        if isinstance(life, laws.LifeLaw) and (rates := life.stage_rates()):
            self._parts.append(StagedSpec(tuple(map(self._float, rates)), self._float(component.dormant), repair))
        elif repair and isinstance(life, StandbyRecipe | ColdRecipe):
            units = len(life.units) if isinstance(life, ColdRecipe) else life.n + len(life.policy)
            self._parts.append(GroupSpec(life, repair, component.crews or units))
        else:
            self._parts.append(LifeSpec(life, repair))
        is_changed = any(when.component == name for when in scope.whens)
        ages = bool(repair) or is_changed or not isinstance(law, laws.Constant)
        return self._add(PlanStep("part", (), parts[name]), ages, bool(repair))

    def _markov(self, law: laws.Markov) -> MarkovSpec:
        start = [0.0] * len(law.states)
        for state, chance in law.start:
            start[state] += self._float(chance)
        arrows = tuple(
            (source, target, self._float(rate))
            for source, target, rate in law.arrows
            if self._with_repair or not law.is_repair(source, target)
        )
        return MarkovSpec(tuple(start), arrows, frozenset(range(len(law.states))) - law.down)
