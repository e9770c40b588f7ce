"""From lark's raw tokens to statements of tokens that the grammar can parse.

This is where keywords are told from names by their place, units are joined to numbers, and line ends become _END.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Collection, Iterator
from itertools import chain, islice, tee

from lark import Lark, Token

from lpm.base import limits
from lpm.base.errors import LimitError
from lpm.base.positions import Position, Source
from lpm.base.terminal_text import printable
from lpm.base.units import UNITS
from lpm.language.syntax import Node

KEYWORDS = (
    "title mission param component system exclusive common measure require variant classify maintenance "
    "rbd network go faulttree markov crew when symbol phases uncertain"
).split()
_KEYWORDS_INSIDE = {"_VARIANT": KEYWORDS, "_NETWORK": ["node"], "_GO": ["output"], "_MARKOV": ["start", "down"]}
_INFIX_WORDS = ("and", "or", "xor")
_WORDS = {*KEYWORDS, *_INFIX_WORDS, "not", "extends", "node", "output", "start", "down", "for"}
_SIMPLE = {"_IS", "_COMMA", "_COLON", "_AMPERSAND", "_BAR"}
_OPERAND_ENDS = {"NAME", "NUMBER", "UNIT", "_RPAR", "_RSQB"}
_BEFORE_AN_OPERAND = {"_AMPERSAND", "_BAR", "_CARET", "_AND", "_OR", "_XOR", "_LPAR"}
_AFTER_A_NAME = {"_IS", "ARROW", "_COMMA", "_LSQB", "_DOT"}
_CONTINUING = {
    *("_COMMA", "_COLON", "_IS", "ARROW", "COMPARISON", "NOT", "_AMPERSAND", "_BAR", "_AND", "_OR", "_XOR", "_CARET"),
    *("PLUS", "MINUS", "TIMES", "SLASH", "_POWER"),
}
_SAME_MEANING = {"≤": "<=", "≥": ">=", "≠": "!=", "→": "->", "↔": "<->"}

# One character for one, so that positions still point into the text as it was typed.
_TYPED_AS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans(
    "−–—‐‑﹣×·⋅∙÷、。【】∼˜µ\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "------****/,.[]~~μ       "
)

_new = tuple.__new__  # skips the named tuples' constructors, in the loop that sees every token


def plain(text: str) -> str:
    """The text with full-width and typographic signs as their ASCII equivalents."""
    return text if text.isascii() else text.translate(_TYPED_AS)


def _unquoted(literal: str) -> str:
    return printable(re.sub(r'\\(["\\])', r"\1", literal[1:-1]) if literal[0] == '"' else literal[1:-1])


@functools.cache
def _any_terminal(lark: Lark) -> re.Pattern[str]:
    """The grammar's terminals as one pattern, in lark's order of precedence. It is twice as fast as `Lark.lex`."""
    terminals = sorted(lark.terminals, key=lambda it: (-it.priority, -it.pattern.max_width, -len(it.pattern.value)))
    ignored = "|".join(it.pattern.to_regexp() for it in terminals if it.name in lark.lexer_conf.ignore)
    kept = "|".join(
        f"(?P<{it.name}>{it.pattern.to_regexp()})" for it in terminals if it.name not in lark.lexer_conf.ignore
    )
    return re.compile(f"(?>(?:{ignored})*)(?:{kept}|\\Z)")


def _lexed(lark: Lark, text: str) -> Iterator[Token]:
    for match in _any_terminal(lark).finditer(text):
        if kind := match.lastgroup:
            token = str.__new__(Token, match[kind])  # Token's own constructor would take a fifth of the reading time
            token.type, token.start_pos = kind, match.start(kind)
            yield token


def _made(kind: str, text: str, position: Position) -> Token:
    return Token(kind, Node(kind.lower(), position, (), text))


class Scanner:
    """Yields lists of tokens, each ending in _END or _LBRACE. A token's `value` is its syntax node."""

    def __init__(self, lark: Lark, source: Source, parameters: Collection[str] = ()) -> None:
        self._source = source
        self._lark = lark
        self._text = plain(source.text)
        self._parameters = parameters
        self._blocks: list[str] = []
        self._open: list[Token] = []

    def statements(self) -> Iterator[list[Token]]:
        current: list[Token] = []
        skip = False
        tokens, second, last = tee(chain(_lexed(self._lark, self._text), [Token("NEWLINE", "")] * 2), 3)
        for token, following, third in zip(tokens, islice(second, 1, None), islice(last, 2, None), strict=False):
            kind = token.type
            if skip:
                skip = False
                continue
            position = _new(Position, (self._source, token.start_pos))
            if kind in _SIMPLE:
                token.value = _new(Node, ("punctuation", position, (), token[:]))
                current.append(token)
                continue
            if kind in ("NEWLINE", "SEMICOLON", "_RBRACE"):
                if kind == "NEWLINE" and current and self._continues(current, following, third):
                    continue
                if current:
                    yield self._ended(current, position)
                    current = []
                if kind == "_RBRACE":
                    self._blocks = self._blocks[:-1]
                    yield [_made(kind, "}", position), _made("_END", "", position)]
                continue
            text = str(token)
            previous = current[-1].type if current else ""
            if previous == "NUMBER" and (unit := self._unit(token, following, third)):
                kind, text, skip = "UNIT", unit, kind == "SLASH"
            elif kind == "NAME" and text.isidentifier():
                kind = self._role(word, current, following) if (word := text.lower()) in _WORDS else kind
            elif kind == "NAME":  # a regular expression takes ² and ½ for letters
                at = next(at for at, char in enumerate(text) if not ("_" * bool(at) + char).isidentifier())
                kind, text, position = "STRAY", text[at], position._replace(offset=position.offset + at)
            elif kind == "MINUS" and self._blocks[-1:] == ["_NETWORK"] and self._source.text[position.offset] in "–—":
                kind, text = "ARROW", "--"  # as a word processor corrects it
            elif kind == "STRING":
                text = _unquoted(self._source.text[position.offset : position.offset + len(text)])
            elif kind == "_LSQB" and previous != "NAME":
                kind = "LIST"
            else:
                text = _SAME_MEANING.get(text, text)
            token.type, token.value = kind, _new(Node, (kind.lower(), position, (), text))
            current.append(token)
            if kind in ("_LPAR", "_LSQB", "LIST"):
                self._open.append(token)
            elif kind in ("_RPAR", "_RSQB") and self._open:
                self._open.pop()
            elif kind == "_LBRACE":
                self._blocks.append(current[0].type)
                self._open.clear()
                yield current
                current = []
            if len(self._open) + len(self._blocks) > limits.NESTING:
                raise LimitError(f"brackets nest more than {limits.NESTING} deep, which is the limit", position)
        if current:
            yield self._ended(current, Position(self._source, len(self._text.rstrip())))

    def _ended(self, tokens: list[Token], position: Position) -> list[Token]:
        """An _END inside brackets points at the bracket left open."""
        end = _made("_END", self._open[-1].value.text, self._open[-1].value.position) if self._open else None
        self._open.clear()
        return [*tokens, end or _made("_END", "", position)]

    def _continues(self, current: list[Token], following: Token, third: Token) -> bool:
        last = current[-1].type
        if not self._open and last not in _CONTINUING:
            return following.type == "_LBRACE"
        # A new statement is never swallowed by a forgotten bracket or a trailing operator.
        if third.type == "_IS":
            return current[0].type not in ("NAME", "_SYSTEM") or (self._blocks[-1:] == ["_GO"] and last == "_COMMA")
        if following.lower() not in KEYWORDS or third.lower() in _INFIX_WORDS:
            return True
        return last == "_COMMA" if third.type == "STRING" else third.type not in ("NAME", "NUMBER")

    def _unit(self, token: Token, following: Token, third: Token) -> str | None:
        if token.type == "SLASH" and following.type == "NAME" and third.type not in ("_LPAR", "_LSQB"):
            name = str(following)
            # Only the lower-case spelling is reserved: 1/S divides by a parameter S if there is one.
            if f"/{name.lower()}" in UNITS and (name == name.lower() or not self._is_parameter(name)):
                return f"/{name}"
        elif token.type in ("NAME", "PERCENT") and token.lower() in UNITS:
            return str(token)
        return None

    def _is_parameter(self, name: str) -> bool:
        if not isinstance(self._parameters, set):
            lines = re.findall(r"(?i)\bparam\s+((?>(?:,\s*|[^;\n])*))", re.sub("#.*", "", self._text))
            declared = (name for line in lines for name in re.findall(r"(?:^|,)\s*(\w+)", line))
            self._parameters = {*self._parameters, *declared}
        return name in self._parameters

    def _role(self, word: str, current: list[Token], following: Token) -> str:
        if not current:
            keywords = _KEYWORDS_INSIDE.get(self._blocks[-1], ()) if self._blocks else KEYWORDS
            return f"_{word.upper()}" if word in keywords and following.type not in _AFTER_A_NAME else "NAME"
        previous = current[-1].type
        if word == "for" and len(current) == 1 and self._blocks[-1:] == ["_PHASES"]:
            return "_FOR"
        if previous in _OPERAND_ENDS:
            if word in _INFIX_WORDS or (word == "extends" and current[0].type == "_VARIANT"):
                return f"_{word.upper()}"
        elif word == "not" and following.lower() not in _INFIX_WORDS:
            ends_a_line = following.type == "NEWLINE" and previous in _BEFORE_AN_OPERAND
            if ends_a_line or following.type in ("NAME", "_LPAR", "NOT"):
                return "NOT"
        return "NAME"
