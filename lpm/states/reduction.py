"""A system with dependent parts, rewritten over independent variables: one for each group, with the group's chain."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from lpm import laws
from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, Problem
from lpm.base.phrases import phrase
from lpm.base.positions import Position
from lpm.base.suggest import listing
from lpm.laws.chained import Chain, Chained
from lpm.model import gates
from lpm.model.design import Component, Definition, Design, Regime
from lpm.model.gates import Gate
from lpm.states.dynamics import Explored, chain_of
from lpm.states.groups import Group, Grouping
from lpm.states.naming import state_namer
from lpm.states.process import Process, cut_out
from lpm.states.spares import add_dormancy
from lpm.states.units import NotMarkovError, UnitChains
from lpm.states.wiring import REMEMBERING, RESTRICTIONS, Kind, Ties, Wiring
from lpm.structures.copies import components_under


class Reduced(NamedTuple):
    """`gate` is the system in a `design` whose components are independent. `members` are the parts of each group."""

    design: Design
    gate: Gate
    members: dict[str, tuple[str, ...]]
    warnings: tuple[Problem, ...]
    has_negation: bool


class Reducer:
    def __init__(self, design: Design, regime: Regime, group_names: dict[str, Chained]) -> None:
        """`group_names` are those that are taken, under any regime."""
        self._design, self._regime = design, regime
        self._repairs = regime is not Regime.UNREPAIRED
        self._ties = Ties(design)
        self.units = UnitChains(design, self._repairs, self._of_block)
        self._explored: dict[Process, Explored] = {}
        self._blocks: dict[tuple[str, bool], Chain] = {}
        self._being_copied: set[str] = set()
        self._group_names = group_names
        self._variables: dict[str, list[str]] = {}
        self._inherited: dict[tuple[Callable[[Component], bool], str], bool] = {}

    def _ties_of(self, name: str) -> Ties:
        """A block that is being copied is free of the spare gates in which its copies wait."""
        if name not in self._being_copied:
            return self._ties
        copies = [part.name for part in self._design.components.values() if laws.Copy(name) in _laws_in(part)]
        holding = {gate for copy in copies for gate in self._ties.gates.get(copy, ())}
        return Ties(self._design, holding) if holding else self._ties

    def _wiring(self, name: str) -> Wiring:
        self._design.refuse_mission(name)
        wiring = Wiring(self._design, self._ties_of(name), name, self._repairs)
        add_dormancy(wiring)
        dynamic = next((gate for gate in wiring.elements if gate.kind in REMEMBERING | RESTRICTIONS), None)
        if dynamic and self._repairs and (repaired := next(filter(self.is_repaired, wiring.units), None)):
            hint = "" if self._design.from_galileo else phrase("; a standby group, or `when`, can be repaired")
            raise LpmError(
                phrase(
                    "'{name}' is repaired, but lpm has no rule for repair in a system with {gate}{hint}",
                    name=repaired,
                    gate=dynamic.kind.name.lower(),
                    hint=hint,
                ),
                self._design.components[repaired].position,
            )
        return wiring

    def _anywhere_in(self, name: str, test: Callable[[Component], bool]) -> bool:
        """Whether the component passes a test, or some part of a block that it copies does."""
        if (test, name) not in self._inherited:
            component = self._design.components[name]
            copied = (law.name for law in _laws_in(component) if isinstance(law, laws.Copy))
            inner = (part for block in copied for part in components_under(self._design, block))
            self._inherited[test, name] = test(component) or any(self._anywhere_in(part, test) for part in inner)
        return self._inherited[test, name]

    def is_repaired(self, name: str) -> bool:
        return self._anywhere_in(name, _has_repair)

    def _ages(self, name: str) -> bool:
        return name in self._ties.whens or self._anywhere_in(name, _has_a_life)

    def _needs_chain(self, name: str) -> bool:
        component = self._design.components[name]
        if isinstance(component.law, laws.Markov):
            return True
        if isinstance(component.law, laws.Standby | laws.Cold) and component.repair:
            return self._repairs
        if isinstance(component.law, laws.Copy) and self._regime is Regime.AVAILABILITY:
            return any(map(self.is_repaired, components_under(self._design, component.law.name)))
        return False

    def _fits_a_chain(self, name: str) -> bool:
        try:
            self.units.of(name)
        except NotMarkovError:
            return False
        return True

    def _explore(
        self, wiring: Wiring, group: Group, named: bool = False, most: int = limits.CHAIN_STATES
    ) -> tuple[Explored, dict[int, str]]:
        process, names = cut_out(wiring, group.outputs, group.ties, self.units.of, group.absorbing)
        returns = self._repairs and any(map(self.is_repaired, names.values()))
        if len(group.outputs) == 1 and not returns and process.is_monotone(len(process.elements) - 1):
            process = process._replace(absorbing=True)  # down states that nothing leaves are all one
        try:
            if named:
                return chain_of(process, state_namer(process, names, self._design), most), names
            if process not in self._explored:
                self._explored[process] = chain_of(process, most=most)
        except LimitError as error:
            raise type(error)(
                phrase("{names}: {reason}", names=listing(names.values(), 4), reason=error.message),
                self._place_of(names),
            ) from None
        return self._explored[process], names

    def _place_of(self, names: dict[int, str]) -> Position | None:
        return next((self._design.components[name].position for name in names.values()), None)

    def whole_chain(
        self, name: str, until_failure: bool, named: bool = False, most: int = limits.CHAIN_STATES
    ) -> Chain:
        """One chain for the whole system."""
        wiring = self._wiring(name)
        ties = [place for place, element in enumerate(wiring.elements) if _is_tie(element.kind)]
        group = Group([wiring.root], ties, until_failure)
        return self._explore(wiring, group, named, most)[0].law.chain

    def _of_block(self, name: str, until_failure: bool) -> Chain:
        if (name, until_failure) not in self._blocks:
            if name in self._being_copied:
                part = self._design.components.get(name) or self._design.definitions[name]
                raise LpmError(f"'{name}' depends on a copy of itself", part.position)
            self._being_copied.add(name)
            try:
                self._blocks[name, until_failure] = self.whole_chain(name, until_failure)
            finally:
                self._being_copied.remove(name)
        return self._blocks[name, until_failure]

    def _grouped(self, name: str) -> tuple[Wiring, Grouping, list[Group]]:
        wiring = self._wiring(name)
        grouping = Grouping(wiring, self._needs_chain, self._fits_a_chain)
        if self._regime is Regime.FIRST_FAILURE:
            grouping.stop_at_first_failure(self.is_repaired, self._ages)
        return wiring, grouping, grouping.groups(one_output=self._regime is Regime.AVAILABILITY)

    def group_chain(self, name: str, group: str, most: int = limits.CHAIN_STATES) -> Chained:
        """That of one variable of a system that has been `reduced`, with names for its states."""
        wiring, _, groups = self._grouped(name)
        return self._explore(wiring, groups[self._variables[name].index(group)], True, most)[0].law

    def reduced(self, name: str) -> Reduced | None:
        """None if the system's parts are independent as they stand."""
        wiring, grouping, groups = self._grouped(name)
        if not groups:
            return None
        components: dict[str, Component] = {}
        outputs: dict[int, Gate] = {}
        members: dict[str, tuple[str, ...]] = {}
        warnings = []
        for group in groups:
            (law, order_matters), names = self._explore(wiring, group)
            if len(law.outcomes) > limits.CHAIN_OUTCOMES:
                message = phrase(
                    "the rest of the system tells more than {most} states of {names} apart, which is the limit",
                    most=limits.CHAIN_OUTCOMES,
                    names=listing(names.values(), 4),
                )
                raise LimitError(message, self._place_of(names))
            variable = self._name_for(wiring, group, list(names.values()), law, members)
            components[variable] = Component(variable, law, self._place_of(names))
            members[variable] = tuple(names.values())
            for rank, output in enumerate(group.outputs):
                holds = (label for label, outcome in enumerate(law.outcomes) if outcome[rank])
                outputs[output] = gates.ref(variable) if law.is_two_state else gates.in_states(variable, holds)
            if order_matters:
                message = (
                    f"among {listing(names.values(), 4)} the order of failures at one instant matters; "
                    "lpm takes them as they are written"
                )
                warnings.append(Problem(message, self._place_of(names)))
        self._variables[name] = list(members)
        gate, definitions = _outer_gates(wiring, grouping, outputs, components)
        design = Design(components, definitions, (), exclusive=self._design.exclusive)
        outer = (wiring.elements[place].kind for place in grouping.outside() if place not in outputs)
        return Reduced(design, gate, members, tuple(warnings), any(kind in (Kind.NOT, Kind.XOR) for kind in outer))

    def _name_for(self, wiring: Wiring, group: Group, parts: list[str], law: Chained, taken: Collection[str]) -> str:
        """In brackets, so that it is no name of the model's: the block that the group is, or else its parts."""
        block = wiring.names.get(group.outputs[0]) if len(group.outputs) == 1 else None
        stem = parts[0] if len(parts) == 1 else block or ", ".join(parts if len(parts) < 4 else [*parts[:2], "..."])
        # Like groups share their law, and one block can have another for each system that it is in.
        while f"({stem})" in taken or self._group_names.setdefault(f"({stem})", law) is not law:
            stem += "'"
        return f"({stem})"


