"""Boxes as LaTeX, broken into lines that fit a given width.

Widths are generous guesses in ems. A box that is narrow enough is set whole; a wider one is opened up into pieces, with
fixed-size brackets and a slash for its fraction bar, so that a line can end anywhere inside it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from lpm.render.math.boxes import Box, operator, row
from lpm.render.math.slashes import needs_a_dot, slashed, with_divisors_last
from lpm.render.writers.tex_text import GREEK_COMMANDS, escaped, text_width

_SIGNS = {"&": r"\wedge", "|": r"\vee", "^": r"\oplus", "!=": r"\neq", ">=": r"\geq", "<=": r"\leq"}
_FUNCTIONS = {"log": r"\ln", "exp": r"\exp", "gamma": r"\Gamma"}
_RESUMED = {"*": r" \times ", "and": r" \wedge "}
_SCRIPT = 0.8
_WIDEST_WHOLE = 20.0
_WIDEST_EXPONENT = 13.0
_DIGITS_A_PIECE = 10
_LONGEST_NAME = 16
_LINES_A_DISPLAY = 300  # TeX holds a whole display in memory


class Typeset(NamedTuple):
    tex: str
    width: float
    tall: bool = False


def _name(box: Box) -> Typeset:
    text, width = box.text, 1.05 * text_width(box.text) + 0.05
    if text in GREEK_COMMANDS:
        return Typeset(GREEK_COMMANDS[text], 0.8)
    if text.isascii() and text.isalnum() and (len(text) == 1 or text.isdigit()):
        return Typeset(text, width)
    if text.isascii() and text.replace("_", "").isalnum():
        return Typeset(f"\\math{'it' if box.kind == 'italic' else 'rm'}{{{escaped(text)}}}", width)
    return Typeset(f"\\textnormal{{{escaped(text)}}}", width)


def _number(text: str) -> Typeset:
    if text.endswith("inf"):
        return Typeset(text.replace("inf", r"\infty"), 1.8)
    digits, _, exponent = text.partition("e")
    if not exponent:
        return Typeset(digits, 0.5 * len(digits) + 0.3 * digits.startswith("-"))
    tens = f"10^{{{exponent}}}"
    return Typeset(tens if digits == "1" else rf"{digits}\times {tens}", 0.5 * len(text) + 2.2)


def _is_short_symbol(box: Box) -> bool:
    while box.kind in ("power", "row"):
        box = box.parts[0]
    # Two bars side by side would read as one bar over both.
    return box.kind not in ("symbol", "not") or (box.kind == "symbol" and len(box.parts[0].text) == 1)


def _operator(parts: tuple[Box, ...], index: int, script: bool) -> Typeset:
    sign = parts[index].text
    if sign not in ("*", "and"):
        return Typeset(f" {_SIGNS.get(sign, sign)} " if index else sign, 0.8 if script or not index else 1.35)
    before, after = parts[index - 1], parts[index + 1]
    if needs_a_dot(after):
        return Typeset(r" \cdot ", 0.8)
    return (
        Typeset(" ", 0.17 * (not script))
        if _is_short_symbol(before) and _is_short_symbol(after)
        else Typeset(r"\,", 0.2)
    )


def _bracketed(inner: Typeset) -> Typeset:
    tex = rf"\left({inner.tex}\right)" if inner.tall else f"({inner.tex})"
    return Typeset(tex, inner.width + (1.8 if inner.tall else 0.8), inner.tall)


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
            return Typeset("".join(s.tex for s in sets), sum(s.width for s in sets), any(s.tall for s in sets))
        case "fraction" if script:
            return whole(slashed(box), script)
        case "fraction":
            top, bottom = (whole(part) for part in box.parts)
            return Typeset(rf"\frac{{{top.tex}}}{{{bottom.tex}}}", max(top.width, bottom.width) + 0.3, True)
        case "power":
            base, exponent = whole(box.parts[0], script), whole(box.parts[1], True)
            return Typeset(
                f"{base.tex}^{{{exponent.tex}}}", base.width + _SCRIPT * exponent.width, base.tall or not script
            )
        case "call":
            return _call(box, script)
    inner = whole(box.parts[0], script)
    return _bracketed(inner) if box.kind == "bracket" else inner._replace(tex=rf"\overline{{{inner.tex}}}")


def _function(name: str) -> Typeset:
    return Typeset(_FUNCTIONS.get(name, rf"\operatorname{{{name}}}"), text_width(name) + 0.4)


def _call(box: Box, script: bool) -> Typeset:
    args = box.parts[0].parts[::2]
    if box.text == "binomial":
        return Typeset(rf"\binom{{{whole(args[0]).tex}}}{{{whole(args[1]).tex}}}", 2.5, True)
    if box.text in ("Sum", "Product"):
        term = whole(args[0])
        index, first, last = (whole(part).tex for part in args[1].parts[0].parts[::2])
        sign = "sum" if box.text == "Sum" else "prod"
        return Typeset(rf"\{sign}_{{{index}={first}}}^{{{last}}} {term.tex}", term.width + 2, True)
    if box.text == "exp" and not script:
        exponent = whole(box.parts[0], True)
        if exponent.width <= _WIDEST_EXPONENT and exponent.tex.count("^") < 3:
            return Typeset(f"e^{{{exponent.tex}}}", 0.55 + _SCRIPT * exponent.width, True)
    inner = whole(box.parts[0], script)
    if box.text == "sqrt":
        return Typeset(rf"\sqrt{{{inner.tex}}}", inner.width + 1.1, inner.tall)
    name, argument = _function(box.text), _bracketed(inner)
    return Typeset(name.tex + argument.tex, name.width + argument.width, inner.tall)


class _Piece(NamedTuple):
    """A line may end before a piece that has a `cost`; `resumes` then starts the next line in its place."""

    tex: str
    width: float
    cost: int | None = None
    resumes: str = ""


def _opened(inner: Box, depth: int) -> list[_Piece]:
    return [_Piece(r"\bigl(", 0.5), *_pieces(inner, depth + 2), _Piece(r"\bigr)", 0.5)]


def _pieces(box: Box, depth: int) -> list[_Piece]:
    if box.kind == "row":
        box = with_divisors_last(box, lambda fraction: whole(fraction).width > _WIDEST_WHOLE)
        pieces = []
        for index, part in enumerate(box.parts):
            if part.kind != "operator":
                pieces += _pieces(part, depth)
                continue
            tex, width, _ = _operator(box.parts, index, False)
            product = part.text in ("*", "/", "&", "and")
            pieces.append(_Piece(tex, width, depth + product if index else None, _RESUMED.get(part.text, tex)))
        return pieces
    if len(box.parts) != 1 or len(box.parts[0].parts) < 40:
        tex, width, _ = whole(box)
        if width <= _WIDEST_WHOLE:
            return [_Piece(tex, width)]
    match box.kind:
        case "bracket":
            return _opened(box.parts[0], depth)
        case "not":
            return [_Piece(r"\neg ", 0.7), *_opened(box.parts[0], depth)]
        case "fraction":
            return _pieces(slashed(box), depth + 2)
        case "call":
            return [_Piece(*_function(box.text)[:2]), *_opened(box.parts[0], depth)]
        case "power":
            exponent = whole(box.parts[1], True)
            return [*_pieces(box.parts[0], depth), _Piece(f"^{{{exponent.tex}}}", _SCRIPT * exponent.width)]
    return _long_token(box, depth + 4)


def _long_token(box: Box, cost: int) -> list[_Piece]:
    """A number or a name that is too long for a line."""
    if box.kind == "number":
        chunks = [_number(box.text[at : at + _DIGITS_A_PIECE]) for at in range(0, len(box.text), _DIGITS_A_PIECE)]
    else:
        text = box.parts[-1].text if box.parts else box.text
        chunks = [_name(Box("upright", text[at : at + _LONGEST_NAME])) for at in range(0, len(text), _LONGEST_NAME)]
        if len(box.parts) > 1:
            chunks = [
                _name(box.parts[0]),
                *(Typeset(f"{{}}_{{{chunk.tex}}}", _SCRIPT * chunk.width) for chunk in chunks),
            ]
    pieces = [_Piece(chunk.tex, chunk.width, cost if at else None, chunk.tex) for at, chunk in enumerate(chunks)]
    return pieces if box.kind == "number" else [*pieces, _Piece("{}", 0)]


def lines_of(box: Box, width: float) -> list[str]:
    """Each line ends at the outermost operator in its second half."""
    pieces = _pieces(box, 0)
    lines = []
    start = 0
    while start < len(pieces):
        used, end, best = 0.0, start, None
        while end < len(pieces) and (used <= width or best is None):
            if end > start and (cost := pieces[end].cost) is not None:
                rank = (used < width / 2, cost if used >= width / 2 else 0, -end)
                best = min(best or rank, rank)
            used += pieces[end].width
            end += 1
        end = -best[2] if best and used > width else end
        head = pieces[start].resumes if start else pieces[start].tex
        lines.append((head + "".join(piece.tex for piece in pieces[start + 1 : end])).strip())
        start = end
    return lines


def display(equations: Sequence[tuple[Box, Box]], width: float) -> str:
    """Equations aligned at their equals signs, each in as many lines as it needs."""
    heads = [whole(left) for left, _ in equations]
    indent = max((head.width for head in heads if head.width <= width / 3), default=0)
    lines = []
    for head, (left, right) in zip(heads, equations, strict=True):
        if head.width > indent:
            lines += [f"&{line}" for line in lines_of(row(left, operator("="), right), width - indent - 2)]
        else:
            first, *others = lines_of(right, width - indent - 3)
            lines += [f"{head.tex} &= {first}", *(rf"&\quad {line}" for line in others)]
    if len(lines) == 1:
        return "\\[\n" + lines[0].replace("&", "", 1) + "\n\\]" if r"\&" not in lines[0] else _aligned(lines)
    body = "\n".join(_aligned(lines[at : at + _LINES_A_DISPLAY]) for at in range(0, len(lines), _LINES_A_DISPLAY))
    return body if len(lines) < 6 else f"\\begingroup\\allowdisplaybreaks\n{body}\n\\endgroup"


def _aligned(lines: list[str]) -> str:
    return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"


def for_mathjax(displayed: str) -> str:
    """Jupyter's typesetter wants dollar signs and has no page breaks."""
    inner = displayed.replace("\\begingroup\\allowdisplaybreaks\n", "").replace("\n\\endgroup", "")
    inner = inner.replace("\\end{align*}\n\\begin{align*}", "\\\\").replace("{align*}", "{aligned}")
    return "$$" + inner.removeprefix("\\[").removesuffix("\\]").replace("\\textnormal", "\\text") + "$$"
