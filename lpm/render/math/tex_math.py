"""Boxes as LaTeX, broken into lines that fit a given width.

Widths are generous guesses in ems. A box that is narrow enough is set whole; a wider one is opened up into pieces, with
fixed-size brackets and a slash for its fraction bar, so that a line can end anywhere inside it.

Brackets have the size of the text unless they hold a fraction or a sum. Nested ones are round and square in turn.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from lpm.render.document import Equation
from lpm.render.math.boxes import Box, arguments_of
from lpm.render.math.slashes import factorial_operand, needs_a_dot, needs_a_space, slashed, with_divisors_last
from lpm.render.number_format import in_threes
from lpm.render.writers.tex_text import GREEK_COMMANDS, escaped, text_width

_SIGNS = {"&": r"\wedge", "|": r"\vee", "^": r"\oplus", "!=": r"\neq", ">=": r"\geq", "<=": r"\leq", "≈": r"\approx"}
_FUNCTIONS = {"log": r"\ln", "exp": r"\exp", "gamma": r"\Gamma", "uppergamma": r"\Gamma", "Phi": r"\Phi"}
_RESUMED = {"*": r" \times ", "and": r" \wedge "}
# Of Computer Modern, rounded up.
_UPRIGHT_WIDTHS = {
    char: width
    for chars, width in (("fijl", 0.32), ("rst", 0.4), ("cez", 0.45), ("ago0123456789", 0.51), ("bdhknpquvxy", 0.56))
    for char in chars
} | {"m": 0.84}
_SCRIPT = 0.8
_WIDEST_WHOLE = 20.0
_WIDEST_EXPONENT = 18.0
_DIGITS_A_PIECE = 10
_LONGEST_NAME = 16
_LINES_A_DISPLAY = 300  # TeX holds a whole display in memory


class Typeset(NamedTuple):
    """`nesting` counts the levels of brackets on its own line."""

    tex: str
    width: float
    tall: bool = False
    nesting: int = 0


def _name(box: Box) -> Typeset:
    if box.kind not in ("italic", "upright"):
        return whole(box, True)
    text, width = box.text, 1.05 * text_width(box.text) + 0.05
    if text in GREEK_COMMANDS:
        return Typeset(GREEK_COMMANDS[text], 0.8)
    if text.isascii() and text.isalnum() and (len(text) == 1 or text.isdigit()):
        return Typeset(text, width)
    if text.isascii() and text.replace("_", "").isalnum():
        width = sum(_UPRIGHT_WIDTHS.get(char, 1.05 if char in "MW" else 0.8) for char in text) + 0.1
        return Typeset(rf"\mathrm{{{escaped(text)}}}", width)
    return Typeset(f"\\textnormal{{{escaped(text)}}}", width)


def _number(text: str) -> Typeset:
    if text.endswith("inf"):
        return Typeset(text.replace("inf", r"\infty"), 1.8)
    digits, _, exponent = text.partition("e")
    if not exponent:
        groups = in_threes(digits)
        return Typeset(r"\,".join(groups), 0.5 * len(digits) + 0.17 * (len(groups) - 1) + 0.3 * digits.startswith("-"))
    tens = f"10^{{{exponent}}}"
    return Typeset(tens if digits == "1" else rf"{digits}\times {tens}", 0.5 * len(text) + 2.2)


def _operator(parts: tuple[Box, ...], index: int, script: bool) -> Typeset:
    sign = parts[index].text
    if sign == ",":
        return Typeset("," if script else ", ", 0.5)
    if sign not in ("*", "and"):
        return Typeset(f" {_SIGNS.get(sign, sign)} " if index else sign, 0.8 if script or not index else 1.35)
    before, after = parts[index - 1], parts[index + 1]
    if needs_a_dot(after):
        return Typeset(r" \cdot ", 0.8)
    return Typeset(r"\,", 0.2) if needs_a_space(before, after) else Typeset(" ", 0.17 * (not script))


def _shapes(inner: Typeset) -> tuple[str, str]:
    return ("[", "]") if inner.nesting % 2 else ("(", ")")


def _bracketed(inner: Typeset) -> Typeset:
    opening, closing = _shapes(inner)
    tex = rf"\left{opening}{inner.tex}\right{closing}" if inner.tall else f"{opening}{inner.tex}{closing}"
    return Typeset(tex, inner.width + (1.8 if inner.tall else 0.8), inner.tall, inner.nesting + 1)


def _side_by_side(sets: Sequence[Typeset]) -> Typeset:
    return Typeset(
        "".join(each.tex for each in sets),
        sum(each.width for each in sets),
        any(each.tall for each in sets),
        max((each.nesting for each in sets), default=0),
    )


def whole(box: Box, script: bool = False) -> Typeset:
    """`script` is true inside an exponent."""
    match box.kind:
        case "number":
            return _number(box.text)
        case "word":
            return Typeset(f"\\textnormal{{{escaped(box.text)}}}", text_width(box.text))
        case "symbol":
            base, *subscript = map(_name, box.parts)
            return (
                Typeset(f"{base.tex}_{{{subscript[0].tex}}}", base.width + _SCRIPT * subscript[0].width)
                if subscript
                else base
            )
        case "row":
            box = with_divisors_last(box) if script else box
            sets = [
                _operator(box.parts, index, script) if part.kind == "operator" else whole(part, script)
                for index, part in enumerate(box.parts)
            ]
            return _side_by_side(sets)
        case "applied":
            function, argument = (whole(part, script) for part in box.parts)
            return Typeset(f"{function.tex}({argument.tex})", function.width + argument.width + 0.8)
        case "set":
            members = whole(arguments_of(box))
            return Typeset(rf"\{{{members.tex}\}}", members.width + 1)
        case "series":
            return _side_by_side([_series_sign(box), whole(box.parts[0], script)])
        case "fraction" if script:
            return whole(slashed(box), script)
        case "fraction":
            top, bottom = (whole(part) for part in box.parts)
            return Typeset(rf"\frac{{{top.tex}}}{{{bottom.tex}}}", max(top.width, bottom.width) + 0.3, True)
        case "power":
            base, exponent = whole(box.parts[0], script), whole(box.parts[1], True)
            return base._replace(tex=f"{base.tex}^{{{exponent.tex}}}", width=base.width + _SCRIPT * exponent.width)
        case "call":
            return _call(box, script)
    inner = whole(box.parts[0], script)
    return inner._replace(tex=rf"\overline{{{inner.tex}}}") if box.kind == "not" else _bracketed(inner)


def _function(name: str) -> Typeset:
    return Typeset(_FUNCTIONS.get(name, rf"\operatorname{{{name}}}"), text_width(name[:7]) + 0.4)


def _series_sign(box: Box) -> Typeset:
    index, first, last = (whole(part, True) for part in box.parts[1:])
    sign = "sum" if box.text == "Sum" else "prod"
    width = max(1.5, _SCRIPT * (index.width + first.width + 0.8), _SCRIPT * last.width) + 0.4
    return Typeset(rf"\{sign}_{{{index.tex}={first.tex}}}^{{{last.tex}}} ", width, True)


def is_raised(box: Box) -> bool:
    """Whether it is an exponential that is small enough to be written as a power of e."""
    if box.kind != "call" or box.text != "exp":
        return False
    exponent = whole(box.parts[0], True)
    is_flat = exponent.tex.count("^") < 3 and exponent.nesting < 3 and not exponent.tall
    return exponent.width <= _WIDEST_EXPONENT and is_flat


def _call(box: Box, script: bool) -> Typeset:
    if box.text == "binomial":
        top, bottom = map(whole, box.parts)
        return Typeset(rf"\binom{{{top.tex}}}{{{bottom.tex}}}", max(top.width, bottom.width) + 1.6, True)
    if box.text == "factorial":
        return _side_by_side([whole(factorial_operand(box), script), Typeset("!", 0.4)])
    if not script and is_raised(box):
        exponent = whole(box.parts[0], True)
        return Typeset(f"e^{{{exponent.tex}}}", 0.55 + _SCRIPT * exponent.width)
    inner = whole(arguments_of(box), script)
    if box.text == "sqrt":
        return Typeset(rf"\sqrt{{{inner.tex}}}", inner.width + 1.1, inner.tall)
    return _side_by_side([_function(box.text), _bracketed(inner)])


class _Piece(NamedTuple):
    """A line may end before a piece that has a `cost`; `resumes` then starts the next line in its place."""

    tex: str
    width: float
    cost: int | None = None
    resumes: str = ""


def _opened(inner: Box, depth: int, widest: float) -> list[_Piece]:
    inside = whole(inner)
    opening, closing = _shapes(inside)
    if inside.tall:
        opening, closing = rf"\biggl{opening}", rf"\biggr{closing}"
    return [_Piece(opening, 0.75), *_pieces(inner, depth + 2, widest), _Piece(closing, 0.75)]


def _words(text: str, cost: int) -> list[_Piece]:
    """Translated words are long, so a line may end after each."""
    pieces = []
    for each in re.findall(r"\s*\S+ ?", text):
        pieces.append(_Piece(*whole(Box("word", each))[:2]))
        if each.endswith(" "):
            pieces.append(_Piece("", 0, cost))
    return pieces


def _pieces(box: Box, depth: int, widest: float) -> list[_Piece]:
    if box.kind == "row":
        box = with_divisors_last(box, lambda fraction: whole(fraction).width > widest)
        pieces = []
        for index, part in enumerate(box.parts):
            if part.kind != "operator":
                pieces += _pieces(part, depth, widest)
                continue
            tex, width, *_ = _operator(box.parts, index, False)
            if part.text == ",":  # a line ends after a comma, but before any other sign
                pieces += [_Piece(tex, width), _Piece("", 0, depth)]
                continue
            product = part.text in ("*", "/", "&", "and")
            pieces.append(_Piece(tex, width, depth + product if index else None, _RESUMED.get(part.text, tex)))
        return pieces
    if box.kind == "word" and not box.text.isascii():
        return _words(box.text, depth)
    if len(box.parts) != 1 or len(box.parts[0].parts) < 40:
        tex, width, *_ = whole(box)
        if width <= widest:
            return [_Piece(tex, width)]
    match box.kind:
        case "bracket" | "group":
            return _opened(box.parts[0], depth, widest)
        case "applied":
            return [*_pieces(box.parts[0], depth, widest), *_opened(box.parts[1], depth, widest)]
        case "set":
            return [_Piece(r"\{", 0.5), *_pieces(arguments_of(box), depth, widest), _Piece(r"\}", 0.5)]
        case "series":
            return [_Piece(*_series_sign(box)[:2]), *_pieces(box.parts[0], depth + 1, widest)]
        case "not":
            return [_Piece(r"\neg ", 0.7), *_opened(box.parts[0], depth, widest)]
        case "fraction":
            return _pieces(slashed(box), depth + 2, widest)
        case "call":
            return [_Piece(*_function(box.text)[:2]), *_opened(arguments_of(box), depth, widest)]
        case "power":
            exponent = whole(box.parts[1], True)
            return [*_pieces(box.parts[0], depth, widest), _Piece(f"^{{{exponent.tex}}}", _SCRIPT * exponent.width)]
    return _long_token(box, depth + 4)


def _letters(box: Box) -> str:
    return "".join(map(_letters, box.parts)) or box.text


def _long_token(box: Box, cost: int) -> list[_Piece]:
    """A number or a name that is too long for a line."""
    if box.kind == "number":
        chunks = [_number(box.text[at : at + _DIGITS_A_PIECE]) for at in range(0, len(box.text), _DIGITS_A_PIECE)]
    else:
        text = _letters(box.parts[-1] if box.parts else box)
        chunks = [_name(Box("upright", text[at : at + _LONGEST_NAME])) for at in range(0, len(text), _LONGEST_NAME)]
        if len(box.parts) > 1:
            chunks = [
                _name(box.parts[0]),
                *(Typeset(f"{{}}_{{{chunk.tex}}}", _SCRIPT * chunk.width) for chunk in chunks),
            ]
    pieces = [_Piece(chunk.tex, chunk.width, cost if at else None, chunk.tex) for at, chunk in enumerate(chunks)]
    return pieces if box.kind == "number" else [*pieces, _Piece("{}", 0)]


def lines_of(box: Box, width: float) -> list[str]:
    """Each line ends at the outermost operator past its first quarter."""
    pieces = _pieces(box, 0, max(_WIDEST_WHOLE, width - 2))
    lines = []
    start = 0
    while start < len(pieces):
        used, end, best = 0.0, start, None
        while end < len(pieces) and (used <= width or best is None):
            if end > start and (cost := pieces[end].cost) is not None:
                rank = (used < width / 4, cost if used >= width / 4 else 0, -end)
                best = min(best or rank, rank)
            used += pieces[end].width
            end += 1
        end = -best[2] if best and used > width else end
        head = pieces[start].resumes if start else pieces[start].tex
        lines.append((head + "".join(piece.tex for piece in pieces[start + 1 : end])).strip())
        start = end
    return lines


def display(equations: Sequence[Equation], width: float) -> str:
    """Equations aligned at their equals signs, each in as many lines as it needs."""
    numbered = any(equation.number for equation in equations)
    width -= 3 * numbered
    heads = [whole(equation.left) for equation in equations]
    indent = max((head.width for head in heads if head.width <= width / 3), default=0)
    lines = []
    for head, equation in zip(heads, equations, strict=True):
        if head.width > indent:
            own = [f"&{line}" for line in lines_of(equation.box, width - indent - 2)]
        else:
            first, *others = lines_of(equation.right, width - indent - 3)
            sign = _SIGNS.get(equation.relation, equation.relation)
            own = [f"{head.tex} &{sign} {first}", *(rf"&\quad {line}" for line in others)]
        label = rf" \label{{{equation.label}}}" if equation.label else ""
        lines += [*(line + r" \notag" * numbered for line in own[:-1]), own[-1] + label]
    if len(lines) == 1 and r"\&" not in lines[0]:
        line = lines[0].replace("&", "", 1)
        return _environment("equation", [line]) if numbered else f"\\[\n{line}\n\\]"
    displays = (lines[at : at + _LINES_A_DISPLAY] for at in range(0, len(lines), _LINES_A_DISPLAY))
    body = "\n".join(_environment("align" if numbered else "align*", each) for each in displays)
    return body if len(lines) < 6 else f"\\begingroup\\allowdisplaybreaks\n{body}\n\\endgroup"


def _environment(name: str, lines: list[str]) -> str:
    return f"\\begin{{{name}}}\n" + " \\\\\n".join(lines) + f"\n\\end{{{name}}}"


def for_mathjax(displayed: str) -> str:
    """Jupyter's typesetter wants dollar signs and has no page breaks."""
    inner = displayed.replace("\\begingroup\\allowdisplaybreaks\n", "").replace("\n\\endgroup", "")
    inner = inner.replace("\\end{align*}\n\\begin{align*}", "\\\\").replace("{align*}", "{aligned}")
    return "$$" + inner.removeprefix("\\[").removesuffix("\\]").replace("\\textnormal", "\\text") + "$$"
