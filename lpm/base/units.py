"""Units of measure. Inside lpm every time is in hours and every rate is per hour."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

from lpm.base.phrases import phrase
from lpm.base.translation import ENGLISH, current_language, translated


class Unit(NamedTuple):
    """`dimension` is the power of time: 1 for a time, -1 for a rate."""

    factor: Fraction
    dimension: int


_TIMES = {
    Fraction(1, 3600): "s с сек 秒",
    Fraction(1, 60): "min мин 分钟",
    Fraction(1): "h ч 小时",
    Fraction(24): "d сут 天",
    Fraction(8760): "a y yr год 年",
}
HOURS = {name: hours for hours, names in _TIMES.items() for name in names.split()}

UNITS = {
    **{name: Unit(hours, 1) for name, hours in HOURS.items()},
    **{f"/{name}": Unit(1 / hours, -1) for name, hours in HOURS.items()},
    "fit": Unit(Fraction(1, 10**9), -1),
    "hz": Unit(Fraction(3600), -1),
    "%": Unit(Fraction(1, 100), 0),
}

# The powers of time that a quantity can have.
TIME_SPAN, RATE, PLAIN = 1, -1, 0

_NAMES = {
    "s": phrase("s"),
    "min": phrase("min"),
    "h": phrase("h"),
    "d": phrase("d"),
    **dict.fromkeys(("a", "y", "yr"), phrase("yr")),
    "fit": phrase("FIT"),
    "hz": phrase("Hz"),
}


def unit_name(unit: str) -> str:
    """Such as h, /h or h^2, in the current language."""
    if current_language() == ENGLISH:
        return unit
    return re.sub("[A-Za-z]+", lambda name: translated(_NAMES.get(name[0].lower(), name[0])), unit)
