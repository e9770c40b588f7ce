"""Documents as plain text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate

from lpm.base.terminal_text import display_width, printable
from lpm.render.document import (
    INDENT,
    Advice,
    Content,
    Equation,
    Heading,
    Inline,
    Listing,
    Paragraph,
    Picture,
    Table,
    in_language,
)
from lpm.render.math.boxes import Box, arguments_of

_WIDTH = 100
_BETWEEN_WORDS = "(?= )|(?<=[，；。])(?=\\S)"
_SPACED = {sign: f" {sign} " for sign in ("+", "-", "=", "≈", "&", "|", "^", "!=", ">=", "<=", "<", ">")} | {
    ",": ", ",
    "and": " & ",
}


def _is_atom(box: Box) -> bool:
    return box.kind in ("symbol", "applied", "bracket", "group", "call", "series", "not") or (
        box.kind == "number" and "e" not in box.text
    )


def infix(box: Box, raised: str = "^") -> str:
    """`raised` is the sign of a power."""

    def closed(part: Box, also: str = "") -> str:
        return infix(part, raised) if _is_atom(part) or part.kind == also else f"({infix(part, raised)})"

    match box.kind:
        case "row":
            first, *others = box.parts
            head = first.text if first.kind == "operator" else infix(first, raised)
            return head + "".join([infix(part, raised) for part in others])
        case "operator":
            return _SPACED.get(box.text, box.text)
        case "bracket" | "call":
            return f"{box.text}({infix(arguments_of(box), raised)})"
        case "group":
            return infix(box.parts[0], raised)
        case "set":
            return "{" + ", ".join(map(infix, box.parts)) + "}"
        case "applied":
            return f"{infix(box.parts[0])}({infix(box.parts[1])})"
        case "series":
            term, *bounds = (infix(part, raised) for part in box.parts)
            return f"{box.text}({term}, ({', '.join(bounds)}))"
        case "power":
            return f"{closed(box.parts[0])}{raised}{closed(box.parts[1])}"
        case "fraction":
            top, bottom = box.parts
            is_sum = any(part.kind == "operator" and part.text != "*" for part in top.parts) and top.kind == "row"
            return f"{closed(top) if is_sum else infix(top, raised)}/{closed(bottom, 'power')}"
        case "not":
            return f"~{closed(box.parts[0])}"
    return box.text


def plain(item: Inline) -> str:
    return printable(item.replace(INDENT, "  ") if isinstance(item, str) else infix(item))


def _wrapped(text: str, breaks: str, first: str, later: str) -> list[str]:
    """Each line ends at the break that is inside the fewest brackets, among those in its second half.

    A sum is broken rather than a product.
    """
    pieces = re.split(breaks, text)
    widths = [display_width(piece) for piece in pieces]
    depths = list(accumulate(piece.count("(") - piece.count(")") for piece in pieces))

    def cost(place: int) -> tuple[int, bool]:
        return depths[place - 1], pieces[place].startswith(("*", " & "))

    lines: list[str] = []
    start = 0
    while start < len(pieces):
        indent = later if lines else first
        used, end = display_width(indent) + widths[start], start + 1
        choices = []
        while end < len(pieces) and used + widths[end] <= _WIDTH:
            if used > _WIDTH / 2:
                choices.append(end)
            used, end = used + widths[end], end + 1
        if end < len(pieces):
            end = min([end, *reversed(choices)], key=cost)
        lines.append(indent + "".join(pieces[start:end]).lstrip())
        start = end
    return lines


def _table(table: Table) -> list[str]:
    rows = [[plain(cell) for cell in cells] for cells in (table.header, *table.rows) if cells]
    widths = [max(map(display_width, column)) for column in zip(*rows, strict=True)]
    return [
        "  "
        + "  ".join(
            cell + " " * (width - display_width(cell)) for cell, width in zip(cells, widths, strict=True)
        ).rstrip()
        for cells in rows
    ]


def _lines(block: Content) -> Sequence[str]:
    match block:
        case Heading(text, _):
            return ["", plain(text)]
        case Paragraph(parts):
            return _wrapped("".join(map(plain, parts)), _BETWEEN_WORDS, "  ", "  ")
        case Advice(note, _):
            return _wrapped(plain(note), _BETWEEN_WORDS, "  ", "  ")
        case Equation(left, right, relation):
            *lines, last = _wrapped(plain(right), r"(?= [-+|&] |\*)", f"  {plain(left)} {relation} ", "      ")
            return [*lines, f"{last}    ({block.number})" if block.number else last]
        case Listing(items):
            return [f"  {plain(item)}" for item in items]
        case Picture():
            return []
    return _table(block)


def to_text(blocks: Iterable[Content]) -> str:
    return "\n".join(line for block in in_language(blocks) for line in _lines(block)).lstrip("\n") + "\n"
