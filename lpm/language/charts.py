"""Syntax to GO charts."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from itertools import product

from lpm import expr
from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, Reported
from lpm.base.suggest import did_you_mean
from lpm.base.walk import find_cycle, postorder
from lpm.language.calls import bind, called
from lpm.language.names import Names
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node
from lpm.laws import Discrete
from lpm.model.design import Chart, Component, Operator
from lpm.structures.go import OPERATOR_NAMES, ChartBuilder, rows_by_input

_TYPES = {f"type{number}": number for number in OPERATOR_NAMES} | {
    name: number for number, name in OPERATOR_NAMES.items()
}
# "S..." is one or more signals.
_FORMS = {
    **dict.fromkeys((1, 3), "S, unit"),
    **dict.fromkeys((2, 10), "S..."),
    **dict.fromkeys((6, 7), "S1, S2, unit"),
    4: "[[value, ..., probability], ...]",
    5: "unit",
    8: "S, [[delay, probability], ...]",
    9: "S1, S2, [[difference, shift], ...]",
    11: "k, S...",
    12: "S, [probability, ...]",
    13: "S..., [[input, ..., output, ..., probability], ...]",
    14: "S..., [a0, a1, ...]",
}
_SIGNAL_COUNTS = {1: 1, 3: 1, 4: 0, 5: 0, 6: 2, 7: 2, 8: 1, 9: 2, 12: 1}
_WITH_UNIT = (1, 3, 5, 6, 7)
_WITH_TABLE = (4, 8, 9, 12, 13, 14)


def signal_names(chart: Node) -> list[Node]:
    return [name for line in chart.children if line.kind == "operator" for name in line.children[0].children]


class ChartReader:
    """Reads one chart."""

    def __init__(self, node: Node, names: Names, quantities: Quantities, components: Mapping[str, Component]) -> None:
        self._name, *self._lines = node.children
        self._names = names
        self._quantities = quantities
        self._components = components
        self._signals = {name.text for name in signal_names(node)}
        self._never = 2
        if self._lines and self._lines[0].kind not in ("operator", "output"):
            self._never = self._read_never(bind(self._name, (self._lines.pop(0),), "| never")["never"])

    def _read_never(self, node: Node) -> int:
        never = self._quantities.whole(node, "never")
        if never < 2:
            raise node.error(f"never must be 2 or more, not {never}")
        if never > limits.GO_TIME_POINTS:
            raise LimitError(f"a chart may have at most {limits.GO_TIME_POINTS} time points", node.position)
        return never

    def operator_lines(self) -> list[Node]:
        return [line for line in self._lines if line.kind == "operator"]

    def chart(self, operators: list[Operator]) -> tuple[Chart, list[Component]]:
        """The chart of these operators, and the components that stand for its tables' chance steps."""
        outputs = [line.children[0] for line in self._lines if line.kind == "output"]
        if len(outputs) != 1:
            culprit = outputs[1] if outputs else self._name
            raise culprit.error("a chart needs exactly one line 'output SIGNAL'; its other signals are CHART.SIGNAL")
        output = self._signal(outputs[0])
        source = {signal: index for index, operator in enumerate(operators) for signal in operator.outputs}
        if cycle := find_cycle(source, lambda signal: operators[source[signal]].inputs):
            position = operators[source[cycle[0]]].position
            raise LpmError(f"a GO chart cannot have a loop: {' <- '.join(cycle[:12])}", position)
        order = postorder(range(len(operators)), lambda index: map(source.__getitem__, operators[index].inputs))
        ordered = tuple(operators[index] for index in order)
        builder = ChartBuilder(self._name.text, self._never, self._components)
        for step, operator in product((builder.reserve, builder.apply), ordered):
            try:
                step(operator)
            except LimitError as error:
                raise LimitError(error.message, operator.position) from None
        return Chart(self._never, ordered, output, builder.signals), builder.draws

    def operator(self, line: Node) -> Operator:
        targets, call = line.children
        name, args = called(call)
        number = self._type(name)
        misuse = name.error(f"write {name.text}({_FORMS[number]})")
        head, tail = int(number == 11), int(number in _WITH_UNIT or number in _WITH_TABLE)
        count = len(args) - head - tail
        if count != _SIGNAL_COUNTS.get(number, max(count, 1)):
            raise misuse
        for target in targets.children:
            if target.kind != "name":
                raise target.error("a signal needs a plain name")
        if len(targets.children) > 1 and number not in (4, 12, 13):
            raise targets.children[1].error(f"{name.text} has one output")
        operator = Operator(
            number,
            tuple(map(self._signal, args[head : head + count])),
            tuple(target.text for target in targets.children),
            position=line.position,
        )
        if number in _WITH_UNIT:
            return operator._replace(unit=self._unit(number, args[-1]))
        if number == 11:
            k = self._quantities.whole(args[0], "k")
            if not 1 <= k <= count:
                raise args[0].error(f"k must be between 1 and the {count} inputs, not {k}")
            return operator._replace(k=k)
        if number in _WITH_TABLE:
            if args[-1].kind != "list" or len(args[-1].children) < 2:
                raise misuse
            return self._with_table(operator, args[-1])
        return operator

    def _type(self, name: Node) -> int:
        word = name.text.lower()
        if word in ("type15", "type16", "type17"):
            raise name.error(f"lpm has no published rule for {word}; write its table with type13, the general operator")
        if word not in _TYPES:
            hint = did_you_mean(word, _TYPES) or "; a signal comes from one of type1(...) to type14(...)"
            raise name.error(f"unknown operator '{name.text}'{hint}" if word else hint[2:])
        return _TYPES[word]

    def _signal(self, node: Node) -> str:
        if node.kind == "name" and node.text in self._signals:
            return node.text
        if node.text in self._names:
            raise node.error(f"'{node.text}' is not a signal of this chart; make one of it with type5({node.text})")
        if node.kind != "name":
            raise node.error("expected the name of one of this chart's signals")
        raise node.error(f"unknown signal '{node.text}'{did_you_mean(node.text, sorted(self._signals))}")

    def _unit(self, number: int, node: Node) -> str:
        if node.text in self._signals and node.text not in self._names:
            raise node.error(f"'{node.text}' is a signal, but the last argument of type{number} is its unit")
        name = self._names.one(node)
        if name in self._names.unread:
            raise Reported
        law = self._components[name].law if name in self._components else None
        if isinstance(law, Discrete):
            if number == 1 or (law.kind == "signal" and number != 5):
                wanted = "two states; type3, type6 and type7 take three modes" if number == 1 else "two or three modes"
                raise node.error(f"'{name}' is {law.kind}(...), but the unit of type{number} has {wanted}")
            if law.kind == "signal" and len(law.states) != self._never + 1:
                raise node.error(
                    f"'{name}' has values up to {len(law.states) - 1}, but in this chart never = {self._never}"
                )
        return name

    def _with_table(self, operator: Operator, table: Node) -> Operator:
        entries = table.children[1:]
        if operator.type == 12:
            if len(entries) != len(operator.outputs):
                raise table.error(f"give one probability for each of the {len(operator.outputs)} outputs")
            chances = tuple(map(self._quantities.probability, entries))
            self._quantities.constrain(expr.add(*chances), "probability", "the sum of the probabilities", table)
            return operator._replace(chances=chances)
        if operator.type == 14:
            if len(entries) != len(operator.inputs) + 1:
                raise table.error(f"give a0 and one coefficient for each of the {len(operator.inputs)} inputs")
            return operator._replace(table=(tuple(self._quantities.whole(a, "a coefficient") for a in entries),))
        width = 2 if operator.type in (8, 9) else len(operator.inputs) + len(operator.outputs) + 1
        for row in entries:
            if row.kind != "list" or len(row.children) != width + 1:
                raise row.error(f"each row needs {width} entries: type{operator.type}({_FORMS[operator.type]})")
        if operator.type == 9:
            shifts = [tuple(self._quantities.whole(cell, "an entry") for cell in row.children[1:]) for row in entries]
            if len({difference for difference, _ in shifts}) < len(shifts):
                raise table.error("a difference stands in more than one row")
            return operator._replace(table=tuple(shifts))
        point = partial(self._quantities.time_point, never=self._never)
        operator = operator._replace(
            table=tuple(tuple(map(point, row.children[1:-1])) for row in entries),
            chances=tuple(self._quantities.probability(row.children[-1]) for row in entries),
        )
        for rows in [list(range(len(entries)))] if operator.type == 8 else rows_by_input(operator).values():
            what = "the sum of the probabilities" + (" for these inputs" if operator.type == 13 else "")
            total = expr.add(*(operator.chances[row] for row in rows))
            self._quantities.constrain(total, "total", what, entries[rows[0]])
        return operator
