"""The distribution of every signal of a GO chart, from one diagram with a root for each signal and value."""

from __future__ import annotations

from decimal import Decimal, localcontext

from lpm.analysis.moment import Moment
from lpm.analysis.numeric_model import NumericModel
from lpm.expr.values import wide_context
from lpm.laws.life import DIGITS
from lpm.logic.compile.compiler import compile_flat
from lpm.logic.sums import node_values
from lpm.model.design import Chart
from lpm.model.gates import Gate
from lpm.structures.go import between

_MOST_NODES_IN_DECIMALS = 300_000


def value_gates(chart: Chart) -> dict[str, list[Gate]]:
    """For each signal, the conditions that it is 0, 1, ... never."""
    return {
        name: [between(signal, value, value) for value in range(chart.never + 1)]
        for name, signal in chart.signals.items()
    }


def distributions(numbers: NumericModel, chart: Chart, moment: Moment) -> dict[str, list[Decimal]]:
    gates = value_gates(chart)
    # The last signals first: their search of the chart makes the variable order.
    roots = [gate for row in reversed(gates.values()) for gate in row]
    variables, diagram = compile_flat(numbers.design, roots, numbers.library.options)
    with localcontext(wide_context(DIGITS)):
        weights = moment.weights(numbers, variables)
        kind = Decimal if diagram.size <= _MOST_NODES_IN_DECIMALS else float
        inputs = [[kind(weight) for weight in weights[slot]] for slot in diagram.inputs]
        values = node_values(diagram, inputs, (kind(0), kind(1)))
    chances = {gate: Decimal(values[root]) for gate, root in zip(roots, diagram.roots, strict=True)}
    return {name: [chances[gate] for gate in row] for name, row in gates.items()}
