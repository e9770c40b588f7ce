"""Documents as HTML. Mathematics is MathML, which browsers typeset without scripts, fonts or a network."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

from lpm.base.terminal_text import printable
from lpm.render.document import Block, Equation, Heading, Inline, Listing, Paragraph, Picture, Table
from lpm.render.math.boxes import Box, bracket, operator, row
from lpm.render.math.slashes import needs_a_dot, slashed, with_divisors_last
from lpm.render.math.tex_math import whole

_SIGNS = {"-": "−", "&": "∧", "|": "∨", "^": "⊕", "!=": "≠", ">=": "≥", "<=": "≤"}
_FUNCTIONS = {"log": "ln", "gamma": "Γ"}
_WIDEST_WHOLE = 24.0
_DIGITS_A_PIECE = 20

_STYLE = """
body { font: 16px/1.5 "Latin Modern Roman", "CMU Serif", Georgia, "Noto Serif", "Noto Serif CJK SC", serif;
  max-width: 56em; margin: 2em auto; padding: 0 1em; color: #111; background: #fff; overflow-wrap: anywhere }
h1, h2, h3 { line-height: 1.25; white-space: pre-wrap } h2 { margin-top: 1.8em; border-bottom: 1px solid #bbb }
.scroll { overflow-x: auto } table { border-collapse: collapse; margin: 1em 0; border-block: 1.5px solid #111 }
th, td { padding: .25em .7em; text-align: left; vertical-align: baseline; overflow-wrap: normal }
th { border-bottom: 1px solid #111 }
.equation { margin: .8em 0; padding-left: 4em; text-indent: -2em; line-height: 2.3 }
math { text-indent: 0; font-family: "Latin Modern Math", "Cambria Math", "STIX Two Math", "CMU Serif",
  "Noto Serif CJK SC", math, serif }
figure { margin: 1.2em 0; text-align: center } figure svg { max-width: 100%; height: auto }
figcaption { font-size: 90% }
"""


def _text(text: str) -> str:
    return escape(printable(text))


def _tag(name: str, *children: str) -> str:
    return f"<{name}>{''.join(children)}</{name}>"


def _number(text: str) -> str:
    sign = "<mo>−</mo>" if text.startswith("-") else ""
    digits, _, exponent = text.lstrip("-").replace("inf", "∞").partition("e")
    if not exponent:
        return _tag("mrow", sign, _tag("mn", digits))
    scale = "" if digits == "1" else f"<mn>{digits}</mn><mo>×</mo>"
    return _tag("mrow", sign, scale, _tag("msup", "<mn>10</mn>", _number(exponent)))


def _mathml(box: Box, script: bool = False) -> str:
    if box.kind == "fraction" and script:
        return _mathml(slashed(box), script)
    if box.kind == "call" and box.text == "exp" and not script and whole(box).tex.startswith("e^"):
        return _tag("msup", "<mi>e</mi>", _mathml(box.parts[0], True))
    if box.kind == "row":
        box = _dotted(with_divisors_last(box) if script else box)
    parts = [_mathml(part, script or (box.kind == "power" and index == 1)) for index, part in enumerate(box.parts)]
    match box.kind:
        case "number":
            return _number(box.text)
        case "italic" | "upright":
            if box.text.isdigit():
                return _tag("mn", _text(box.text))
            # A lone letter would be replaced by a mathematical italic one, which many fonts lack.
            style = ' style="font-style:italic"' if box.kind == "italic" else ""
            return f'<mi mathvariant="normal"{style}>{_text(box.text)}</mi>'
        case "word":
            return _tag("mtext", _text(box.text).replace(" ", "\u00a0"))
        case "operator":
            return (
                '<mspace width="0.12em"/>'
                if box.text in ("*", "and")
                else _tag("mo", _text(_SIGNS.get(box.text, box.text)))
            )
        case "symbol":
            return _tag("msub", *parts) if len(parts) > 1 else parts[0]
        case "bracket":
            stretch = "" if "<mfrac>" in parts[0] else ' stretchy="false"'
            return _tag("mrow", f"<mo{stretch}>(</mo>", *parts, f"<mo{stretch}>)</mo>")
        case "call" if box.text == "sqrt":
            return _tag("msqrt", *parts)
        case "call":
            return _tag("mrow", _function(box.text), _mathml(bracket(box.parts[0]), script))
        case "not":
            return f'<mrow style="border-top:1px solid;padding-top:2px;margin:0 1px">{parts[0]}</mrow>'
    return _tag({"row": "mrow", "power": "msup", "fraction": "mfrac"}[box.kind], *parts)


def _function(name: str) -> str:
    return _mathml(Box("upright", _FUNCTIONS.get(name, name)))


def _dotted(box: Box) -> Box:
    parts = list(box.parts)
    for index, part in enumerate(parts):
        if part == operator("*") and needs_a_dot(parts[index + 1]):
            parts[index] = operator("⋅")
    return box._replace(parts=tuple(parts))


def _pieces(box: Box) -> list[str]:
    """MathML has no line breaks in every browser, so a long formula is a run of short ones that can wrap."""
    if box.kind == "row":
        pieces: list[str] = []
        sign = ""
        for part in _dotted(with_divisors_last(box, lambda fraction: whole(fraction).width > _WIDEST_WHOLE)).parts:
            if part.kind == "operator":
                sign = _mathml(part).replace("<mo>", '<mo form="infix">' if pieces else "<mo>")
            else:
                first, *others = _pieces(part) if whole(part).width > _WIDEST_WHOLE else [_mathml(part)]
                pieces += [sign + first, *others]
                sign = ""
        return pieces
    if whole(box).width <= _WIDEST_WHOLE or box.kind in ("symbol", "word"):
        return [_mathml(box)]
    match box.kind:
        case "number":
            return [_tag("mn", box.text[at : at + _DIGITS_A_PIECE]) for at in range(0, len(box.text), _DIGITS_A_PIECE)]
        case "fraction":
            return _pieces(slashed(box))
        case "power":
            *others, last = _pieces(box.parts[0])
            return [*others, _tag("msup", _tag("mrow", last), _mathml(box.parts[1], True))]
    name = _function(box.text) if box.kind == "call" else "<mo>¬</mo>" if box.kind == "not" else ""
    return [f'{name}<mo stretchy="false">(</mo>', *_pieces(box.parts[0]), '<mo stretchy="false">)</mo>']


def _math(box: Box, attributes: str = "") -> str:
    pieces = [_mathml(box)] if whole(box).width <= _WIDEST_WHOLE else _pieces(box)
    return "<wbr>".join(f"<math{attributes}>{piece}</math>" for piece in pieces)


def _inline(item: Inline) -> str:
    return _text(item) if isinstance(item, str) else _math(item)


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return _tag(f"h{level + 1}", _text(text))
        case Paragraph(parts):
            return _tag("p", *map(_inline, parts))
        case Equation(left, right):
            formula = _math(row(left, operator("="), right), ' displaystyle="true"')
            return f'<div class="equation">{formula}</div>'
        case Listing(items):
            return _tag("p", _text(", ".join(items)))
        case Picture(caption, svg, _):
            return _tag("figure", svg[svg.index("<svg") :], _tag("figcaption", _text(caption)))
    return _table(block)


def _table(table: Table) -> str:
    head = _tag("tr", *(_tag("th", _inline(cell)) for cell in table.header)) if table.header else ""
    rows = (_tag("tr", *(_tag("td", _inline(cell)) for cell in cells)) for cells in table.rows)
    return f'<div class="scroll">{_tag("table", head, *rows)}</div>'


def to_html(blocks: Iterable[Block]) -> str:
    return "\n".join(map(_block, blocks))


def to_page(blocks: Iterable[Block], title: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{_text(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n{to_html(blocks)}\n</body>\n</html>\n"
    )
