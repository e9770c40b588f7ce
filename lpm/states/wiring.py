"""All that bears on one system, as a flat list of elements: its parts, its gates, and what ties them together."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from enum import Enum, auto
from typing import Any, NamedTuple

from lpm import laws
from lpm.base.walk import postorder
from lpm.model.design import Crew, Design, When
from lpm.model.gates import DYNAMIC, Gate, ref
from lpm.structures.loops import evaluation_order


class Kind(Enum):
    """What an element is, and what its `args` (other elements) and `data` hold."""

    UNIT = auto()  # data: the component's name or, in a process, its chain
    IN_STATE = auto()  # args: a unit; data: some of its states
    VOTE = auto()  # data: how many of the args must hold
    NOT = auto()
    XOR = auto()
    NETWORK = auto()  # data: the network
    SPARE = auto()
    PAND = auto()  # data: whether inputs that fail together are out of order
    POR = auto()  # the same
    SEQ = auto()  # its args may fail only from left to right
    MUTEX = auto()  # at most one of its args may fail
    WHEN = auto()  # args: a unit and a condition; data: its place among the unit's, and the rate (None for failed)
    CREW = auto()  # args: the units; data: whether it follows their order, and its size
    PLACE = auto()  # args: a unit that waits in a crew's queue
    AWAKE = auto()  # args: the spare gates that can wake a module; data: its place among each one's args
    SLEEPS = auto()  # args: a unit or a spare gate, and its module's AWAKE; data: a unit's rate until then
    OUTPUT = auto()  # args: a condition; data: its place among the outputs


CONDITIONS = frozenset(
    [Kind.UNIT, Kind.IN_STATE, Kind.VOTE, Kind.NOT, Kind.XOR, Kind.NETWORK, Kind.SPARE, Kind.PAND, Kind.POR]
)
REMEMBERING = frozenset([Kind.SPARE, Kind.PAND, Kind.POR])
TURNING = frozenset([Kind.NOT, Kind.XOR, Kind.IN_STATE])  # a failure can make these hold
RESTRICTIONS = frozenset([Kind.SEQ, Kind.MUTEX])


class WiredElement(NamedTuple):
    kind: Kind
    args: tuple[int, ...] = ()
    data: Any = None


class Ties:
    """For each component, the statements and gates that make it depend on others."""

    def __init__(self, design: Design, left_out: Collection[Gate] = ()) -> None:
        self.whens: dict[str, list[When]] = {}
        for when in design.whens:
            self.whens.setdefault(when.component, []).append(when)
        self.crews: dict[str, Crew] = {member: crew for crew in design.crews for member in crew.members}
        self.gates: dict[str, list[Gate]] = {}
        for gate in (*(gate for gate in design.dynamic_gates if gate.op == "spare"), *design.restrictions):
            for part in postorder([gate], design.inputs_of) if gate not in left_out else ():
                if part.op == "ref" and part.data in design.components:
                    self.gates.setdefault(part.data, []).append(gate)


class Wiring:
    """Each condition comes after its arguments, except inside the `loops` (first element: the one after the last)."""

    def __init__(self, design: Design, ties: Ties, name: str, repairs: bool) -> None:
        self.design = design
        self.elements: list[WiredElement] = []
        self.loops: dict[int, int] = {}
        self.looped: set[int] = set()
        self.units: dict[str, int] = {}
        self.names: dict[int, str] = {}  # of the definitions, by the element that each stands for
        self._ties, self._repairs = ties, repairs
        self._places: dict[Gate, int] = {}
        self._readings: dict[tuple[str, frozenset[int] | None], int] = {}
        self._exclusive = {member: group for group in design.exclusive for member in group}
        root = ref(name)
        start: list[Gate | str] = [root]
        reached = postorder(start, self._bearing_on)
        gates = dict.fromkeys(gate for gate in reached if isinstance(gate, Gate))
        # Of two gates that claim one spare at the same instant, the one that is written first gets it.
        claiming = (gate for gate in design.dynamic_gates if gate.op == "spare" and gate in gates)
        for step in evaluation_order(design, [*claiming, root, *gates]):
            if isinstance(step, list):
                self._add_loop(step)
            else:
                self._places[step] = self._add_gate(step)
        self.root = self._places[root]
        self._add_ties()

    def _bearing_on(self, part: Gate | str) -> Iterator[Gate | str]:
        if isinstance(part, Gate):
            if part.op == "state" or (part.op == "ref" and part.data in self.design.components):
                yield part.data if part.op == "ref" else part.data[0]
            yield from self.design.inputs_of(part)
            return
        yield from (when.condition for when in self._ties.whens.get(part, ()))
        yield from self._ties.gates.get(part, ())
        if self._repairs and (crew := self._ties.crews.get(part)):
            self._unit(part)
            yield from crew.members[:1] if part != crew.members[0] else crew.members

    def add(self, kind: Kind, args: tuple[int, ...] = (), data: Any = None) -> int:
        self.elements.append(WiredElement(kind, args, data))
        return len(self.elements) - 1

    def _unit(self, name: str) -> int:
        if name not in self.units:
            self.units[name] = self.add(Kind.UNIT, (), name)
        return self.units[name]

    def _reading(self, name: str, states: frozenset[int] | None) -> int:
        if (name, states) not in self._readings:
            if group := self._exclusive.get(name):
                place = self.add(Kind.IN_STATE, (self._unit(group[0]),), frozenset([group.index(name) + 1]))
            elif states is not None:
                place = self.add(Kind.IN_STATE, (self._unit(name),), states)
            elif cause := self.design.components[name].cause:
                place = self.add(Kind.VOTE, (self._unit(name), self._unit(cause)), 2)
            else:
                place = self._unit(name)
            self._readings[name, states] = place
        return self._readings[name, states]

    def _element(self, gate: Gate) -> WiredElement:
        args = tuple(self._places[source] for source in self.design.inputs_of(gate))
        if gate.op in ("ref", "and", "or"):
            return WiredElement(Kind.VOTE, args, 1 if gate.op == "or" else len(args))
        return WiredElement(Kind.VOTE if gate.op == "atleast" else Kind[gate.op.upper()], args, gate.data)

    def _add_gate(self, gate: Gate) -> int:
        if gate.op == "state":
            return self._reading(*gate.data)
        if gate.op != "ref":
            return self.add(*self._element(gate))
        if gate.data in self.design.components:
            return self._reading(gate.data, None)
        place = self._places[self.design.definitions[gate.data].gate]
        if ":" not in gate.data:
            self.names.setdefault(place, gate.data)
        return place

    def _add_loop(self, gates: list[Gate]) -> None:
        assert not any(gate.op in DYNAMIC for gate in gates)
        first = len(self.elements)
        self.loops[first] = first + len(gates)
        self.looped.update(range(first, self.loops[first]))
        self._places.update((gate, place) for place, gate in enumerate(gates, first))
        self.elements += map(self._element, gates)

    def _add_ties(self) -> None:
        ranks = dict.fromkeys(self.units, 0)
        for when in self.design.whens:
            if when.component in ranks:
                rate = when.law.stage_rates()[0] if isinstance(when.law, laws.LifeLaw) else None
                args = self.units[when.component], self._places[when.condition]
                self.add(Kind.WHEN, args, (ranks[when.component], rate))
                ranks[when.component] += 1
        for crew in self.design.crews if self._repairs else ():
            if crew.members[0] in self.units and crew.size < len(crew.members):
                members = tuple(self.units[member] for member in crew.members)
                self.add(Kind.CREW, members, (crew.policy == "priority", crew.size))
                for member in members if crew.policy == "fifo" else ():
                    self.add(Kind.PLACE, (member,))
