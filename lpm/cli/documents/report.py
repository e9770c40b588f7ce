"""lpm report."""

from __future__ import annotations

from lpm.api.answers.documents.report import FORMATS, report
from lpm.api.answers.symbolic.derivation import for_documents
from lpm.base.errors import LpmError
from lpm.base.translation import speaking
from lpm.cli.options import (
    Arguments,
    Command,
    Parser,
    add_digits,
    add_equation_options,
    add_file,
    add_language,
    add_method,
    add_model,
    add_time_unit,
    load_study,
)
from lpm.cli.output import deliver, presentation_in
from lpm.files import extension_of

_EXTENSIONS = {".html": "html", ".htm": "html", ".tex": "tex", ".pdf": "pdf"}


def _declare(parser: Parser) -> None:
    add_model(parser, time=True)
    add_method(parser)
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--format", choices=FORMATS, help="by default from the output file's extension, else html")
    formats.add_argument("--latex", dest="format", action="store_const", const="tex", help="the same as --format tex")
    add_equation_options(parser)
    add_digits(parser)
    add_time_unit(parser)
    add_language(parser)
    add_file(parser)


def _run(args: Arguments) -> int:
    to_file = args.output not in (None, "-")
    format = args.format or (_EXTENSIONS.get(extension_of(args.output)) if to_file else "html")
    if format is None:
        raise LpmError(f"cannot tell the format of '{args.output}'; name it .html, .tex or .pdf, or give --format")
    if format == "pdf" and not args.output:
        raise LpmError("a PDF needs a file: -o report.pdf")
    presentation = presentation_in(args)
    study = for_documents(load_study(args)) if args.symbols is None else load_study(args)
    with speaking(args.language):
        return deliver(args, report(study, format, args.time, args.method, args.time_unit, presentation))


COMMANDS = {"report": Command(_declare, _run, ("lpm report examples/rbd_laser.lpm --variant derated -o laser.html",))}
