"""lpm paths and lpm cuts."""

from __future__ import annotations

from functools import partial

from lpm.api.answers.symbolic import sets
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_formula_options,
    add_model,
    add_output,
    load_study,
    whole_number,
)
from lpm.cli.output import show
from lpm.cli.parsing import warn_if_given


def _declare(parser: Parser, works: bool) -> None:
    add_model(parser)
    parser.add_argument(
        "--limit", metavar="N", type=whole_number(0), default=1000, help="list at most N sets; 0 only counts"
    )
    parser.add_argument("--max-size", metavar="K", type=whole_number(0), help="list only sets of at most K components")
    if works:
        parser.add_argument("--function", action="store_true", help="give the operability function Y as an OR of paths")
    add_output(parser)
    if works:
        add_formula_options(parser, symbols=False)


def _run(args: Arguments, works: bool) -> int:
    study = load_study(args)
    if not (works and args.function):
        return show(args, sets.minimal_sets(study, works, args.limit, args.max_size))
    if not args.json:
        warn_if_given(args, "--limit --max-size", "with --function, which needs every path")
    return show(args, sets.operability(study, args.limit, args.max_size))


COMMANDS = {
    "paths": Command(
        partial(_declare, works=True),
        partial(_run, works=True),
        ("lpm paths examples/ship_power.lpm --max-size 7", "lpm paths examples/bridge.lpm --function --latex"),
    ),
    "cuts": Command(
        partial(_declare, works=False),
        partial(_run, works=False),
        ("lpm cuts examples/ship_power.lpm --limit 5",),
    ),
}
