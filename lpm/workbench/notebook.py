"""The %%lpm cell of IPython and Jupyter."""

from __future__ import annotations

import argparse
import keyword
import shlex
import sys
from typing import Any, NamedTuple, NoReturn

from lpm.api.model import Model
from lpm.base.errors import LpmError
from lpm.base.isolation import isolated
from lpm.render.document import Block, Heading, Picture
from lpm.render.writers.html import to_html
from lpm.render.writers.text import to_text
from lpm.workbench.tasks import READING_ORDER
from lpm.workbench.view import View, model_of, origin_of
from lpm.workbench.wording import say

_USAGE = "%%lpm [NAME] [--system NAME] [--variant NAME] [--repair] [--quiet]"
_STYLE = """<style>
.lpm-cell figure { margin: .5em 0 } .lpm-cell svg { max-width: 100%; height: auto }
.lpm-cell .equation { margin: .6em 0; line-height: 2.3; font-size: 115% } .lpm-cell .scroll { overflow-x: auto }
.lpm-cell table { margin-left: 0 } .lpm-cell td, .lpm-cell th { text-align: left }
</style>"""


class _CellParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise LpmError(f"{message}; the first line is {_USAGE}")


class CellOutput(NamedTuple):
    """As text for a terminal, and as HTML for a notebook."""

    text: str
    html: str


def _arguments(line: str) -> argparse.Namespace:
    parser = _CellParser(add_help=False, allow_abbrev=False)
    parser.add_argument("name", nargs="?")
    for flag in ("--system", "--variant"):
        parser.add_argument(flag)
    for flag in ("--repair", "--quiet"):
        parser.add_argument(flag, action="store_true")
    try:
        args = parser.parse_args(shlex.split(line, comments=True))
    except ValueError as error:
        parser.error(str(error).lower())
    if args.name is not None and (not args.name.isidentifier() or keyword.iskeyword(args.name)):
        parser.error(f"'{args.name}' cannot be the name of a Python variable")
    return args


def _output(view: View) -> CellOutput:
    blocks: list[Block] = [Heading(view.model.design.title, 2)] if view.model.design.title else []
    for part in map(view.part, sorted(view.keys, key=READING_ORDER.index)):
        blocks.append(Heading(say(part.key), 3))
        blocks += (block._replace(level=4) if isinstance(block, Heading) else block for block in part.blocks)
    text = [
        block
        for block, following in zip(blocks, [*blocks[1:], None], strict=True)
        if not isinstance(block, Picture) and not isinstance(following, Picture)
    ]
    return CellOutput(to_text(text), f'{_STYLE}<div class="lpm-cell">{to_html(blocks)}</div>')


@isolated
def _run(line: str, cell: str, variables: dict[str, Any]) -> CellOutput | None:
    args = _arguments(line)
    # With a line for %%lpm itself, errors give the line numbers that the notebook shows.
    text = cell if cell.lstrip().startswith("<") else "\n" + cell
    model = model_of(origin_of(text, "<cell>"), args.variant, args.repair)
    if args.system:
        Model(model).system(args.system)
    for warning in model.design.warnings:
        print(warning._replace(message=f"warning: {warning.message}"), file=sys.stderr)
    if args.repair and not model.repair:
        print("warning: --repair finds nothing to repair", file=sys.stderr)
    if args.name:
        variables[args.name] = Model(model.with_repair(False))
    return None if args.quiet else _output(View(model, args.system))


def register(shell: Any) -> None:
    from IPython.core.error import UsageError
    from IPython.core.magic import no_var_expand
    from IPython.display import display

    def lpm(line: str, cell: str) -> None:
        """%%lpm [NAME] [--system NAME] [--variant NAME] [--repair] [--quiet]

        Solve the model in this cell, and keep it as an lpm.Model in the variable NAME.
        """
        try:
            output = _run(line, cell, shell.user_ns)
        except LpmError as error:
            raise UsageError(str(error)) from None  # IPython shows it without a traceback
        if output:
            display({"text/plain": output.text, "text/html": output.html}, raw=True)

    shell.register_magic_function(no_var_expand(lpm), "cell")
