"""The chains of standby groups: k/n:M of like exponential units, and one unit at a time of any kinds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lpm.base import limits
from lpm.base.phrases import phrase
from lpm.expr import ONE, ZERO, Expr, complement, mul, number, power
from lpm.laws import Standby
from lpm.laws.chained import FAILS, WORKS, Chain
from lpm.states.exploration import explore


class Workshop(NamedTuple):
    """How a group's failed units are repaired. Without `crews`, all of them at once."""

    rate: Expr
    crews: int | None


def stages(group: Standby) -> list[int]:
    """With cold spares and a perfect switch, the number of working units in each successive stage of the life."""
    return sorted([*range(group.k, group.n + 1), *group.policy], reverse=True)


class _Counts(NamedTuple):
    """The number of working units, and how many spares are left for each number that they restore."""

    working: int
    spares: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, working: int, spares: dict[int, int]) -> _Counts:
        return cls(working, tuple(sorted(pair for pair in spares.items() if pair[1])))

    @property
    def waiting(self) -> int:
        return sum(count for _, count in self.spares)


def standby_chain(group: Standby, rate: Expr, workshop: Workshop | None = None) -> Chain:
    """`rate` is that of a working unit. A spare whose switch fails counts as a failed unit."""
    places = Counter(group.policy)

    def losing_one(working: int, spares: dict[int, int]) -> _Counts:
        return _Counts.of(working - 1, spares) if workshop or working > group.k else _Counts(0, ())

    def steps(state: _Counts) -> Iterator[tuple[Expr, _Counts]]:
        working, spares = state.working, dict(state.spares)
        failure = number(working) * rate
        due = spares.get(working, 0)
        for tried in range(due + 1):
            chance = power(complement(group.switch), number(tried))
            if chance is ZERO:
                break
            if tried < due:
                yield mul(failure, group.switch, chance), _Counts.of(working, {**spares, working: due - tried - 1})
            else:
                yield failure * chance, losing_one(working, {**spares, working: 0})
        for level, count in spares.items():
            yield number(count) * group.dormant, _Counts.of(working, {**spares, level: count - 1})
        failed = group.n + len(group.policy) - working - state.waiting
        if workshop and failed:
            if working < group.n:
                mended = _Counts(working + 1, state.spares)
            else:
                level = min(level for level, count in places.items() if spares.get(level, 0) < count)
                mended = _Counts.of(working, {**spares, level: spares.get(level, 0) + 1})
            yield number(min(failed, workshop.crews or failed)) * workshop.rate, mended

    def name(state: _Counts) -> str:
        return (
            phrase("{working} working, {spare} spare", working=state.working, spare=state.waiting)
            if state.working or workshop
            else phrase("down")
        )

    return explore(
        [(_Counts.of(group.n, places), ONE)],
        lambda state: (WORKS if state.working >= group.k else FAILS, steps(state)),
        name,
        limits.STANDBY_STATES,
    )


class _InTurn(NamedTuple):
    """Which unit works, if any; the state of its own chain; and the failed units in the order of their repair."""

    unit: int | None
    phase: int
    failed: tuple[int, ...]


def cold_chain(units: Sequence[Chain], dormant: Expr, switch: Expr, workshop: Workshop | None = None) -> Chain:
    """The first unit in the list that has not failed is the next to be tried."""

    def with_failed(failed: tuple[int, ...], unit: int) -> tuple[int, ...]:
        return (*failed, unit) if workshop and workshop.crews else tuple(sorted((*failed, unit)))

    def next_in_turn(failed: tuple[int, ...], weight: Expr, switched: Expr) -> Iterator[tuple[Expr, _InTurn]]:
        for unit, chain in enumerate(units):
            if unit in failed:
                continue
            dead = complement(switched)
            for phase, chance in chain.start:
                if chain.labels[phase] == WORKS:
                    yield mul(weight, switched, chance), _InTurn(unit, phase, failed)
                else:
                    dead += switched * chance
            weight, failed, switched = weight * dead, with_failed(failed, unit), switch
            if weight is ZERO:
                return
        yield weight, _InTurn(None, 0, failed)

    def steps(state: _InTurn) -> Iterator[tuple[Expr, _InTurn]]:
        unit, phase, failed = state
        if unit is not None:
            for source, target, rate in units[unit].transitions():
                if source == phase and units[unit].labels[target] == WORKS:
                    yield rate, _InTurn(unit, target, failed)
                elif source == phase:
                    yield from next_in_turn(with_failed(failed, unit), rate, switch)
        for waiting in range(len(units)):
            if waiting != unit and waiting not in failed:
                yield dormant, _InTurn(unit, phase, with_failed(failed, waiting))
        if workshop:
            for mended in failed[: workshop.crews]:
                others = tuple(other for other in failed if other != mended)
                if unit is None:
                    yield from next_in_turn(others, workshop.rate, ONE)
                else:
                    yield workshop.rate, _InTurn(unit, phase, others)

    def name(state: _InTurn) -> str:
        if state.unit is None:
            return phrase("down")
        return phrase(
            "unit {unit} working, {spare} spare", unit=state.unit + 1, spare=len(units) - len(state.failed) - 1
        )

    return explore(
        ((state, chance) for chance, state in next_in_turn((), ONE, ONE)),
        lambda state: (FAILS if state.unit is None else WORKS, steps(state)),
        name,
        limits.STANDBY_STATES,
    )
