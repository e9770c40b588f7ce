"""Tables of lives as people save them."""

import collections
import datetime
import io
import time
import zipfile

import openpyxl
import pytest
from fuzz_life_data import attempt

import lpm
from lpm.formats.life_data import table, workbook
from lpm.formats.life_data.layout import Layout
from lpm.formats.life_data.lives import parse_lives

ROWS = [["Stress", "Time"], [7, 11500.5], [7.5, 900]]
SHEET = "xl/worksheets/sheet1.xml"


def read(content, **layout):
    return parse_lives(content.encode() if isinstance(content, str) else content, "lives", Layout(**layout))


def xlsx(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def edited(old, new):
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(xlsx(a=ROWS))) as source,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        assert old in source.read(SHEET)
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new) if name == SHEET else source.read(name))
    return buffer.getvalue()


SAME_TABLE = {
    "plain": "stress,time\n7,11500.5\n7.5,900",
    "excel": "\ufeffLife test;\r\n;\r\nSTRESS;Time\r\n7;11500,5\r\n;\r\n7,5;900\r\n;\r\n",
    "unicode text": "time\tstress\n11500.5\t7\n9e2\t7.5\n".encode("utf-16"),
    "quoted": '"stress", "time"\n"7", "11,500.5"\n7.5, 900,\n',
    "grouped": "sep=;\nstress;time\n7;11\xa0500,5\n7,5;900\n",
    "grouped by points": "stress;time\n7;11.500,5\n7,5;900\n",
    "units": "Time\nStress (mA);Time, h\n7;11500,5\n7,5;900\n",
    "full width": "应力，寿命（小时）\n７，11500．5\n7.5，900\n",
    "remarks": "```csv\nstress,time\n7,11500.5\n# second batch\n7.5,900\n```\n",
    "xlsx": xlsx(a=[["Life test"], [], *ROWS]),
    "xlsx of text": xlsx(empty=[], a=[[None, "stress", "time"], [None, "7", "11500,5"], [], [None, 7.5, " 900 "]]),
    "xlsx with a wrong range": edited(b'ref="A1:B3"', b'ref="A1:A1"'),
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_every_form_reads_alike(form):
    assert read(SAME_TABLE[form])[:4] == ((11500.5, 900), (7, 7.5), (False, False), ())


@pytest.mark.parametrize(("text", "encoding"), [("Нагрузка;Время\n7;5\n", "cp1251"), ("应力,时间\n7,5\n", "gbk")])
def test_a_guessed_encoding_is_announced(text, encoding):
    lives = read(text.encode(encoding))
    assert lives.times == (5,) and encoding in lives.warnings[0].message
    assert read(text.encode(encoding), encoding=encoding).warnings == ()


@pytest.mark.parametrize(
    ("text", "layout", "times"),
    [
        ("time\n11,500", {"decimal": "point"}, (11500,)),
        ("time\n11,500", {"decimal": "comma"}, (11.5,)),
        ("time\n11,500\n0,25", {}, (11.5, 0.25)),
        ("time\n11.500\n1.200.000", {}, (11500, 1200000)),
        ("stress,time\n1,11.500", {}, (11.5,)),
        ("time [d]\n2", {}, (48,)),
        ("time\n30", {"data_unit": "min"}, (0.5,)),
        ("time,d\n12,1", {}, (12,)),
        ("tube,time\n# 4,12", {}, (12,)),
        ("Срок службы;time\n3;4", {"time_column": "срок службы"}, (3,)),
        ("Days\n3", {"time_column": "days"}, (72,)),
    ],
)
def test_numbers_and_units(text, layout, times):
    assert read(text, **layout).times == times


@pytest.mark.parametrize(
    ("name", "failed", "working", "layout"),
    [
        ("censored", "0", "1", {}),
        ("Failed", "1", "0", {}),
        ("suspended", "No", "YES", {}),
        ("status", "F", "S", {}),
        ("event", "failed", "censored", {}),
        ("status", "1", "0", {"failed_column": "status"}),
        ("status", "0", "1", {"censored_column": "status"}),
    ],
)
def test_censoring_flags(name, failed, working, layout):
    assert read(f"time,{name}\n5,{failed}\n6,{working}", **layout).censored == (False, True)


@pytest.mark.parametrize("word", ["Right Censored", "right-censored", "RC", "susp", "Susp.", "C", "右删失"])
@pytest.mark.parametrize("name", ["status", "Category", "类别"])
def test_words_for_a_survivor(name, word):
    assert read(f"time,{name}\n5,F\n0,{word}").censored == (False, True)


@pytest.mark.parametrize("name", ["Quantity", "qty", "count", "N", "Количество, шт.", "кол-во", "数量"])
def test_counts(name):
    assert read(f"time;{name}\n5;2\n6;1 200").counts == (2, 1200)


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("start,end\n0,5\n5,8\n9,9\n12,", {}),
        ("Начало;Конец\n;5\n5;8\n9;9\n12;inf", {}),
        ("Last Inspected,State F or S,State End Time\n0,F,5\n5,F,8\n9,F,9\n12,S,12", {}),
        ("seen,found\n*,5\n5,8\n9,9\n12,*", {"start_column": "seen", "time_column": "found"}),
    ],
)
def test_intervals(text, layout):
    lives = read(text, **layout)
    assert (lives.starts, lives.times, lives.censored) == ((0, 5, 9, 12), (5, 8, 9, 12), (False, False, False, True))


