"""Finding the table of a life test in a CSV, TSV or xlsx file."""

from __future__ import annotations

from itertools import islice

from lpm import files
from lpm.base.errors import LimitError, LpmError, Problem
from lpm.base.positions import Source
from lpm.base.suggest import listing
from lpm.formats.life_data import table as tables
from lpm.formats.life_data.columns import HEADER_ROWS, find_header, folded
from lpm.formats.life_data.layout import Layout
from lpm.formats.life_data.records import Lives
from lpm.formats.life_data.rows import RowReader, no_column
from lpm.formats.life_data.table import CellTable, quoted

_HEAD_CHARACTERS = 50_000


def read_lives(path: files.Path, layout: Layout) -> Lives:
    return parse_lives(files.read_bytes(path), files.name_of(path), layout)


def parse_lives(data: bytes, name: str, layout: Layout) -> Lives:
    layout.check()
    if len(data) > tables.FILE_BYTES:
        raise LimitError(f"{name}: a table of lives may take {tables.FILE_BYTES // 10**6} MB, which is the limit")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise LpmError(f"{name}: this is an old (.xls) or encrypted workbook; save it as xlsx or CSV")
    table, warnings = (_worksheet if data.startswith(b"PK\x03\x04") else _text_table)(data, name, layout)
    header = find_header(table.rows, layout.chosen, layout.ignore_columns)
    if header is None:
        raise no_column(table, "time", layout.time_column or "time", max(table.rows[:5], key=len, default=[]))
    lives = RowReader(table, header, layout).lives()
    return lives._replace(warnings=(*warnings, *lives.warnings))


def _text_table(data: bytes, name: str, layout: Layout) -> tuple[CellTable, tuple[Problem, ...]]:
    if layout.sheet is not None:
        raise LpmError(f"{name}: --sheet is for xlsx workbooks, and this is text")
    source, warnings = files.decode(data, name, layout.encoding)
    head = Source(name, source.text[:_HEAD_CHARACTERS])

    def merit(delimiter: str) -> tuple[int, int]:
        rows = list(islice(tables.delimited_rows(head, delimiter), HEADER_ROWS))
        header = find_header(rows, layout.chosen, layout.ignore_columns)
        if header is None:
            return 0, max(map(len, rows[:5]), default=0)
        return len(header.columns), int(delimiter != "," and len(rows[header.row]) > 1)

    delimiter = max(tables.DELIMITERS, key=merit)
    tables.check_text_size(source, delimiter)
    return CellTable(source, list(tables.delimited_rows(source, delimiter)), delimiter), warnings


def _worksheet(data: bytes, name: str, layout: Layout) -> tuple[CellTable, tuple[Problem, ...]]:
    from lpm.formats.life_data.workbook import read_sheets

    sheets = read_sheets(data, name)

    def titles(some: list[CellTable]) -> str:
        return listing(quoted(sheet.sheet or "") for sheet in some)

    if layout.sheet is not None:
        for sheet in sheets:
            if folded(sheet.sheet or "") == folded(layout.sheet):
                return sheet, ()
        raise LpmError(f"{name}: there is no sheet {quoted(layout.sheet)}; the sheets are {titles(sheets)}")
    filled = [sheet for sheet in sheets if sheet.rows]
    if not filled:
        raise LpmError(f"{name}: the workbook is empty")
    first, *rivals = [
        sheet for sheet in filled if find_header(sheet.rows, layout.chosen, layout.ignore_columns)
    ] or filled[:1]
    if rivals:
        raise LpmError(f"{name}: the sheets {titles([first, *rivals])} each hold lives; choose one with --sheet")
    others = [sheet for sheet in filled if sheet is not first]
    return first, (Problem(f"{name}: read the sheet {titles([first])}, not {titles(others)}"),) if others else ()
