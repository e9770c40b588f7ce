"""The errors that lpm raises, each with its place in a file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from lpm.base.phrases import phrase
from lpm.base.positions import Position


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


class TooManyTerms(LimitError):
    """An expansion would pass its budget. Most callers fall back on another form."""

    def __init__(self, *message: Any) -> None:
        super().__init__(*message or [phrase("the closed form is too large to work out; simulate gives an estimate")])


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
        raise type(error)(
            phrase("component '{name}': {reason}", name=component, reason=error.message), position
        ) from None


class Reported(Exception):
    """Abandons a statement whose fault follows from one that is already on the list."""
