"""Reading the rows under the header of a table of lives, so that nothing in them is lost in silence."""

from __future__ import annotations

import re

from lpm.base.errors import LpmError, Problem
from lpm.base.suggest import did_you_mean, listing
from lpm.formats.life_data.columns import DISTANCES, FLAG_ROLES, PIECES, TEMPERATURES, Column, Header, folded, is_named
from lpm.formats.life_data.flags import (
    OUTCOMES,
    YES_OR_NO,
    Outcome,
    flag_word,
    look_like_counts,
    look_like_flags,
    number_the_rows,
)
from lpm.formats.life_data.layout import Layout
from lpm.formats.life_data.records import Lives, count_fault, stress_fault, time_fault
from lpm.formats.life_data.table import Cell, CellTable, Row, quoted
from lpm.formats.life_data.table_numbers import NumberReader, is_number
from lpm.formats.life_data.units import LIFE_UNITS, LifeUnit, temperature_unit

_SUMMARY = re.compile(
    r"(?i)(?:(?:grand |sub)?total|sum|mean|average|median|итого|всего|среднее|合计|总计|平均值?)[:：]?"
)
_OPEN_END = ("", "*", "-", "—", "na", "inf", "+inf", "infinity", "∞")


def no_column(table: CellTable, role: str, wanted: str, row: Row) -> LpmError:
    named = [cell for cell in row if cell.text]
    if not named:
        return LpmError(f"{table.source.name}: the table is empty")
    if all(map(is_number, named)):
        return table.error("the table needs a header row that names its columns, such as 'stress,time'", named[0])
    hint = did_you_mean(wanted, [quoted(cell.text)[1:-1] for cell in named[:100]])
    found = listing(quoted(cell.text) for cell in named)
    advice = hint or f"; name the right one with --{role}-column"
    return table.error(f"there is no column {quoted(wanted)} among {found}{advice}", named[0])


def _is_remark(row: Row) -> bool:
    """A comment, or the fence that comes with a table copied from Markdown. '# 4' beside a number is a unit's name."""
    return (row[0].text.startswith("# ") or row[0].text == "```") and not any(map(is_number, row))


