"""The components and blocks that matter most."""

from __future__ import annotations

from lpm.analysis.decisions.breakdown import BlockRate, breakdown
from lpm.analysis.decisions.importance import importance
from lpm.analysis.moment import moment_for
from lpm.analysis.omissions import group_notes
from lpm.api.answers.answer import Answer
from lpm.api.answers.cautions import idle_settings, notes_at
from lpm.api.loaded import Subject
from lpm.api.origins import Value
from lpm.render.document import Heading
from lpm.render.sections import importance as pages
from lpm.render.style import Style


def ranking(
    study: Subject,
    time: Value | None,
    steady: bool,
    fussell_vesely: bool | None,
    limit: int = 100,
    time_unit: str = "h",
) -> Answer:
    moment = moment_for(study.numbers, study.name, study.time(time), steady)
    found = importance(study.numbers, study.name, moment, fussell_vesely)
    return Answer(
        lambda: [
            Heading(f"Importance in {study.name}"),
            *pages.ranking_blocks(found, Style(study.design, time_unit), limit),
        ],
        lambda: pages.ranking_data(found),
        lambda: pages.ranking_rows(found),
        notes_at(study, moment),
    )


def by_block(study: Subject, time: Value | None, steady: bool, fussell_vesely: bool | None, time_unit: str) -> Answer:
    moment = moment_for(study.numbers, study.name, study.time(time), steady)
    found = importance(study.numbers, study.name, moment, fussell_vesely)
    rows = breakdown(study.numbers, study.name, found)
    return Answer(
        lambda: pages.breakdown_blocks(rows, moment, Style(study.design, time_unit)),
        lambda: {**pages.ranking_data(found), "blocks": [row._asdict() for row in rows]},
        lambda: [BlockRate._fields, *rows],
        notes_at(study, moment),
    )


def formulas(study: Subject) -> Answer:
    from lpm.algebra.importance_forms import importance_formulas

    found = importance_formulas(study.library.design, study.structure)
    return Answer(
        lambda: pages.importance_formulas_blocks(found, Style(study.design)),
        lambda: pages.importance_formulas_data(found),
        notes=group_notes(study.library, study.name) or None,
        warnings=idle_settings(study.model),
    )
