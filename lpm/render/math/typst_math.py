"""Boxes as Typst's mathematics."""

from __future__ import annotations

from lpm.base.terminal_text import printable
from lpm.render.document import INDENT
from lpm.render.math.boxes import Box, arguments_of, bracket
from lpm.render.math.mathml import SIGNS
from lpm.render.math.names import GREEK
from lpm.render.math.opening import FUNCTION_NAMES, opened
from lpm.render.math.slashes import THIN_SPACE, factorial_operand, slashed, with_product_signs
from lpm.render.math.tex_math import is_raised, whole
from lpm.render.number_format import in_threes

_LETTERS = {letter: name for name, letter in GREEK.items()}
# A bare slash would make a fraction, and a bare comma would end an argument.
_SIGNS = SIGNS | {
    "-": "-",
    "'": "'",
    "/": r"\/",
    ",": r"\,",
    "⋅": "dot.op",
    THIN_SPACE.text: "thin",
    "*": "",
    "and": "",
}
_BARE = ("operator", "fence", "digits", "upright")
_LINE_WIDTH = 38.0


def quoted(text: str) -> str:
    """A string, inside which nothing is markup."""
    text = INDENT.join(map(printable, text.split(INDENT)))
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _name(box: Box) -> str:
    if box.text in _LETTERS:
        return _LETTERS[box.text]
    if box.text.isascii() and (box.text.isdigit() or (box.text.isalpha() and len(box.text) == 1)):
        return box.text
    return quoted(box.text)


def _number(text: str) -> str:
    if text.endswith("inf"):
        return text.replace("inf", "infinity")
    digits, _, exponent = text.partition("e")
    if not exponent:
        return " thin ".join(in_threes(digits))
    return f"10^({exponent})" if digits == "1" else f"{digits} times 10^({exponent})"


def _row(box: Box, script: bool) -> str:
    return " ".join(filter(None, (written(part, script) for part in with_product_signs(box, script))))


def _call(box: Box, script: bool) -> str:
    if not script and is_raised(box):
        return f"e^({written(box.parts[0], True)})"
    if box.text in ("binomial", "sqrt"):
        name = "binom" if box.text == "binomial" else "sqrt"
        return f"{name}({', '.join(written(part, script) for part in box.parts)})"
    if box.text == "factorial":
        return f"{written(factorial_operand(box), script)}!"
    name = FUNCTION_NAMES.get(box.text, box.text)
    name = name if name in ("exp", "ln") else _LETTERS.get(name, f"op({quoted(name)})")
    return name + written(bracket(arguments_of(box)), script)


def written(box: Box, script: bool = False) -> str:
    """`script` is true inside an exponent."""
    match box.kind:
        case "row":
            return _row(box, script)
        case "call":
            return _call(box, script)
        case "number":
            return _number(box.text)
        case "digits" | "italic" | "upright":
            return _name(box)
        case "word":
            return quoted(box.text.strip())  # Typst sets its own space beside a string
        case "operator":
            return _SIGNS.get(box.text, box.text)
        case "fence":
            return f"\\{box.text}"
        case "set":
            return f"{{{written(arguments_of(box))}}}"
        case "fraction" if script:
            return written(slashed(box), script)
        case "power":
            return f"{written(box.parts[0], script)}^({written(box.parts[1], True)})"
        case "series":
            index, first, last = (written(part, True) for part in box.parts[1:])
            return f"{box.text.lower()}_({index} = {first})^({last}) {written(box.parts[0], script)}"
    parts = [written(part, script) for part in box.parts]
    match box.kind:
        case "symbol":
            return f"{parts[0]}_({parts[1]})" if len(parts) > 1 else parts[0]
        case "applied":
            return f"{parts[0]}{' ' * parts[0].endswith(')')}({parts[1]})"
        case "not":
            return f"overline({parts[0]})"
        case "fraction":
            return f"frac({parts[0]}, {parts[1]})"
    return f"({parts[0]})"


def _width(piece: Box) -> float:
    if piece.kind == "row":
        return sum(map(_width, piece.parts))
    if piece.kind == "power":
        return _width(piece.parts[0]) + whole(piece.parts[1], True).width
    return 1 + 0.5 * len(piece.text[1:]) if piece.kind in _BARE else whole(piece).width


def lines_of(box: Box) -> list[str]:
    """Typst does not break a displayed formula itself."""
    lines: list[list[str]] = [[]]
    used = 0.0
    for piece in opened(box):
        sign = piece.parts[0].text if piece.kind == "row" and piece.parts[0].kind == "operator" else ""
        if lines[-1] and used + _width(piece) > _LINE_WIDTH and (sign or piece.kind == "digits"):
            lines.append({"*": ["times"], "and": ["∧"]}.get(sign, []))
            used = 0
        lines[-1].append(written(piece))
        used += _width(piece)
    return [" ".join(line) for line in lines]
