"""lpm sequences."""

from __future__ import annotations

from lpm.api.answers.sequences import sequences
from lpm.cli.options import Arguments, Command, Parser, add_model, add_output, load_model
from lpm.cli.output import show


def _declare(parser: Parser) -> None:
    add_model(parser, system=False, time=True)
    parser.add_argument("--system", metavar="NAME", help="only this initiating event, or INITIATOR.SEQUENCE")
    add_output(parser, csv=True)


def _run(args: Arguments) -> int:
    return show(args, sequences(load_model(args), args.system, args.time, args.time_unit))


COMMANDS = {
    "sequences": Command(
        _declare,
        _run,
        ("lpm sequences examples/blackout.xml", "lpm sequences examples/blackout.xml --time 72h --csv"),
    )
}
