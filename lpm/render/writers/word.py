"""Documents as one MathML element, which Word turns into an equation when it is pasted as text."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from lpm.render.document import Block, Equation, Heading, Inline, Listing, Paragraph, Table, in_language
from lpm.render.math.mathml import WORD, mtext, tag


def _inline(item: Inline) -> str:
    return mtext(item) if isinstance(item, str) else WORD.written(item)


def _lines(block: Block) -> Iterator[str]:
    match block:
        case Heading(text, _):
            yield mtext(text)
        case Paragraph(parts):
            yield tag("mrow", *map(_inline, parts))
        case Equation():
            yield WORD.written(block.box)
        case Listing(items):
            yield from map(_inline, items)
        case Table(header, rows):
            cells = (tag("mtr", *(tag("mtd", _inline(cell)) for cell in line)) for line in (header, *rows) if line)
            yield f'<mtable columnalign="left">{"".join(cells)}</mtable>'


def to_mathml(blocks: Iterable[Block]) -> str:
    """Word takes one element at a time, so several lines become the rows of a table. All of it is ASCII."""
    lines = [line for block in in_language(blocks) for line in _lines(block)]
    if len(lines) != 1:
        lines = ['<mtable columnalign="left">', *(tag("mtr", tag("mtd", line)) for line in lines), "</mtable>"]
    text = "\n".join(['<math xmlns="http://www.w3.org/1998/Math/MathML" display="block">', *lines, "</math>\n"])
    return text.encode("ascii", "xmlcharrefreplace").decode()
