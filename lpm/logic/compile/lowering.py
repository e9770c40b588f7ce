"""From a design's gates to a circuit."""

from __future__ import annotations

from collections.abc import Sequence

from lpm.logic.compile.circuit import INPUT, LOOP, MEMBER, STATE, Circuit
from lpm.logic.variables import Variable, variable_of
from lpm.model.design import Design
from lpm.model.gates import Gate
from lpm.structures.loops import evaluation_order


class Lowered:
    """The `circuit` under some gates, their literals (`roots`) and the `variables` that its inputs number."""

    def __init__(self, design: Design, gates: Sequence[Gate]) -> None:
        self.circuit = Circuit()
        self.variables: list[Variable] = []
        self._design = design
        self._groups = {member: group for group in design.exclusive for member in group}
        self._working: dict[str, frozenset[int]] = {}
        self._inputs: dict[str, int] = {}
        self._literals: dict[Gate, int] = {}
        steps = evaluation_order(design, gates)
        self._by_state = {step.data[0] for step in steps if isinstance(step, Gate) and step.op == "state"}
        for step in steps:
            if isinstance(step, list):
                self._loop(step)
            else:
                self._literals[step] = self._gate(step)
        self.roots = [self._literals[gate] for gate in gates]

    def _input(self, variable: Variable) -> int:
        if variable.name not in self._inputs:
            self._inputs[variable.name] = self.circuit.add(INPUT, (), (len(self.variables), variable.states))
            self.variables.append(variable)
            if variable.members or variable.state_names:
                self._working.update(variable.components())
        return self._inputs[variable.name]

    def _component(self, name: str, states: frozenset[int] | None = None) -> int:
        variable = variable_of(self._design, name, self._groups, name in self._by_state)
        literal = self._input(variable)
        if variable.members or variable.state_names:
            return self.circuit.add(STATE, (literal,), states or self._working[name])
        cause = self._design.components[name].cause
        return self.circuit.all_of([literal, self._component(cause)]) if cause else literal

    def _gate(self, gate: Gate) -> int:
        args = [self._literals[source] for source in self._design.inputs_of(gate)]
        match gate.op:
            case "ref":
                return args[0] if args else self._component(gate.data)
            case "state":
                return self._component(*gate.data)
            case "not":
                return args[0] ^ 1
            # Only the minimal sets are taken from these, and they know nothing of order or of rivals for a spare.
            case "por":
                return args[0]
            case "or" | "spare" | "pand":
                return self.circuit.any_of(args)
        return self.circuit.gate(gate.op, args, gate.data)

    def _loop(self, gates: list[Gate]) -> None:
        # Breadth first from where the loop was entered: neighbours in the loop become neighbours in the variable order.
        inside = set(gates)
        members, outside = {gates[-1]: 0}, dict[int, int]()
        queue = [gates[-1]]
        for gate in queue:
            for source in self._design.inputs_of(gate):
                if source not in inside:
                    outside.setdefault(self._literals[source], len(outside))
                elif source not in members:
                    members[source] = len(members)
                    queue.append(source)

        def operand(source: Gate) -> int:
            return 2 * (len(outside) + members[source] if source in inside else outside[self._literals[source]])

        equations = tuple(
            ("and", tuple(map(operand, self._design.inputs_of(gate))), None)
            if gate.op == "ref"
            else (gate.op, tuple(map(operand, gate.args)), gate.data)
            for gate in members
        )
        loop = self.circuit.add(LOOP, tuple(outside), equations)
        for gate, index in members.items():
            self._literals[gate] = self.circuit.add(MEMBER, (loop,), index)
