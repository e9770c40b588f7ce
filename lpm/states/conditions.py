"""Which of a process's conditions hold in a state. The answer is a bit for each element."""

from __future__ import annotations

from collections.abc import Sequence

from lpm.base.walk import postorder
from lpm.laws.chained import WORKS
from lpm.model.gates import Network
from lpm.states.process import FAILED, SAFE, UNDRAWN, Process
from lpm.states.wiring import CONDITIONS, REMEMBERING, RESTRICTIONS, Kind


def mask_of(places: Sequence[int]) -> int:
    return sum(1 << place for place in set(places))


def joins_terminals(network: Network, working: Sequence[int]) -> bool:
    failed = {node for node, index in network.fallible if not working[index]}
    onward: dict[str, list[str]] = {}
    for tail, head, two_way, index in network.links:
        if working[index] and tail not in failed and head not in failed:
            onward.setdefault(tail, []).append(head)
            if two_way:
                onward.setdefault(head, []).append(tail)
    return set(postorder(network.terminals[:1], lambda node: onward.get(node, ()))).issuperset(network.terminals)


class Conditions:
    def __init__(self, process: Process) -> None:
        self._elements = process.elements
        # Indexed by a slot, so the last three entries are those of UNDRAWN, SAFE and FAILED.
        self._units = [
            (place, [(label == WORKS) << place for label in unit.data.labels] + [1 << place, 1 << place, 0])
            for place, unit in process.of_kind(Kind.UNIT)
        ]
        # Most gates are votes of distinct arguments, which a mask decides.
        self.votes = {
            place: (mask_of(args), needed)
            for place, (_, args, needed) in process.of_kind(Kind.VOTE)
            if len(set(args)) == len(args)
        }
        loops = dict(process.loops)
        self.order: list[Sequence[int]] = []  # single gates, and the gates of each loop together
        self.looped = {place for first, end in process.loops for place in range(first, end)}
        for place, element in enumerate(process.elements):
            if place in loops:
                self.order.append(range(place, loops[place]))
            elif element.kind in CONDITIONS and element.kind is not Kind.UNIT and place not in self.looped:
                self.order.append((place,))
        self._spare_gates = process.of_kind(Kind.SPARE)
        self._restrictions = process.of_kind(*RESTRICTIONS)
        self.raced = False  # whether two spare gates have ever wanted one unit at the same moment

    def holding(self, slots: list[int]) -> int:
        """The gates that remember are brought up to date in `slots`."""
        bits = 0
        for place, by_state in self._units:
            bits |= by_state[slots[place]]
        just_taken: list[int] = []
        votes, looped = self.votes, self.looped
        for step in self.order:
            place = step[0]
            if place in looped:
                bits = self.least_solution(step, slots, bits)
            elif slots[place] < 0:
                if slots[place] == SAFE:
                    bits |= 1 << place
            elif vote := votes.get(place):
                if (bits & vote[0]).bit_count() >= vote[1]:
                    bits |= 1 << place
            elif self._elements[place].kind in REMEMBERING:
                slots[place] = self._remembered(place, slots, bits, just_taken)
                bits |= (slots[place] != FAILED) << place
            elif self.holds(place, slots, bits):
                bits |= 1 << place
        return bits

    def least_solution(self, loop: Sequence[int], slots: Sequence[int], bits: int) -> int:
        before = None
        while bits != before:
            before = bits
            for place in loop:
                if slots[place] == SAFE or (slots[place] != FAILED and self.holds(place, slots, bits)):
                    bits |= 1 << place
        return bits

    def holds(self, place: int, slots: Sequence[int], bits: int) -> bool:
        """Of a gate without memory."""
        kind, args, data = self._elements[place]
        if kind is Kind.NOT:
            return not bits >> args[0] & 1
        if kind is Kind.IN_STATE:
            return slots[args[0]] in data
        working = [bits >> arg & 1 for arg in args]
        if kind is Kind.NETWORK:
            return joins_terminals(data, working)
        if kind is Kind.VOTE:
            return bool(sum(working) >= data)
        return sum(working) % 2 == 1

    def _remembered(self, place: int, slots: list[int], bits: int, just_taken: list[int]) -> int:
        """A spare gate remembers the place of its unit, and a pand how many of its inputs have failed."""
        kind, args, strict = self._elements[place]
        if kind is Kind.SPARE:
            return slots[place] if bits >> args[slots[place]] & 1 else self._next_spare(place, slots, bits, just_taken)
        failed = len(args) - sum(bits >> arg & 1 for arg in args)
        if failed == slots[place]:
            return failed
        if strict and failed > slots[place] + 1:
            return SAFE
        if kind is Kind.POR:
            return SAFE if bits >> args[0] & 1 else FAILED
        if any(bits >> arg & 1 for arg in args[:failed]):
            return SAFE
        return FAILED if failed == len(args) else failed

    def _next_spare(self, gate: int, slots: list[int], bits: int, just_taken: list[int]) -> int:
        in_use = {other.args[slots[place]] for place, other in self._spare_gates if slots[place] >= 0}
        args = self._elements[gate].args
        for place in range(slots[gate] + 1, len(args)):
            if bits >> args[place] & 1:
                if args[place] not in in_use:
                    just_taken.append(args[place])
                    return place
                self.raced |= args[place] in just_taken
        return FAILED

    def allowed(self, slots: Sequence[int], bits: int) -> bool:
        """Whether every restriction is kept."""
        for place, (kind, args, _) in self._restrictions:
            if slots[place] != FAILED:
                working = [bits >> arg & 1 for arg in args]
                if working != sorted(working) if kind is Kind.SEQ else working.count(0) > 1:
                    return False
        return True


def first_undrawn(slots: Sequence[int]) -> int | None:
    return slots.index(UNDRAWN) if UNDRAWN in slots else None
