"""lpm poly."""

from __future__ import annotations

from lpm.api.answers.formulas import FORMS, polynomial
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
    parser.add_argument("--form", choices=FORMS, default="expanded", help="disjoint is a sum of products of R and Q")
    parser.add_argument("--identical", action="store_true", help="use one symbol R for every component")
    add_output(parser)
    add_formula_options(parser)


def _run(args: Arguments) -> int:
    return show(args, polynomial(load_study(args), args.form, args.identical))


COMMANDS = {
    "poly": Command(
        _declare,
        _run,
        ("lpm poly examples/bridge.lpm --form disjoint", "lpm poly examples/ship_power.lpm --identical"),
    ),
}
