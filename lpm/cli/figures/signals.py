"""lpm signals."""

from __future__ import annotations

from lpm.api.answers import signals
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_formula_options,
    add_model,
    add_output,
    add_steady,
    load_model,
)
from lpm.cli.output import show
from lpm.cli.parsing import warn_if_given


def _declare(parser: Parser) -> None:
    add_model(parser, time=True)
    add_steady(parser)
    parser.add_argument("--formula", action="store_true", help="give formulas in the units' probabilities")
    add_output(parser)
    add_formula_options(parser)


def _run(args: Arguments) -> int:
    study = signals.chart_subject(load_model(args), args.system)
    if args.formula:
        warn_if_given(args, "--time --steady", "with --formula")
        return show(args, signals.formulas(study))
    return show(args, signals.analysis(study, args.time, args.steady, args.time_unit))


COMMANDS = {"signals": Command(_declare, _run, ("lpm signals examples/go_timed.lpm",))}
