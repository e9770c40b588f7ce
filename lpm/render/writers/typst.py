"""Documents as Typst. All text goes in as strings, so none of it can be taken for markup."""

from __future__ import annotations

import re
from collections.abc import Iterable

from lpm.render.document import Block, Equation, Heading, Inline, Listing, Paragraph, Table, in_language
from lpm.render.math.mathml import SIGNS
from lpm.render.math.typst_math import lines_of, quoted, written

_PLAIN_WORDS = re.compile(r"[A-Za-z ,][A-Za-z0-9 ,.;:]*|\.")


def _inline(item: Inline) -> str:
    if not isinstance(item, str):
        return f"${written(item)}$"
    return item if _PLAIN_WORDS.fullmatch(item) else f"#{quoted(item)};"


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"{'=' * (level + 1)} {_inline(text)}"
        case Paragraph(parts):
            return "".join(map(_inline, parts))
        case Equation(left, right, relation):
            body = " \\\n  & quad ".join(lines_of(right))
            label = f" <{block.label}>" if block.label else ""
            return f"$ {written(left)} &{SIGNS.get(relation, relation)} {body} ${label}"
        case Listing(items):
            return ", ".join(map(_inline, items))
        case Table(header, rows) if header or rows:
            lines = [line for line in (header, *rows) if line]
            cells = "".join("  " + " ".join(f"[{_inline(cell)}]," for cell in line) + "\n" for line in lines)
            return f"#table(\n  columns: {len(lines[0])},\n{cells})"
    return ""


def to_typst(blocks: Iterable[Block]) -> str:
    blocks = list(in_language(blocks))
    numbered = any(isinstance(block, Equation) and block.number for block in blocks)
    return "\n\n".join([*['#set math.equation(numbering: "(1)")'] * numbered, *map(_block, blocks)]) + "\n"
