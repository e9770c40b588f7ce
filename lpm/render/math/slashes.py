"""Fractions written on one line. A reader takes all the factors after a slash for the denominator: 3/2 t is 3/(2t)."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from lpm.render.math.boxes import Box, bracket, joined, operator, row

_TIMES = operator("*")
THIN_SPACE = operator("\u2009")
_ONE = Box("number", "1")


def _signs(box: Box) -> set[str]:
    return {part.text for part in box.parts if part.kind == "operator"} if box.kind == "row" else set()


def _factors(box: Box) -> Iterator[Box]:
    if _signs(box) == {"*"}:
        for part in box.parts:
            if part != _TIMES:
                yield from _factors(part)
    else:
        yield bracket(box) if _signs(box) or box.kind == "series" else box


def _over_one_bar(run: list[Box], is_slashed: Callable[[Box], bool]) -> list[Box]:
    if _TIMES not in run:
        return run
    factors = list(_factors(row(*run)))
    if not any(factor.kind == "fraction" and is_slashed(factor) for factor in factors[:-1]):
        return run
    above: list[Box] = []
    below: list[Box] = []
    for factor in factors:
        if factor.kind == "fraction" and is_slashed(factor):
            above += (part for part in _factors(factor.parts[0]) if part != _ONE)
            below += _factors(factor.parts[1])
        else:
            above.append(factor)
    return [slashed(Box("fraction", parts=(joined("*", above or [_ONE]), joined("*", below))))]


def with_divisors_last(box: Box, is_slashed: Callable[[Box], bool] = lambda fraction: True) -> Box:
    """The row with no factor after a fraction that will get a slash: (3/2) λ t becomes 3λt/2."""
    parts: list[Box] = []
    run: list[Box] = []
    for part in box.parts:
        if part.kind == "operator" and part != _TIMES:
            parts += [*_over_one_bar(run, is_slashed), part]
            run = []
        else:
            run.append(part)
    return box._replace(parts=(*parts, *_over_one_bar(run, is_slashed)))


def slashed(fraction: Box) -> Box:
    top, bottom = fraction.parts
    ends_in_series = (top.parts[-1] if top.kind == "row" else top).kind == "series"
    if _signs(top) - {"*"} or ends_in_series or any(factor.kind == "fraction" for factor in _factors(top)):
        top = bracket(top)
    is_compound = bottom.kind in ("row", "fraction", "series") or (bottom.kind == "number" and "e" in bottom.text)
    return row(top, operator("/"), bracket(bottom) if is_compound else bottom)


def needs_a_dot(factor: Box) -> bool:
    """Set straight after another factor, digits would join its own, and a fraction would make a mixed number."""
    while factor.kind in ("power", "row"):
        factor = factor.parts[0]
    if factor.kind == "call" and factor.text == "factorial":
        return factor.parts[0].kind == "number"
    return factor.kind in ("number", "fraction")


def needs_a_space(before: Box, after: Box) -> bool:
    """Between two factors, where a name of several letters or an overbar would run into its neighbour."""
    return not (_is_short(before) and _is_short(after))


def with_product_signs(box: Box, script: bool) -> list[Box]:
    """A row's parts, with the operator "⋅" or a thin space between factors that cannot stand side by side."""
    parts = list((with_divisors_last(box) if script else box).parts)
    for index, part in enumerate(parts):
        if index and part in (_TIMES, operator("and")):
            if needs_a_dot(parts[index + 1]):
                parts[index] = operator("⋅")
            elif needs_a_space(parts[index - 1], parts[index + 1]):
                parts[index] = THIN_SPACE
    return parts


def _is_short(box: Box) -> bool:
    while box.kind in ("power", "row", "applied"):
        box = box.parts[0]
    return box.kind not in ("symbol", "not") or (box.kind == "symbol" and len(box.parts[0].text) == 1)


def factorial_operand(factorial: Box) -> Box:
    operand = factorial.parts[0]
    return operand if operand.kind in ("symbol", "number") else bracket(operand)
