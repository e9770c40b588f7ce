"""A design as plain Boolean formulas over independent two-state events, with the same probability.

Loops are unrolled, a network becomes its decision diagram, a copy gets parts of its own, and a common cause becomes
one more input of each member.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import comb

from lpm import laws
from lpm.base.errors import LimitError, LpmError, Problem
from lpm.base.positions import Position
from lpm.base.walk import postorder
from lpm.formats.writing import bearing_on
from lpm.model.design import Component, Definition, Design
from lpm.model.gates import FALSE, TRUE, Gate, all_of, any_of, at_least, negate, odd_of, ref
from lpm.structures.loops import evaluation_order

MOST_GATES = 200_000
_MOST_COMBINATIONS = 10_000


class Flattened:
    """What the `systems` need. The parts of a copy are named `copy:part`, and a member's own failure `member:alone`.

    `notation` names the target in a refusal.
    """

    def __init__(self, design: Design, systems: Sequence[str], notation: str) -> None:
        self._design = design
        self._notation = notation
        self._exclusive = {member for group in design.exclusive for member in group}
        self._refused: dict[str, Problem] = {}
        self._added = 0
        self.components: dict[str, Component] = {}
        self.definitions: dict[str, Definition] = {}
        self._flatten(systems, "")
        if self._refused:
            raise LpmError(list(self._refused.values())[:20])

    def _grow(self, gates: int, position: Position | None) -> None:
        self._added += gates
        if self._added > MOST_GATES:
            message = f"writing out loops, networks and copies needs more than {MOST_GATES} gates, which is the limit"
            raise LimitError(message, position)

    def _flatten(self, names: Sequence[str], prefix: str) -> None:
        done: dict[Gate, Gate] = {}
        for step in evaluation_order(self._design, map(ref, names)):
            if isinstance(step, list):
                self._unroll(step, prefix, done)
                continue
            self._grow(bool(prefix), step.position)
            if step.op == "state":
                done[step] = self._component(step.data[0], prefix)
            elif step.op != "ref":
                done[step] = self._rebuilt(step, [done[arg] for arg in step.args])
            elif definition := self._design.definitions.get(step.data):
                done[step] = self._define(definition, prefix, done[definition.gate])
            else:
                done[step] = self._component(step.data, prefix)

    def _define(self, model: Definition | Component, prefix: str, gate: Gate) -> Gate:
        name = prefix + model.name
        self.definitions.setdefault(name, Definition(name, gate, model.position, label=model.label))
        return ref(name)

    def _component(self, name: str, prefix: str) -> Gate:
        component = self._design.components[name]
        full_name = prefix + name
        if full_name in self.components or full_name in self.definitions:
            return ref(full_name)
        if name in self._exclusive:
            self._refuse(component, "is in an exclusive group, but basic events are independent")
        elif isinstance(component.law, laws.Discrete):
            self._refuse(component, "has more than two states, but a basic event has two")
        elif isinstance(component.law, laws.Copy) and self._has_dependence(component.law.name):
            self._refuse(component, "is a copy of parts that depend on others")
        elif isinstance(component.law, laws.Copy):
            # The depth of this recursion is bounded by the limit on nested copies.
            self._flatten([component.law.name], f"{full_name}:")
            return self._define(component, prefix, ref(f"{full_name}:{component.law.name}"))
        elif component.cause:
            alone = f"{full_name}:alone"
            self.components[alone] = component._replace(name=alone, cause=None)
            return self._define(component, prefix, all_of([ref(alone), self._component(component.cause, prefix)]))
        self.components[full_name] = component._replace(name=full_name)
        return ref(full_name)

    def _has_dependence(self, block: str) -> bool:
        if not self._design.whens and not self._design.has_dynamic_gates:
            return False
        gates = postorder([ref(block)], self._design.inputs_of)
        names = {gate.data for gate in gates if gate.op == "ref"}
        return bearing_on(self._design, [block]) != names or any(when.component in names for when in self._design.whens)

    def _refuse(self, component: Component, reason: str) -> None:
        message = f"{self._notation} cannot hold this: '{component.name}' {reason}"
        self._refused[component.name] = Problem(message, component.position)

    def _rebuilt(self, gate: Gate, args: list[Gate]) -> Gate:
        match gate.op:
            case "and":
                return all_of(args)
            case "or":
                return any_of(args)
            case "not":
                return negate(args[0], gate.position)
            case "xor":
                return odd_of(args, gate.position)
            case "spare" | "pand" | "por":
                return Gate(gate.op, tuple(args), gate.data, gate.position)
            case "atleast":
                return self._vote(gate.data, args)
        return self._network(gate, args)

    def _vote(self, k: int, args: list[Gate]) -> Gate:
        """SCRAM goes through every combination of an atleast, so a wide one counts its inputs gate by gate instead."""
        spare = len(args) - k
        gates = 2 * k * (spare + 1)
        if self._added + gates > MOST_GATES // 2 or comb(len(args), k) <= _MOST_COMBINATIONS:
            return at_least(k, args)
        self._added += gates
        # For each j, that `needed` of the first `needed + j` inputs hold.
        enough = [TRUE] * (spare + 1)
        for needed in range(1, k + 1):
            earlier = FALSE
            for j in range(spare + 1):
                earlier = enough[j] = any_of([earlier, all_of([args[needed + j - 1], enough[j]])])
        return enough[-1]

    def _network(self, gate: Gate, conditions: list[Gate]) -> Gate:
        from lpm.structures.network import network_diagram

        try:
            diagram = network_diagram(gate.data, 50 * MOST_GATES)
        except LimitError:
            raise LimitError("this network is too large to write out as gates", gate.position) from None
        self._grow(2 * diagram.size, gate.position)
        nodes = [FALSE, TRUE]
        for level, (without, with_it) in diagram.nodes():
            # What joins the terminals without a part also joins them with it, so no negation is needed.
            nodes.append(any_of([nodes[without], all_of([conditions[diagram.inputs[level]], nodes[with_it]])]))
        return nodes[diagram.roots[0]]

    def _unroll(self, loop: list[Gate], prefix: str, done: dict[Gate, Gate]) -> None:
        """Start from false. Each round that changes anything turns a name true, so as many rounds as names suffice."""
        inside = set(loop)
        looped = dict.fromkeys(gate.data for gate in loop if gate.op == "ref")
        definitions = [self._design.definitions[name] for name in looped]
        self._grow(len(definitions) * sum(gate.op != "ref" for gate in loop), definitions[0].position)

        def evaluate(root: Gate, names: Mapping[str, Gate]) -> Gate:
            for gate in postorder([root], lambda gate: gate.args if gate in inside else ()):
                if gate in inside:
                    args = [done[arg] for arg in gate.args]
                    done[gate] = names[gate.data] if gate.op == "ref" else self._rebuilt(gate, args)
            return done[root]

        so_far = {definition.name: FALSE for definition in definitions}
        for _ in definitions:
            for definition in definitions:
                so_far[definition.name] = evaluate(definition.gate, so_far)
        final = {
            definition.name: self._define(definition, prefix, so_far[definition.name]) for definition in definitions
        }
        for definition in definitions:
            evaluate(definition.gate, final)
