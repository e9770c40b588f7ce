"""Writing a command's result where and how it was asked for."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from lpm import files
from lpm.base.errors import LpmError
from lpm.base.translation import ENGLISH, speaking
from lpm.cli.options import Arguments
from lpm.cli.parsing import warn_if_given
from lpm.cli.terminal import note, status_line, warn

if TYPE_CHECKING:
    from lpm.api.answers.answer import Answer, Form, Presentation, Written

_OTHER_KINDS = ("pdf", "png", "svg", "html", "xlsx", "docx", "csv")
_FORMS: dict[str, Form] = {".json": "json", ".tex": "latex", ".csv": "csv"}
_FORMULA_FORMS: dict[str, Form] = {".mml": "mathml", ".typ": "typst", ".py": "python", ".c": "c", ".m": "octave"}
NOT_MET = 1


def write(args: Arguments, content: str | bytes, for_people: bool = False) -> None:
    """Text for people follows the console's encoding; everything else is UTF-8."""
    status_line.clear()
    if args.output and args.output != "-":
        files.write_atomically(args.output, content)
    elif isinstance(content, str) and (for_people or sys.stdout.isatty() or not hasattr(sys.stdout, "buffer")):
        sys.stdout.write(content)
    else:
        sys.stdout.buffer.write(content.encode("utf-8", "replace") if isinstance(content, str) else content)


def presentation_in(args: Arguments) -> Presentation:
    from lpm.api.answers.answer import presentation_of

    given = vars(args)
    return presentation_of(
        given.get("digits"), given.get("exact", False), given.get("number", False), given.get("label")
    )


def refuse_unwritable(args: Arguments) -> None:
    """Before any work, for the commands that took their output options from `add_output`."""
    if "extensions" not in args:
        return
    if args.standalone and (args.json or getattr(args, "csv", False)):
        raise LpmError("--standalone writes a LaTeX document, so it does not go with --json or --csv")
    if getattr(args, "formula_format", None):
        for flag in ("json", "csv", "latex", "standalone"):
            if getattr(args, flag, False):
                raise LpmError(f"--format does not go with --{flag}")
    presentation_in(args)
    if args.output and "data" in args:
        files.refuse_overwriting(args.output, [args.data])  # the graver fault, where a table is named as the output
    extension = files.extension_of(args.output)[1:]
    if extension in _OTHER_KINDS and extension not in args.extensions:
        *others, last = args.extensions
        offered = f"text, .{', .'.join(others)} or .{last}"
        raise LpmError(f"this command writes {offered}, not .{extension}; see also lpm report, lpm plot and lpm draw")


def form_of(args: Arguments) -> Form:
    """With no flag, the output file's extension chooses the form."""
    flags: tuple[Form, ...] = ("json", "csv", "standalone", "latex")
    for flag in flags:
        if getattr(args, flag, False):
            return flag
    if "formula_format" in args:
        return args.formula_format or (_FORMS | _FORMULA_FORMS).get(files.extension_of(args.output), "text")
    return _FORMS.get(files.extension_of(args.output), "text")


def deliver(args: Arguments, written: Written, for_people: bool = False) -> int:
    warn(written.warnings)
    note(written.notes)
    write(args, written.content, for_people)
    return 0


def show(args: Arguments, answer: Answer) -> int:
    """Write the answer, and give the exit status."""
    from lpm.api.answers.answer import FOR_READERS

    warn(answer.warnings)
    form = form_of(args)
    if form not in FOR_READERS:
        warn_if_given(args, "--language", f"on {form}, which is for programs")
        warn_if_given(args, "--digits", f"on {form}, whose numbers are never rounded")
    legacy_console = not args.output and (sys.stdout.encoding or "").lower().replace("-", "") != "utf8"
    with speaking(getattr(args, "language", ENGLISH)):
        written = answer.written(form, legacy_console, presentation_in(args))
    deliver(args, written, for_people=form == "text")
    return 0 if answer.passed else NOT_MET


def emit(args: Arguments, blocks: Callable[[], Iterable[Any]], data: Callable[[], Any]) -> int:
    """Show a result that has no notes and no rows."""
    from lpm.api.answers.answer import Answer

    return show(args, Answer(blocks, data))
