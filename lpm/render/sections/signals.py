"""The signals of a GO chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from lpm.algebra.formula import Formula
from lpm.analysis.moment import Moment
from lpm.model.design import Chart
from lpm.render.document import Block, Heading, Table, paragraph
from lpm.render.math.boxes import bracket, figure, letter, operator, row
from lpm.render.sections.importance import when
from lpm.render.style import Style
from lpm.render.writers.data import formula_data


def distributions_blocks(
    name: str, chart: Chart, found: Mapping[str, Sequence[Decimal]], moment: Moment, style: Style
) -> list[Block]:
    types = {signal: str(part.type) for part in chart.operators for signal in part.outputs}
    rows = [
        [
            signal,
            types[signal],
            *(style.chance(chance, sum([*chances[:at], *chances[at + 1 :]]), 8) for at, chance in enumerate(chances)),
        ]
        for signal, chances in found.items()
    ]
    return [
        Heading(f"Signals of {name}"),
        paragraph(
            "Probabilities",
            *when(moment, style),
            f". 0 is premature and {chart.never} is never; the output is {chart.output}.",
        ),
        Table(["Signal", "Type", *(f"P({value})" for value in range(chart.never + 1))], rows),
    ]


def signal_formulas_blocks(name: str, formulas: Mapping[str, Sequence[Formula]], style: Style) -> list[Block]:
    blocks: list[Block] = [Heading(f"Signals of {name}")]
    for signal, by_value in formulas.items():
        for value, formula in enumerate(by_value):
            event = bracket(row(style.notation.event(signal), operator("="), figure(str(value))))
            blocks += style.equation(row(letter("P"), event), formula)
    return [*blocks, *style.caveats(*(formula for by_value in formulas.values() for formula in by_value))]


def signal_formulas_data(formulas: Mapping[str, Sequence[Formula]]) -> dict[str, Any]:
    """`where` has the named parts of a very large formula under a key such as "s3=1"."""
    data = formula_data({f"{name}={at}": each for name, row in formulas.items() for at, each in enumerate(row)})
    signals = {name: [data[f"{name}={at}"] for at in range(len(row))] for name, row in formulas.items()}
    return {"signals": signals, "where": data["where"]}
