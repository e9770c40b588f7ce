"""lpm fit."""

from __future__ import annotations

import argparse
import os
import re

from lpm import files
from lpm.base.errors import LpmError, Problem
from lpm.cli.options import Arguments, Command, Parser, add_encoding, add_output
from lpm.cli.output import emit
from lpm.cli.terminal import warn

_DATA_UNITS = ("s", "min", "h", "d", "weeks", "months", "a", "km", "miles", "cycles", "revolutions")


def _level(text: str) -> float:
    if not re.fullmatch(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?", text.strip()):
        raise argparse.ArgumentTypeError(f"needs one number with a decimal point and no unit, not '{text}'")
    return float(text)


def _confidence(text: str) -> float:
    return _level(text[:-1]) / 100 if text.endswith("%") else _level(text)


def _percent(text: str) -> float:
    match = re.fullmatch(r"[Bb]([0-9]{1,2}(?:\.[0-9]{1,12})?)", text.strip())
    if not match or not float(match[1]):
        raise argparse.ArgumentTypeError(f"needs B and a percentage above 0 and below 100, such as B1, not '{text}'")
    return float(match[1])


def _declare(parser: Parser) -> None:
    add = parser.add_argument
    add("data", metavar="DATA", help="a CSV, TSV or xlsx table with a column 'time', or - for standard input")
    add(
        "--method",
        choices=("mle", "blue", "rank"),
        type=str.lower,
        default="mle",
        help="maximum likelihood (default), best linear unbiased estimates, or rank regression",
    )
    add("--shape", metavar="M", type=_level, help="a known shape, so that only the scale is fitted")
    add(
        "--acceleration",
        choices=("power", "arrhenius"),
        type=str.lower,
        help="how life depends on stress (default: arrhenius for temperatures, else power)",
    )
    add("--life", metavar="Bx", type=_percent, action="append", default=[], help="a B-life, such as B1; repeatable")
    add("--use", metavar="LEVEL", type=_level, help="the stress in service: gives its law and the acceleration factors")
    add(
        "--exclude", metavar="LEVEL", type=_level, action="append", default=[], help="a stress to leave out; repeatable"
    )
    add("--confidence", metavar="P", type=_confidence, help="of the intervals of mle (default 0.95)")
    add("--uncertain", action="store_true", help="give the lines for a model with uncertain parameters")
    add("--plot", metavar="FILE", help="draw the probability plot: .png, .svg or .pdf")
    add("--time-column", metavar="NAME", help="the column of lives, if it is not 'time'")
    add("--start-column", metavar="NAME", help="the column of times at which failed units were last seen working")
    add("--count-column", metavar="NAME", help="the column that says how many units a row stands for")
    add("--stress-column", metavar="NAME", help="the column of stresses, if it is not 'stress'")
    add("--censored-column", metavar="NAME", help="the column where 1 or yes marks a unit that was still working")
    add("--failed-column", metavar="NAME", help="the column where 1 or yes marks a unit that failed")
    add(
        "--ignore-column",
        metavar="NAME",
        dest="ignore_columns",
        action="append",
        default=[],
        help="a column to leave unread, by name or number; repeatable",
    )
    add("--data-unit", choices=_DATA_UNITS, help="of the lives, if the header gives none (default h)")
    add("--stress-unit", choices=("C", "F", "K"), type=str.upper, help="of temperatures, if the header gives none")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, if the numbers leave it open")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, if several hold lives")
    add_encoding(parser)
    add_output(parser)


def _check_options(args: Arguments) -> None:
    outputs = [path for path in (args.output, args.plot) if path]
    for path in outputs:
        files.refuse_overwriting(path, [args.data])
    if len({os.path.realpath(path) for path in outputs}) < len(outputs):
        raise LpmError("--plot and --output name the same file")
    if args.confidence is not None and args.method != "mle":
        raise LpmError("--confidence needs --method mle, the only method that gives intervals")


def _run(args: Arguments) -> int:
    from lpm.api.fit import TABLE_OPTIONS, FitReport, fit, read_table

    _check_options(args)
    lives = read_table(args.data, {option: getattr(args, option) for option in TABLE_OPTIONS})
    # Before the fit, since a column that was not used may be why it fails.
    warn(lives.warnings)
    result = fit(
        lives,
        method=args.method,
        shape=args.shape,
        acceleration=args.acceleration,
        exclude=args.exclude,
        use=args.use,
        confidence=0.95 if args.confidence is None else args.confidence,
    )
    warn(map(Problem, result.warnings[len(lives.warnings) :]))
    report = FitReport(result, args.time_unit, args.life, args.uncertain)
    if args.plot is not None:
        report.save_plot(args.plot)
    return emit(args, report.blocks, report.data)


COMMANDS = {
    "fit": Command(_declare, _run, ("lpm fit examples/he_ne_lives.csv --exclude 25 --use 5 --plot lives.png",)),
}
