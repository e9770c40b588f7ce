"""A wide formula as a run of narrow pieces, for the writers whose lines can end only between pieces."""

from __future__ import annotations

from lpm.render.math.boxes import Box, arguments_of, operator, row
from lpm.render.math.slashes import needs_a_dot, slashed, with_divisors_last
from lpm.render.math.tex_math import whole

FUNCTION_NAMES = {"log": "ln", "gamma": "Γ", "uppergamma": "Γ", "Phi": "Φ"}
_WIDEST_WHOLE = 24.0
_DIGITS_A_PIECE = 20
_NOTHING = Box("row")


def _is_wide(box: Box) -> bool:
    return whole(box).width > _WIDEST_WHOLE


def _fenced(inner: Box, *before: Box, fences: str = "()") -> list[Box]:
    pieces = opened(inner)
    pieces[0] = row(*before, Box("fence", fences[0]), pieces[0])
    return [*pieces, Box("fence", fences[1])]


def _opened_row(box: Box) -> list[Box]:
    pieces: list[Box] = []
    signs: list[Box] = []
    for part in with_divisors_last(box, _is_wide).parts:
        if part == operator(","):
            pieces[-1] = row(pieces[-1], part)
        elif part.kind == "operator":
            signs.append(part)
        else:
            first, *others = opened(part)
            if signs == [operator("*")] and needs_a_dot(part):
                signs = [operator("⋅")]
            pieces += [row(*signs, first), *others]
            signs = []
    return pieces


def opened(box: Box) -> list[Box]:
    """Each piece but the first may begin with the operator that joins it to the one before."""
    if box.kind in ("symbol", "applied", "word") or not _is_wide(box):
        return [box]
    match box.kind:
        case "row":
            return _opened_row(box)
        case "number":
            starts = range(0, len(box.text), _DIGITS_A_PIECE)
            return [Box("digits", box.text[start : start + _DIGITS_A_PIECE]) for start in starts]
        case "fraction":
            return _opened_row(slashed(box))
        case "power":
            *others, last = opened(box.parts[0])
            return [*others, box._replace(parts=(last, box.parts[1]))]
        case "series":
            return [box._replace(parts=(_NOTHING, *box.parts[1:])), *opened(box.parts[0])]
        case "call":
            return _fenced(arguments_of(box), Box("upright", FUNCTION_NAMES.get(box.text, box.text)))
        case "set":
            return _fenced(arguments_of(box), fences="{}")
        case "not":
            return _fenced(box.parts[0], operator("¬"))
    return _fenced(box.parts[0])
