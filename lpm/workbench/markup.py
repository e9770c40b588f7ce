"""The blocks of a part as HTML for the page, with each formula ready to copy."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

from lpm.render.document import WHERE, Block, Equation
from lpm.render.writers.html import to_html
from lpm.render.writers.latex import to_latex
from lpm.render.writers.word import to_mathml
from lpm.workbench.wording import say


def _grouped(blocks: Iterable[Block]) -> list[list[Block]]:
    """A formula is of no use without the equations that explain its names, so they are copied with it."""
    groups: list[list[Block]] = []
    for block in blocks:
        explains = block == WHERE or (isinstance(block, Equation) and block.is_part)
        if explains and groups and isinstance(groups[-1][0], Equation):
            groups[-1].append(block)
        else:
            groups.append([block])
    return groups


def _button(form: str, content: str) -> str:
    hint, label = escape(say(f"copy_{form}_hint")), escape(say(f"copy_{form}"))
    return f'<button type="button" data-form="{form}" data-copy="{escape(content)}" title="{hint}">{label}</button>'


def _with_buttons(group: list[Block]) -> str:
    buttons = _button("latex", to_latex(group)) + _button("word", to_mathml(group))
    return f'<div class="formula"><div class="scroll">{to_html(group)}</div><div class="copy">{buttons}</div></div>'


def part_html(blocks: Iterable[Block]) -> str:
    groups = _grouped(blocks)
    return "\n".join(_with_buttons(group) if isinstance(group[0], Equation) else to_html(group) for group in groups)
