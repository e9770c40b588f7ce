"""lpm formula."""

from __future__ import annotations

from lpm.api.answers.symbolic.formulas import ALL_KINDS, closed_forms
from lpm.cli.formulas.approximation import add_approximation, orders_in
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_formula_options,
    add_model,
    add_output,
    load_study,
)
from lpm.cli.output import show


def _declare(parser: Parser) -> None:
    add_model(parser)
    parser.add_argument("--only", choices=ALL_KINDS, help="give one formula alone")
    add_approximation(parser)
    add_output(parser)
    add_formula_options(parser)


def _run(args: Arguments) -> int:
    return show(args, closed_forms(load_study(args), args.only, args.time_unit, orders_in(args)))


COMMANDS = {
    "formula": Command(_declare, _run, ("lpm formula examples/bridge.lpm --only mttf --latex",)),
}
