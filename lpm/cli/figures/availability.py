"""lpm availability."""

from __future__ import annotations

from lpm.api.answers.availability import FORMULA_KINDS, availability, one_formula
from lpm.base.errors import LpmError
from lpm.cli.formulas.approximation import add_approximation, orders_in
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_formula_options,
    add_method,
    add_model,
    add_output,
    load_study,
)
from lpm.cli.output import show
from lpm.cli.parsing import warn_if_given


def _declare(parser: Parser) -> None:
    add_model(parser, time=True)
    add_method(parser)
    parser.add_argument("--formula", action="store_true", help="also give closed forms (LaTeX output always does)")
    parser.add_argument("--only", choices=FORMULA_KINDS, help="give one formula alone, without numbers")
    add_approximation(parser)
    add_output(parser)
    add_formula_options(parser)


def _run(args: Arguments) -> int:
    orders = orders_in(args)
    if args.only:
        warn_if_given(args, "--time", "with --only, which gives a formula")
        return show(args, one_formula(load_study(args), args.method, args.only, args.time_unit, orders))
    if args.time and args.method != "independent":
        raise LpmError(f"the {args.method} method has only a steady state; A(t) needs --method independent")
    required = args.formula or orders is not None
    with_formulas = required or args.latex or args.standalone
    return show(
        args, availability(load_study(args), args.method, args.time, args.time_unit, with_formulas, required, orders)
    )


COMMANDS = {
    "availability": Command(
        _declare,
        _run,
        (
            "lpm availability examples/go_laser.lpm --method propagated --time-unit a",
            "lpm availability examples/pumps.lpm --formula",
        ),
    )
}
