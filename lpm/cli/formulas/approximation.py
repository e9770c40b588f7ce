"""The options of a command whose formulas can be approximated."""

from __future__ import annotations

from lpm.api.answers.symbolic.approximations import Orders
from lpm.cli.options import Arguments, Parser


def add_approximation(parser: Parser) -> None:
    about = "keep the N lowest orders (default 1) in the failure rates and failure probabilities"
    parser.add_argument("--approximate", nargs="?", type=int, const=1, metavar="N", help=about)
    about = "approximate in this parameter, or in t; may be repeated"
    parser.add_argument("--small", action="append", metavar="NAME", help=about)


def orders_in(args: Arguments) -> Orders | None:
    return Orders.asked(args.approximate, args.small)
