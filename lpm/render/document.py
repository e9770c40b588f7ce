"""What a command has to say, before it is written as text, LaTeX or HTML. Strings here are always plain text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from lpm.render.math.boxes import Box, operator, row

if TYPE_CHECKING:
    from lpm.algebra.formula import Formula

Inline = str | Box
INDENT = "\u2003"  # one step, at the start of a table's cell

_COMMAND_LINE = re.compile(r"(?<![\w'-])--[a-z]|(?<![\w.'])lpm [a-z]|(?<=; )(?:eval|simulate) ")
_FLAGS_IN_BRACKETS = re.compile(r" \((?:see )?--[^()]*\)")


class Heading(NamedTuple):
    """Level 0 is the document's title."""

    text: str
    level: int = 1


class Paragraph(NamedTuple):
    parts: tuple[Inline, ...]


class Equation(NamedTuple):
    """`relation` is = or ≈. Code is written from the `formula`. One that `is_part` only explains a name in another."""

    left: Box
    right: Box
    relation: str = "="
    formula: Formula | None = None
    is_part: bool = False
    number: int = 0
    label: str = ""

    @property
    def box(self) -> Box:
        return row(self.left, operator(self.relation), self.right)


class Table(NamedTuple):
    """Without a header it is a list of names and values."""

    header: Sequence[Inline]
    rows: Sequence[Sequence[Inline]]


class Listing(NamedTuple):
    """Short items, one a line in text and run together in print."""

    items: Sequence[Inline]


class Picture(NamedTuple):
    """The same picture for HTML and for LaTeX (a tikzpicture)."""

    caption: str
    svg: str
    tikz: str


class Advice(NamedTuple):
    """A `sentence` that names flags or commands. Only text shows it; a document holds the bare `fact`."""

    sentence: str
    fact: str


Block = Heading | Paragraph | Equation | Table | Listing | Picture
# The LaTeX and HTML writers take only blocks, so content reaches them through `without_advice`.
Content = Block | Advice


def paragraph(*parts: Inline) -> Paragraph:
    return Paragraph(parts)


WHERE = paragraph("where")


def remark(sentence: str) -> Paragraph | Advice:
    """One of lpm's own notes or errors. Its advice begins with the first clause that names a flag or a command."""
    if not _COMMAND_LINE.search(sentence):
        return paragraph(sentence)
    fact = ""
    for clause in re.split(r"(?=[;:] )", _FLAGS_IN_BRACKETS.sub("", sentence)):
        if _COMMAND_LINE.search(clause):
            break
        fact += clause
    return Advice(sentence, f"{fact.removesuffix('.')}." if fact else "")


def without_advice(content: Iterable[Content]) -> tuple[list[Block], tuple[str, ...]]:
    """The blocks of a document, and the advice that was taken out of it."""
    blocks: list[Block] = []
    advice = []
    for item in content:
        if not isinstance(item, Advice):
            blocks.append(item)
            continue
        advice.append(item.sentence)
        if item.fact:
            blocks.append(paragraph(item.fact))
    return blocks, tuple(dict.fromkeys(advice))
