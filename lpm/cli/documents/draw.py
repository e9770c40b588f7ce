"""lpm draw."""

from __future__ import annotations

from lpm.api.answers.documents.pictures import FORMATS, NOTATIONS, model_picture
from lpm.base.errors import LpmError
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_file,
    add_model,
    load_model,
)
from lpm.cli.output import show, write
from lpm.files import extension_of

_EXTENSIONS = {".svg": "svg", ".dot": "dot", ".gv": "dot", ".tex": "tikz", ".tikz": "tikz"}


def _declare(parser: Parser) -> None:
    add_model(parser)
    parser.add_argument(
        "--notation",
        "--as",
        dest="notation",
        choices=tuple(NOTATIONS),
        help="the notation; by default as the system was written",
    )
    parser.add_argument("--format", choices=FORMATS, help="by default that of the file's extension, or svg")
    parser.add_argument("--standalone", action="store_true", help="write a whole LaTeX document")
    parser.add_argument("--json", action="store_true", help="write JSON with the format and its text")
    add_file(parser, f"write to this file ({', '.join(_EXTENSIONS)}) instead of standard output")


def _format(args: Arguments, extension: str) -> str:
    chosen: str | None = args.format or _EXTENSIONS.get(extension)
    if args.standalone and chosen not in (None, "tikz"):
        raise LpmError(f"--standalone writes a LaTeX document, not {chosen}")
    if not chosen and extension and not args.json:
        raise LpmError(f"cannot draw to a '{extension}' file; use {', '.join(_EXTENSIONS)}, or give --format")
    return chosen or ("tikz" if args.standalone else "svg")


def _run(args: Arguments) -> int:
    extension = extension_of(args.output)
    args.json = args.json or extension == ".json"
    chosen = _format(args, extension)
    answer = model_picture(load_model(args), args.system, chosen, args.notation, args.standalone)
    if args.json:
        return show(args, answer)
    write(args, answer.data()["text"])
    return 0


COMMANDS = {
    "draw": Command(
        _declare,
        _run,
        (
            "lpm draw examples/bridge.lpm -o bridge.svg",
            "lpm draw examples/bridge.lpm --notation faulttree --format tikz",
            "lpm draw examples/blackout.xml -o tree.svg",
        ),
    ),
}
