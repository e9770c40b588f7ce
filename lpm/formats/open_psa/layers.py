"""Formulas as a layered fault tree, which every program reads: one connective a gate, over distinct events."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from lpm.formats.flattening import Flattened
from lpm.formats.renaming import Renaming
from lpm.model.gates import Gate, ref


class LayerInput(NamedTuple):
    """`kind` is "gate", "basic-event" or "house-event"."""

    kind: str
    name: str
    negated: bool = False


class Layer(NamedTuple):
    """A gate over failures. Without a `connective` it stands for its one input. `least` belongs to an atleast."""

    name: str
    label: str
    connective: str
    inputs: Sequence[LayerInput]
    least: int = 0


class LayeredTree:
    """`layers` run from the tops down. `houses` maps a truth value to the house event that stands for it.

    Programs solve the gates that nothing uses, so each system that is not one gets such a gate in `added_tops`.
    """

    def __init__(self, flat: Flattened, systems: Sequence[str], names: Renaming) -> None:
        self._flat = flat
        self._names = names
        self._inner: dict[Gate, str] = {}
        self._pending: deque[tuple[str, str, str, Gate]] = deque()
        self._reached: set[str] = set()
        self.layers: list[Layer] = []
        self.houses: dict[bool, str] = {}
        self.added_tops: dict[str, str] = {}
        tops = {system: self._input(ref(system), system) for system in systems}
        while self._pending:
            self.layers.append(self._layer(*self._pending.popleft()))
        used = {event.name for layer in self.layers for event in layer.inputs}
        for system, top in tops.items():
            if top.kind != "gate" or top.name in used:
                self.added_tops[system] = self._added(f"{system}_fails", "", [top]).name

    def _input(self, works: Gate, owner: str) -> LayerInput:
        """The event that the condition does not hold. Gates without a name are called after their `owner`."""
        negated = works.op == "not"
        works = works.args[0] if negated else works
        if works.op == "ref":
            name = self._names[works.data]
            definition = self._flat.definitions.get(works.data)
            if definition and name not in self._reached:
                self._reached.add(name)
                self._pending.append((name, definition.label, name, definition.gate))
            return LayerInput("gate" if definition else "basic-event", name, negated)
        if not works.args:
            if works.is_false not in self.houses:
                self.houses[works.is_false] = self._names.fresh("always" if works.is_false else "never")
            return LayerInput("house-event", self.houses[works.is_false], negated)
        if works not in self._inner:
            self._inner[works] = self._names.fresh(owner)
            self._pending.append((self._inner[works], "", owner, works))
        return LayerInput("gate", self._inner[works], negated)

    def _layer(self, name: str, label: str, owner: str, works: Gate) -> Layer:
        if works.op == "not" or not works.args:
            return Layer(name, label, "", [self._input(works, owner)])
        inputs = [self._input(arg, owner) for arg in works.args]
        if works.op in ("and", "or"):
            inputs = list(dict.fromkeys(inputs))
            return Layer(name, label, "" if len(inputs) == 1 else "or" if works.op == "and" else "and", inputs)
        inputs = self._distinct(inputs, owner)
        if works.op == "atleast":
            return Layer(name, label, "atleast", inputs, len(inputs) - works.data + 1)
        # SCRAM's xor takes two inputs. An even number of conditions fails when an even number of them do.
        even = len(inputs) % 2 == 0
        queue = deque(inputs)
        while len(queue) > 2:
            queue.append(self._added(owner, "xor", [queue.popleft(), queue.popleft()]))
        if even:
            return Layer(name, label, "", [self._added(owner, "xor", list(queue))._replace(negated=True)])
        return Layer(name, label, "xor", list(queue))

    def _added(self, owner: str, connective: str, inputs: Sequence[LayerInput]) -> LayerInput:
        self.layers.append(Layer(self._names.fresh(owner), "", connective, inputs))
        return LayerInput("gate", self.layers[-1].name)

    def _distinct(self, inputs: Sequence[LayerInput], owner: str) -> list[LayerInput]:
        """An event that counts twice gets a second name."""
        seen = set()
        distinct = []
        for event in inputs:
            distinct.append(self._added(owner, "", [event]) if event.name in seen else event)
            seen.add(event.name)
        return distinct
