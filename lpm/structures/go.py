"""The GO operators as Boolean conditions.

A signal with values 0 ... N is held as the N conditions "signal <= i". These are functions of the units' modes, so a
shared signal is simply a shared condition and needs no correction.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from lpm.base import limits
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.expr import Expr, add, complement
from lpm.laws import Discrete
from lpm.model.design import Component, Operator
from lpm.model.gates import FALSE, TRUE, Gate, all_of, any_of, at_least, in_states, negate, ref

OPERATOR_NAMES = {
    1: phrase("unit"),
    2: phrase("any"),
    3: phrase("triggered"),
    4: phrase("generators"),
    5: phrase("generator"),
    6: phrase("conducts"),
    7: phrase("blocks"),
    8: phrase("delay"),
    9: phrase("function"),
    10: phrase("all"),
    11: phrase("atleast"),
    12: phrase("splitter"),
    13: phrase("general"),
    14: phrase("linear"),
}

Signal = tuple[Gate, ...]
Cases = Iterable[tuple[int, Gate]]


class Modes(NamedTuple):
    premature: Gate
    good: Gate
    not_failed: Gate


def at_most(signal: Signal, value: int) -> Gate:
    return FALSE if value < 0 else TRUE if value >= len(signal) else signal[value]


def between(signal: Signal, low: int, high: int) -> Gate:
    return all_of([at_most(signal, high), negate(at_most(signal, low - 1))])


def on_time(signal: Signal) -> Gate:
    return between(signal, 1, len(signal) - 1)


def compared(signal: Signal, comparison: str, value: int) -> Gate:
    never = len(signal)
    if comparison == "!=":
        return negate(between(signal, value, value))
    spans = {"<": (0, value - 1), "<=": (0, value), "==": (value, value), ">=": (value, never), ">": (value + 1, never)}
    return between(signal, *spans[comparison])


class ChartBuilder:
    """Applies operators in signal-flow order. The chance step of a table becomes a component, kept in `draws`."""

    def __init__(self, name: str, never: int, components: Mapping[str, Component]) -> None:
        self._name = name
        self._never = never
        self._components = components
        self._effort = 0
        self.signals: dict[str, Signal] = {}
        self.draws: list[Component] = []

    def reserve(self, operator: Operator) -> None:
        """Count the gates that every operator needs, so that a chart far too large is refused before it is built."""
        self._spend(self._never * (len(operator.inputs) + len(operator.outputs)))

    def apply(self, operator: Operator) -> None:
        inputs = [self.signals[name] for name in operator.inputs]
        outputs = self._tabled(operator, inputs) if operator.type in (4, 12, 13) else [self._single(operator, inputs)]
        self.signals.update(zip(operator.outputs, outputs, strict=True))

    def _spend(self, gates: int) -> None:
        self._effort += gates
        if self._effort > limits.GO_GATES:
            raise LimitError(f"this chart needs more than {limits.GO_GATES} gates, which is the limit")

    def _single(self, operator: Operator, inputs: list[Signal]) -> Signal:
        points = range(self._never)
        match operator.type:
            case 2:
                return tuple(map(any_of, zip(*inputs, strict=True)))
            case 10:
                return tuple(map(all_of, zip(*inputs, strict=True)))
            case 11:
                return tuple(at_least(operator.k, reached) for reached in zip(*inputs, strict=True))
            case 8:
                delays = list(zip(operator.table, self._draw(operator, operator.chances), strict=True))
                self._spend(len(delays) * self._never)
                return tuple(
                    any_of(all_of([drawn, at_most(inputs[0], point - row[0])]) for row, drawn in delays)
                    for point in points
                )
            case 9:
                return self._function(operator, *inputs)
            case 14:
                return self._combination(operator.table[0], inputs)
        return self._through_unit(operator, inputs)

    def _through_unit(self, operator: Operator, inputs: list[Signal]) -> Signal:
        name = operator.unit or ""
        law = self._components[name].law if name in self._components else None
        if isinstance(law, Discrete) and law.kind == "signal":
            return tuple(in_states(name, range(point + 1)) for point in range(self._never))
        works = ref(name, operator.position)
        unit = Modes(FALSE, works, works)
        if isinstance(law, Discrete):
            unit = Modes(in_states(name, [0]), works, in_states(name, [0, 1]))
        match operator.type:
            case 5:
                return (unit.premature, *[unit.not_failed] * (self._never - 1))
            case 1 | 3:
                return tuple(any_of([unit.premature, all_of([arrived, unit.good])]) for arrived in inputs[0])
            case 6:
                return tuple(
                    all_of([main, any_of([unit.premature, all_of([control, unit.good])])])
                    for main, control in zip(*inputs, strict=True)
                )
        main, control = inputs
        earlier = any_of(all_of([first, negate(second)]) for first, second in zip(main, control, strict=True))
        stays_closed = any_of([negate(unit.not_failed, operator.position), all_of([unit.good, earlier])])
        return tuple(all_of([arrived, stays_closed]) for arrived in main)

    def _values(self, signal: Signal) -> list[tuple[int, Gate]]:
        cases = ((value, between(signal, value, value)) for value in range(self._never + 1))
        return [(value, gate) for value, gate in cases if not gate.is_false]

    def _from_cases(self, cases: Cases) -> Signal:
        """The signal that takes each value under its condition, kept in 0 ... N, and N if none holds."""
        conditions: list[list[Gate]] = [[] for _ in range(self._never)]
        for value, gate in cases:
            self._spend(1)
            if value < self._never:
                conditions[max(value, 0)].append(gate)
        signal = [FALSE]
        for at_point in conditions:
            signal.append(any_of([signal[-1], *at_point]))
        return tuple(signal[1:])

    def _function(self, operator: Operator, first: Signal, second: Signal) -> Signal:
        seconds, shifts = self._values(second), {row[0]: row[1] for row in operator.table}
        return self._from_cases(
            (value + shifts[other - value], all_of([gate, other_gate]))
            for value, gate in self._values(first)
            for other, other_gate in seconds
            if other - value in shifts
        )

    def _combination(self, coefficients: Sequence[int], inputs: list[Signal]) -> Signal:
        sums = {coefficients[0]: TRUE}
        for coefficient, signal in zip(coefficients[1:], inputs, strict=True):
            values = self._values(signal)
            self._spend(2 * len(sums) * len(values))
            ways: dict[int, list[Gate]] = {}
            for total, so_far in sums.items():
                for value, gate in values:
                    ways.setdefault(total + coefficient * value, []).append(all_of([so_far, gate]))
            sums = {total: any_of(gates) for total, gates in ways.items()}
        return self._from_cases(sums.items())

    def _draw(self, operator: Operator, chances: Sequence[Expr], suffix: str = "") -> list[Gate]:
        """One condition for each row of a table, of which exactly one holds."""
        if len(chances) == 1:
            return [TRUE]
        name = f"{self._name}.{operator.outputs[0]}.row{suffix}"
        law = Discrete("draw", tuple(str(row + 1) for row in range(len(chances))), tuple(chances))
        self.draws.append(Component(name, law, operator.position))
        return [in_states(name, [row]) for row in range(len(chances))]

    def _tabled(self, operator: Operator, inputs: list[Signal]) -> list[Signal]:
        if operator.type == 12:
            routes = self._draw(operator, (*operator.chances, complement(add(*operator.chances))))
            return [tuple(all_of([arrived, route]) for arrived in inputs[0]) for route in routes[:-1]]
        outcomes: list[tuple[tuple[int, ...], Gate]] = []
        for given, rows in rows_by_input(operator).items():
            matches = all_of(between(signal, value, value) for signal, value in zip(inputs, given, strict=True))
            drawn = self._draw(operator, [operator.chances[row] for row in rows], "".join(f"_{v}" for v in given))
            outcomes += [
                (operator.table[row][len(inputs) :], all_of([matches, gate]))
                for row, gate in zip(rows, drawn, strict=True)
            ]
        return [
            self._from_cases((values[output], gate) for values, gate in outcomes)
            for output in range(len(operator.outputs))
        ]


def rows_by_input(operator: Operator) -> dict[tuple[int, ...], list[int]]:
    """The rows of a type 4 or 13 table that share their input values."""
    groups: dict[tuple[int, ...], list[int]] = {}
    for index, row in enumerate(operator.table):
        groups.setdefault(row[: len(operator.inputs)], []).append(index)
    return groups
