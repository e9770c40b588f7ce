"""Syntax errors in the user's terms."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection

from lark import Token

from lpm.base.errors import Problem
from lpm.base.suggest import did_you_mean
from lpm.language.syntax import decimal_comma
from lpm.language.tokens import KEYWORDS

_EXPECTED = {
    **{"NAME": "a name", "NUMBER": "a number", "STRING": "a text in quotes", "ARROW": "'->'", "_IS": "'='"},
    **{
        "_COLON": "':'",
        "_COMMA": "','",
        "_RPAR": "')'",
        "_RSQB": "']'",
        "_LBRACE": "'{'",
        "_FOR": "'for' and a duration",
    },
    **{"_AMPERSAND": "'&'", "_BAR": "'|'", "COMPARISON": "a comparison such as '>='", "_END": "the end of the line"},
}
_FORMS = {
    "_TITLE": 'title "Bridge"',
    "_MISSION": "mission 2000 h",
    "_PARAM": "param lambda = 1e-4 /h",
    "_COMPONENT": "component A, B: exp(1e-4 /h)",
    "_SYSTEM": "system Y = A & (B | C)",
    "_EXCLUSIVE": "exclusive dry, wet",
    "_COMMON": "common beta(0.1): A, B",
    "_MEASURE": "measure pulses = mttf(Y) * 100 Hz",
    "_REQUIRE": "require mttf(Y) >= 2000 h",
    "_VARIANT": "variant better { param lambda = 1e-5 /h }",
    "_CLASSIFY": 'classify "Mode of use": "pulsed"',
    "_MAINTENANCE": 'maintenance "Routine repair": 2000 h',
    "_SYMBOL": r'symbol rate: "\lambda_{KTP}"',
    "_RBD": "rbd Y { in -> A, B -> C -> out }",
    "_NETWORK": "network Y(s, t) { s -- t : L1 }",
    "_GO": "go Y { s1 = type5(A); output s1 }",
    "_FAULTTREE": "faulttree Y { top = A | B }",
    "_MARKOV": "markov M { good -> lost: lambda; down lost }",
    "_CREW": "crew fifo(1): A, B",
    "_WHEN": "when ~A { B: exp(lambda) }",
    "_PHASES": "phases flight { climb for 0.2 h: A & B; cruise for 8 h: A | B }",
    "_UNCERTAIN": "uncertain q: lognormal(median = 1e-3, factor = 3)",
}


def _describe(token: Token) -> str:
    text = token.value.text
    if token.type == "STRAY" and text in "\"'“”„«‘’":
        return "quote, which is never closed"
    if token.type == "STRAY" and not (text.isascii() and text.isprintable()):
        return f"character U+{ord(text):04X} ({unicodedata.name(text, 'unnamed').lower()})"
    return "end of the line" if token.type == "_END" else "text" if token.type == "STRING" else f"'{text[:40]}'"


def _special_case(tokens: list[Token], at: int, in_rbd: bool, alone: bool) -> tuple[str, int] | None:
    """A message for a mistake that people often make, and the token to point at."""
    kinds = [token.type for token in tokens] + [""]
    texts = [token.value.text for token in tokens]
    if kinds[at] == "_END" and texts[at]:
        return f"this '{texts[at]}' is never closed", at
    for start in range(max(at - 2, 0), at):
        if kinds[start : start + 3] == ["NUMBER", "_COMMA", "NUMBER"]:
            return decimal_comma(texts[start], texts[start + 2]), start
    if kinds[at] == "_RBRACE":
        return "this '}' closes nothing", at
    if texts[at] == "/" and kinds[at + 1] in ("SLASH", "TIMES"):
        return "a comment starts with '#'", at
    if at and kinds[at - 1] == "NUMBER" and kinds[at] == "NAME":
        units = "s, min, h, d (day), a (year), their inverses (/h), FIT, Hz and %"
        return f"unknown unit '{texts[at]}'; the units are {units}", at
    if at and kinds[at - 1] == kinds[at] == "NUMBER":
        if texts[at] == "1" and kinds[at + 1] == "UNIT" and texts[at + 1][0] == "/":
            return f"write the unit without its 1: {texts[at - 1]} {texts[at + 1]}", at
        if re.fullmatch(r"[0-9]+ [0-9]{3}(\.[0-9]*)?", f"{texts[at - 1]} {texts[at]}"):
            return f"write the number without spaces: {texts[at - 1]}{texts[at]}", at - 1
    if kinds[at] == "STRAY" and texts[at] in "⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹":
        return "write a power with '^', as in 10^-4", at
    if at > 2 and kinds[at] in ("PLUS", "MINUS", "TIMES", "SLASH") and texts[at - 3].lower() == "atleast":
        return "the number needed is a number or a parameter; give this one a name, as in: param k = n - 1", at - 1
    if at and kinds[at - 1 : at + 1] == ["NAME", "MINUS"] and kinds[0] == "_COMPONENT":
        return "a name cannot hold '-'; write '_'", at
    if alone or in_rbd:
        return None
    if at == 1 and kinds[0] == "NAME" and kinds[1] in ("NAME", "STRING", "NUMBER"):
        hint = did_you_mean(texts[0], KEYWORDS) or f"; a statement is an equation or starts with {', '.join(KEYWORDS)}"
        return f"unknown statement '{texts[0]}'{hint}", 0
    if at == 0 and kinds[0] in ("_AMPERSAND", "_BAR"):
        return f"to continue an equation, put the '{texts[0]}' at the end of the line before", 0
    if kinds[at] in ("TIMES", "PLUS") and kinds[0] in ("NAME", "_SYSTEM"):
        return f"unexpected '{texts[at]}'; in a condition write '&' for and, '|' for or", at
    if kinds[at] == "ARROW" and kinds[0] == "NAME":
        return f"an arrow belongs inside a block diagram, as in: {_FORMS['_RBD']}", at
    if kinds[at] == "UNIT" and kinds[0] == "NAME":
        return f"a number is named with 'param', as in: {_FORMS['_PARAM']}", 0
    return None


def syntax_problem(
    tokens: list[Token], culprit: Token, expected: Collection[str], header: list[Token] | None, alone: bool = False
) -> Problem:
    """Explain why `culprit` cannot stand where it does. `header` opens the enclosing block."""
    at = next(index for index, token in enumerate(tokens) if token is culprit)
    block = header[0].type if header and header[0].type != "_VARIANT" else ""
    if special := _special_case(tokens, at, block not in ("", "_FAULTTREE"), alone):
        return Problem(special[0], tokens[special[1]].value.position)
    wanted = [words for kind, words in _EXPECTED.items() if kind in expected]
    message = f"unexpected {_describe(culprit)}"
    if 0 < len(wanted) <= 3:
        message += f"; expected {' or '.join(wanted)}"
    if form := _FORMS.get(block or tokens[0].type):
        message += f" (as in: {form})"
    return Problem(message, culprit.value.position)
