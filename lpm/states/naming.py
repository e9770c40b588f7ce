"""What a state of a process is called: by the parts that are not as new."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby

from lpm import laws
from lpm.base.phrases import filled, joined_text, phrase
from lpm.base.suggest import alternatives
from lpm.laws.chained import WORKS, Chain
from lpm.model.design import Design
from lpm.states.dynamics import STOPPED
from lpm.states.process import FAILED, SAFE, Process, Slots
from lpm.states.symmetry import Symmetry
from lpm.states.wiring import Kind

_DOWN = phrase("{parts} down"), ""


def _own_names(chain: Chain) -> list[str]:
    """The chain of a copied block has no names of its own."""
    if chain.names:
        return list(chain.names)
    own = [
        phrase("down") if label != WORKS else phrase("degraded") if state else phrase("up")
        for state, label in enumerate(chain.labels)
    ]
    counts = Counter(own)
    return [
        name if counts[name] == 1 else phrase("{name} (state {number})", name=name, number=state)
        for state, name in enumerate(own)
    ]


def _like_units(process: Process, names: dict[int, str]) -> dict[int, int]:
    """A number for each set of units that can change places on their own."""
    kinds = {}
    for kind, family in enumerate(Symmetry(process).families):
        units = [place for block in family for place in block if place in names]
        if len(units) == len(family):
            kinds.update(dict.fromkeys(units, kind))
    return kinds


def _counted_arrays(kinds: dict[int, int], names: dict[int, str]) -> dict[int, str]:
    """The array of each unit that is like all the array's others, so that only their number matters."""
    members: dict[str, list[int]] = {}
    for unit, name in names.items():
        members.setdefault(name.partition("[")[0], []).append(unit)
    return {
        unit: array
        for array, units in members.items()
        if len(units) > 1 and len({kinds.get(unit, -1 - unit) for unit in units}) == 1
        for unit in units
    }


class _Namer:
    def __init__(self, process: Process, names: dict[int, str], design: Design) -> None:
        self._elements, self._names = process.elements, names
        declared = {name: rank for rank, name in enumerate(design.components)}
        self._units = sorted(names, key=lambda unit: declared[names[unit]])
        self._own = {unit: _own_names(process.elements[unit].data) for unit in names}
        self._kinds = _like_units(process, names)
        self._arrays = _counted_arrays(self._kinds, names)
        self._places = {place.args[0]: slot for slot, place in process.of_kind(Kind.PLACE)}
        self._crews = [crew for _, crew in process.of_kind(Kind.CREW)]
        self._gates = process.of_kind(Kind.SPARE, Kind.PAND, Kind.POR)
        parts = {unit: design.components[name] for unit, name in names.items()}
        self._listed = {unit for unit, part in parts.items() if isinstance(part.law, laws.Markov | laws.Discrete)}
        self._choices = {unit for unit, name in names.items() if any(name == group[0] for group in design.exclusive)}
        self._end = phrase("failed")
        if [element.kind for element in process.elements] == [Kind.UNIT, Kind.OUTPUT] and self._listed:
            self._end = alternatives(own for state, own in enumerate(self._own[0]) if self._is_down((state,), 0))
        causes = {part.cause for part in parts.values()}
        self._causes = {unit for unit, name in names.items() if name in causes}

    def _told(self, units: list[int]) -> str:
        """Like members of an array are told by their number, as in 2 × pump."""
        runs = groupby(units, lambda unit: self._arrays.get(unit, unit))
        return ", ".join(f"{len(list(run))} × {key}" if isinstance(key, str) else self._names[key] for key, run in runs)

    def _is_down(self, state: Slots, unit: int) -> bool:
        return bool(self._elements[unit].data.labels[state[unit]] != WORKS)

    def _by_arrival(self, state: Slots, down: list[int]) -> list[int]:
        """Like units are taken to have failed in the order of their declaration."""
        kinds = {unit: (self._kinds.get(unit, -1 - unit), state[unit]) for unit in down}
        alike: dict[tuple[int, int], list[int]] = {}
        for unit in sorted(down, key=self._units.index, reverse=True):
            alike.setdefault(kinds[unit], []).append(unit)
        return [alike[kinds[unit]].pop() for unit in sorted(down, key=lambda unit: state[self._places[unit]])]

    def _queues(self, state: Slots) -> Iterator[tuple[list[int], list[int]]]:
        """For each crew that cannot keep up, the units in repair and those that wait, in their order."""
        for _, units, (by_priority, size) in self._crews:
            down = [unit for unit in units if self._is_down(state, unit)]
            if len(down) > size:
                down = down if by_priority else self._by_arrival(state, down)
                yield sorted(down[:size], key=self._units.index), down[size:]

    def _unit_under(self, place: int) -> str:
        while self._elements[place].args:
            place = self._elements[place].args[0]
        return self._names.get(place, "true")

    def _memories(self, state: Slots) -> Iterator[str]:
        for place, (kind, args, _) in self._gates:
            if kind is Kind.SPARE and state[place] not in (0, FAILED):
                yield phrase(
                    "{spare} replaces {unit}",
                    spare=self._unit_under(args[state[place]]),
                    unit=self._unit_under(args[0]),
                )
            elif state[place] == SAFE:
                yield phrase("{gate} ruled out", gate=f"{kind.name.lower()}({', '.join(map(self._unit_under, args))})")

    def _pattern(self, state: Slots, unit: int, is_queued: bool) -> tuple[str, str] | None:
        """What there is to say of a unit: a phrase with a place for its name, and its own state."""
        own = self._own[unit][state[unit]]
        if unit in self._listed:
            return phrase("{parts} in {state}"), own
        if own == "down":
            return None if is_queued else (phrase("{parts} occurred"), "") if unit in self._causes else _DOWN
        return (phrase("{parts}: {state}"), own) if state[unit] or self._is_down(state, unit) else None

    def name(self, state: Slots) -> str:
        if state is STOPPED:
            return self._end
        if len(self._units) == 1:
            return self._own[self._units[0]][state[self._units[0]]]
        queues = list(self._queues(state))
        queued = {unit for queue in queues for units in queue for unit in units}
        alike: dict[tuple[str, str], list[int]] = {_DOWN: []}
        chosen = []
        for unit in self._units:
            if unit in self._choices:
                own = self._own[unit]
                chosen.append(
                    phrase("{condition} holds", condition=own[state[unit]])
                    if state[unit]
                    else phrase("none of {names}", names=", ".join(own[1:]))
                )
            elif pattern := self._pattern(state, unit, unit in queued):
                alike.setdefault(pattern, []).append(unit)
        clauses = [filled(said, parts=self._told(units), state=own) for (said, own), units in alike.items() if units]
        clauses += [
            phrase("{mended} in repair; {waiting} queued", mended=self._told(mended), waiting=self._told(waiting))
            for mended, waiting in queues
        ]
        return joined_text("; ", [*clauses, *chosen, *self._memories(state)]) or phrase("all up")


def state_namer(process: Process, names: dict[int, str], design: Design) -> Callable[[Slots], str]:
    return _Namer(process, names, design).name
