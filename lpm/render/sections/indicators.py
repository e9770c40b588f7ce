"""The figures of `lpm eval`."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from lpm.analysis.indicators import Indicators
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
        **{key: fraction_text(value) if isinstance(value, Fraction) else value for key, value in figures.items()},
        "reliable_lives": {number_text(level): life for level, life in found.reliable_lives},
        "mttf_is_numeric": found.mttf_is_numeric,
        "notes": list(found.notes),
    }


def indicators_blocks(found: Indicators, style: Style) -> list[Content]:
    values = found._asdict()
    rows: list[tuple[str, Inline]] = [("time t", style.number(found.time, 1))] if found.time is not None else []
    for key, (label, _, _) in FIGURES.items():
        if values.get(key) is not None:
            numeric = key == "mttf" and found.mttf_is_numeric
            rows.append((f"{label} (numeric, by quadrature)" if numeric else label, shown(key, values, style)))
    rows += [(f"life at R = {significant(level)}", style.number(life, 1)) for level, life in found.reliable_lives]
    return [Table((), rows), *map(remark, found.notes)]
