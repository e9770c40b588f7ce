"""Source positions and the errors that carry them."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

_EXCERPT_WIDTH = 100


class Source(NamedTuple):
    """A named text that positions point into."""

    name: str
    text: str

    def __repr__(self) -> str:
        return f"Source({self.name!r})"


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


class Problem(NamedTuple):
    """One thing to tell the author of a file."""

    message: str
    position: Position | None = None

    def __str__(self) -> str:
        if self.position is None:
            return self.message
        return f"{self.position}: {self.message}\n{self.position.excerpt()}"


class LpmError(Exception):
    """The root of every error that lpm raises. `problems` holds each fault with its position.

    >>> try:
    ...     lpm.loads("system Y = A")
    ... except lpm.LpmError as error:
    ...     print(error.problems[0].position)
    <text>:1:12
    """

    def __init__(self, message: str | Iterable[Problem], position: Position | None = None) -> None:
        self.problems = (Problem(message, position),) if isinstance(message, str) else tuple(message)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    @property
    def message(self) -> str:
        """The first problem, without its position.

        >>> lpm.LpmError("unknown name 'A'").message
        "unknown name 'A'"
        """
        return self.problems[0].message


class LimitError(LpmError):
    """A stated limit was reached; the input itself may be sound.

    >>> try:
    ...     lpm.loads("component A[1000000]")
    ... except lpm.LimitError as error:
    ...     print(error.message)
    a model may have at most 500000 components
    """


class MissingValueError(LpmError):
    """A number needs a parameter without a value, or a component without a law."""


class NoClosedFormError(LpmError):
    """The figure exists, but there is no formula for it."""


@contextmanager
def blaming(component: str, position: Position | None) -> Iterator[None]:
    """Give a component's name and place to errors that have no place yet."""
    try:
        yield
    except LpmError as error:
        if error.problems[0].position or error.message.startswith("component '"):
            raise
        raise type(error)(f"component '{component}': {error.message}", position) from None


def printable(text: str) -> str:
    """The text with control characters as spaces, so that a file cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else " " for char in text)


def display_width(text: str) -> int:
    """Terminal columns that the text takes: two for a Chinese character, none for an accent."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(char) else 2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text
    )
