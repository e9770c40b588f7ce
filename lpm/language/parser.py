"""Text to syntax tree, with every statement's syntax error in one run."""

from __future__ import annotations

import functools
import importlib
import os
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from lark import Lark, Token, Transformer
from lark.exceptions import UnexpectedToken
from lark.parsers.lalr_interactive_parser import InteractiveParser

from lpm.base.errors import LpmError, Problem
from lpm.base.positions import Position, Source
from lpm.files.parser_cache import cached_parser
from lpm.language.messages import syntax_problem
from lpm.language.syntax import Node
from lpm.language.tokens import Scanner

MOST_PROBLEMS = 30


class Parsed(NamedTuple):
    """`unread` holds the names in statements that had to be left out, which must not be reported as unknown."""

    statements: tuple[Node, ...]
    problems: tuple[Problem, ...] = ()
    unread: frozenset[str] = frozenset()


class _ToNodes(Transformer[Token, Node]):
    """Runs as the parser reduces, so no tree is ever walked recursively."""

    def __getattr__(self, rule: str) -> Callable[[list[Any]], Node]:
        if not rule.islower() or rule.startswith("_"):
            raise AttributeError(rule)
        kind = str(rule)

        def reduce(items: list[Any]) -> Node:
            children = tuple([item.value if isinstance(item, Token) else item for item in items])
            return Node(kind, children[0].position if children else None, children)

        return reduce


class _LayoutTerminals:
    """Keeps the terminals that only the scanner reads, which lark would drop as unused."""

    always_accept = ("NEWLINE", "SEMICOLON", "PERCENT", "STRAY")

    def process(self, stream: Any) -> Any:
        return stream


@functools.cache
def model_parser() -> Lark:
    with open(os.path.join(importlib.import_module("lpm.grammar").__path__[0], "lpm.lark"), encoding="utf-8") as file:
        grammar = file.read()
    return cached_parser(
        repr((grammar, _LayoutTerminals.always_accept, __name__)),
        lambda: Lark(grammar, parser="lalr", lexer="basic", transformer=_ToNodes(), postlex=_LayoutTerminals()),
    )


def _feed(parser: InteractiveParser, tokens: list[Token]) -> None:
    feed = parser.parser_state.feed_token
    for token in tokens:
        feed(token)


def _finish(parser: InteractiveParser) -> tuple[Node, ...]:
    tree: Node = parser.feed_token(Token("$END", ""))
    return tree.children


def parse(source: Source, parameters: Collection[str] = ()) -> Parsed:
    parser = model_parser().parse_interactive("")
    try:
        for tokens in Scanner(model_parser(), source, parameters).statements():
            _feed(parser, tokens)
        return Parsed(_finish(parser))
    except UnexpectedToken:
        return _parse_around_errors(source, parameters)


def _parse_around_errors(source: Source, parameters: Collection[str]) -> Parsed:
    """Try each line after the headers of the blocks that it is in, and keep the statements that are sound."""
    problems: list[Problem] = []
    unread: set[str] = set()
    kept: list[Node] = []
    pending: list[Token] = []
    headers: list[list[Token] | None] = []
    sound = True
    for tokens in Scanner(model_parser(), source, parameters).statements():
        accepted = None not in headers
        if accepted:
            trial = model_parser().parse_interactive("")
            try:
                _feed(trial, [token for header in headers if header for token in header] + tokens)
            except UnexpectedToken as error:
                problems.append(syntax_problem(tokens, error.token, error.expected, headers[-1] if headers else None))
                accepted = sound = False
                if len(problems) >= MOST_PROBLEMS:
                    raise LpmError([*problems, Problem("too many errors; the rest was not read")]) from None
        pending += tokens
        if tokens[-1].type == "_LBRACE":
            headers.append(tokens if accepted else None)
        elif tokens[0].type == "_RBRACE" and headers:
            headers.pop()
        if not headers:
            if sound:
                if len(pending) > len(tokens):  # a block, whose lines were tried one by one
                    trial = model_parser().parse_interactive("")
                    _feed(trial, pending)
                kept += _finish(trial)
            else:
                unread.update(token.value.text for token in pending if token.type == "NAME")
            pending, sound = [], True
    if headers:
        brace = next(token for token in pending if token.type == "_LBRACE")
        raise LpmError([Problem("this '{' is never closed", brace.value.position), *problems[:1]])
    return Parsed(tuple(kept), tuple(problems), frozenset(unread))


def parse_quantity(text: str, name: str, parameters: Collection[str] = ()) -> Node:
    """One quantity, such as the value of an option. `name` stands where a file's name would."""
    source = Source(name, text)
    statements = list(Scanner(model_parser(), source, parameters).statements())
    if len(statements) != 1 or statements[0][-1].type != "_END":
        raise LpmError("expected one value, such as 2000, 30d or 1e-4/h", Position(source, 0))
    parser = model_parser().parse_interactive("")
    try:
        _feed(parser, [Token("_MISSION", ""), *statements[0]])
    except UnexpectedToken as error:
        raise LpmError([syntax_problem(statements[0], error.token, error.expected, None, alone=True)]) from None
    return _finish(parser)[0].children[0]
