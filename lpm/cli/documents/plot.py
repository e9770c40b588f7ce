"""lpm plot."""

from __future__ import annotations

from lpm.api.answers.documents.plots import KINDS, MEASURES, bars, curves, format_of
from lpm.base.translation import speaking
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_language,
    add_model,
    add_steady,
    add_time_unit,
    whole_number,
)
from lpm.cli.output import deliver
from lpm.cli.parsing import warn_if_given
from lpm.cli.selection import side_by_side


def _declare(parser: Parser) -> None:
    add_model(parser, several=True)
    parser.add_argument("--kind", choices=(*KINDS, "importance"), default="reliability", help="what to plot")
    parser.add_argument("--time", metavar="T", help="where the curves end, or when importance is taken")
    parser.add_argument("--measure", choices=MEASURES, default="criticality", help="of importance")
    parser.add_argument("--limit", metavar="N", type=whole_number(1, 60), default=15, help="most bars (default 15)")
    add_steady(parser)
    add_time_unit(parser)
    add_language(parser)
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="a .png, .svg or .pdf file")


def _run(args: Arguments) -> int:
    format = format_of(args.output)
    studies = side_by_side(args)
    with speaking(args.language):
        if args.kind == "importance":
            return deliver(args, bars(studies, args.measure, args.time, args.steady, args.limit, format))
        warn_if_given(args, "--measure --limit --steady", "without --kind importance")
        return deliver(args, curves(studies, args.kind, args.time, format, args.time_unit))


COMMANDS = {
    "plot": Command(
        _declare,
        _run,
        (
            "lpm plot examples/rbd_laser.lpm -o variants.pdf",
            "lpm plot examples/go_laser.lpm --kind importance -o bars.svg",
        ),
    )
}
