"""The figures of several systems side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from lpm.analysis.decisions.assessment import Summary, summary, usual_figures
from lpm.analysis.omissions import repair_notes
from lpm.analysis.study import Study


def compared(
    studies: Mapping[str, Study], keys: Sequence[str], times: Mapping[str, Fraction | None], method: str
) -> dict[str, Summary]:
    """Without `keys`, the usual figures. A repairable design beside one that is not gets its MTTF too."""
    chosen = {label: keys or usual_figures(study.numbers, study.name, times[label]) for label, study in studies.items()}
    shared = ["mttf"] if any("mttf" in own for own in chosen.values()) else []
    return {
        label: summary(study.numbers, study.name, [*dict.fromkeys([*chosen[label], *shared])], times[label], method)
        for label, study in studies.items()
    }


def comparison_notes(studies: Mapping[str, Study], columns: Mapping[str, Summary]) -> tuple[str, ...]:
    notes: list[str] = []
    for label, found in columns.items():
        notes += repair_notes(studies[label].design, found.without_repair, found.with_repair)
    return tuple(dict.fromkeys(notes))
