"""The options for reading a table of lives."""

from __future__ import annotations

from typing import NamedTuple

from lpm.base.errors import LpmError
from lpm.formats.life_data.columns import folded
from lpm.formats.life_data.table_numbers import MARKS
from lpm.formats.life_data.units import LIFE_UNITS, temperature_unit


class Layout(NamedTuple):
    """What the user says about a file where the usual names and forms do not apply."""

    time_column: str | None = None
    stress_column: str | None = None
    censored_column: str | None = None
    failed_column: str | None = None
    data_unit: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    count_column: str | None = None
    start_column: str | None = None
    stress_unit: str | None = None
    ignore_columns: tuple[str, ...] = ()

    @property
    def chosen(self) -> dict[str, str]:
        names = {
            "time": self.time_column,
            "start": self.start_column,
            "stress": self.stress_column,
            "count": self.count_column,
            "censored": self.censored_column,
            "failed": self.failed_column,
        }
        return {role: name for role, name in names.items() if name is not None}

    def check(self) -> None:
        if self.censored_column is not None and self.failed_column is not None:
            raise LpmError("give --censored-column or --failed-column, not both")
        names = [*map(folded, self.chosen.values()), *set(map(folded, self.ignore_columns))]
        if len(set(names)) < len(names):
            raise LpmError("the same column is named for two purposes")
        if self.decimal not in (None, *MARKS):
            raise LpmError(f"the decimal mark is 'point' or 'comma', not '{self.decimal}'")
        if self.data_unit not in (None, *LIFE_UNITS):
            known = "s, min, h, d, weeks, months, a, km, miles, cycles or revolutions"
            raise LpmError(f"unknown unit of life '{self.data_unit}'; use {known}")
        if self.stress_unit is not None and not temperature_unit(self.stress_unit):
            raise LpmError(f"unknown unit of temperature '{self.stress_unit}'; use C, F or K")
