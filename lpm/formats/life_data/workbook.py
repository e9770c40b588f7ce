"""The sheets of an xlsx workbook as tables."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

import openpyxl

from lpm.base.errors import LimitError, LpmError
from lpm.base.positions import Source
from lpm.base.terminal_text import printable
from lpm.formats.life_data.table import Cell, CellTable, Row, check_size

UNPACKED_BYTES = 50_000_000
PARTS = 1000
COLUMNS = 1000
_LAST_ROW = 1_048_576  # of the xlsx format

_PREFIX = rb"<(?:\w{1,20}:)?"


def _unpacked(data: bytes, name: str) -> dict[str, bytes]:
    """No part is inflated beyond the size that it declares, and the declared sizes are bounded."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if len(members) > PARTS:
            raise LimitError(f"{name}: the workbook has more than {PARTS} parts, which is the limit")
        if sum(member.file_size for member in members) > UNPACKED_BYTES:
            raise LimitError(f"{name}: unpacks to more than {UNPACKED_BYTES // 10**6} MB, which is the limit")
        parts = {}
        for member in members:
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("unusual compression")
            with archive.open(member) as stream:
                parts[member.filename] = stream.read(member.file_size)
        return parts


def _repacked(parts: dict[str, bytes]) -> io.BytesIO:
    """openpyxl gets only the bytes that were measured."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path, content in parts.items():
            archive.writestr(path, content)
    return buffer


def _check_tags(parts: Iterable[bytes], name: str) -> None:
    """Counting tags is a hundred times quicker than openpyxl's reading of them."""
    rows = cells = 0
    for content in parts:
        if b"sheetData" not in content:
            # Styles and shared strings are loaded whole, and each of their tags costs as much as a cell.
            cells += content.count(b"<") // 2
        prefixes = {b"<", *re.findall(b"(" + _PREFIX + b")sheetData", content[:100_000])[:1]}
        for prefix in prefixes:
            rows += content.count(b"</" + prefix[1:] + b"row>")
            cells += content.count(prefix + b"c ") + content.count(prefix + b"c>")
    check_size(name, rows, cells)


def _values(sheet: Any, name: str) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs declare too small a range, which would drop rows
    cells = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > _LAST_ROW:
            raise ValueError("a row number is out of range")
        if len(values) > COLUMNS:
            raise LimitError(f"{name}: a sheet has more than {COLUMNS} columns, which is the limit")
        if values:
            cells += len(values)  # with the empty ones that openpyxl fills in
            check_size(name, cells=cells)
        yield values


def _with_formulas(saved: Iterable[tuple[Any, ...]], typed: Iterable[tuple[Any, ...]]) -> Iterator[tuple[Any, ...]]:
    """A formula that was saved without its result must not pass for an empty cell."""
    for results, formulas in zip(saved, typed, strict=True):
        yield tuple(
            getattr(formula, "text", formula) if result is None else result
            for result, formula in zip(results, formulas, strict=True)
        )


def _table(name: str, title: str, values: Iterable[tuple[Any, ...]]) -> CellTable:
    lines: list[str] = []
    rows: list[Row] = []
    offset = 0
    for line in values:
        row = []
        for value in line:
            text = "" if value is None else printable(str(value)).strip()
            row.append(Cell(text, offset, float(text) if type(value) in (int, float) else None))
            offset += len(text) + 1
            if offset > UNPACKED_BYTES:  # one long shared string can fill every cell
                raise LimitError(f"{name}: unpacks to more than {UNPACKED_BYTES // 10**6} MB, which is the limit")
        offset += not row
        lines.append("\t".join([cell.text for cell in row]))
        if lines[-1].strip():
            rows.append(row)
    return CellTable(Source(name, "\n".join(lines)), rows, sheet=title)


def _sheets(data: bytes, name: str) -> list[CellTable]:
    parts = _unpacked(data, name)
    _check_tags(parts.values(), name)
    archive = _repacked(parts)

    def opened(results: bool) -> Any:
        return openpyxl.load_workbook(archive, read_only=True, data_only=results, keep_links=False).worksheets

    sheets = opened(results=True)
    values = [_values(sheet, name) for sheet in sheets]
    if any(re.search(rb"(?:f>|<f [^<>]{0,200}/>)(?:<v ?/>|<v></v>)?</c>", content) for content in parts.values()):
        typed = [_values(sheet, name) for sheet in opened(results=False)]
        values = [_with_formulas(*pair) for pair in zip(values, typed, strict=True)]
    tables = []
    for sheet, lines in zip(sheets, values, strict=True):
        tables.append(_table(name, sheet.title, lines))
        # Again, since several sheets can be made to share one part.
        check_size(name, rows=sum(len(table.rows) for table in tables))
    return tables


def read_sheets(data: bytes, name: str) -> list[CellTable]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return _sheets(data, name)
    except (LpmError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets the errors of every parser under it through
        reason = printable(str(error).partition("\n")[0][:100]) or type(error).__name__
        raise LpmError(f"{name}: not a sound xlsx workbook ({reason}); save it again as xlsx or CSV") from None
