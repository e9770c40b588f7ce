"""lpm poly."""

from __future__ import annotations

from lpm.api.answers.symbolic.formulas import FORMS, polynomial, signature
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
from lpm.cli.parsing import warn_if_given


def _declare(parser: Parser) -> None:
    add_model(parser)
    parser.add_argument("--form", choices=FORMS, default="expanded", help="disjoint is a sum of products of R and Q")
    parser.add_argument("--identical", action="store_true", help="use one symbol R for every component")
    other = parser.add_mutually_exclusive_group()
    other.add_argument("--failure", action="store_true", help="give Q in the components' Q")
    other.add_argument("--signature", action="store_true", help="give the chance that the i-th failure is fatal")
    add_output(parser)
    add_formula_options(parser)


def _run(args: Arguments) -> int:
    if args.signature:
        for option in ("--form", "--identical"):
            warn_if_given(args, option, "with --signature")
        return show(args, signature(load_study(args)))
    return show(args, polynomial(load_study(args), args.form, args.identical, args.failure))


COMMANDS = {
    "poly": Command(
        _declare,
        _run,
        ("lpm poly examples/bridge.lpm --form disjoint", "lpm poly examples/ship_power.lpm --identical"),
    ),
}
