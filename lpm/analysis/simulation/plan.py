"""A system as plain numbers and indices: what the simulator plays out, here or in another process.

It is taken from the model's own equations and laws. No diagram and no stage formula goes into it.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

from lpm import laws
from lpm.analysis.numeric_model import Numbers
from lpm.base.errors import LpmError
from lpm.laws import Law
from lpm.logic.variables import variable_of
from lpm.model.gates import Gate, ref
from lpm.structures.loops import evaluation_order

# A kind, then its numbers or inner recipes. `Player` has a method for each kind.
Recipe = tuple[Any, ...]


class Move(NamedTuple):
    """`op` is a gate's, or "life" (data: a recipe), "draw" (the chances of some states), or "state" (those wanted)."""

    op: str
    args: tuple[int, ...]
    data: Any = None


class Playbook(NamedTuple):
    """`loops` maps the first move of each loop to the one after its last. The last move is the system.

    Without `has_life`, something can come back after failing, and only the state at one time is played out.
    """

    moves: tuple[Move, ...]
    loops: dict[int, int]
    ages: bool
    has_life: bool
    width: int


class _Writer:
    def __init__(self, numbers: Numbers, time: Fraction | None) -> None:
        self._numbers, self._time = numbers, time
        self._design = numbers.design
        self._groups = {member: group for group in self._design.exclusive for member in group}
        self._moves: list[Move] = []
        self._ages: list[bool] = []
        self._places: dict[object, int] = {}
        self._has_life = True
        self._width = 0

    def playbook(self, name: str) -> Playbook:
        loops = {}
        for step in evaluation_order(self._design, [ref(name)]):
            gates = step if isinstance(step, list) else [step]
            if isinstance(step, list):
                loops[len(self._moves)] = len(self._moves) + len(step)
                self._places.update((gate, len(self._moves) + index) for index, gate in enumerate(step))
            for gate in gates:
                self._places[gate] = self._gate(gate)
            if isinstance(step, list):
                self._ages[-len(step) :] = [any(self._ages[-len(step) :])] * len(step)
        return Playbook(tuple(self._moves), loops, self._ages[-1], self._has_life, len(self._moves) + self._width)

    def _add(self, move: Move, ages: bool = False) -> int:
        self._ages.append(ages or any(self._ages[arg] for arg in move.args if arg < len(self._ages)))
        self._has_life &= not (move.op in ("not", "xor") and self._ages[-1])
        self._moves.append(move)
        return len(self._moves) - 1

    def _gate(self, gate: Gate) -> int:
        args = tuple(self._places[source] for source in self._design.inputs_of(gate))
        if gate.op == "state":
            return self._component(*gate.data)
        if gate.op == "ref":
            return self._add(Move("and", args or (self._component(gate.data),)))
        return self._add(Move(gate.op, args, gate.data))

    def _component(self, name: str, states: frozenset[int] | None = None) -> int:
        variable = variable_of(self._design, name, self._groups)
        many_states = bool(variable.members or variable.state_names)
        if variable.name not in self._places:
            if many_states:
                part = self._numbers.part(variable)
                assert isinstance(part, tuple)
                self._places[variable.name] = self._add(Move("draw", (), tuple(map(float, part))))
            else:
                recipe, ages = self._recipe_of(name)
                self._places[name] = self._add(Move("life", (), recipe), ages)
        place = self._places[variable.name]
        if many_states:
            return self._add(Move("state", (place,), sorted(states or dict(variable.components())[name])))
        cause = self._design.components[name].cause
        return self._add(Move("and", (place, self._component(cause)))) if cause else place

    def _recipe_of(self, name: str) -> tuple[Recipe, bool]:
        law = self._numbers.law_of(name)
        if not isinstance(law, laws.Curve):
            return self._recipe(law)
        self._has_life = False
        return ("chance", float(self._numbers.component(name).precise(self._time or Fraction(0)).fails)), True

    def _recipe(self, law: Law, needs_life: bool = False) -> tuple[Recipe, bool]:
        """How to draw from a law, and whether it ages."""
        value = self._numbers.values
        match law:
            case laws.Constant(works):
                return ("chance", float(1 - value(works))), False
            case laws.Exponential(rate):
                return ("exponential", float(value(rate))), True
            case laws.Equivalent(life):
                return ("exponential", float(value(self._numbers.forms.equivalent_rate(life)))), True
            case laws.Weibull(shape, scale, location):
                return ("weibull", *(float(value(part)) for part in (shape, scale, location))), True
            case laws.Lognormal(mu, sigma):
                return ("lognormal", float(value(mu)), float(value(sigma))), True
            case laws.Cold(units):
                recipes = [self._recipe(unit, True) for unit in units]
                return ("cold", *(recipe for recipe, _ in recipes)), any(ages for _, ages in recipes)
            case laws.Standby(k, n, policy, life, dormant, switch):
                self._width += n + 8
                unit, _ = self._recipe(life, True)
                return ("standby", k, n, policy, unit, float(value(dormant)), float(value(switch))), True
            case laws.Copy(name):
                inner = playbook_of(self._numbers, name, self._time)
                if needs_life and not inner.has_life:
                    raise LpmError(f"'{name}' can come back after failing, so it has no life to use")
                self._has_life &= inner.has_life
                self._width += inner.width
                return ("copy", inner), inner.ages
        raise AssertionError(law)


def playbook_of(numbers: Numbers, name: str, time: Fraction | None) -> Playbook:
    return _Writer(numbers, time).playbook(name)
