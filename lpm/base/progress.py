"""Where work under way says how far it is, and what it has come across."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from lpm.base.errors import Problem

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("progress", default=None)
warning_listener: ContextVar[Callable[[Problem], None] | None] = ContextVar("warnings", default=None)


def warn(problem: Problem) -> None:
    """For what shows only while solving. Without a listener it is one of Python's warnings."""
    if listener := warning_listener.get():
        listener(problem)
    else:
        warnings.warn(str(problem), stacklevel=2)


def report(message: str) -> None:
    if listener := _listener.get():
        listener(message)


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
