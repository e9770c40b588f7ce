"""A Galileo file as a design. Its gates speak of failures and the design's of working."""

from __future__ import annotations

from lpm import expr, laws
from lpm.base.errors import Problem
from lpm.base.positions import Position, Source
from lpm.base.walk import postorder
from lpm.formats.galileo.events import EventReader
from lpm.formats.galileo.gates import DEPENDENCIES, RESTRICTIONS, WrittenGate
from lpm.formats.galileo.quantities import QuantityReader
from lpm.formats.galileo.syntax import ErrorList
from lpm.formats.galileo.tree import WrittenTree
from lpm.formats.renaming import Renaming
from lpm.model.design import Component, Definition, Design, FaultTree, When
from lpm.model.gates import DYNAMIC, Gate, all_of, any_of, at_least, negate, ref


def read_galileo(source: Source, warnings: tuple[Problem, ...] = ()) -> Design:
    return _GalileoReader(source).design(warnings)


class _GalileoReader:
    def __init__(self, source: Source) -> None:
        self._problems = ErrorList()
        self._tree = WrittenTree(source, self._problems)
        self._quantities = QuantityReader(self._tree.parameters, self._problems)
        self._names = Renaming(self._tree.names)
        self._components: dict[str, Component] = {}
        self._whens: list[When] = []

    def design(self, warnings: tuple[Problem, ...]) -> Design:
        tree, events = self._tree, EventReader(self._quantities, self._cold_spares())
        restricted = tree.under(RESTRICTIONS)
        for name, statement in tree.events.items():
            with self._problems.collected():
                self._add_event(events.read(statement, name in tree.waiting, name in tree.dormant), name in restricted)
        for gate in tree.gates.values():
            if gate.kind in DEPENDENCIES:
                with self._problems.collected():
                    self._add_dependency(gate)
        self._problems.raise_errors()
        assert tree.top
        definitions = {
            name: Definition(name, self._gate(name), gate.statement.name.position, FaultTree())
            for name, gate in tree.gates.items()
            if gate.can_fail
        }
        restrictions = [self._gate(name) for name, gate in tree.gates.items() if gate.kind in RESTRICTIONS]
        # A seq of one input forbids nothing, but shows the solver a connection that nothing else leads it to.
        for name, parts in tree.joined.items():
            restrictions.append(Gate("seq", (all_of(map(ref, parts)),), None, tree.names[name].position))
        return Design(
            components=self._components,
            definitions=definitions,
            systems=(tree.top.text,),
            parameters=self._quantities.parameters,
            constraints=tuple(self._quantities.constraints),
            warnings=(*warnings, *self._quantities.warnings, *events.warnings),
            whens=tuple(self._whens),
            restrictions=tuple(restrictions),
            has_dynamic_gates=any(gate.kind in DYNAMIC for gate in tree.gates.values()),
        )

    def _cold_spares(self) -> set[str]:
        """What waits under a gate that is written as csp."""
        tree = self._tree
        cold = [name for name, gate in tree.gates.items() if gate.statement.words[0].text.lower() == "csp"]
        return set(postorder([spare for name in cold for spare in tree.inputs_of(name)[1:]], tree.inputs_of))

    def _coin(self, owner: str, law: laws.Law, position: Position | None) -> Gate:
        """The condition that a new event with this law has occurred."""
        name = self._names.fresh(f"{owner}_coin")
        self._components[name] = Component(name, law, position)
        return negate(ref(name, position))

    def _add_event(self, event: Component, is_restricted: bool) -> None:
        self._components[event.name] = event
        if is_restricted and isinstance(event.law, laws.Constant) and event.law != laws.PERFECT:
            # The coin is tossed at time 0, but the failure waits until the restrictions allow it.
            self._components[event.name] = event._replace(law=laws.PERFECT)
            self._whens.append(
                When(self._coin(event.name, event.law, event.position), event.name, None, event.position)
            )

    def _add_dependency(self, gate: WrittenGate) -> None:
        trigger, *dependents = gate.inputs
        name, key = gate.statement.name, gate.statement.words[0]
        condition = negate(ref(trigger.text, trigger.position))
        chance = expr.ONE if gate.kind == "fdep" else self._quantities.read(key, gate.statement, "probability")
        if chance is not expr.ONE:
            condition = all_of(
                [condition, self._coin(name.text, laws.Constant(expr.complement(chance)), name.position)]
            )
        self._whens += [When(condition, word.text, None, word.position) for word in dependents]

    def _gate(self, name: str) -> Gate:
        gate, inputs = self._tree.gates[name], set(self._tree.inputs_of(name))
        args = tuple({word.text: ref(word.text, word.position) for word in gate.inputs if word.text in inputs}.values())
        if gate.kind in ("and", "or"):
            return any_of(args) if gate.kind == "and" else all_of(args)
        if gate.kind == "vot":
            assert gate.data
            return at_least(len(args) - gate.data + 1, args)
        return Gate(gate.kind, args, gate.data, gate.statement.name.position)
