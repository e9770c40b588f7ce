"""Terms or factors that differ only in the index of an array's member, as one sum or product over the index."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from itertools import groupby

from lpm.expr import Expr, Op, make, number, substitute, symbol, symbols_in
from lpm.render.math.names import MEMBER

_SHORTEST_RUN = 5
_LARGEST_ITEM = 40


def _pattern(item: Expr, index: str) -> tuple[Expr, int] | None:
    """The item with a letter for the one index that its members have, and that index."""
    renamed, places = {}, set()
    for name in symbols_in(item) if item.size <= _LARGEST_ITEM else ():
        plain, base, about = name.value
        if member := MEMBER.fullmatch(about):
            places.add(member[2])
            general = re.sub(rf"_{member[2]}(?=_*$)", f"_{index}", plain)
            renamed[name] = symbol(general, base, f"{member[1]}[{index}]")
    if len(places) != 1 or not (place := places.pop()).isdigit():
        return None
    return substitute(item, renamed), int(place)


def over_arrays(op: Op, items: Sequence[Expr], taken: Container[str]) -> Sequence[Expr]:
    """`op` is SUM for terms and PRODUCT for factors. The index gets a letter that is not `taken`."""
    index = next((letter for letter in "ijkl" if letter not in taken), None)
    if len(items) < _SHORTEST_RUN or index is None:
        return items
    patterns = [_pattern(item, index) for item in items]

    def run_of(position: int) -> tuple[Expr, int] | None:
        """The same for neighbours with one pattern whose indices count up."""
        pattern = patterns[position]
        return pattern and (pattern[0], pattern[1] - position)

    folded = []
    for run, members in groupby(range(len(items)), run_of):
        positions = list(members)
        if run and len(positions) >= _SHORTEST_RUN:
            term, offset = run
            bounds = (symbol(index), number(positions[0] + offset), number(positions[-1] + offset))
            folded.append(make(op, (term, make(Op.RANGE, bounds))))
        else:
            folded += (items[position] for position in positions)
    return folded
