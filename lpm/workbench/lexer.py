"""The model language for Pygments, which finds it by the entry point in setup.cfg."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from pygments import token
from pygments.lexer import Lexer

_TOKENS = {
    "keyword": token.Keyword,
    "name": token.Name,
    "function": token.Name.Function,
    "number": token.Number,
    "unit": token.Keyword.Type,
    "string": token.String,
    "operator": token.Operator,
    "punctuation": token.Punctuation,
    "comment": token.Comment.Single,
    "space": token.Whitespace,
}


class LpmLexer(Lexer):
    """Colours .lpm files.

    >>> next(LpmLexer().get_tokens("mission 30 d"))
    (Token.Keyword, 'mission')
    """

    name = "lpm"
    aliases = ("lpm",)
    filenames = ("*.lpm",)
    mimetypes = ("text/x-lpm",)

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, Any, str]]:
        # Pygments loads every plugin to look for any lexer, so the parser is left until it is needed.
        from lpm.workbench.colouring import pieces

        offset = 0
        for role, piece in pieces(text):
            yield offset, _TOKENS[role], piece
            offset += len(piece)
