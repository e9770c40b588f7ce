"""lpm compare."""

from __future__ import annotations

from lpm.api.answers.decisions import comparison
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_figures,
    add_method,
    add_model,
    add_output,
)
from lpm.cli.output import show
from lpm.cli.selection import side_by_side


def _declare(parser: Parser) -> None:
    add_model(parser, time=True, several=True)
    add_figures(parser)
    add_method(parser)
    add_output(parser, csv=True)


def _run(args: Arguments) -> int:
    return show(args, comparison(side_by_side(args), args.figure, args.time, args.method, args.time_unit))


COMMANDS = {
    "compare": Command(
        _declare,
        _run,
        ("lpm compare examples/rbd_laser.lpm", "lpm compare examples/bridge.lpm examples/ship_power.lpm --time 1000"),
    ),
}
