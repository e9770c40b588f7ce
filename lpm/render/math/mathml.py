"""Boxes as presentation MathML."""

from __future__ import annotations

from html import escape
from typing import NamedTuple

from lpm.base.terminal_text import printable
from lpm.render.math.boxes import Box, arguments_of, bracket
from lpm.render.math.opening import FUNCTION_NAMES
from lpm.render.math.slashes import THIN_SPACE, factorial_operand, slashed, with_product_signs
from lpm.render.math.tex_math import is_raised
from lpm.render.number_format import in_threes

SIGNS = {"-": "−", "&": "∧", "|": "∨", "^": "⊕", "!=": "≠", ">=": "≥", "<=": "≤", "'": "′"}


def tag(name: str, *children: str) -> str:
    return f"<{name}>{''.join(children)}</{name}>"


def _text(text: str) -> str:
    return escape(printable(text))


def mtext(text: str) -> str:
    return tag("mtext", _text(text).replace(" ", "\u00a0"))


def _number(text: str) -> str:
    sign = "<mo>−</mo>" if text.startswith("-") else ""
    digits, _, exponent = text.lstrip("-").replace("inf", "∞").partition("e")
    if not exponent:
        number = tag("mn", "\u2009".join(in_threes(digits)))
        return tag("mrow", sign, number) if sign else number
    scale = "" if digits == "1" else f"<mn>{digits}</mn><mo>×</mo>"
    return tag("mrow", sign, scale, tag("msup", "<mn>10</mn>", _number(exponent)))


def _fenced(inner: str, fences: str = "()") -> str:
    stretch = "" if "<mfrac" in inner or "<munderover" in inner else ' stretchy="false"'
    return tag("mrow", f"<mo{stretch}>{fences[0]}</mo>", inner, f"<mo{stretch}>{fences[1]}</mo>")


class MathMLDialect(NamedTuple):
    """Templates for what a browser and a word processor need written differently."""

    italic: str
    overbar: str
    times: str

    def written(self, box: Box, continues: bool = False) -> str:
        """One element. If it `continues` a formula, a sign at its start stands between two terms."""
        if continues and box.kind == "row" and box.parts[0].kind == "operator":
            sign, *others = (self._element(part, False) for part in box.parts)
            return tag("mrow", sign.replace("<mo>", '<mo form="infix">'), *others)
        return self._element(box, False)

    def _row(self, box: Box, script: bool) -> str:
        parts = with_product_signs(box, script)
        space = tag("mtext", THIN_SPACE.text)
        return tag("mrow", *(space if part == THIN_SPACE else self._element(part, script) for part in parts))

    def _call(self, box: Box, script: bool) -> str:
        if not script and is_raised(box):
            return tag("msup", self.italic.format("e"), self._element(box.parts[0], True))
        if box.text == "binomial":
            top, bottom = (self._element(part, script) for part in box.parts)
            return _fenced(f'<mfrac linethickness="0">{top}{bottom}</mfrac>')
        if box.text == "factorial":
            return tag("mrow", self._element(factorial_operand(box), script), "<mo>!</mo>")
        if box.text == "sqrt":
            return tag("msqrt", self._element(box.parts[0], script))
        name = Box("upright", FUNCTION_NAMES.get(box.text, box.text))
        return tag("mrow", self._element(name, script), self._element(bracket(arguments_of(box)), script))

    def _element(self, box: Box, script: bool) -> str:
        match box.kind:
            case "row":
                return self._row(box, script)
            case "call":
                return self._call(box, script)
            case "number":
                return _number(box.text)
            case "digits" | "italic" | "upright" if box.text.isdigit():
                return tag("mn", _text(box.text))
            case "italic":
                return self.italic.format(_text(box.text))
            case "upright":
                return f'<mi mathvariant="normal">{_text(box.text)}</mi>'
            case "word":
                return mtext(box.text)
            case "operator":
                return self.times if box.text in ("*", "and") else tag("mo", _text(SIGNS.get(box.text, box.text)))
            case "fence":
                return f'<mo stretchy="false">{box.text}</mo>'
            case "set":
                return _fenced(self._element(arguments_of(box), script), "{}")
            case "fraction" if script:
                return self._element(slashed(box), script)
            case "power":
                return tag("msup", self._element(box.parts[0], script), self._element(box.parts[1], True))
            case "series":
                index, first, last = (self._element(part, True) for part in box.parts[1:])
                sign = tag("mo", "∑" if box.text == "Sum" else "∏")
                limits = tag("munderover", sign, tag("mrow", index, "<mo>=</mo>", first), last)
                return tag("mrow", limits, tag("mrow", self._element(box.parts[0], script)))
        parts = [self._element(part, script) for part in box.parts]
        match box.kind:
            case "symbol":
                return tag("msub", *parts) if len(parts) > 1 else parts[0]
            case "applied":
                return tag("mrow", parts[0], _fenced(parts[1]))
            case "not":
                return self.overbar.format(parts[0])
            case "fraction":
                return tag("mfrac", *parts)
        return _fenced(parts[0])


# A browser would replace a lone letter by a mathematical italic one, which many fonts lack.
BROWSER = MathMLDialect(
    italic='<mi mathvariant="normal" style="font-style:italic">{}</mi>',
    overbar='<mrow style="border-top:1px solid;padding-top:2px;margin:0 1px">{}</mrow>',
    times='<mspace width="0.12em"/>',
)
# Word reads no CSS.
WORD = MathMLDialect(italic="<mi>{}</mi>", overbar='<mover accent="true">{}<mo>¯</mo></mover>', times="")
