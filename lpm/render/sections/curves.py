"""The curves of some systems over a common span of time."""

from __future__ import annotations

from collections.abc import Mapping

from lpm.analysis.curves import curve, natural_span
from lpm.analysis.indicators import time_or_mission
from lpm.analysis.study import Study
from lpm.render.plots.curves import Curves, time_plot
from lpm.render.style import Style


def curves_of(studies: Mapping[str, Study], kind: str, until: float | None, style: Style) -> Curves:
    until = until or max(natural_span(study.numbers, study.name, kind) for study in studies.values())
    lines = {label: curve(study.numbers, study.name, kind, until) for label, study in studies.items()}
    missions = {time_or_mission(study.numbers, None) for study in studies.values()}
    mission = missions.pop() if len(missions) == 1 else None
    return time_plot(kind, lines, float(mission) if mission else None, style)