class RowReader:
    def __init__(self, table: CellTable, header: Header, layout: Layout) -> None:
        self._table = table
        self._layout = layout
        self._above = table.rows[: header.row]
        self._names = table.rows[header.row]
        self._rows = [row for row in table.rows[header.row + 1 :] if not _is_remark(row)]
        self._warnings: list[Problem] = []
        self._columns: dict[str, Column] = {}
        for column in header.columns:
            if column.role != "category":
                self._assign(column)
            elif all(flag_word(text) in OUTCOMES for text in set(self._texts(column.place)) - {""}):
                self._assign(column._replace(role="status"))
        for role, name in layout.chosen.items():
            if all(column.role != role for column in header.columns):
                raise no_column(table, role, name, self._names)
        for name in layout.ignore_columns:
            if not any(is_named(self._names, place, name) for place in range(len(self._names))):
                raise no_column(table, "ignore", name, self._names)
        numeric = [cell for purpose in ("time", "start", "stress", "count") for cell in self._cells(purpose)]
        self._numbers = NumberReader(table, numeric, layout.decimal)

    def _assign(self, column: Column) -> None:
        purpose = "censoring" if column.role in FLAG_ROLES else column.role
        if self._columns.setdefault(purpose, column) is not column:
            option = "--censored-column or --failed-column" if purpose == "censoring" else f"--{purpose}-column"
            message = f"this is a second {purpose} column; rename it, or choose one with {option}"
            raise self._table.error(message, self._names[column.place])

    def lives(self) -> Lives:
        if not self._rows:
            raise self._table.error("there are no lives below the header", self._names[0])
        self._refuse_row_of_units()
        self._account_for_the_rest()
        unit, degrees = self._life_unit(), self._temperature_unit()
        cells, outcomes = self._cells("time"), self._outcomes()
        if "start" in self._columns:
            rows = zip(self._cells("start"), cells, outcomes, strict=True)
            spans = [self._inspected(start, end, outcome, unit) for start, end, outcome in rows]
        else:
            spans = [self._timed(cell, outcome, unit) for cell, outcome in zip(cells, outcomes, strict=True)]
        starts, times, censored = zip(*spans, strict=True)
        stresses = tuple(self._stress(cell, degrees) for cell in self._cells("stress"))
        return Lives(
            times,
            stresses or None,
            censored,
            tuple(self._warnings),
            counts=self._counts(),
            starts=starts,
            unit=unit.base,
            temperature_unit=degrees,
            thermal=bool(stresses) and self._columns["stress"].name in TEMPERATURES,
        )

    def _warn(self, message: str, cell: Cell) -> None:
        self._warnings.append(Problem(message, self._table.position(cell)))

    def _texts(self, place: int) -> list[str]:
        return [row[place].text if place < len(row) else "" for row in self._rows]

    def _cells(self, purpose: str) -> list[Cell]:
        if purpose not in self._columns:
            return []
        place = self._columns[purpose].place
        return [row[place] if place < len(row) else Cell("", row[-1].offset + len(row[-1].text)) for row in self._rows]

    def _refuse(self, fault: str | None, what: str, cell: Cell) -> None:
        if fault:
            raise self._table.error(f"the {what} {quoted(cell.text)} {fault}", cell)

    def _time(self, cell: Cell, unit: LifeUnit, may_be_zero: bool) -> float:
        time = self._numbers.read(cell, "time") * unit.size
        self._refuse(time_fault(time, may_be_zero), "time", cell)
        return time

    def _stress(self, cell: Cell, degrees: str | None) -> float:
        stress = self._numbers.read(cell, "stress")
        self._refuse(stress_fault(stress, degrees), "stress", cell)
        return stress

    def _timed(self, cell: Cell, outcome: Outcome | None, unit: LifeUnit) -> tuple[float, float, bool]:
        """The start, the time and whether the unit survived, for a row with one time."""
        if outcome is Outcome.FAILED_BETWEEN:
            raise self._table.error("a failure in an interval needs the interval's start; give --start-column", cell)
        time = self._time(cell, unit, may_be_zero=outcome is Outcome.SURVIVED)
        return 0.0 if outcome is Outcome.FAILED_EARLIER else time, time, outcome is Outcome.SURVIVED

    def _inspected(self, first: Cell, last: Cell, outcome: Outcome | None, unit: LifeUnit) -> tuple[float, float, bool]:
        """The same for a row with the two ends of an interval."""
        has_start, has_end = (cell.text.casefold() not in _OPEN_END for cell in (first, last))
        start = self._time(first, unit, may_be_zero=True) if has_start else 0.0
        if has_start and not has_end:
            if outcome not in (None, Outcome.SURVIVED):
                raise self._table.error("this unit is marked as failed, but its interval has no end", last)
            return start, start, True
        end = self._time(last, unit, may_be_zero=outcome is Outcome.SURVIVED)
        if start > end:
            raise self._table.error(f"the interval ends at {quoted(last.text)}, before its start", last)
        if outcome is not Outcome.SURVIVED:
            return start, end, False
        if 0 < start < end:
            raise self._table.error(
                "a unit that has not failed has one time, not an interval; if these are the times at which it entered "
                "and left service, give their difference in a column 'time'",
                first,
            )
        return end, end, True

    def _counts(self) -> tuple[int, ...] | None:
        if "count" not in self._columns:
            return None
        column = self._columns["count"]
        name = self._names[column.place]
        if column.unit.removesuffix(".") not in ("", *PIECES) and self._layout.count_column is None:
            raise self._table.error(
                f"the column {quoted(name.text)} has a unit, so it may not be a count; give --count-column "
                f"{quoted(name.text)} or --ignore-column {quoted(name.text)}",
                name,
            )
        may_be_serial = column.name == "n" and self._layout.count_column is None
        if may_be_serial and number_the_rows(self._texts(column.place)):
            raise self._table.error(
                f"the column {quoted(name.text)} may count units or number the rows; give --count-column "
                f"{quoted(name.text)} or --ignore-column {quoted(name.text)}",
                name,
            )
        counts = []
        for cell in self._cells("count"):
            count = self._numbers.read(cell, "count")
            self._refuse(count_fault(count), "count", cell)
            counts.append(int(count))
        return tuple(counts)

    def _refuse_row_of_units(self) -> None:
        first, time = self._rows[0], self._columns["time"].place
        text = folded(first[time].text).strip("()[]") if time < len(first) else ""
        if (text in LIFE_UNITS or text == "-") and not any(map(is_number, first)):
            raise self._table.error("units belong in the header, as in 'time (h)'; remove this row", first[time])

    def _account_for_the_rest(self) -> None:
        """Whatever is not read, apart from a title, gets a warning or an error."""
        time = self._columns["time"].place
        for row in self._above:
            if time < len(row) and is_number(row[time]):
                self._warn("this row is above the header, so it is not read", row[time])
        used = {column.place for column in self._columns.values()}
        last_named = max(place for place, cell in enumerate(self._names) if cell.text)
        unused: dict[int, Cell] = {}
        for row in self._rows:
            for place, cell in enumerate(row):
                if place in used or not cell.text:
                    continue
                if place > last_named:
                    hint = "; with decimal commas, separate columns by semicolons" * (self._table.delimiter == ",")
                    raise self._table.error(f"{quoted(cell.text)} is in a column without a name{hint}", cell)
                if _SUMMARY.fullmatch(cell.text):
                    raise self._table.error("this row looks like a summary, not a unit's life; remove it", cell)
                if "\n" in cell.text and self._table.delimiter in cell.text.partition("\n")[2]:
                    self._warn("this quoted cell runs over several lines, which are not read as lives", cell)
                unused.setdefault(place, cell)
        for place, cell in sorted(unused.items()):
            if any(is_named(self._names, place, name) for name in self._layout.ignore_columns):
                continue
            self._refuse_counts_and_flags(place, cell)
            name = self._names[place]
            what = f"the column {quoted(name.text)}" if name.text else "this column has no name and"
            self._warn(f"{what} is not used", name if name.text else cell)

    def _refuse_counts_and_flags(self, place: int, first: Cell) -> None:
        """Without such a column the fit would be wrong, and nothing in it would show that."""
        header, texts = self._names[place], self._texts(place)
        name = quoted(header.text) if header.text else str(place + 1)
        if look_like_flags(texts):
            kind = "flags"
            advice = f"--censored-column {name} if it marks survivors, --failed-column {name} if it marks failures"
        elif look_like_counts(header.text, texts):
            kind = "counts"
            advice = f"--count-column {name} if it counts units, --stress-column {name} if it is a stress"
        else:
            return
        if not header.text:
            advice = "it a name"
        message = f"the column {name} is not used, but looks like {kind}; give {advice}, or --ignore-column {name}"
        raise self._table.error(message, header if header.text else first)

    def _life_unit(self) -> LifeUnit:
        column, given = self._columns["time"], self._layout.data_unit
        start = self._columns.get("start", column)
        name, spelt = self._names[column.place], column.unit or start.unit
        stated = LIFE_UNITS.get(spelt.removesuffix("."))
        if start.unit and LIFE_UNITS.get(start.unit.removesuffix(".")) != stated:
            raise self._table.error("the start and the end of the intervals are in different units", name)
        if given is None:
            if stated is None and (spelt or column.name in DISTANCES):
                fault = f"{quoted(spelt)} is not a known unit of life" if spelt else "this distance has no unit"
                raise self._table.error(f"{fault}; say with --data-unit what the numbers are in", name)
            return stated or LIFE_UNITS["h"]
        if stated and stated != LIFE_UNITS[given]:
            message = f"the header gives the unit {spelt}, but --data-unit gives {given}"
            if stated.base == "h" or LIFE_UNITS[given].base != "h":
                raise self._table.error(message, name)
            self._warn(f"{message}, so the lives are read as times", name)
        return LIFE_UNITS[given]

    def _temperature_unit(self) -> str | None:
        given = temperature_unit(self._layout.stress_unit or "")
        if "stress" not in self._columns:
            return given
        column = self._columns["stress"]
        stated = temperature_unit(column.unit)
        if given and stated and given != stated:
            message = f"the header gives the unit {stated}, but --stress-unit gives {given}"
            raise self._table.error(message, self._names[column.place])
        return given or stated

    def _outcomes(self) -> list[Outcome | None]:
        if "censoring" not in self._columns:
            return [None] * len(self._rows)
        column, cells = self._columns["censoring"], self._cells("censoring")
        words = {text: flag_word(text) for text in {cell.text for cell in cells}}
        name = self._names[column.place]
        meanings = dict(OUTCOMES)
        if column.role != "status":
            for word, yes in YES_OR_NO.items():
                meanings[word] = Outcome.SURVIVED if yes == (column.role == "censored") else Outcome.FAILED
        if column.role == "failed" and not OUTCOMES.keys() & set(words.values()) - {"f"}:
            del meanings["f"]  # "failed" or "false"
        if column.unit and column.role not in self._layout.chosen and YES_OR_NO.keys() & words.values():
            meanings = dict(OUTCOMES)  # a remark such as "(0 = yes)" may reverse the name
        for cell in cells:
            if words[cell.text] in meanings:
                continue
            if words[cell.text] in YES_OR_NO:
                raise self._table.error(
                    f"{quoted(cell.text)} could mean failed or still working; give --failed-column {quoted(name.text)} "
                    f"if 1 or yes marks a failure, or --censored-column {quoted(name.text)} if it marks a survivor",
                    cell,
                )
            fault = f"{quoted(cell.text)} does not say" if cell.text else "this row does not say"
            forms = "" if column.role == "status" else "1 or 0, yes or no, "
            raise self._table.error(f"{fault} whether the unit failed; write {forms}'failed' or 'censored'", cell)
        return [meanings[words[cell.text]] for cell in cells]