def test_left_censoring_in_words():
    assert read("time,status\n5,Left Censored\n6,F").starts == (0, 6)


@pytest.mark.parametrize(
    ("header", "time", "unit"),
    [
        ("time (weeks)", 336, "h"),
        ("Months", 1460, "h"),
        ("пробег, км", 2, "km"),
        ("time_miles", 2, "miles"),
        ("Cycles", 2, "cycles"),
        ("寿命（次）", 2, "cycles"),
    ],
)
def test_units_of_life(header, time, unit):
    lives = read(f"{header};stress\n2;1")
    assert (lives.times, lives.unit) == ((time,), unit)


@pytest.mark.parametrize(
    ("header", "unit"),
    [("stress (°C)", "°C"), ("Температура, °С", "°C"), ("温度（℃）", "°C"), ("temp_F", "°F"), ("stress [deg F]", "°F")],
)
def test_temperatures(header, unit):
    lives = read(f"time;{header}\n2;-10")
    assert (lives.stresses, lives.temperature_unit) == ((-10,), unit)


@pytest.mark.parametrize(
    ("cells", "kind"),
    [("1 2 1 93", "counts"), ("5 5 5 5", "counts"), ("1 0 1 1", "flags"), ("F F S Fial", "flags"), (" * * ", "flags")],
)
def test_unused_counts_and_flags_are_refused_until_explained(cells, kind):
    text = "time,extra\n" + "".join(f"9,{cell}\n" for cell in cells.split(" "))
    with pytest.raises(lpm.LpmError, match=f"lives:1:6: .* looks like {kind}; .* --ignore-column 'extra'"):
        read(text)
    assert read(text, ignore_columns=("Extra",)).warnings == read(text, ignore_columns=("2",)).warnings == ()


@pytest.mark.parametrize(
    ("name", "cells"), [("tube", "3 1 2"), ("serial no.", "71 15 40"), ("category", "A B C"), ("mass", "1.5 2 2.5")]
)
def test_other_unused_columns_get_a_warning(name, cells):
    lives = read(f"time,{name}\n" + "".join(f"9,{cell}\n" for cell in cells.split()))
    assert "is not used" in lives.warnings[0].message


def test_the_user_says_what_a_column_is():
    text = "n,time\n1,5\n2,6\n3,9"
    assert read(text, count_column="n").counts == (1, 2, 3)
    assert read(text, ignore_columns=("n",)).counts is None


def test_booleans_in_a_workbook():
    assert read(xlsx(a=[["time", "failed"], [5, True], [6, False]])).censored == (False, True)


