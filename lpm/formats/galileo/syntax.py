"""Text to statements, with every statement's syntax error in one run."""

from __future__ import annotations

import contextlib
import functools
import importlib
import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from lark import Lark, Token, Tree
from lark.exceptions import UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, Problem, Reported
from lpm.base.positions import Position, Source
from lpm.files.parser_cache import cached_parser

MOST_PROBLEMS = 30

_COMMENT = r"//[^\n]*|/\*.*?(?:\*/|\Z)"
_STATEMENT = re.compile(rf'(?P<text>(?:[^;"/]+|"[^"\n]*"|{_COMMENT}|["/])*+)(?P<end>;?)', re.DOTALL)
_PIECE = re.compile(rf'{_COMMENT}|"(?P<quoted>[^"\n]*)"|(?P<word>\w[\w.\'\[\]-]*)|(?P<sign>\S)', re.DOTALL)

Syntax = Tree[Token] | Token


class Word(NamedTuple):
    """A name without its quotes, a gate's type or a key. `value` is what follows a key's "="."""

    text: str
    position: Position
    value: Syntax | None = None

    def __str__(self) -> str:
        return quoted(self.text)

    def error(self, message: str) -> LpmError:
        return LpmError(message, self.position)


class Statement(NamedTuple):
    """`kind` is "toplevel", "param" or "element". The tokens in its values count their places from `start`."""

    kind: str
    name: Word
    words: tuple[Word, ...]
    start: Position

    def place_of(self, value: Syntax) -> Position:
        while isinstance(value, Tree):
            value = value.children[0]
        return _moved(self.start, value.start_pos or 0)


class ErrorList:
    """The errors of one file. `unread` has the words of statements that were left out, which are then not unknown."""

    def __init__(self) -> None:
        self.errors: list[Problem] = []
        self.unread: set[str] = set()

    def report(self, message: str, position: Position | None) -> None:
        self.errors.append(Problem(message, position))
        if len(self.errors) >= MOST_PROBLEMS:
            raise _TooManyErrors([*self._in_order(), Problem("too many errors; the rest was not read")])

    @contextlib.contextmanager
    def collected(self) -> Iterator[None]:
        """Go on after an error, unless it is a limit and the first."""
        try:
            yield
        except Reported:
            pass
        except LpmError as error:
            if isinstance(error, _TooManyErrors) or (isinstance(error, LimitError) and not self.errors):
                raise
            self.report(*error.problems[0])

    def _in_order(self) -> list[Problem]:
        return sorted(self.errors, key=lambda problem: problem.position.offset if problem.position else 0)

    def raise_errors(self) -> None:
        if self.errors:
            raise LpmError(self._in_order())


class _TooManyErrors(LpmError):
    pass


def quoted(text: str) -> str:
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def _moved(position: Position, characters: int) -> Position:
    return Position(position.source, position.offset + characters)


@functools.cache
def _lark() -> Lark:
    path = os.path.join(importlib.import_module("lpm.grammar").__path__[0], "galileo.lark")
    with open(path, encoding="utf-8") as file:
        grammar = file.read()
    return cached_parser(grammar, lambda: Lark(grammar, parser="lalr"), "galileo")


def _word(item: Syntax, start: Position) -> Word:
    if isinstance(item, Tree):
        return _word(item.children[0], start)._replace(value=item.children[1])
    return Word(item[1:-1] if item.type == "QUOTED" else str(item), _moved(start, item.start_pos or 0))


def _end_of(text: str) -> int:
    """Where the last thing that is no comment ends."""
    return max((piece.end() for piece in _PIECE.finditer(text) if piece.lastgroup), default=0)


def _syntax_problem(error: UnexpectedInput, text: str, start: Position) -> Problem:
    assert isinstance(error, UnexpectedToken | UnexpectedCharacters)
    expected = error.expected if isinstance(error, UnexpectedToken) else error.allowed
    ended = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    offset = _end_of(text) if ended else error.pos_in_stream or 0
    rest = text[offset:]
    found = "the end of the statement" if ended else quoted(rest.split(maxsplit=1)[0])
    if not ended and rest.startswith("/*"):
        message = "this comment is never closed with */"
    elif not ended and rest.startswith('"') and not re.match(r'"[^"\n]+"', rest):
        message = "a name cannot be empty" if rest.startswith('""') else "this quote is not closed on its line"
    elif "NUMBER" in expected:
        message = f"expected a number or a parameter, not {found}"
    elif re.match(r"\d,\d", text[max(offset - 1, 0) :]):
        message = "a number takes a decimal point, and names are parted by spaces; there are no commas"
    elif rest.startswith("#"):
        message = "a comment starts with // in a Galileo file"
    elif text.count("(", 0, offset) > text.count(")", 0, offset) and "RPAR" in expected:
        message = f"expected ')', not {found}"
    elif "$END" in expected and "WORD" not in expected:
        message = f"expected ';' before {found}"
    else:
        message = f"expected a name, not {found}" if ended else f"{found} cannot stand here"
    return Problem(message, _moved(start, offset))


def statements(source: Source, problems: ErrorList) -> Iterator[Statement]:
    # Counted in the text, since parsing that many would delay the refusal by many seconds.
    if source.text.count(";") > limits.COMPONENTS:
        events = sum("=" in match["text"] for match in _STATEMENT.finditer(source.text))
        if events > limits.COMPONENTS:
            raise LimitError(f"a model may have at most {limits.COMPONENTS} basic events", Position(source, 0))
    for match in _STATEMENT.finditer(source.text):
        text, start = match["text"], Position(source, match.start())
        if not text.strip():
            continue
        try:
            tree = _lark().parse(text)
        except UnexpectedInput as error:
            problems.report(*_syntax_problem(error, text, start))
            problems.unread.update(piece["quoted"] or piece["word"] or "" for piece in _PIECE.finditer(text))
            continue
        if tree.data == "empty":
            continue
        if not match["end"]:
            problems.report("expected ';' at the end of the statement", _moved(start, _end_of(text)))
        name, *words = (_word(item, start) for item in tree.children[tree.data != "element" :])
        yield Statement(str(tree.data), name, tuple(words), start)
