"""lpm states."""

from __future__ import annotations

from lpm.api.answers.symbolic.states import chain
from lpm.cli.options import Arguments, Command, Parser, add_model, add_output, load_study, whole_number
from lpm.cli.output import show
from lpm.cli.parsing import warn_if_given


def _declare(parser: Parser) -> None:
    add_model(parser)
    parser.add_argument(
        "--limit", metavar="N", type=whole_number(0), default=100, help="list at most N states; 0 only counts"
    )
    add_output(parser)


def _run(args: Arguments) -> int:
    warn_if_given(args, "--time-unit", "on the rates of a chain, which are per hour")
    return show(args, chain(load_study(args), args.limit))


COMMANDS = {
    "states": Command(_declare, _run, ("lpm states examples/bridge.lpm --latex",)),
}
