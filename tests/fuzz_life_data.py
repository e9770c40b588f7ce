"""A fuzzer for tables of lives: every input must give a result or an LpmError.

python tests/fuzz_life_data.py --seconds 600 [--seed 0]
"""

import argparse
import collections
import io
import itertools
import json
import math
import random
import re
import time
import traceback
import warnings
import zipfile

import openpyxl

import lpm
from lpm.analysis.fitting.weibull_fit import FitRequest, fit_lives
from lpm.formats.life_data.layout import Layout
from lpm.formats.life_data.lives import parse_lives
from lpm.render.plots.probability_plot import probability_plot
from lpm.render.sections.fit import fit_blocks, fit_data
from lpm.render.writers.data import to_json
from lpm.render.writers.latex import to_latex
from lpm.render.writers.text import to_text

PIECES = [
    *"0 -1 1 1e99 1e-99 1e999 nan inf 1,5 1.500 1,500 1.000000001 1'000 ２５ 10³ =A1 #N/A F S yes TRUE Total".split(),
    *"time stress censored failed status время 应力 time(d) time[x] sep=;".split(),
    *("", " ", '"', '""', ",", ";", "\t", "\n", "\r", "\0", "\x1b[2J", "\ufeff", "\xa0", "# ", "9" * 400),
]
XML_PIECES = [b"", b"0", b"-1", b"1e999", b"99999999999", b"XFD1", b"A1048576", b"s", b"b", b"e", b"d", b"&x;", b"<"]
LAYOUTS = [
    Layout(decimal="comma"),
    Layout(failed_column="status"),
    Layout(time_column="stress", stress_column="time"),
    Layout(data_unit="a"),
    Layout(stress_unit="C"),
    Layout(data_unit="km"),
    Layout(sheet="Sheet"),
    Layout(encoding="gbk"),
]
SLOW_SECONDS = 10


def random_rows(rng):
    """Sound tables, from ordinary ones to those with absurd scatter, ties and heavy censoring."""
    shape = rng.choice([0.02, 0.5, 1, 2, 3, 50, 1e4, 1e8])
    scale, exponent = 10.0 ** rng.choice([-60, 0, 3, 3, 3, 80]), rng.choice([0, 1, 1, 2, -1, 9])
    censoring, digits = rng.choice([0, 0, 0.3, 0.8]), rng.choice([1, 4, 17])
    rows = [["stress", "time", "censored"]]
    for stress in rng.sample([1e-3, 1, 1.000001, 7, 11, 25, 1e4], rng.randint(1, 4)):
        for _ in range(rng.choice([1, 2, 3, 5, 5, 12, 12])):
            life = rng.weibullvariate(scale / stress**exponent, shape)
            rows.append([stress, float(f"{life:.{digits}g}"), int(rng.random() < censoring)])
    kept = rng.choice([slice(0, 3), slice(0, 3), slice(0, 2), slice(1, 3), slice(1, 2)])
    table = [row[kept] for row in rows]
    if rng.random() < 0.3:
        table[0].append("qty")
        for row in table[1:]:
            row.append(rng.choice([0, 1, 1, 2, 30, 5000]))
    if rng.random() < 0.3:
        shares = rng.choice([[0], [0.5], [0, 0.1, 0.9, 1 - 1e-12, 1]])
        table[0].append("last inspection")
        for row, (_, life, censored) in zip(table[1:], rows[1:], strict=True):
            row.append(life if censored else life * rng.choice(shares))
    return table


def mutated_bytes(data, rng):
    start = rng.randrange(len(data) + 1)
    end = start + rng.choice([0, 1, 1, 5, 50])
    filling = rng.choice([b"", rng.randbytes(end - start), rng.choice(PIECES).encode(), data[start:end] * 3])
    return data[:start] + filling + data[end:]


def as_workbook(rows, rng):
    book, saved, result = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append([re.sub("[\0-\x1f]", "", cell) if isinstance(cell, str) else cell for cell in row])
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as target:
        victim = rng.choice([None, "xl/worksheets/sheet1.xml", rng.choice(source.namelist())])
        for name in source.namelist():
            content = source.read(name)
            if name == victim:
                spot = rng.choice(list(re.finditer(rb'(?<==")[^"]*|(?<=>)[^<]+', content)))
                content = content[: spot.start()] + rng.choice(XML_PIECES) + content[spot.end() :]
            target.writestr(name, content)
    return result.getvalue()


def random_file(rng):
    rows = random_rows(rng)
    for _ in range(rng.choice([0, 0, 0, 0, 1, 3])):
        row = rng.choice(rows)
        place = rng.randrange(len(row) + 1)
        row[place : place + rng.randint(0, 1)] = [rng.choice(PIECES)]
    if rng.random() < 0.2:
        data = as_workbook(rows, rng)
    else:
        delimiter = rng.choice(",;\t")
        text = "\n".join(delimiter.join(map(str, row)) for row in rows)
        text = text.replace(".", ",") if delimiter == ";" else text
        data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1251", "gbk"]), "replace")
    for _ in range(rng.choice([0, 0, 0, 0, 1, 4])):
        data = mutated_bytes(data, rng)
    return data


def attempt(seed, plot_share=0.0):
    """Reads, fits and renders one input. Gives "result" or "refused"; anything else is a finding."""
    rng = random.Random(seed)
    data = random_file(rng)
    layout = rng.choice(LAYOUTS) if rng.random() < 0.15 else Layout()
    method, use = rng.choice(["mle", "mle", "blue", "rank"]), rng.choice([None] * 6 + [5.0, 1e-30])
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            lives = parse_lives(data, "lives", layout)
            exclude = lives.stresses[:1] if lives.stresses and rng.random() < 0.2 else ()
            confidence, shape = rng.choice([0.5, 0.95, 0.95, 0.9999]), rng.choice([None] * 9 + [0.01, 2, 100])
            fit = fit_lives(lives, FitRequest(method, exclude, use, confidence, shape))
        except lpm.LpmError as error:
            assert "\x1b" not in str(error)
            return "refused"
        assert 0 < fit.law.shape < math.inf
        if method == "mle":
            assert fit.law.scale_interval[0] <= fit.law.scale <= fit.law.scale_interval[1]
            assert shape or fit.law.shape_interval[0] <= fit.law.shape_interval[1]
        assert json.loads(to_json(fit_data(fit)))["shape"] == fit.law.shape
        blocks = fit_blocks(fit)
        assert fit.component in to_text(blocks) and to_latex(blocks)
        if not any("will not take the component line" in warning for warning in fit.warnings):
            lpm.loads(f"{fit.component}\nsystem Y = unit")
        if rng.random() < plot_share:
            assert b"<svg" in probability_plot(fit, "svg")
    return "result"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    deadline = time.monotonic() + args.seconds
    outcomes = collections.Counter()
    for seed in itertools.takewhile(lambda _: time.monotonic() < deadline, itertools.count(args.seed)):
        started = time.process_time()
        try:
            outcome = attempt(seed, plot_share=0.02)
            assert time.process_time() - started < SLOW_SECONDS, "slow"
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            outcome = f"{type(error).__name__} in {frame.name}:{frame.lineno}"
            if outcome not in outcomes:
                print(f"seed {seed}: {traceback.format_exc(limit=-4)}", flush=True)
        outcomes[outcome] += 1
    print(dict(outcomes))
    return int(bool(outcomes.keys() - {"result", "refused"}))


if __name__ == "__main__":
    raise SystemExit(main())
