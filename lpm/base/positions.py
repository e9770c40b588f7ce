"""Places in users' files."""

from __future__ import annotations

import re
from typing import NamedTuple

from lpm.base.terminal_text import display_width, printable

_EXCERPT_WIDTH = 100
# At the start of a statement, and not in a comment of the model language.
_TOPLEVEL = r'(?im)^(?:[^#\n]*?(?:;|\*/))?[ \t]*+toplevel(?:\s*+"[^"\n]*+"|\s++\w[^\s;=]*+)[ \t]*+(?:;|$)'


class Source(NamedTuple):
    """A named text that positions point into."""

    name: str
    text: str

    def __repr__(self) -> str:
        return f"Source({self.name!r})"

    @property
    def is_galileo(self) -> bool:
        """By the extension or, without a known one, by a `toplevel` statement."""
        if self.name.lower().endswith((".dft", ".lpm", ".xml")):
            return self.name.lower().endswith(".dft")
        return "toplevel" in self.text.lower() and re.search(_TOPLEVEL, self.text) is not None


class Position(NamedTuple):
    """A place in a source. Lines and columns count from 1 and are worked out only when shown."""

    source: Source
    offset: int

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.offset) + 1

    @property
    def column(self) -> int:
        return self.offset - self.source.text.rfind("\n", 0, self.offset)

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    @property
    def in_xml(self) -> bool:
        """Advice about such a place must not be in the syntax of .lpm files."""
        return self.source.text.lstrip().startswith("<")

    @property
    def in_galileo(self) -> bool:
        """The same holds here."""
        return self.source.is_galileo

    def excerpt(self) -> str:
        """The source line, cut to a readable width, with a caret under the position."""
        text = self.source.text
        start = self.offset - self.column + 1
        end = text.find("\n", self.offset)
        before, after = text[start : self.offset], text[self.offset : end if end >= 0 else len(text)]
        if len(before) > _EXCERPT_WIDTH:
            before = "..." + before[-_EXCERPT_WIDTH // 2 :]
        if len(after) > _EXCERPT_WIDTH:
            after = after[: _EXCERPT_WIDTH // 2] + "..."
        return f"    {printable(before + after)}\n    {' ' * display_width(printable(before))}^"
