"""Numbers in a table, written with either decimal mark and with or without groups of thousands."""

from __future__ import annotations

import re
from collections.abc import Iterable

from lpm.formats.life_data.table import Cell, CellTable, quoted

MARKS = {"point": ".", "comma": ","}
_LONGEST = 100

# Not NFKC, which would read 10³ as 103.
_PLAIN = str.maketrans("０１２３４５６７８９．，＋－−–\xa0\u202f\u2009’", "0123456789.,+---   '")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]+|[1-9][0-9]{{0,2}}([ '{group}])[0-9]{{3}}(?:\1[0-9]{{3}})*|(?=[{mark}][0-9]))"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes sense of the text."""
    if len(text) > _LONGEST:
        return {}
    text = text.translate(_PLAIN)
    return {
        mark: float(text.replace(match[1] or " ", "").replace(",", "."))
        for mark, form in _FORMS.items()
        if (match := form.fullmatch(text))
    }


def is_number(cell: Cell) -> bool:
    return cell.number is not None or bool(_readings(cell.text))


class NumberReader:
    """Reads 11,500 only if the user, or the table's other numbers, say which mark is the decimal one."""

    def __init__(self, table: CellTable, cells: Iterable[Cell], decimal: str | None) -> None:
        self._table = table
        self._readings = {cell.text: _readings(cell.text) for cell in cells if cell.number is None}
        self._decimal = decimal
        shown = {mark for readings in self._readings.values() if len(readings) == 1 for mark in readings}
        self._mark = MARKS[decimal] if decimal else shown.pop() if len(shown) == 1 else None
        self._points_are_decimal = table.delimiter == "," and not shown

    def read(self, cell: Cell, what: str) -> float:
        if cell.number is not None:
            return cell.number
        readings = self._readings[cell.text]
        text = quoted(cell.text)
        if not readings:
            raise self._table.error(self._why_not(cell.text, what), cell)
        if self._mark in readings:
            return readings[self._mark]
        if self._decimal:
            raise self._table.error(f"the {what} {text} is not a number with a decimal {self._decimal}", cell)
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if self._points_are_decimal and "." in cell.text:
            return readings["."]
        raise self._table.error(
            f"the {what} {text} is {readings['.']:.12g} with --decimal point and {readings[',']:.12g} with "
            "--decimal comma; say which",
            cell,
        )

    @staticmethod
    def _why_not(text: str, what: str) -> str:
        if not text:
            return f"this row has no {what}"
        hint = ""
        if text.startswith("="):
            hint = "; the formula was saved without its result, so open and save the file in a spreadsheet"
        elif what == "time" and (text.endswith("+") or text.startswith(">")):
            hint = "; mark a unit that has not failed with 1 in a column 'censored'"
        elif re.fullmatch(r"[0-9.,]+ ?[^\W\d]+", text):
            hint = f"; a unit belongs in the header, as in '{what} ({text.lstrip('0123456789., ')[:10]})'"
        return f"the {what} {quoted(text)} is not a number{hint}"
