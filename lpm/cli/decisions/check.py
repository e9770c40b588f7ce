"""lpm check."""

from __future__ import annotations

from lpm.api.answers.decisions import check
from lpm.base.errors import LpmError
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_method,
    add_model,
    add_output,
    load_model,
)
from lpm.cli.output import show


def _declare(parser: Parser) -> None:
    add_model(parser, system=False)
    add_method(parser)
    add_output(parser)


def _run(args: Arguments) -> int:
    model = load_model(args)
    if not model.design.requirements and not model.design.measures:
        raise LpmError(f"the model has nothing to check; {model.design.how_to_require}")
    return show(args, check(model, args.method, args.time_unit))


COMMANDS = {
    "check": Command(_declare, _run, ("lpm check examples/rbd_laser.lpm --variant derated",)),
}
