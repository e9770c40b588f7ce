"""What each figure is called, and how it is shown."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from lpm.base.phrases import phrase
from lpm.render.document import Inline
from lpm.render.number_format import SHOWN_DIGITS
from lpm.render.style import Style


class Label(NamedTuple):
    """`dimension` is the power of time. A probability's `rest` is the figure that is one minus it."""

    label: str
    dimension: int = 0
    rest: str = ""


FIGURES = {
    "reliability": Label(phrase("reliability R"), rest="unreliability"),
    "unreliability": Label(phrase("unreliability Q"), rest="reliability"),
    "hazard": Label(phrase("hazard"), -1),
    "equivalent_rate": Label(phrase("equivalent rate"), -1),
    "equivalent_mtbf": Label(phrase("equivalent MTBF"), 1),
    "mttf": Label(phrase("MTTF"), 1),
    "characteristic_life": Label(phrase("characteristic life"), 1),
    "median_life": Label(phrase("median life"), 1),
    "availability": Label(phrase("availability A"), rest="unavailability"),
    "unavailability": Label(phrase("unavailability U"), rest="availability"),
    "failure_rate": Label(phrase("failure rate"), -1),
    "repair_rate": Label(phrase("repair rate"), -1),
    "mtbf": Label(phrase("MTBF"), 1),
    "mttr": Label(phrase("MTTR"), 1),
    "frequency": Label(phrase("failure frequency"), -1),
    "pfd": Label(phrase("PFD")),
}


def shown(key: str, values: Mapping[str, Any], style: Style, digits: int = SHOWN_DIGITS) -> Inline:
    _, dimension, rest = FIGURES[key]
    return (
        style.chance(values[key], values[rest], digits)
        if rest in values
        else style.number(values[key], dimension, digits)
    )
