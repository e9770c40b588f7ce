"""The figures of `lpm eval`."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from lpm.analysis.indicators import Indicators, PhaseChance
from lpm.base.phrases import phrase
from lpm.render.document import Content, Inline, Table, remark
from lpm.render.labels import FIGURES, shown
from lpm.render.number_format import significant
from lpm.render.style import Style
from lpm.render.writers.data import fraction_text, number_text

_KEYS = "reliability unreliability mttf hazard characteristic_life median_life equivalent_rate equivalent_mtbf".split()


def indicators_data(found: Indicators) -> dict[str, Any]:
    figures = {key: getattr(found, key) for key in _KEYS}
    return {
        "time": found.time,
        **({} if found.age is None else {"age": found.age}),
        **{key: fraction_text(value) if isinstance(value, Fraction) else value for key, value in figures.items()},
        "reliable_lives": {number_text(level): life for level, life in found.reliable_lives},
        **({"phases": {phase.name: phase.works for phase in found.phases}} if found.phases else {}),
        "mttf_is_numeric": found.mttf_is_numeric,
        "notes": list(found.notes),
    }


def indicators_blocks(found: Indicators, style: Style) -> list[Content]:
    values = found._asdict()
    times = (
        {phrase("time t"): found.time}
        if found.age is None
        else {phrase("age"): found.age, phrase("further time t"): found.time}
    )
    rows: list[tuple[str, Inline]] = [
        (label, style.number(time, 1)) for label, time in times.items() if time is not None
    ]
    for key, (label, _, _) in FIGURES.items():
        if values.get(key) is not None:
            numeric = key == "mttf" and found.mttf_is_numeric
            name = phrase("mean residual life") if key == "mttf" and found.age is not None else label
            rows.append(
                (
                    phrase("{figure} (numeric, by quadrature)", figure=name) if numeric else name,
                    shown(key, values, style),
                )
            )
    rows += [
        (phrase("life at R = {level}", level=significant(level)), style.number(life, 1))
        for level, life in found.reliable_lives
    ]
    by_phase: list[list[Inline]] = [
        [phase.name, style.number(phase.end, 1), *(shown(key, _chances(phase), style) for key in _chances(phase))]
        for phase in found.phases
    ]
    phases = (
        [Table([phrase("Up to and through"), phrase("End"), phrase("Reliability"), phrase("Unreliability")], by_phase)]
        if by_phase
        else []
    )
    return [Table((), rows), *phases, *map(remark, found.notes)]


def _chances(phase: PhaseChance) -> dict[str, Any]:
    return {"reliability": phase.works, "unreliability": phase.fails}
