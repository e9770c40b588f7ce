"""lpm importance."""

from __future__ import annotations

import argparse

from lpm.api.answers import importance
from lpm.base.errors import LpmError
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_formula_options,
    add_model,
    add_output,
    add_steady,
    load_study,
    whole_number,
)
from lpm.cli.output import form_of, show
from lpm.cli.parsing import warn_if_given


def _declare(parser: Parser) -> None:
    add_model(parser, time=True)
    add_steady(parser)
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--blocks", action="store_true", help="give the failure rate by named block")
    instead.add_argument("--formula", action="store_true", help="give formulas in the components' reliabilities")
    parser.add_argument(
        "--fussell-vesely", action=argparse.BooleanOptionalAction, help="by default only for small diagrams"
    )
    parser.add_argument(
        "--limit", metavar="N", type=whole_number(1), default=100, help="rows of the text table (default 100)"
    )
    add_output(parser, csv=True)
    add_formula_options(parser)


def _run(args: Arguments) -> int:
    if args.formula and form_of(args) == "csv":
        raise LpmError("formulas have no CSV form; use --json")
    study = load_study(args)
    if args.formula:
        warn_if_given(args, "--time --steady --fussell-vesely --limit", "with --formula")
        return show(args, importance.formulas(study))
    if args.blocks:
        warn_if_given(args, "--limit", "with --blocks")
        return show(args, importance.by_block(study, args.time, args.steady, args.fussell_vesely, args.time_unit))
    return show(
        args, importance.ranking(study, args.time, args.steady, args.fussell_vesely, args.limit, args.time_unit)
    )


COMMANDS = {
    "importance": Command(
        _declare, _run, ("lpm importance examples/bridge.lpm", "lpm importance examples/rbd_laser.lpm --blocks")
    )
}
