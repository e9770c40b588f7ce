"""Requirements, and designs side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from lpm.analysis.decisions.assessment import FIGURE_KEYS as FIGURE_KEYS
from lpm.analysis.decisions.assessment import summary
from lpm.analysis.decisions.comparison import compared, comparison_notes
from lpm.analysis.indicators import time_or_mission
from lpm.analysis.omissions import repair_notes
from lpm.api.answers.answer import Answer
from lpm.api.loaded import LoadedModel, Subject
from lpm.api.origins import Value
from lpm.render.document import Heading
from lpm.render.sections import assessment as pages
from lpm.render.style import Style


def check(model: LoadedModel, method: str, time_unit: str = "h") -> Answer:
    design = model.design
    found = summary(model.numbers, "", (), None, method)
    return Answer(
        lambda: [
            Heading("Requirements"),
            *pages.requirements_blocks(design, found, Style(design, time_unit)),
            *pages.method_notes(method),
        ],
        lambda: pages.summary_data(found),
        notes=repair_notes(design, found.without_repair, found.with_repair),
        passed=all(verdict.passed for verdict in found.verdicts),
    )


def comparison(
    studies: Mapping[str, Subject], keys: Sequence[str], time: Value | None, method: str, time_unit: str
) -> Answer:
    times = {label: time_or_mission(study.numbers, study.time(time), study.name) for label, study in studies.items()}
    columns = compared(studies, keys, times, method)
    measures = pages.measure_dimensions(*(study.design for study in studies.values()))
    return Answer(
        lambda: [
            Heading("Comparison"),
            *pages.comparison_blocks(columns, measures, Style(None, time_unit), list(times.values())),
            *pages.own_time_notes(next(iter(columns.values())), time is not None),
            *pages.method_notes(method),
        ],
        lambda: {
            "columns": {
                label: {"system": studies[label].name, "time": times[label], **pages.summary_data(found)}
                for label, found in columns.items()
            }
        },
        lambda: pages.comparison_rows(columns),
        comparison_notes(studies, columns),
    )
