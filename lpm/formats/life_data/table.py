"""Rows of cells that know their place in a file, and their reading from delimited text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from lpm.base.errors import LimitError, LpmError
from lpm.base.positions import Position, Source

FILE_BYTES = 10_000_000
ROWS = 100_000
CELLS = 1_000_000

# In order of preference. The comma is last because it also occurs inside numbers.
DELIMITERS = "\t;；|，,"


class Cell(NamedTuple):
    """`number` is set where a spreadsheet stores one, which leaves no doubt about its decimal mark."""

    text: str
    offset: int
    number: float | None = None


Row = list[Cell]


class CellTable(NamedTuple):
    """`sheet` names the worksheet, whose `source` is its rows written out with tabs."""

    source: Source
    rows: list[Row]
    delimiter: str = "\t"
    sheet: str | None = None

    def position(self, cell: Cell) -> Position:
        return Position(self.source, cell.offset)

    def error(self, message: str, cell: Cell) -> LpmError:
        if self.sheet is not None:
            from openpyxl.utils import get_column_letter

            start = self.source.text.rfind("\n", 0, cell.offset) + 1
            column = get_column_letter(self.source.text.count("\t", start, cell.offset) + 1)
            message = f"cell {column}{self.position(cell).line} of sheet {quoted(self.sheet)}: {message}"
        return LpmError(message, self.position(cell))


def quoted(text: str) -> str:
    """A cell's text, short and harmless enough for a message."""
    shown = "".join(char if char.isprintable() else " " for char in text[:40])
    return f"'{shown}...'" if len(text) > 40 else f"'{shown}'"


def check_size(name: str, rows: int = 0, cells: int = 0) -> None:
    for count, limit, what in ((rows, ROWS, "rows"), (cells, CELLS, "cells")):
        if count > limit:
            raise LimitError(f"{name}: the table has more than {limit} {what}, which is the limit")


def check_text_size(source: Source, delimiter: str) -> None:
    """Counts without parsing, so that a refusal is quick."""
    check_size(source.name, cells=source.text.count(delimiter) + source.text.count("\n"))
    check_size(source.name, rows=len(re.findall(r"\w[^\n]*", source.text)))


def delimited_rows(source: Source, delimiter: str) -> Iterator[Row]:
    """The rows that are not empty. A stray quote stays in its cell, where the reader of that cell will see it."""
    mark = re.escape(delimiter)
    cell = re.compile(rf' *+(?:"((?:[^"]++|"")*+)" *+|([^{mark}\n]*+))({mark}|\n|\Z)')
    row: Row = []
    for match in cell.finditer(source.text):
        inside, bare, end = match.groups()
        if inside is None:
            row.append(Cell(bare.strip(), match.start(2)))
        else:
            row.append(Cell(inside.replace('""', '"').strip(), match.start(1)))
        if end != delimiter:
            if any(item.text for item in row):
                yield row
            row = []
