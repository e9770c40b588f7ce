"""Reliability and lives as numbers."""

from __future__ import annotations

from collections.abc import Sequence

from lpm.analysis.indicators import indicators
from lpm.api.amounts import reliability_level
from lpm.api.answers.answer import Answer
from lpm.api.loaded import Subject
from lpm.api.origins import Value
from lpm.render.document import Heading
from lpm.render.sections.indicators import indicators_blocks, indicators_data
from lpm.render.style import Style


def figures(study: Subject, time: Value | None, lives: Sequence[Value], exact: bool, time_unit: str) -> Answer:
    levels = tuple(reliability_level(study.numbers, level, "--life") for level in lives)
    found = indicators(study.numbers, study.name, study.time(time), levels, exact)
    return Answer(
        lambda: [Heading(f"System {study.name}"), *indicators_blocks(found, Style(study.design, time_unit, exact))],
        lambda: indicators_data(found),
        notes=study.notes,
    )
