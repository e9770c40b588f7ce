"""All that one system depends on: its parts, and whatever changes their rates, repairs them or competes for them."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable

from lpm.base.errors import LpmError
from lpm.base.walk import postorder
from lpm.model.design import Design
from lpm.model.gates import Gate, ref

# A component by its name, or else a gate. However it is referred to, it is the same element.
Constituent = str | Gate


class DependenceScope:
    """`components` come in the order they are first met. `asleep` gives the spare unit that wakes an element."""

    def __init__(self, design: Design, name: str, with_repair: bool) -> None:
        self._design = design
        self.root = ref(name)
        self.components: dict[str, None] = {}
        self.gates: set[Gate] = set()
        self._ties: dict[Constituent, list[Gate]] = defaultdict(list)
        self._tie_spares()
        for when in design.whens:
            self._ties[when.component].append(when.condition)
        for crew in design.crews if with_repair else ():
            for member, mate in zip(crew.members, crew.members[1:] + crew.members[:1], strict=True):
                self._ties[member].append(ref(mate))
        for restriction in design.restrictions:
            for gate in postorder([restriction], design.inputs_of):
                self._ties[self._element(gate)].append(restriction)
        self._gather()
        self.spares = [gate for gate in design.dynamic_gates if gate.op == "spare" and gate in self.gates]
        self.asleep = self._sleeping_modules() if self.spares else {}
        self.whens = [when for when in design.whens if when.component in self.components]
        self.crews = [crew for crew in design.crews if with_repair and crew.members[0] in self.components]
        self.restrictions = [gate for gate in design.restrictions if gate in self.gates]

    def _element(self, gate: Gate) -> Constituent:
        aliases = set()
        while gate.op == "ref" and gate.data in self._design.definitions and gate.data not in aliases:
            aliases.add(gate.data)
            gate = self._design.definitions[gate.data].gate
        if gate.op == "state":
            return str(gate.data[0])
        return str(gate.data) if gate.op == "ref" else gate

    def _module(self, top: Gate) -> set[Constituent]:
        def inputs(gate: Gate) -> Iterable[Gate]:
            return () if gate.op == "spare" else self._design.inputs_of(gate)

        return {self._element(gate) for gate in postorder([top], inputs) if not (gate.is_true or gate.is_false)}

    def _tie_spares(self) -> None:
        spares = [gate for gate in self._design.dynamic_gates if gate.op == "spare"]
        awake = self._module(self.root) if spares else set()
        users = defaultdict(list)
        for gate in spares:
            for unit in gate.args:
                users[self._element(unit)].append(gate)
                if awake.isdisjoint(module := self._module(unit)):
                    for element in module:
                        self._ties[element].append(gate)
        for rivals in users.values():
            for gate in rivals:
                self._ties[gate] += rivals

    def _sleeping_modules(self) -> dict[Constituent, Gate]:
        """A unit's module is all that is joined to it, up or down, short of a spare gate. A `when` joins nothing."""
        named = [gate for gate in self.gates if gate.op in ("ref", "spare")]
        joined: dict[Constituent, list[Constituent]] = defaultdict(list)
        for gate in postorder(named, self._design.inputs_of):
            for arg in gate.args if gate.op != "spare" else ():
                element = self._element(arg)
                if isinstance(element, str) or element.args:
                    joined[gate].append(element)
                    joined[element].append(gate)
        awake = set(postorder([self._element(self.root)], joined.__getitem__))
        asleep: dict[Constituent, Gate] = {}
        primaries = set()
        for gate in self.spares:
            if (primary := self._element(gate.args[0])) in primaries:
                raise LpmError("two spare gates have the same first unit, which can serve only one", gate.position)
            primaries.add(primary)
            for unit in gate.args:
                if (element := self._element(unit)) in awake:
                    continue
                if element not in asleep:
                    asleep.update(dict.fromkeys(postorder([element], joined.__getitem__), unit))
                elif self._element(asleep[element]) != element:
                    raise LpmError(
                        "units of spare are joined by a part or a gate, so none can wait alone", gate.position
                    )
        return asleep

    def _gather(self) -> None:
        pending = deque([self.root])
        while pending:
            for gate in postorder([pending.popleft()], self._new_inputs):
                if gate in self.gates:
                    continue
                self.gates.add(gate)
                element = self._element(gate)
                pending += self._ties.pop(element, ())
                if isinstance(element, str) and element in self._design.components:
                    self.components[element] = None
                    if cause := self._design.components[element].cause:
                        self.components[cause] = None
                        pending += self._ties.pop(cause, ())

    def _new_inputs(self, gate: Gate) -> Iterable[Gate]:
        return () if gate in self.gates else self._design.inputs_of(gate)
