"""Consecutive-k-out-of-n:F systems, on a line or a ring, out of AND and OR gates."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from lpm.model.gates import Gate, all_of, any_of

Junction = Callable[[Iterable[Gate]], Gate]

# Up to here a window is one gate over its members, which is how it is best drawn and written.
_WIDEST_PLAIN_WINDOW = 8


def _windows(width: int, parts: Sequence[Gate], join: Junction) -> list[Gate]:
    """The junction of each run of `width` parts, with a number of gates that does not grow with the width."""
    starts = range(len(parts) - width + 1)
    if width <= _WIDEST_PLAIN_WINDOW:
        return [join(parts[start : start + width]) for start in starts]
    # Cut into blocks of that width, every window is the end of one block and the beginning of the next.
    beginnings, ends = list(parts), list(parts)
    for place in range(len(parts)):
        if place % width:
            beginnings[place] = join([beginnings[place - 1], parts[place]])
    for place in reversed(range(len(parts) - 1)):
        if (place + 1) % width:
            ends[place] = join([parts[place], ends[place + 1]])
    return [join([ends[start], beginnings[start + width - 1]]) if start % width else ends[start] for start in starts]


def neighbours_gate(k: int, parts: Sequence[Gate], ring: bool, of_failures: bool) -> Gate:
    """Works until k neighbours have failed. Over a fault tree's events, it is the event that they have."""
    if ring and k < len(parts):
        parts = [*parts, *parts[: k - 1]]
    return any_of(_windows(k, parts, all_of)) if of_failures else all_of(_windows(k, parts, any_of))
