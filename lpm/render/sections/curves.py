"""The curves of some systems over a common span of time."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from lpm.analysis.availability.on_demand import Demand
from lpm.analysis.curves import curve, natural_span
from lpm.analysis.indicators import time_or_mission
from lpm.analysis.study import Study
from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.render.labels import FIGURES
from lpm.render.plots.curves import Curves, time_plot
from lpm.render.style import Style

SAW_TOOTH = "pfd"
_INTERVALS_SHOWN, _MOST_INTERVALS = 4, 40


def _span_of_tests(study: Study) -> Fraction:
    """The mission, unless it has too many tests to tell apart."""
    mission = time_or_mission(study.numbers, None)
    interval = Demand(study.numbers, study.name, mission or Fraction(1)).longest_interval
    if mission and not (interval and mission > _MOST_INTERVALS * interval):
        return mission
    if interval is None:
        raise LpmError(
            phrase("'{name}' has no proof tests and no mission; give the end of the curve with --time", name=study.name)
        )
    return interval * (_MOST_INTERVALS if mission else _INTERVALS_SHOWN)


def _saw_teeth(studies: Mapping[str, Study], until: float | None, style: Style) -> Curves:
    """One system alone has its PFD drawn too, which is the mean up to the time given, or as `pfd(x)` takes it."""
    end = Fraction(until) if until else max(map(_span_of_tests, studies.values()))
    lines = {label: Demand(study.numbers, study.name, end).saw_tooth() for label, study in studies.items()}
    if len(studies) == 1:
        (study,), (teeth,) = studies.values(), lines.values()
        mean = Demand(study.numbers, study.name, end if until else time_or_mission(study.numbers, None)).mean
        lines = {"Q(t)": teeth, FIGURES[SAW_TOOTH].label: (teeth[0], 0 * teeth[0] + float(mean))}
    return time_plot(SAW_TOOTH, lines, None, style)._replace(y_label=phrase("probability of failure on demand"))


def curves_of(studies: Mapping[str, Study], kind: str, until: float | None, style: Style) -> Curves:
    if kind == SAW_TOOTH:
        return _saw_teeth(studies, until, style)
    until = until or max(natural_span(study.numbers, study.name, kind) for study in studies.values())
    lines = {label: curve(study.numbers, study.name, kind, until) for label, study in studies.items()}
    missions = {time_or_mission(study.numbers, None, study.name) for study in studies.values()}
    mission = missions.pop() if len(missions) == 1 else None
    return time_plot(kind, lines, float(mission) if mission else None, style)
