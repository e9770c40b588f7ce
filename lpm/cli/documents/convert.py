"""lpm convert."""

from __future__ import annotations

from lpm.api.answers.documents.conversion import converted, format_of
from lpm.base.errors import LpmError
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_file,
    add_model,
    load_model,
)
from lpm.cli.output import deliver

_FORMATS = {"xml": "Open-PSA", "lpm": "the model language", "dft": "Galileo"}


def _declare(parser: Parser) -> None:
    add_model(parser)
    parser.add_argument(
        "--to",
        choices=tuple(_FORMATS),
        help="by default the extension of the output file, else xml for an .lpm file and lpm for others",
    )
    add_file(parser)


def _target(args: Arguments, source: str) -> str:
    extension = (args.output or "").lower().rpartition(".")[2]
    if args.to and extension in _FORMATS and extension != args.to:
        raise LpmError(f"--to {args.to} does not go with the output file {args.output}")
    target: str = args.to or (extension if extension in _FORMATS else "xml" if source == "lpm" else "lpm")
    if target == source:
        others = " or ".join(f".{other}" for other in _FORMATS if other != source)
        raise LpmError(f"this model is in {_FORMATS[source]} already; it can be converted to {others}")
    return target


def _run(args: Arguments) -> int:
    model = load_model(args, deviates=True)
    return deliver(args, converted(model, args.system, _target(args, format_of(model))))


COMMANDS = {
    "convert": Command(
        _declare, _run, ("lpm convert examples/bridge.lpm -o bridge.xml", "lpm convert examples/cooling.xml --to lpm")
    ),
}