@pytest.mark.parametrize(
    ("content", "place", "message"),
    [
        ("time,status\n5,1", "2:3", "--failed-column 'status'"),
        ("time,censor\n5,0", "2:3", "could mean failed or still working"),
        ("time,censored (0 = yes)\n5,0", "2:3", "could mean"),
        ("time,failed\n5,F", "2:3", "does not say"),
        ("time,censored\n5,", "2:3", "does not say"),
        ("time,censored,failed\n5,1,0", "1:15", "second censoring column"),
        ("time,Time\n5,1", "1:6", "second time column"),
        ("stress;time\n7;11,500", "2:3", "11500 with --decimal point and 11.5 with --decimal comma"),
        ("stress;time\n7;11.500", "2:3", "say which"),
        ("stress,time\n7,11500,5", "2:9", "decimal commas"),
        ("stress,time\n\n7,-4", "3:3", "must be positive"),
        ("stress,time\n0,4", "2:1", "must be positive"),
        ("stress,time\n7", "2:2", "no time"),
        ("stress,time\n7 mA,5", "2:1", "unit belongs in the header"),
        ("stress,time\nmA,h\n7,5", "2:4", "units belong in the header"),
        ("n,time\n1,5\n2,6\n3,9", "1:1", "may count units or number the rows"),
        ("time,frequency (Hz)\n5,50", "1:6", "may not be a count"),
        ("time,category\n5,F\n6,", "3:3", "does not say"),
        ("time,qty\n5,1.5", "2:3", "whole number"),
        ("time,qty\n5,", "2:3", "no count"),
        ("time,status\n0,F", "2:1", "must be positive"),
        ("time,status\n5,interval", "2:1", "--start-column"),
        ("start,end\n5,4", "2:3", "before its start"),
        ("start,end,status\n5,,F", "2:3", "has no end"),
        ("start,end,status\n5,9,S", "2:1", "one time, not an interval"),
        ("start (d),end (h)\n5,9", "1:11", "different units"),
        ("mileage\n5", "1:1", "has no unit"),
        ("time,stress (°C)\n5,-274", "2:3", "absolute zero"),
        ("time\n1e999", "2:1", "between"),
        ("time\nnan", "2:1", "not a number"),
        ("time\n10³", "2:1", "not a number"),
        ("time\n500+", "2:1", "column 'censored'"),
        ('time\n"5\n6', "2:1", "not a number"),
        ("tube,time\na,5\nTotal,5", "3:1", "summary"),
        ("time (furlongs)\n5", "1:1", "--data-unit"),
        ("stress,tme\n7,5", "1:1", "did you mean 'tme'"),
        ("7,5\n7,6", "1:1", "header row"),
        ("time\n", "1:1", "no lives"),
        pytest.param(xlsx(a=[[], ["stress", "time"], [7, "#N/A"]]), "3:3", "cell B3 of sheet 'a'", id="error cell"),
        pytest.param(xlsx(a=[["time"], [5], ["=A2*2"]]), "3:1", "without its result", id="formula"),
        pytest.param(xlsx(a=[["time"], [datetime.date(2020, 1, 2)]]), "2:1", "not a number", id="date"),
    ],
)
def test_errors_are_located(content, place, message):
    with pytest.raises(lpm.LpmError) as caught:
        read(content)
    assert str(caught.value).startswith(f"lives:{place}: ") and str(caught.value).endswith("^")
    assert message in caught.value.message


@pytest.mark.parametrize(
    ("content", "layout", "message"),
    [
        ("", {}, "empty"),
        ("time\n5", {"stress_column": "current"}, "no column 'current'"),
        ("time (d)\n5", {"data_unit": "h"}, "header gives the unit d"),
        ("time\n5.5", {"decimal": "comma"}, "not a number with a decimal comma"),
        ("time,a\n5,1", {"censored_column": "a", "failed_column": "a"}, "not both"),
        (b"\xd0\xcf\x11\xe0", {}, "save it as xlsx"),
        pytest.param(xlsx(a=ROWS)[:900], {}, "not a sound xlsx", id="cut short"),
        pytest.param(xlsx(a=ROWS, b=ROWS), {}, "choose one with --sheet", id="two sheets"),
        pytest.param(xlsx(a=ROWS), {"sheet": "b"}, "no sheet 'b'", id="no such sheet"),
        pytest.param(edited(b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "x">]><worksheet'), {}, "not a sound", id="DTD"),
    ],
)
def test_other_refusals(content, layout, message):
    with pytest.raises(lpm.LpmError, match=message):
        read(content, **layout)


def test_what_is_not_read_is_reported(cli, saved):
    run = cli("fit", saved("1,4\nmaker,time\nAcme,5\nBolt,6\nAcme,9", "a.csv"), "--method", "rank", "--json")
    assert "a.csv:1:3: warning: this row is above the header" in run.err
    assert "a.csv:2:1: warning: the column 'maker' is not used" in run.err
    assert len(run.json["warnings"]) == run.err.count("warning") == 2
    book = xlsx(notes=[["about"]], data=ROWS)
    assert "not 'notes'" in read(book).warnings[0].message
    assert read(book, sheet="Data").warnings == ()


TOO_LARGE = {
    "bytes": lambda: b"time\n" + b" " * table.FILE_BYTES,
    "rows": lambda: b"time\n" + b"5\n" * table.ROWS,
    "cells": lambda: b"stress,time\n" + b"," * table.CELLS,
    "unpacked": lambda: edited(b"<sheetData>", b"<sheetData>" + b" " * workbook.UNPACKED_BYTES),
    "sheet rows": lambda: edited(b"</sheetData>", b"<row><c><v>5</v></c></row>" * table.ROWS + b"</sheetData>"),
    "columns": lambda: edited(b'r="B3"', b'r="XFD3"'),
}


@pytest.mark.parametrize("what", TOO_LARGE)
def test_limits_are_refused_quickly(what):
    content = TOO_LARGE[what]()
    started = time.process_time()
    with pytest.raises(lpm.LimitError, match="limit"):
        read(content)
    assert time.process_time() - started < 2


def test_fuzzed_tables_give_a_result_or_an_error():
    outcomes = collections.Counter(attempt(seed) for seed in range(100))
    assert outcomes["result"] > 10 and outcomes["refused"] > 10
