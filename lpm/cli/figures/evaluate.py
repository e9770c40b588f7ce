"""lpm eval."""

from __future__ import annotations

from lpm.api.answers.figures import figures
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_model,
    add_output,
    load_study,
)
from lpm.cli.output import show


def _declare(parser: Parser) -> None:
    add_model(parser, time=True)
    parser.add_argument(
        "--life", metavar="R", action="append", default=[], help="also the life at this reliability: 0.9 or B10"
    )
    parser.add_argument(
        "--age", metavar="T", help="given survival to T: R over the further time, and the mean residual life"
    )
    parser.add_argument("--exact", action="store_true", help="give fractions where they exist")
    add_output(parser)


def _run(args: Arguments) -> int:
    return show(args, figures(load_study(args), args.time, args.life, args.exact, args.time_unit, args.age))


COMMANDS = {
    "eval": Command(_declare, _run, ("lpm eval examples/bridge.lpm --time 30d --set lambda=2/a --life B10",)),
}
