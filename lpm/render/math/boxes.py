"""Mathematics laid out as nested boxes, which the text, LaTeX and MathML writers each know how to print."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from lpm.base.phrases import phrase
from lpm.base.translation import translated
from lpm.base.units import unit_name


class Box(NamedTuple):
    """
    kind        text                         parts
    "number"    digits, as in 1.5e-3
    "symbol"    its plain name               an "italic" or "upright" letter or word, then an optional subscript
    "applied"                                a symbol and its argument, as in R(t)
    "word"      ordinary text
    "operator"  + - * / = ≈ & | ^ , != >= <= < >, or "and" for a conjunction that is typeset as a product
    "row"                                    side by side
    "bracket"                                what is inside
    "group"                                  what is inside a bracket that plain text does not need
    "set"                                    its members
    "fence"     ( ) { }                      (one half of a bracket that spans lines)
    "digits"    digits                       (one stretch of a number that spans lines)
    "power"                                  base, exponent
    "fraction"                               numerator, denominator
    "call"      exp, log, sqrt, binomial ... the arguments
    "series"    Sum or Product               term, index, first value, last value
    "not"                                    what is negated
    """

    kind: str
    text: str = ""
    parts: tuple[Box, ...] = ()


def operator(sign: str) -> Box:
    return Box("operator", sign)


def word(text: str) -> Box:
    return Box("word", translated(text))


def row(*parts: Box) -> Box:
    return parts[0] if len(parts) == 1 else Box("row", parts=parts)


def joined(sign: str, parts: Iterable[Box]) -> Box:
    separator = operator(sign)
    return row(*[box for part in parts for box in (separator, part)][1:])


def bracket(inner: Box) -> Box:
    return Box("bracket", parts=(inner,))


def letter(plain: str, shown: str = "", subscript: str = "") -> Box:
    """A fixed symbol: italic if it is one letter, upright like MTTF otherwise."""
    pieces = (piece for piece in (shown or plain, subscript) if piece)
    return Box("symbol", plain, tuple(Box("italic" if len(piece) == 1 else "upright", piece) for piece in pieces))


def of_time(name: str, argument: str = "t") -> Box:
    return applied(letter(name), letter(argument))


def applied(function: Box, argument: Box) -> Box:
    return Box("applied", parts=(function, argument))


def call(name: str, *arguments: Box) -> Box:
    return Box("call", name, arguments)


def arguments_of(box: Box) -> Box:
    """What stands between the brackets of a call or a set."""
    return joined(",", box.parts)


def figure(text: str, unit: str = "") -> Box:
    """A number as `figures` wrote it, with its unit."""
    if text.startswith("1 - "):
        return row(Box("number", "1"), operator("-"), figure(text[4:]))
    if text == "undefined":
        return word(phrase("undefined"))
    box = Box("number", text)
    if "/" in text:
        box = Box("fraction", parts=tuple(Box("number", half) for half in text.split("/")))
    return row(box, word(f" {unit_name(unit)}")) if unit and not text.endswith("inf") else box
