"""Documents as LaTeX. A fragment needs only amsmath, so it has no pictures, and fits the article class's width."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from lpm.render.document import Block, Equation, Heading, Inline, Listing, Paragraph, Picture, Table, in_language
from lpm.render.math import tex_math
from lpm.render.writers.tex_text import escaped, has_chinese, needs_xelatex, text_width
from lpm.render.writers.text import infix

# In ems at 10 pt: the article class as it comes, and A4 with 25 mm margins.
FRAGMENT_WIDTH, PAGE_WIDTH = 34.0, 45.0
_COLUMN_GAP = 1.2
_LINES_A_TABLE = 30
_SIZES = (("", 1.0), (r"\footnotesize", 0.86), (r"\scriptsize", 0.8))

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath}
\usepackage{iftex}
\ifPDFTeX
  \usepackage[T1]{fontenc}
  \IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\else
  \usepackage{fontspec}
  \IfFontExistsTF{CMU Serif}{\setmainfont{CMU Serif}}{%
  \IfFontExistsTF{cmunrm.otf}{\setmainfont{cmunrm.otf}[BoldFont=cmunbx.otf,ItalicFont=cmunti.otf]}{%
  \IfFontExistsTF{Times New Roman}{\setmainfont{Times New Roman}}{%
  \IfFontExistsTF{DejaVu Serif}{\setmainfont{DejaVu Serif}}{}}}}
"""
_CHINESE = r"""  \usepackage{xeCJK}
  \IfFontExistsTF{Noto Serif CJK SC}{\setCJKmainfont{Noto Serif CJK SC}}{%
  \IfFontExistsTF{SimSun}{\setCJKmainfont{SimSun}}{}}
"""


def _inline(item: Inline, width: float) -> str:
    if isinstance(item, str):
        return escaped(item, breakable=True)
    return r"\allowbreak ".join(f"${line}$" for line in tex_math.lines_of(item, width - 1))


def _width(item: Inline) -> float:
    return text_width(item) if isinstance(item, str) else tex_math.whole(item).width


def _least_width(item: Inline) -> float:
    if isinstance(item, str) and re.fullmatch("[А-ЯЁа-яё —]+", item):
        return min(max(map(text_width, item.split()), default=0), 11)
    if isinstance(item, str):
        return (
            max((text_width(word[:18]) for word in item.split()), default=0)
            if item.isascii()
            else min(_width(item), 11)
        )
    return min(_width(item), 14 if len(infix(item)) > 25 else 21)


def _column_widths(natural: list[float], least: list[float], room: float) -> list[float]:
    """Narrow the widest columns first."""
    cap = max(natural)
    while (
        cap > 1 and sum(widths := [max(low, min(full, cap)) for full, low in zip(natural, least, strict=True)]) > room
    ):
        cap *= 0.95
    return widths if cap > 1 or max(natural) > 1 else natural


