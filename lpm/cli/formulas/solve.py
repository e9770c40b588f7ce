"""lpm solve and lpm latex."""

from __future__ import annotations

from lpm.api.answers import formulas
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
    add_output(parser)


def _solve(args: Arguments) -> int:
    return show(args, formulas.solution(load_study(args), args.time, args.time_unit, args.latex or args.standalone))


def _latex(args: Arguments) -> int:
    args.latex = not args.json
    return show(args, formulas.derivation(load_study(args), args.time, args.time_unit))


COMMANDS = {
    "solve": Command(_declare, _solve, ("lpm solve examples/ship_power.lpm",)),
    "latex": Command(_declare, _latex, ("lpm latex examples/bridge.lpm --standalone -o bridge.tex",)),
}
