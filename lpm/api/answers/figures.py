"""Reliability and lives as numbers."""

from __future__ import annotations

from collections.abc import Sequence

from lpm.analysis.indicators import indicators
from lpm.api.amounts import amount, reliability_level
from lpm.api.answers.answer import Answer
from lpm.api.loaded import Subject
from lpm.api.origins import Value
from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.render.document import Heading
from lpm.render.sections.indicators import indicators_blocks, indicators_data
from lpm.render.style import Style


def figures(
    study: Subject, time: Value | None, lives: Sequence[Value], exact: bool, time_unit: str, age: Value | None = None
) -> Answer:
    levels = tuple(reliability_level(study.numbers, level, "--life") for level in lives)
    if age is None:
        found = indicators(study.numbers, study.name, study.time(time), levels, exact)
    elif exact:
        raise LpmError("--age gives no fractions, so it cannot go with --exact")
    else:
        from lpm.analysis.residual import residual_indicators

        survived = amount(study.numbers, age, "the age")
        found = residual_indicators(study.numbers, study.name, survived, study.time(time), levels)
    return Answer(
        lambda: [
            Heading(phrase("System {name}", name=study.name)),
            *indicators_blocks(found, Style(study.design, time_unit, exact)),
        ],
        lambda: indicators_data(found),
        notes=study.notes,
    )