def _table(table: Table, width: float) -> str:
    columns = list(zip(*(cells for cells in (table.header, *table.rows) if cells), strict=True))
    if not columns:
        return ""
    natural = [max(map(_width, column)) for column in columns]
    least = [max(map(_least_width, column)) for column in columns]
    room = width - _COLUMN_GAP * len(columns)
    size, scale = next((pair for pair in _SIZES if sum(least) * pair[1] <= room), _SIZES[-1])
    if sum(least) * scale > room and len(columns) > 2:
        halves = (range(1, len(columns) // 2 + 1), range(len(columns) // 2 + 1, len(columns)))
        return "\n".join(_table(_columns_of(table, [0, *half]), width) for half in halves if half)
    widths = _column_widths(natural, least, room / scale)

    def line(cells: Sequence[Inline]) -> str:
        return (
            " & ".join(
                _inline(cell, allowed + 4)
                if full <= allowed
                else rf"\parbox[t]{{{allowed * scale * 10:.0f}pt}}{{\raggedright {_inline(cell, allowed)}\strut}}"
                for cell, full, allowed in zip(cells, natural, widths, strict=True)
            )
            + r" \\"
        )

    # Short tables one after another can break between pages without a package.
    pages: list[list[str]] = [[]]
    height = 0.0
    for cells in table.rows:
        lines = max(_width(cell) // (allowed + 0.01) + 1 for cell, allowed in zip(cells, widths, strict=True))
        if pages[-1] and height + lines > _LINES_A_TABLE:
            pages, height = [*pages, []], 0
        pages[-1].append(line(cells))
        height += lines
    head = [line(table.header), r"\hline"] if table.header else []
    opening = [
        rf"\begin{{center}}{size}\renewcommand{{\arraystretch}}{{1.25}}",
        rf"\begin{{tabular}}{{{'l' * len(columns)}}}",
    ]
    closing = [r"\hline", r"\end{tabular}", r"\end{center}"]
    return "\n".join(text for page in pages for text in (*opening, r"\hline", *head, *page, *closing))


def _columns_of(table: Table, kept: list[int]) -> Table:
    header = [table.header[index] for index in kept] if table.header else []
    return Table(header, [[cells[index] for index in kept] for cells in table.rows])


def _ragged(text: str) -> str:
    return f"{{\\raggedright {text}\\par}}"


def _listed(item: Inline, width: float) -> str:
    if not isinstance(item, str):
        return _inline(item, width)
    return escaped(item).replace(" ", "~") if text_width(item) < 25 else escaped(item, breakable=True)


def _block(block: Block, width: float) -> str:
    match block:
        case Heading(text, level):
            return f"\\{'sub' * level}section*{{\\raggedright {escaped(text, breakable=True)}}}"
        case Paragraph(parts):
            return _ragged("".join(_inline(part, width) for part in parts))
        case Equation():
            return tex_math.display([block], width)
        case Listing(items):
            return _ragged(",\n".join(_listed(item, width) for item in items))
        case Picture(caption, _, tikz):
            return "\n".join(
                [
                    r"\begin{center}",
                    rf"\sbox0{{{tikz.strip()}}}",
                    r"\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi",
                    r"\ifdim\ht0>0.8\textheight\sbox0{\resizebox{!}{0.8\textheight}{\usebox0}}\fi",
                    rf"\usebox0\\*[1ex]{{\small {escaped(caption, breakable=True)}}}",
                    r"\end{center}",
                ]
            )
    return _table(block, width)


def _lead_in(block: Block, width: float) -> str:
    """What stands before a display. If it ended a paragraph, TeX would leave an empty line between them."""
    if isinstance(block, Paragraph) and sum(map(_width, block.parts)) < width:
        return "".join(_inline(part, width) for part in block.parts)
    return _block(block, width)


def _written(blocks: Iterable[Block], width: float) -> Iterator[str]:
    runs = [list(run) for _, run in groupby(blocks, lambda block: isinstance(block, Equation))]
    for run in runs:
        if equations := [block for block in run if isinstance(block, Equation)]:
            yield tex_math.display(equations, width)
        else:
            yield from (_block(block, width) for block in run[:-1])
            yield _block(run[-1], width) if run is runs[-1] else _lead_in(run[-1], width)


def engine_for(tex: str) -> str:
    return "xelatex" if needs_xelatex(tex) else "pdflatex"


def to_latex(blocks: Iterable[Block], standalone: bool = False) -> str:
    blocks = [block for block in blocks if standalone or not isinstance(block, Picture)]
    body = "\n".join(_written(in_language(blocks), PAGE_WIDTH if standalone else FRAGMENT_WIDTH))
    if not standalone:
        needed = {"amsmath": True, "fontspec": needs_xelatex(body), "xeCJK": has_chinese(body)}
        packages = [package for package, is_needed in needed.items() if is_needed]
        return f"% Compile with {engine_for(body)}; needs {', '.join(packages)}.\n{body}\n"
    return "".join(
        [
            f"% !TeX program = {engine_for(body)}\n",
            _PREAMBLE,
            _CHINESE if has_chinese(body) else "",
            "\\fi\n",
            "\\usepackage{tikz}\n" if "tikzpicture" in body else "",
            "\\setlength{\\parindent}{0pt}\n\\setlength{\\parskip}{0.5ex}\n",
            f"\\begin{{document}}\n{body}\n\\end{{document}}\n",
        ]
    )
