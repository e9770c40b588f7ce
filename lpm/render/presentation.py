"""The choices that hold for a whole document, however many sections make it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from lpm.base.errors import LpmError
from lpm.base.record import Record
from lpm.render.document import Content, Equation
from lpm.render.writers.text import infix

MOST_DIGITS = 15
_DIGITS_ON_PAPER = 6


class Presentation(Record):
    """`digits` are significant digits. `exact` keeps long fractions. A `label` is a prefix, and implies `number`."""

    digits: int | None = None
    exact: bool = False
    number: bool = False
    label: str | None = None
    on_paper: bool = False

    def __post_init__(self) -> None:
        if self.digits is not None and (type(self.digits) is not int or not 1 <= self.digits <= MOST_DIGITS):
            raise LpmError(f"digits must be a whole number from 1 to {MOST_DIGITS}, not {self.digits!r}")
        if self.label is not None and not re.fullmatch(r"[A-Za-z][A-Za-z0-9:.-]{0,59}", str(self.label)):
            raise LpmError(
                f"a label is a letter and then up to 59 letters, digits, ':', '.' or '-', not {self.label!r}"
            )

    @property
    def is_numbered(self) -> bool:
        return self.number or self.label is not None

    def digits_for(self, usual: int) -> int:
        """How many to show where the screen usually has so many."""
        return self.digits or (min(usual, _DIGITS_ON_PAPER) if self.on_paper else usual)

    def with_numbers(self, content: Iterable[Content]) -> Iterator[Content]:
        """A label is made from the left side, so it stays the same when other equations come and go."""
        seen: Counter[str] = Counter()
        for item in content:
            if isinstance(item, Equation) and self.is_numbered:
                key = "-".join(re.findall("[A-Za-z0-9]+", infix(item.left).removesuffix("(t)"))) or "eq"
                seen[key] += 1
                label = f"{self.label}:{key}{f'.{seen[key]}' if seen[key] > 1 else ''}" if self.label else ""
                item = item._replace(number=seen.total(), label=label)
            yield item


USUAL = Presentation()
_current: ContextVar[Presentation] = ContextVar("presentation", default=USUAL)


def current_presentation() -> Presentation:
    return _current.get()


@contextmanager
def presenting(presentation: Presentation) -> Iterator[None]:
    """Every `Style` follows these choices meanwhile."""
    token = _current.set(presentation)
    try:
        yield
    finally:
        _current.reset(token)
