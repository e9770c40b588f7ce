"""A model's text in pieces to colour. The language's own scanner tells what each is, so the two cannot differ."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from typing import Literal

from lpm.base.errors import LimitError
from lpm.base.positions import Source
from lpm.language.parser import model_parser
from lpm.language.tokens import Scanner, plain

Role = Literal["keyword", "name", "function", "number", "unit", "string", "operator", "punctuation", "comment", "space"]

_ROLES: dict[str, Role] = {"NAME": "name", "NUMBER": "number", "UNIT": "unit", "STRING": "string"}
_PUNCTUATION = frozenset("()[]{},:;.")
# What the scanner passes over after a token.
_LAYOUT = re.compile(r"(?P<comment>#[^\n]*)|(?P<space>\s+)|(?P<punctuation>;)|(?P<rest>[^#\s;]+)")
_UNIT = re.compile(r"(?:/\s*)?[^#\s;]*")


def _starts(text: str) -> dict[int, str]:
    """The kind of the token at each offset."""
    kinds: dict[int, str] = {}
    with contextlib.suppress(LimitError):  # the rest stays plain
        for statement in Scanner(model_parser(), Source("", text)).statements():
            kinds.update((token.value.position.offset, token.type) for token in statement if token.type != "_END")
    return kinds


def _role(kind: str, text: str, following: str) -> Role:
    if kind == "NAME" and following == "_LPAR":
        return "function"
    if kind in _ROLES:
        return _ROLES[kind]
    if text.isidentifier():
        return "keyword"
    return "punctuation" if text in _PUNCTUATION else "operator"


def _string_end(text: str, start: int, limit: int) -> int:
    pattern = model_parser().get_terminal("STRING").pattern.to_regexp()
    match = re.compile(pattern).match(text, start, limit)
    return match.end() if match else limit


def pieces(text: str) -> Iterator[tuple[Role, str]]:
    """Together they are the text, whatever its faults.

    >>> [piece for piece in pieces("mission 30 d # a month") if piece[0] != "space"]
    [('keyword', 'mission'), ('number', '30'), ('unit', 'd'), ('comment', '# a month')]
    """
    kinds, read = {0: "", **_starts(text)}, plain(text)
    starts = sorted(kinds)
    for start, limit in zip(starts, [*starts[1:], len(text)], strict=True):
        kind, end = kinds[start], start
        if kind == "STRING":
            end = _string_end(read, start, limit)
        elif kind and (
            token := _UNIT.match(read, start, limit) if kind == "UNIT" else _LAYOUT.match(read, start, limit)
        ):
            end = token.end()
        if end > start:
            yield _role(kind, read[start:end], kinds.get(limit, "")), text[start:end]
        for match in _LAYOUT.finditer(read, end, limit):
            role: Role = "comment" if match["comment"] else "space" if match["space"] else "name"
            yield "punctuation" if match["punctuation"] else role, text[match.start() : match.end()]


def coloured_lines(text: str) -> list[list[tuple[Role, str]]]:
    lines: list[list[tuple[Role, str]]] = [[]]
    for role, piece in pieces(text):
        first, *others = piece.split("\n")
        lines[-1].append((role, first))
        lines += [[(role, other)] for other in others]
    return lines
