"""One group of dependent parts without its names, so that like groups are equal and are solved once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from lpm.base.walk import postorder
from lpm.laws.chained import Chain
from lpm.states.wiring import TURNING, Kind, WiredElement, Wiring

# A state has a slot for each element. It is a unit's own state, what a gate remembers, a place in a queue, or one of:
FAILED = -1  # for good, or no longer of any consequence
SAFE = -2  # can never fail
UNDRAWN = -3  # a unit whose first state is yet to be drawn

Slots = tuple[int, ...]


class Process(NamedTuple):
    """An `absorbing` process stops when its one output fails."""

    elements: tuple[WiredElement, ...]
    loops: tuple[tuple[int, int], ...]
    absorbing: bool

    def of_kind(self, *kinds: Kind) -> list[tuple[int, WiredElement]]:
        return [(place, element) for place, element in enumerate(self.elements) if element.kind in kinds]

    def under(self, places: Iterable[int]) -> set[int]:
        return set(postorder(places, lambda place: self.elements[place].args))

    def is_monotone(self, place: int) -> bool:
        """Whether no unit's failure can make this condition hold."""
        return not any(self.elements[part].kind in TURNING for part in self.under([place]))


def cut_out(
    wiring: Wiring, outputs: Sequence[int], ties: Iterable[int], chain_of: Callable[[str], Chain], absorbing: bool
) -> tuple[Process, dict[int, str]]:
    """The process of some conditions and of the elements that tie their parts, and the names of its units."""
    kept = sorted(postorder([*outputs, *ties], lambda place: wiring.elements[place].args))
    # Grouping appends gates that earlier ones read. Each must still come after its arguments.
    kept = list(postorder(kept, lambda place: () if place in wiring.looped else wiring.elements[place].args))
    places = {old: new for new, old in enumerate(kept)}
    elements, names = [], {}
    for old in kept:
        kind, args, data = wiring.elements[old]
        if kind is Kind.UNIT:
            names[places[old]], data = data, chain_of(data)
        elements.append(WiredElement(kind, tuple(places[arg] for arg in args), data))
    elements += (WiredElement(Kind.OUTPUT, (places[output],), rank) for rank, output in enumerate(outputs))
    loops = tuple((places[old], places[wiring.loops[old] - 1] + 1) for old in kept if old in wiring.loops)
    return Process(tuple(elements), loops, absorbing), names
