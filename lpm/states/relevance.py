"""Forgetting what no longer matters, so that the states which differ only in that are one.

A condition is decided once it holds even if every undecided part fails, or fails even if they all work. Whatever
reaches an output only through decided conditions is dropped.
"""

from __future__ import annotations

from collections.abc import Sequence

from lpm.base.walk import postorder
from lpm.expr import ZERO
from lpm.laws.chained import FAILS, WORKS, Chain
from lpm.states.conditions import Conditions
from lpm.states.process import FAILED, SAFE, UNDRAWN, Process
from lpm.states.wiring import CONDITIONS, RESTRICTIONS, Kind


def _reaching(chain: Chain, goals: Sequence[int], any_rate: bool) -> set[int]:
    """The states that can lead to a goal. With `any_rate`, a rate of 0 may yet be replaced."""
    sources: dict[int, list[int]] = {}
    for source, target, rate in chain.transitions():
        if any_rate or rate is not ZERO:
            sources.setdefault(target, []).append(source)
    return set(postorder(goals, lambda state: sources.get(state, ())))


class Relevance:
    def __init__(self, process: Process, conditions: Conditions) -> None:
        self._elements = elements = process.elements
        self._conditions = conditions
        changeable = {element.args[0] for _, element in process.of_kind(Kind.WHEN, Kind.SLEEPS)}
        # For a unit or a test of its state: the unit, and its states from which it can come to hold, and to fail.
        self._prospects: dict[int, tuple[int, set[int], set[int]]] = {}
        for place, (kind, args, data) in process.of_kind(Kind.UNIT, Kind.IN_STATE):
            unit = place if kind is Kind.UNIT else args[0]
            chain = elements[unit].data
            holds = [label == WORKS for label in chain.labels]
            if kind is Kind.IN_STATE:
                holds = [state in data for state in range(chain.size)]
            may_hold, may_fail = (
                _reaching(chain, [state for state, value in enumerate(holds) if value == wanted], unit in changeable)
                for wanted in (WORKS, FAILS)
            )
            self._prospects[place] = unit, may_hold | {UNDRAWN, SAFE}, may_fail | {UNDRAWN, FAILED}
        self.can_decide = any(
            min(len(may_hold), len(may_fail)) < elements[unit].data.size + 2
            for unit, may_hold, may_fail in self._prospects.values()
        )
        # These are read for more than whether they work, so their own states are kept.
        self._kept_whole = {arg for _, element in process.of_kind(Kind.IN_STATE, Kind.CREW) for arg in element.args}
        self._roots = [place for place, _ in process.of_kind(Kind.OUTPUT, Kind.CREW, Kind.PLACE)]
        self._influences: dict[int, list[int]] = {}
        for place, (kind, args, _) in enumerate(elements):
            affected: Sequence[int] = args if kind is Kind.SPARE else ()
            if kind in (Kind.WHEN, Kind.SLEEPS):
                affected = args[:1]
            elif kind in RESTRICTIONS:
                affected = list(postorder(args, lambda part: elements[part].args))
            for part in affected:
                self._influences.setdefault(part, []).append(place)

    def _bounds(self, slots: Sequence[int]) -> tuple[int, int]:
        """The conditions that will always hold, and those that may hold at some time."""
        sure = possible = 0
        for place, (unit, may_hold, may_fail) in self._prospects.items():
            if slots[place] in (SAFE, FAILED):
                unit = place
            sure |= (slots[unit] not in may_fail) << place
            possible |= (slots[unit] in may_hold) << place
        conditions = self._conditions
        for step in conditions.order:
            place = step[0]
            if place in conditions.looped:
                sure, possible = (conditions.least_solution(step, slots, bits) for bits in (sure, possible))
            elif slots[place] == FAILED:
                continue
            elif slots[place] == 0 and (vote := conditions.votes.get(place)):
                sure |= ((sure & vote[0]).bit_count() >= vote[1]) << place
                possible |= ((possible & vote[0]).bit_count() >= vote[1]) << place
            elif place not in self._prospects:
                always, ever = self._gate_bounds(place, slots, sure, possible)
                sure |= always << place
                possible |= ever << place
        return sure, possible

    def _gate_bounds(self, place: int, slots: Sequence[int], sure: int, possible: int) -> tuple[int, int]:
        if slots[place] < 0:
            return slots[place] == SAFE, slots[place] == SAFE
        kind, args, _ = self._elements[place]
        holds = self._conditions.holds
        match kind:
            case Kind.SPARE:
                return sure >> args[slots[place]] & 1, True
            case Kind.PAND:
                return any(sure >> arg & 1 for arg in args), True
            case Kind.POR:
                return sure >> args[0] & 1, True
            case Kind.NOT:
                return holds(place, slots, possible), holds(place, slots, sure)
            case Kind.XOR if any((sure ^ possible) >> arg & 1 for arg in args):
                return False, True
        return holds(place, slots, sure), holds(place, slots, possible)

    def forget(self, slots: list[int]) -> list[int]:
        sure, possible = self._bounds(slots)
        kept = [FAILED] * len(slots)
        pending, seen = list(self._roots), set(self._roots)
        for place in pending:
            kind, args, _ = self._elements[place]
            if kind in CONDITIONS and place not in self._kept_whole:
                if not possible >> place & 1:
                    continue
                if sure >> place & 1:
                    # Gates may still compete for it, or it may hold a unit that another gate wants.
                    kept[place] = slots[place] if kind is Kind.SPARE else SAFE
                    needed = self._influences.get(place, [])
                    args = args[slots[place] : slots[place] + 1] if kept[place] >= 0 else ()
                    needed = [*args, *(part for part in needed if self._elements[part].kind is not Kind.WHEN)]
                    pending += (part for part in needed if part not in seen)
                    seen.update(needed)
                    continue
            kept[place] = slots[place]
            if slots[place] == FAILED or (kind is Kind.AWAKE and slots[place]):
                continue
            for part in (*args, *self._influences.get(place, ())):
                if part not in seen:
                    seen.add(part)
                    pending.append(part)
        return kept
