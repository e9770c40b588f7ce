"""Curves and bars."""

from __future__ import annotations

from collections.abc import Mapping

from lpm.analysis.curves import KINDS as CURVE_KINDS
from lpm.analysis.decisions.importance import importance
from lpm.analysis.moment import moment_for
from lpm.api.amounts import amount
from lpm.api.answers.answer import Written
from lpm.api.loaded import Subject
from lpm.api.origins import Value
from lpm.base.errors import LpmError, Problem
from lpm.base.phrases import phrase
from lpm.render.plots.canvas import format_of as format_of
from lpm.render.plots.curves import Curves, bars_image, curves_image
from lpm.render.sections.curves import SAW_TOOTH, curves_of
from lpm.render.sections.importance import MEASURES as MEASURES
from lpm.render.style import Style

KINDS = (*CURVE_KINDS, SAW_TOOTH)


def _without_repair(label: str) -> str:
    return phrase("{label}, without repair", label=label)


def curves_file(curves: Curves, format: str, notes: tuple[str, ...]) -> Written:
    """`notes` are those on repair. A picture travels without them, so its axis says it too."""
    if notes:
        curves = curves._replace(y_label=_without_repair(curves.y_label))
    return Written(curves_image(curves, format), notes)


def curves(studies: Mapping[str, Subject], kind: str, time: Value | None, format: str, time_unit: str) -> Written:
    numbers = next(iter(studies.values())).numbers
    until = float(amount(numbers, time, "the time", 1, "positive")) if time else None
    notes = [] if kind in ("availability", SAW_TOOTH) else [note for study in studies.values() for note in study.notes]
    return curves_file(curves_of(studies, kind, until, Style(None, time_unit)), format, tuple(dict.fromkeys(notes)))


def bars(
    studies: Mapping[str, Subject], measure: str, time: Value | None, steady: bool, limit: int, format: str
) -> Written:
    groups: dict[str, dict[str, float]] = {}
    notes: list[str] = []
    warnings = []
    for label, study in studies.items():
        moment = moment_for(study.numbers, study.name, study.time(time), steady)
        if not moment.steady:
            notes += study.notes
        groups[label] = {}
        for name, measures in importance(
            study.numbers, study.name, moment, measure == "fussell_vesely"
        ).components.items():
            value = getattr(measures, measure)
            if value is not None and value.is_finite():
                groups[label][name] = float(value)
            else:
                warnings.append(Problem(f"'{name}' has no bar: its value is infinite or undefined"))
    largest = {
        name: max(abs(values.get(name, 0)) for values in groups.values()) for group in groups.values() for name in group
    }
    if not largest:
        raise LpmError("no component has a finite value to draw")
    names = sorted(largest, key=lambda name: -round(largest[name] / (max(largest.values()) or 1), 10))[:limit]
    title = MEASURES[measure]
    if notes:
        title = _without_repair(title)
    if len(names) < len(largest):
        title = phrase("{label} (the largest {count} of {total})", label=title, count=len(names), total=len(largest))
    shown = {label: {name: values.get(name, 0.0) for name in names} for label, values in groups.items()}
    return Written(bars_image(title, shown, format), tuple(dict.fromkeys(notes)), tuple(warnings))
