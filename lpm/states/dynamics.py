"""How a process moves: one failure or repair at a time, with all that follows from it at once."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from lpm.base import limits
from lpm.base.errors import LpmError
from lpm.expr import ONE, ZERO, Expr, add, number
from lpm.laws.chained import FAILS, WORKS, Chain, Chained
from lpm.states.conditions import Conditions, first_undrawn
from lpm.states.exploration import explore, too_many_states
from lpm.states.lumping import lumped
from lpm.states.process import UNDRAWN, Process, Slots
from lpm.states.relevance import Relevance
from lpm.states.symmetry import Symmetry
from lpm.states.wiring import REMEMBERING, RESTRICTIONS, Kind

STOPPED: Slots = ()  # where an absorbing process ends


class Explored(NamedTuple):
    """`order_matters` if failures at one instant, taken in another order, would lead somewhere else."""

    law: Chained
    order_matters: bool


class _Dynamics:
    def __init__(self, process: Process, symmetric: bool, forgetful: bool) -> None:
        self._process = process
        self._conditions = Conditions(process)
        self._chains: dict[int, Chain] = {place: unit.data for place, unit in process.of_kind(Kind.UNIT)}
        self._arrows = {place: _arrows_by_state(chain) for place, chain in self._chains.items()}
        self._outputs = [output.args[0] for _, output in process.of_kind(Kind.OUTPUT)]
        self._whens = [(when.args[0], when.args[1], when.data[1]) for _, when in process.of_kind(Kind.WHEN)]
        self._sleepers = {sleeps.args[0]: (sleeps.args[1], sleeps.data) for _, sleeps in process.of_kind(Kind.SLEEPS)}
        self._modules = process.of_kind(Kind.AWAKE)
        self._places = {place.args[0]: slot for slot, place in process.of_kind(Kind.PLACE)}
        self._crews = [crew for _, crew in process.of_kind(Kind.CREW)]
        self._queues = {unit: crew.args for crew in self._crews for unit in crew.args if unit in self._places}
        self._has_triggers = any(rate is None for _, _, rate in self._whens)
        self._has_memory = bool(process.of_kind(*REMEMBERING, *RESTRICTIONS))
        relevance = Relevance(process, self._conditions) if forgetful else None
        self._relevance = relevance if relevance and relevance.can_decide else None
        symmetry = Symmetry(process) if symmetric else None
        self._symmetry = symmetry if symmetry and symmetry.families else None
        self._is_plain = not (
            self._has_triggers or self._has_memory or self._places or self._relevance or self._symmetry
        )
        self._multiple = functools.cache(lambda count, rate: number(count) * rate)
        self._order_matters = False
        self.outcomes: dict[tuple[bool, ...], int] = (
            {(False,): FAILS, (True,): WORKS} if len(self._outputs) == 1 else {}
        )

    @property
    def order_matters(self) -> bool:
        return self._order_matters or self._conditions.raced

    def _is_up(self, slots: Sequence[int], unit: int) -> bool:
        return slots[unit] >= 0 and self._chains[unit].labels[slots[unit]] == WORKS

    def _moved(self, slots: Sequence[int], unit: int, target: int) -> list[int]:
        moved = list(slots)
        moved[unit] = target
        if unit in self._places:
            own, queue = self._places[unit], [self._places[other] for other in self._queues[unit]]
            if not self._is_up(moved, unit):
                moved[own] = moved[own] or 1 + max(moved[place] for place in queue)
            elif left := moved[own]:
                moved[own] = 0
                for place in queue:
                    if moved[place] > left:
                        moved[place] -= 1
        return moved

    def _laws_in_force(self, bits: int) -> dict[int, Expr | None]:
        """The rate of each unit for which a `when` holds, or None where it says failed."""
        in_force: dict[int, Expr | None] = {}
        for unit, condition, rate in self._whens:
            if bits >> condition & 1:
                in_force.setdefault(unit, rate)
        return in_force

    def _triggered(self, slots: list[int], bits: int, backwards: bool) -> tuple[list[int], bool]:
        """The state once the triggers have fired one by one, and whether there was ever a choice between them."""
        had_choice = False
        while self._has_triggers and not (self._ends_at_once and not bits >> self._outputs[0] & 1):
            in_force = self._laws_in_force(bits)
            due = [unit for unit, rate in in_force.items() if rate is None and self._is_up(slots, unit)]
            had_choice |= len(due) > 1 and self._order_may_matter
            if not self._order_may_matter:
                for unit in due[1:]:
                    slots = self._failed(slots, unit)
            for unit in reversed(due) if backwards else due:
                after = self._failed(slots, unit)
                after_bits = self._conditions.holding(after)
                if self._conditions.allowed(after, after_bits):
                    slots, bits = self._woken(after), after_bits
                    break
            else:
                break
        return slots, had_choice

    def _failed(self, slots: list[int], unit: int) -> list[int]:
        return self._moved(slots, unit, self._chains[unit].labels.index(FAILS))

    @functools.cached_property
    def _ends_at_once(self) -> bool:
        """Whether triggers that are still to fire can change nothing once the output has failed."""
        return self._process.absorbing and self._process.is_monotone(self._outputs[0])

    @functools.cached_property
    def _order_may_matter(self) -> bool:
        """It cannot if no gate or queue notices the order, and no failure calls a trigger off."""
        process = self._process
        triggered = {unit for unit, _, rate in self._whens if rate is None}
        noticed = process.under(place for place, _ in process.of_kind(Kind.PLACE, *REMEMBERING, *RESTRICTIONS))
        for unit, condition, rate in self._whens:
            kind, args, _ = process.elements[condition]
            if unit in triggered and not (rate is None and kind is Kind.NOT and process.is_monotone(args[0])):
                return True
        return not triggered.isdisjoint(noticed)

    def _woken(self, slots: list[int]) -> list[int]:
        waking = bool(self._modules)
        while waking:
            waking = False
            for module, (_, gates, places) in self._modules:
                if slots[module] == 0 and any(
                    slots[gate] == place and not self._sleeps(slots, gate)
                    for gate, place in zip(gates, places, strict=True)
                ):
                    slots[module], waking = 1, True
        return slots

    def _sleeps(self, slots: Sequence[int], element: int) -> bool:
        return element in self._sleepers and slots[self._sleepers[element][0]] == 0

    def _canonical(self, slots: list[int]) -> Slots:
        if self._relevance:
            slots = self._relevance.forget(slots)
        if self._symmetry:
            self._symmetry.sort(slots)
        return tuple(slots)

    def stopped_if_failed(self, state: Slots) -> Slots:
        if self._process.absorbing and not self._conditions.holding(list(state)) >> self._outputs[0] & 1:
            return STOPPED
        return state

    def _settled(self, slots: list[int]) -> Slots | None:
        """None if a restriction forbids the state."""
        if not (self._has_triggers or self._has_memory):
            return self._canonical(slots)
        bits = self._conditions.holding(slots)
        if not self._conditions.allowed(slots, bits):
            return None
        after, had_choice = self._triggered(self._woken(slots), bits, backwards=False)
        state = self._canonical(after)
        if had_choice and not self._order_matters:
            other = self._canonical(self._triggered(slots, bits, backwards=True)[0])
            self._order_matters = self.stopped_if_failed(other) != self.stopped_if_failed(state)
        return state

    def start(self) -> Iterator[tuple[Slots, Expr]]:
        """Parts that have failed from the start do so in the order of the model, before any trigger fires."""
        slots = [0] * len(self._process.elements)
        for unit, chain in self._chains.items():
            first = chain.start[0][0]
            slots[unit] = first if len(chain.start) == 1 and chain.labels[first] == WORKS else UNDRAWN
        self._conditions.holding(slots)
        pending = {tuple(self._woken(slots)): ONE}
        while pending:
            drawn: dict[Slots, Expr] = {}
            for state, chance in pending.items():
                if (unit_to_draw := first_undrawn(state)) is None:
                    if (settled := self._settled(list(state))) is None:
                        raise LpmError("a part that may have failed from the start would break a seq or mutex")
                    yield settled, chance
                    continue
                for own, own_chance in self._chains[unit_to_draw].start:
                    slots = self._moved(state, unit_to_draw, own)
                    self._conditions.holding(slots)
                    after = self._canonical(self._woken(slots))
                    drawn[after] = add(drawn.get(after, ZERO), chance * own_chance)
            if len(drawn) > limits.CHAIN_STATES:
                raise too_many_states(limits.CHAIN_STATES)
            pending = drawn

    def _waiting(self, state: Slots) -> set[int]:
        """The failed units that no repairer is free for."""
        waiting: set[int] = set()
        for _, units, (by_priority, size) in self._crews:
            if by_priority:
                waiting.update([unit for unit in units if not self._is_up(state, unit)][size:])
            else:
                waiting.update(unit for unit in units if state[self._places[unit]] > size)
        return waiting

    def moves(self, state: Slots) -> tuple[int, list[tuple[Expr, Slots]]]:
        if state is STOPPED:
            return FAILS, []
        slots = list(state)
        bits = self._conditions.holding(slots)
        label = self.outcomes.setdefault(
            tuple([bool(bits >> place & 1) for place in self._outputs]), len(self.outcomes)
        )
        replaced = {unit: rate for unit, (_, rate) in self._sleepers.items() if self._sleeps(state, unit)}
        replaced |= self._laws_in_force(bits)
        waiting = self._waiting(state)
        weights = self._symmetry.weights(state) if self._symmetry else None
        steps = []
        for unit, arrows in self._arrows.items():
            if state[unit] < 0 or (weights and not weights[unit]):
                continue
            for target, rate, is_repair in arrows[state[unit]]:
                if is_repair and unit in waiting:
                    continue
                if unit in replaced and bits >> unit & 1:
                    rate = replaced[unit] or ZERO
                if rate is ZERO:
                    continue
                if self._is_plain:
                    slots[unit] = target
                    successor: Slots | None = tuple(slots)
                    slots[unit] = state[unit]
                else:
                    successor = self._settled(self._moved(state, unit, target))
                if successor is not None:
                    steps.append((self._multiple(weights[unit], rate) if weights else rate, successor))
        return label, steps


def _arrows_by_state(chain: Chain) -> list[list[tuple[int, Expr, bool]]]:
    arrows: list[list[tuple[int, Expr, bool]]] = [[] for _ in range(chain.size)]
    for source, target, rate in chain.transitions():
        arrows[source].append((target, rate, chain.labels[source] < chain.labels[target]))
    return arrows


def chain_of(process: Process, name: Callable[[Slots], str] | None = None, most: int = limits.CHAIN_STATES) -> Explored:
    """States that are to be named keep what no longer matters until they are lumped."""
    for symmetric in (True, False):
        dynamics = _Dynamics(process, symmetric, forgetful=name is None)
        chain = explore(dynamics.start(), dynamics.moves, name, most, dynamics.stopped_if_failed)
        # "As they are written" tells like parts apart.
        if not dynamics.order_matters:
            break
    return Explored(Chained(lumped(chain), tuple(dynamics.outcomes)), dynamics.order_matters)
