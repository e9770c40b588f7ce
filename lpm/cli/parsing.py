"""Reading a command line so that no option is silently dropped."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from typing import Any

from lpm.base.errors import LpmError, Problem
from lpm.base.units import UNITS
from lpm.cli.terminal import warn


class _StoreOnce(argparse.Action):
    """argparse's own action lets a repeated option replace its first value."""

    def __call__(
        self, parser: argparse.ArgumentParser, args: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        if flag and vars(args).setdefault("first_values", {}).setdefault(self.dest, value) != value:
            raise argparse.ArgumentError(self, "is given twice, and this command takes one")
        setattr(args, self.dest, value)


def command_parser(name: str, summary: str, examples: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=f"lpm {name}",
        description=summary[0].upper() + summary[1:] + ".",
        epilog="example:\n" + "\n".join(f"  {example}" for example in examples),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    for action in (None, "store"):
        parser.register("action", action, _StoreOnce)
    return parser


def parse(parser: argparse.ArgumentParser, argv: Sequence[str]) -> argparse.Namespace:
    for flag, value, after in zip(argv, argv[1:], argv[2:], strict=False):
        if flag.startswith("--") and value[-1:].isdigit() and after.lower() in UNITS and not os.path.exists(after):
            raise LpmError(f"write the value and its unit without a space: {flag} {value}{after}")
    # Its order may be left out, and argparse would then take the model's name for it.
    words = [
        f"{word}=1" if word == "--approximate" and (after == "-" or os.path.isfile(after)) else word
        for word, after in zip(argv, [*argv[1:], ""], strict=False)
    ]
    args = parser.parse_intermixed_args(words)
    args.given = {word.partition("=")[0] for word in argv}
    return args


def warn_if_given(args: argparse.Namespace, flags: str, circumstance: str) -> None:
    """For options that the rest of the command line leaves nothing to do."""
    warn(Problem(f"{flag} has no effect {circumstance}") for flag in flags.split() if flag in args.given)
