"""The units in which lives and temperatures are kept, as table headers spell them."""

from __future__ import annotations

from typing import NamedTuple

from lpm.base.units import HOURS


class LifeUnit(NamedTuple):
    """One of this unit is `size` of `base`, which is hours for every time."""

    size: float
    base: str


_SPELLINGS = {
    LifeUnit(1 / 3600, "h"): "sec seconds секунды",
    LifeUnit(1 / 60, "h"): "minutes минуты",
    LifeUnit(1, "h"): "hr hrs hour hours час часы часов",
    LifeUnit(24, "h"): "day days сутки дни дней",
    LifeUnit(168, "h"): "wk wks week weeks нед неделя недели недель 周 星期",
    LifeUnit(730, "h"): "mo month months мес месяц месяцы месяцев 月 个月",
    LifeUnit(8760, "h"): "yrs year years годы лет",
    LifeUnit(1, "km"): "km kms kilometres kilometers км 公里 千米",
    LifeUnit(1, "miles"): "mi mile miles мили миль 英里",
    LifeUnit(1, "cycles"): "cycle cycles цикл циклы циклов 次 循环 循环次数",
    LifeUnit(1, "revolutions"): "rev revs revolutions обороты оборотов 转",
}
LIFE_UNITS = {
    **{name: LifeUnit(float(hours), "h") for name, hours in HOURS.items()},
    **{name: unit for unit, names in _SPELLINGS.items() for name in names.split()},
}

# The second "с" of Celsius is Cyrillic.
_TEMPERATURES = {"°C": "c с celsius цельсия 摄氏度", "°F": "f fahrenheit 华氏度", "K": "k к kelvin kelvins кельвин"}
_DEGREE_SIGNS = ("°", "º", "o", "degrees", "degree", "deg", "град")


def temperature_unit(text: str) -> str | None:
    """The unit °C, °F or K that the text spells, if any."""
    word = text.casefold().replace(" ", "").replace(".", "")
    word = next((word.removeprefix(sign) for sign in _DEGREE_SIGNS if word.startswith(sign)), word)
    return next((unit for unit, names in _TEMPERATURES.items() if word in names.split()), None)


def kelvins(temperature: float, unit: str) -> float:
    if unit == "°F":
        return (temperature + 459.67) / 1.8
    return temperature + 273.15 if unit == "°C" else temperature