def _laws_in(component: Component) -> Iterator[laws.Law]:
    return laws.nested_laws(component.law) if component.law else iter(())


def _has_repair(component: Component) -> bool:
    return component.is_repaired


def _has_a_life(component: Component) -> bool:
    return not isinstance(component.law, laws.Constant | laws.Discrete | laws.Copy)


def _is_tie(kind: Kind) -> bool:
    return kind in (Kind.WHEN, Kind.CREW, Kind.PLACE, Kind.AWAKE, Kind.SLEEPS) or kind in REMEMBERING | RESTRICTIONS


def _outer_gates(
    wiring: Wiring, grouping: Grouping, outputs: dict[int, Gate], components: dict[str, Component]
) -> tuple[Gate, dict[str, Definition]]:
    """The system over the outputs, and the definitions that close its loops. Its other parts join `components`."""
    design = wiring.design
    groups = {group[0]: group for group in design.exclusive}
    outside = [place for place in grouping.outside() if place not in outputs]
    looped = wiring.looped.intersection(outside)
    made = outputs | {place: gates.ref(f":{place}") for place in looped}
    definitions = {}
    for place in sorted(outside, key=looped.__contains__):
        kind, args, data = wiring.elements[place]
        if kind is Kind.UNIT:
            # A common cause is an element of its own by now.
            components.update((name, design.components[name]._replace(cause=None)) for name in groups.get(data, [data]))
            gate = gates.ref(data)
        elif kind is Kind.IN_STATE:
            unit = wiring.elements[args[0]].data
            gate = gates.ref(groups[unit][min(data) - 1]) if unit in groups else gates.in_states(unit, data)
        elif kind is Kind.VOTE:
            gate = gates.at_least(data, (made[arg] for arg in args))
        else:
            gate = Gate(kind.name.lower(), tuple(made[arg] for arg in args), data)
        if place in looped:
            definitions[f":{place}"] = Definition(f":{place}", gate)
        else:
            made[place] = gate
    return made[grouping.root], definitions
