"""Progress and warnings, on standard error."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from lpm.base import progress
from lpm.base.errors import Problem

_QUIET_SECONDS = 0.5
_REDRAW_SECONDS = 0.1
_MOST_WARNINGS = 20


class _StatusLine:
    def __init__(self) -> None:
        self._due = 0.0
        self._shown = 0

    def start(self) -> None:
        self._due = time.monotonic() + _QUIET_SECONDS

    def show(self, message: str) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _REDRAW_SECONDS
            self._write(message[: (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1])

    def clear(self) -> None:
        if self._shown:
            self._write("")

    def _write(self, text: str) -> None:
        print(f"\r{text:<{self._shown}}\r", end="", file=sys.stderr, flush=True)
        self._shown = len(text)


status_line = _StatusLine()


@contextmanager
def showing_progress() -> Iterator[None]:
    """Only on a terminal, and only once the work has taken a while."""
    status_line.start()
    with progress.listening(status_line.show if sys.stderr.isatty() else lambda message: None):
        try:
            yield
        finally:
            status_line.clear()


def warn(problems: Iterable[Problem]) -> None:
    status_line.clear()
    problems = list(problems)
    for problem in problems[:_MOST_WARNINGS]:
        print(problem._replace(message=f"warning: {problem.message}"), file=sys.stderr)
    if len(problems) > _MOST_WARNINGS:
        print(f"warning: {len(problems) - _MOST_WARNINGS} more warnings are not shown", file=sys.stderr)


def note(sentences: Iterable[str]) -> None:
    """What the output itself cannot hold."""
    status_line.clear()
    for sentence in sentences:
        print(f"note: {sentence}", file=sys.stderr)
