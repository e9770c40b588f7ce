"""Users' text in LaTeX, where it must stay text."""

from __future__ import annotations

import re
import unicodedata

from lpm.base.terminal_text import printable
from lpm.render.document import INDENT
from lpm.render.math.names import GREEK

GREEK_COMMANDS = {char: f"\\{name}" for name, char in GREEK.items()} | {"ε": r"\varepsilon", "φ": r"\varphi"}
_MATH_SIGNS = {"≥": r"\geq", "≤": r"\leq", "≠": r"\neq", "−": "-", "∞": r"\infty", "→": r"\rightarrow", "≈": r"\approx"}
_ESCAPES = str.maketrans(
    {
        **{char: f"\\{char}" for char in "{}%$&#_"},
        **{char: f"{{{char}}}" for char in "[]*"},  # which would be an argument after \\
        **{char: f"\\ensuremath{{{command}}}" for char, command in (GREEK_COMMANDS | _MATH_SIGNS).items()},
        INDENT: r"\hspace*{1em}",
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"{\ttfamily\char34}",  # the only straight quote that every font encoding has
        "'": r"\textquotesingle{}",
        "`": r"\textasciigrave{}",
    }
)
# What pdflatex can set with the T1 encoding.
_LATIN = re.compile("[^\0-\xff\u0100-\u0125\u0128-\u0137\u0139-\u013e\u0141-\u0148\u014a-\u0165\u0168-\u017e‘’“”„–—…]")
_LONGEST_WORD = 14
# Russian words are longer, and xeCJK knows better where Chinese may be split.
_PIECES = re.compile(
    r"[«(]?[А-ЯЁа-яё-]{1,26}[».,:;)]*(?!\S)|(?:[!-~]{0,13}[“”\u3000-\u9fff\uff00-\uffef])+"
    rf"|\S{{{_LONGEST_WORD}}}(?=\S{{4}})|\S+|\s+"
)


def escaped(text: str, breakable: bool = False) -> str:
    """With `breakable`, a long word may be split between lines."""
    text = INDENT.join(map(printable, text.split(INDENT)))
    pieces = _PIECES.findall(text) if breakable else [text]
    out = []
    for piece, following in zip(pieces, [*pieces[1:], " "], strict=False):
        out.append(re.sub(r"([-,])(?=\1)", r"\1{}", piece.translate(_ESCAPES)))
        if not piece.isspace() and not following.isspace():
            out.append(r"\allowbreak{}")
    return "".join(out)


def text_width(text: str) -> float:
    """A generous guess, in ems."""
    return sum(
        1.0
        if unicodedata.east_asian_width(char) in "WF" or char == INDENT or char in "MWmw%@&ЖШЩЮМЫФжшщюмыф"
        else 0.8
        if char.isupper()
        else 0.35
        if char in " .,:;il[]()!'"
        else 0.5
        if char.isdigit()
        else 0.57
        for char in text
    )


def needs_xelatex(tex: str) -> bool:
    return _LATIN.search(tex) is not None


def has_chinese(tex: str) -> bool:
    return re.search("[\u2e80-\ud7af\uf900-\ufaff\uff00-\uffef\U00020000-\U0002ffff]", tex) is not None
