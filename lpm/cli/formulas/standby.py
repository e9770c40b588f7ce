"""lpm standby."""

from __future__ import annotations

import re

from lpm.api.answers.symbolic import standby
from lpm.base.errors import LpmError
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_formula_options,
    add_output,
    assignment,
    whole_number,
)
from lpm.cli.output import show

_SIZE = r"\s*([0-9]{1,9}|[A-Za-z])\s*"
_GROUP = re.compile(rf"{_SIZE}/{_SIZE}(?:[:：]{_SIZE})?(?:\([Gg]\))?")


def _declare(parser: Parser) -> None:
    parser.add_argument(
        "group", metavar="k/n:M", help="k of n units needed and M cold spares; letters give general formulas"
    )
    parser.add_argument("--splits", action="store_true", help="rank every k/n:M with the same n + M instead")
    parser.add_argument(
        "--time", metavar="T", help="when to give Q; in units of 1/lambda unless lambda is set (default 1)"
    )
    parser.add_argument("--set", metavar="lambda=RATE", help="the failure rate of one unit")
    parser.add_argument("--limit", metavar="N", type=whole_number(2, 10_000), default=60, help="most rows (default 60)")
    add_output(parser)
    add_formula_options(parser, symbols=False)


def _rate(args: Arguments) -> str | None:
    if not args.set:
        if args.time and args.time[-1].isalpha():
            raise LpmError(
                "a time with a unit needs the rate, as in --set lambda=1e-4/h; without it, --time is lambda t"
            )
        return None
    name, value = assignment(args.set, "--set")
    if name not in ("lambda", "λ"):
        raise LpmError(f"there is no parameter '{name}' to set; the group has only lambda")
    return value


def _run(args: Arguments) -> int:
    match = _GROUP.fullmatch(args.group)
    if not match:
        raise LpmError(f"'{args.group}' is not a group; write k/n:M, as in 3/5:2 or with those very letters")
    sizes = match.groups("0")
    if sizes[0].isdigit() and not 1 <= int(sizes[0]) <= (int(sizes[1]) if sizes[1].isdigit() else int(sizes[0])):
        raise LpmError(f"k must be between 1 and n = {sizes[1]}, not {sizes[0]}")
    if all(map(str.isdigit, sizes)):
        k, n, spares = map(int, sizes)
        return show(
            args, standby.ranking(k, n, spares, args.splits, args.limit, _rate(args), args.time, args.time_unit)
        )
    if args.splits or args.time or args.set or "t" in sizes:
        raise LpmError(
            "a group in letters (other than t) has only general formulas; --splits, --time and --set need numbers"
        )
    return show(args, standby.general(sizes))


COMMANDS = {
    "standby": Command(
        _declare, _run, ("lpm standby 3/5:2 --time 2", "lpm standby 3/5:2 --splits --latex", "lpm standby k/n:M")
    )
}
