"""What each figure is called, and how it is shown."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from lpm.render.document import Inline
from lpm.render.number_format import SHOWN_DIGITS
from lpm.render.style import Style


class Label(NamedTuple):
    """`dimension` is the power of time. A probability's `rest` is the figure that is one minus it."""

    label: str
    dimension: int = 0
    rest: str = ""


FIGURES = {
    "reliability": Label("reliability R", rest="unreliability"),
    "unreliability": Label("unreliability Q", rest="reliability"),
    "hazard": Label("hazard", -1),
    "equivalent_rate": Label("equivalent rate", -1),
    "equivalent_mtbf": Label("equivalent MTBF", 1),
    "mttf": Label("MTTF", 1),
    "characteristic_life": Label("characteristic life", 1),
    "median_life": Label("median life", 1),
    "availability": Label("availability A", rest="unavailability"),
    "unavailability": Label("unavailability U", rest="availability"),
    "failure_rate": Label("failure rate", -1),
    "repair_rate": Label("repair rate", -1),
    "mtbf": Label("MTBF", 1),
    "mttr": Label("MTTR", 1),
    "frequency": Label("failure frequency", -1),
    "pfd": Label("PFD"),
}


def shown(key: str, values: Mapping[str, Any], style: Style, digits: int = SHOWN_DIGITS) -> Inline:
    _, dimension, rest = FIGURES[key]
    return (
        style.chance(values[key], values[rest], digits)
        if rest in values
        else style.number(values[key], dimension, digits)
    )
