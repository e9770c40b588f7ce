"""Sorting a system's parts into groups that are independent of each other.

Only parts that really depend on each other share a group. What the rest of the system reads of a group are its
outputs: the largest conditions that lie wholly inside it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from lpm.base.walk import postorder
from lpm.states.wiring import CONDITIONS, REMEMBERING, TURNING, Kind, WiredElement, Wiring

_CONSTANT, _MIXED = -1, -2
# A group is one variable with a state for each combination of its outputs. With more outputs than this, it is better
# to take in the gate that reads them all.
_FEW_OUTPUTS = 4


class Group(NamedTuple):
    """An `absorbing` group has one output, and stops when that fails."""

    outputs: list[int]
    ties: list[int]
    absorbing: bool


class _Sets:
    """Union-find over elements."""

    def __init__(self) -> None:
        self._parents: dict[int, int] = {}

    def find(self, item: int) -> int:
        root = item
        while root in self._parents:
            root = self._parents[root]
        while item != root:
            self._parents[item], item = root, self._parents[item]
        return root

    def join(self, items: Iterable[int]) -> None:
        roots = {self.find(item) for item in items}
        if roots:
            least = min(roots)
            self._parents.update(dict.fromkeys(roots - {least}, least))


class Grouping:
    """Each test takes a component's name. `needs_chain` is for one that has a chain even when it stands alone."""

    def __init__(self, wiring: Wiring, needs_chain: Callable[[str], bool], fits_a_chain: Callable[[str], bool]) -> None:
        self._wiring, self._elements = wiring, wiring.elements
        self._fits_a_chain = fits_a_chain
        self._sets = _Sets()
        self._seeds = [unit for name, unit in wiring.units.items() if needs_chain(name)]
        self._absorbing: list[int] = []
        self._ties = [
            place for place, (kind, _, _) in enumerate(self._elements) if kind not in CONDITIONS or kind in REMEMBERING
        ]
        self._joined: set[int] = set()
        self.root = wiring.root
        self.owners: dict[int, int] = {}
        for tie in self._ties:
            self._take_in(tie)

    def _under(self, places: Iterable[int]) -> Iterator[int]:
        return postorder(places, lambda place: self._elements[place].args)

    def _is_constant(self, place: int) -> bool:
        return self._elements[place].kind is Kind.VOTE and not self._elements[place].args

    def _connect(self, top: int) -> None:
        """Put an element in one set with all under it. What is joined already need not be walked again."""

        def below(place: int) -> list[int]:
            return (
                []
                if place in self._joined
                else [arg for arg in self._elements[place].args if not self._is_constant(arg)]
            )

        reached = list(postorder([top], below))
        self._sets.join(reached)
        self._joined.update(reached)

    def _take_in(self, top: int) -> None:
        self._connect(top)
        self._seeds.append(top)

    def stop_at_first_failure(self, can_come_back: Callable[[str], bool], ages: Callable[[str], bool]) -> None:
        """The system has not failed yet while none of the independent conditions in its series has. One that could
        come back, by repair or through a negation, becomes a group that stops."""
        terms = self._series_terms()
        trial = Grouping(self._wiring, lambda name: False, self._fits_a_chain)
        for term in terms:
            trial._connect(term)
        find = trial._sets.find
        returning = {find(unit) for name, unit in self._wiring.units.items() if can_come_back(name)}
        timed: set[int] = set()
        for place in self._under(terms):
            kind, args, data = self._elements[place]
            if (kind is Kind.UNIT and ages(data)) or timed.intersection(args):
                timed.add(place)
                if kind in TURNING:
                    returning.add(find(place))
        tied, seeds = {find(tie) for tie in self._ties}, set(self._seeds)
        factors: dict[int, list[int]] = {}
        for term in terms:
            factors.setdefault(find(term), []).append(term)
        series = []
        for key, factor in factors.items():
            is_lone = len(factor) == 1 and self._elements[factor[0]].kind is Kind.UNIT and key not in tied
            if key in returning and not (is_lone and factor[0] not in seeds):
                factor = factor if len(factor) == 1 else [self._wiring.add(Kind.VOTE, tuple(factor), len(factor))]
                self._take_in(factor[0])
                self._absorbing += factor
            series += factor
        self.root = series[0] if len(series) == 1 else self._wiring.add(Kind.VOTE, tuple(series), len(series))

    def _series_terms(self) -> list[int]:
        def operands(place: int) -> tuple[int, ...]:
            kind, args, needed = self._elements[place]
            return args if kind is Kind.VOTE and needed == len(args) and place not in self._wiring.looped else ()

        return [place for place in postorder([self.root], operands) if not operands(place)]

    def _find_owners(self) -> None:
        """For each condition, the one group that all its parts are in."""
        chained = {self._sets.find(seed) for seed in self._seeds}
        owners = self.owners
        place = 0
        while place < len(self._elements):
            span = range(place, self._wiring.loops.get(place, place + 1))
            found = {owners[arg] for each in span for arg in self._elements[each].args if arg not in span} - {_CONSTANT}
            if self._elements[place].kind is Kind.UNIT or self._sets.find(place) in chained:
                found = {group if (group := self._sets.find(place)) in chained else _MIXED}
            owners.update(dict.fromkeys(span, _MIXED if len(found) > 1 else min(found, default=_CONSTANT)))
            place = span.stop

    def _gather(self, place: int) -> None:
        """Where several arguments of an AND or an OR lie in one group, it need only tell what they come to."""
        kind, args, needed = self._elements[place]
        if kind is not Kind.VOTE or needed not in (1, len(args)) or place in self._wiring.looped:
            return
        by_owner: dict[int, list[int]] = {}
        for arg in args:
            by_owner.setdefault(self.owners[arg], []).append(arg)
        gathered = []
        for owner, own in by_owner.items():
            if owner >= 0 and len(own) > 1:
                own = [self._wiring.add(Kind.VOTE, tuple(own), min(needed, len(own)))]
                self.owners[own[0]] = owner
            gathered += own
        self._elements[place] = WiredElement(Kind.VOTE, tuple(gathered), min(needed, len(gathered)))

    def outside(self) -> list[int]:
        """The conditions from the outputs up to the root."""

        def below(place: int) -> tuple[int, ...]:
            return () if self.owners[place] >= 0 else self._elements[place].args

        return list(postorder([self.root], below))

    def _outputs(self) -> dict[int, list[int]]:
        outputs: dict[int, list[int]] = {}
        for place in self.outside():
            if self.owners[place] >= 0:
                outputs.setdefault(self.owners[place], []).append(place)
        return outputs

    def _reader_of_all(self, outputs: list[int]) -> int:
        reached = {output: 1 << rank for rank, output in enumerate(outputs)}
        for place in self.outside():
            for arg in self._elements[place].args if place not in outputs else ():
                reached[place] = reached.get(place, 0) | reached.get(arg, 0)
            if reached.get(place) == (1 << len(outputs)) - 1:
                return place
        return self.root

    def groups(self, one_output: bool) -> list[Group]:
        """With `one_output`, each group takes in as much as it must to have no more."""
        self._find_owners()
        for place in self.outside():
            if self.owners[place] == _MIXED:
                self._gather(place)
        outputs = self._outputs()
        for own in [own for own in outputs.values() if len(own) > _FEW_OUTPUTS]:
            reader = self._reader_of_all(own)
            units = (self._elements[place] for place in self._under([reader]))
            if all(self._fits_a_chain(unit.data) for unit in units if unit.kind is Kind.UNIT):
                self._widen(reader)
                outputs = self._outputs()
        while one_output and (crowded := next((own for own in outputs.values() if len(own) > 1), None)):
            self._widen(self._reader_of_all(crowded))
            outputs = self._outputs()
        ties: dict[int, list[int]] = {}
        for tie in self._ties:
            ties.setdefault(self._sets.find(tie), []).append(tie)
        stopping = set(self._absorbing)
        return [Group(own, ties.get(owner, []), own[0] in stopping) for owner, own in outputs.items()]

    def _widen(self, reader: int) -> None:
        self._take_in(reader)
        chained = {self._sets.find(seed) for seed in self._seeds}
        for place, owner in self.owners.items():
            if owner >= 0 or self._sets.find(place) in chained:
                self.owners[place] = self._sets.find(owner if owner >= 0 else place)
