"""Documents as HTML. Mathematics is MathML, which browsers typeset without scripts, fonts or a network."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

from lpm.base.terminal_text import printable
from lpm.base.translation import current_language, translated
from lpm.render.document import (
    INDENT,
    Block,
    Equation,
    Heading,
    Inline,
    Listing,
    Paragraph,
    Picture,
    Table,
    in_language,
)
from lpm.render.math.boxes import Box
from lpm.render.math.mathml import BROWSER, tag
from lpm.render.math.opening import opened

_STYLE = """
body { font: 16px/1.5 "Latin Modern Roman", "CMU Serif", Georgia, "Noto Serif", "Noto Serif CJK SC", serif;
  max-width: 56em; margin: 2em auto; padding: 0 1em; color: #111; background: #fff; overflow-wrap: anywhere }
h1, h2, h3 { line-height: 1.25; white-space: pre-wrap } h2 { margin-top: 1.8em; border-bottom: 1px solid #bbb }
.scroll { overflow-x: auto } table { border-collapse: collapse; margin: 1em 0; border-block: 1.5px solid #111 }
th, td { padding: .25em .7em; text-align: left; vertical-align: baseline; overflow-wrap: normal }
th { border-bottom: 1px solid #111 }
.equation { margin: .8em 0; padding-left: 4em; text-indent: -2em; line-height: 2.3 }
.number { float: right; text-indent: 0 }
math { text-indent: 0; font-family: "Latin Modern Math", "Cambria Math", "STIX Two Math", "CMU Serif",
  "Noto Serif CJK SC", math, serif }
figure { margin: 1.2em 0; text-align: center } figure svg { max-width: 100%; height: auto }
figcaption { font-size: 90% }
"""


def _text(text: str) -> str:
    return escape(INDENT.join(map(printable, text.split(INDENT))))


def _math(box: Box, attributes: str = "") -> str:
    """MathML has no line breaks in every browser, so a long formula is a run of short ones that can wrap."""
    pieces = (BROWSER.written(piece, continues=index > 0) for index, piece in enumerate(opened(box)))
    return "<wbr>".join(f"<math{attributes}>{piece}</math>" for piece in pieces)


def _inline(item: Inline) -> str:
    return _text(item) if isinstance(item, str) else _math(item)


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return tag(f"h{level + 1}", _text(text))
        case Paragraph(parts):
            return tag("p", *map(_inline, parts))
        case Equation():
            formula = _math(block.box, ' displaystyle="true"')
            number = f'<span class="number">({block.number})</span>' if block.number else ""
            label = f' id="{block.label}"' if block.label else ""
            return f'<div class="equation"{label}>{number}{formula}</div>'
        case Listing(items):
            return tag("p", ", ".join(map(_inline, items)))
        case Picture(caption, svg, _):
            return tag("figure", svg[svg.index("<svg") :], tag("figcaption", _text(caption)))
    return _table(block)


def _table(table: Table) -> str:
    head = tag("tr", *(tag("th", _inline(cell)) for cell in table.header)) if table.header else ""
    rows = (tag("tr", *(tag("td", _inline(cell)) for cell in cells)) for cells in table.rows)
    return f'<div class="scroll">{tag("table", head, *rows)}</div>'


def to_html(blocks: Iterable[Block]) -> str:
    return "\n".join(map(_block, in_language(blocks)))


def to_page(blocks: Iterable[Block], title: str) -> str:
    return (
        f'<!DOCTYPE html>\n<html lang="{current_language()}">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{_text(translated(title))}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n{to_html(blocks)}\n</body>\n</html>\n"
    )
