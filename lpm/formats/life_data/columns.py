"""Finding the header of a table of lives, and which column is which."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable
from itertools import islice
from typing import NamedTuple

from lpm.formats.life_data.table import Row
from lpm.formats.life_data.units import LIFE_UNITS, temperature_unit

HEADER_ROWS = 100

# "censored" and "failed" say what a 1 means. "status" does not: programs differ, even for a column named "censor".
_USUAL_NAMES = {
    "time": "time, время, наработка, 时间, 寿命",
    "stress": "stress, нагрузка, 应力",
    "count": "count, counts, quantity, qty, n, freq, frequency, number of units, number in state, "
    "количество, кол-во, число, 数量, 个数, 数目, 频数, 台数, 件数",
    "start": "last inspection, last inspected, last inspection time",
    "censored": "censored, suspended, right censored",
    "failed": "failed, отказ, 失效",
    "status": "status, state, event, censor, censoring, cens, flag, f/s, state f or s, статус, состояние, 状态",
}
FLAG_ROLES = ("censored", "failed", "status")

PIECES = ("pcs", "units", "шт", "个", "台", "件")
DISTANCES = ("distance", "mileage", "пробег", "里程")
TEMPERATURES = ("temperature", "temp", "температура", "温度")
_UNITS_AS_NAMES = "hours days weeks months years km miles cycles revolutions часы циклы км 循环次数".split()
_STARTS = "start, from, left, lower, start time, interval start, начало, от, 开始, 开始时间, 起始时间, 下限".split(", ")
_ENDS = "end, to, right, upper, end time, interval end, конец, до, 结束, 结束时间, 终止时间, 上限".split(", ")
_LIVES = "life, lifetime, age, ttf, time to failure, failure time, state end time, 失效时间".split(", ")
# For a role that no column has by its usual name, best first.
_SECOND_NAMES: tuple[tuple[str, Collection[str]], ...] = (
    ("time", _LIVES),
    ("time", [*DISTANCES, *_UNITS_AS_NAMES]),
    ("stress", TEMPERATURES),
    ("category", ["category", "type", "категория", "тип", "类别", "类型"]),
)


class Column(NamedTuple):
    """`name` is without the unit. A "category" is a status only if its cells say so."""

    role: str
    place: int
    name: str
    unit: str


class Header(NamedTuple):
    """`row` counts the rows that are not empty."""

    row: int
    columns: list[Column]


def folded(text: str) -> str:
    visible = (char for char in unicodedata.normalize("NFKC", text[:200]) if unicodedata.category(char) != "Cf")
    return " ".join("".join(visible).casefold().split())


def _name_and_unit(text: str) -> tuple[str, str]:
    """Splits 'time (h)', 'time [h]', 'time, h', 'time/h' and 'time_h'."""
    if bracketed := re.fullmatch(r"(.+?) ?[(\[]([^()\[\]]*)[)\]]", text):
        return bracketed[1], bracketed[2].strip()
    stress = re.fullmatch(rf"(stress|нагрузка|应力|{'|'.join(TEMPERATURES)}|.+(?=°))(, | ?/ ?|_| ?(?=°)| )(.+)", text)
    if stress and (temperature_unit(stress[3]) or re.fullmatch(r"(, |/)\w+", stress[2] + stress[3])):
        return stress[1].rstrip(" ,"), stress[3]
    trailing = re.fullmatch(r"([^,]+?)(?:, | ?/ ?|_| in | )(\w+)\.?", text)
    if trailing and (trailing[2] in LIFE_UNITS or trailing[2] in PIECES):
        return trailing[1], trailing[2]
    return text, ""


def is_named(row: Row, place: int, name: str) -> bool:
    """By its header, with or without the unit, or by its number from 1."""
    whole = folded(row[place].text)
    return folded(name) in (whole, _name_and_unit(whole)[0], str(place + 1))


def _columns(row: Row, chosen: dict[str, str], ignored: Collection[str]) -> list[Column]:
    free = {
        place: folded(cell.text).lstrip("# ")
        for place, cell in enumerate(row)
        if cell.text and not any(is_named(row, place, name) for name in ignored)
    }
    parts = {place: _name_and_unit(whole) for place, whole in free.items()}
    columns: list[Column] = []

    def places(names: Collection[str]) -> list[int]:
        return [place for place in free if free[place] in names or parts[place][0].replace("_", " ") in names]

    def has(role: str) -> bool:
        rivals = FLAG_ROLES if role in (*FLAG_ROLES, "category") else (role,)
        return any(rival in chosen for rival in rivals) or any(column.role in rivals for column in columns)

    def take(role: str, names: Collection[str]) -> None:
        for place in places(names):
            whole, (name, unit) = free.pop(place), parts[place]
            is_unit = role == "time" and len(whole) > 1 and whole in LIFE_UNITS
            columns.append(Column(role, place, name, whole if is_unit else unit))

    for role, name in chosen.items():
        take(role, [folded(name)])
    for role in [role for role in _USUAL_NAMES if not has(role)]:
        take(role, _USUAL_NAMES[role].split(", "))
    # Beside a column of times, 'start' and 'end' are more likely dates than the ends of an interval.
    if not has("time") and places(_ENDS) and (has("start") or places(_STARTS)):
        take("time", _ENDS)
        if not has("start"):
            take("start", _STARTS)
    for role, names in _SECOND_NAMES:
        if not has(role) and (role == "time" or len(places(names)) == 1):
            take(role, names)
    return sorted(columns, key=lambda column: column.place)


def find_header(rows: Iterable[Row], chosen: dict[str, str], ignored: Collection[str] = ()) -> Header | None:
    """Of the first rows that name a time column, the one that names most; a title may be just 'Time' or 'Life'."""

    def merit(header: Header) -> tuple[int, bool]:
        return len(header.columns), any(column.name in _USUAL_NAMES["time"].split(", ") for column in header.columns)

    headers = (Header(index, _columns(row, chosen, ignored)) for index, row in enumerate(islice(rows, HEADER_ROWS)))
    timed = (header for header in headers if any(column.role == "time" for column in header.columns))
    return max(timed, key=merit, default=None)
