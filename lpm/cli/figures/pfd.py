"""lpm pfd."""

from __future__ import annotations

from lpm.api.answers.proof_tests import on_demand
from lpm.cli.formulas.approximation import add_approximation, orders_in
from lpm.cli.options import Arguments, Command, Parser, add_formula_options, add_model, add_output, load_study
from lpm.cli.output import show
from lpm.cli.parsing import warn_if_given


def _declare(parser: Parser) -> None:
    add_model(parser, time=True)
    parser.add_argument("--steady", action="store_true", help="in the long run, even if the model has a mission")
    parser.add_argument("--formula", action="store_true", help="also give the closed form (LaTeX output always does)")
    add_approximation(parser)
    add_output(parser)
    add_formula_options(parser)


def _run(args: Arguments) -> int:
    warn_if_given(args, "--repair", "in pfd, which always takes repair in")
    orders = orders_in(args)
    required = args.formula or orders is not None or args.formula_format is not None
    with_formula = required or args.latex or args.standalone
    answer = on_demand(load_study(args), args.time, args.steady, args.time_unit, with_formula, required, orders)
    return show(args, answer)


COMMANDS = {
    "pfd": Command(
        _declare,
        _run,
        (
            "lpm pfd examples/pressure_trip.lpm",
            "lpm pfd examples/pressure_trip.lpm --system valves --steady --approximate 2",
        ),
    )
}
