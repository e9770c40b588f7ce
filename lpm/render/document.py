"""What a command has to say, before it is written as text, LaTeX or HTML. Strings here are always plain text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

from lpm.base.phrases import filled, phrase
from lpm.base.translation import ENGLISH, current_language, translated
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
Item = TypeVar("Item", bound=Content)


def paragraph(*parts: Inline) -> Paragraph:
    return Paragraph(parts)


def sentence(message: str, /, **values: Inline) -> list[Inline]:
    """A phrase that holds formulas, as parts of a paragraph in the current language."""
    parts: list[Inline] = [""]
    for place, piece in enumerate(re.split(r"\{(\w+)\}", translated(filled(message)))):
        part = _translated(values[piece]) if place % 2 else piece
        if isinstance(part, str) and isinstance(parts[-1], str):
            parts[-1] += part
        else:
            parts.append(part)
    return [part for part in parts if part != ""]


WHERE = paragraph(phrase("where"))


def remark(note: str) -> Paragraph | Advice:
    """One of lpm's own notes or errors. Its advice begins with the first clause that names a flag or a command."""
    if not _COMMAND_LINE.search(note):
        return paragraph(note)
    fact = ""
    for clause in re.split(r"(?=[;:] |[；：])", _FLAGS_IN_BRACKETS.sub("", translated(note))):
        if _COMMAND_LINE.search(clause):
            break
        fact += clause
    return Advice(note, phrase("{clause}.", clause=fact.removesuffix(".").removesuffix("。")) if fact else "")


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


def _translated(item: Inline) -> Inline:
    """The words in a box were translated when it was made."""
    return translated(item) if isinstance(item, str) else item


def _column_heading(cell: Inline) -> Inline:
    """An abbreviation such as MTTF may be spelt out, and then needs its capital."""
    shown = _translated(cell)
    is_spelt_out = isinstance(cell, str) and cell.isupper() and shown != cell
    return shown[0].upper() + shown[1:] if is_spelt_out and isinstance(shown, str) else shown


def _in_language(item: Content) -> Content:
    match item:
        case Heading(text, level):
            return Heading(translated(text), level)
        case Paragraph(parts):
            return paragraph(*map(_translated, parts))
        case Table(header, rows):
            return Table([*map(_column_heading, header)], [[*map(_translated, cells)] for cells in rows])
        case Listing(items):
            return Listing([*map(_translated, items)])
        case Picture(caption, svg, tikz):
            return Picture(translated(caption), svg, tikz)
        case Advice(note, fact):
            return Advice(translated(note), translated(fact))
    return item


def in_language(content: Iterable[Item]) -> Iterator[Item]:
    """With its phrases in the current language. Each writer of documents begins with this."""
    if current_language() == ENGLISH:
        return iter(content)
    return (cast(Item, _in_language(item)) for item in content)
