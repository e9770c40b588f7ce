"""Taking a diagram out of oxidd through its DDDMP file, which is several times quicker than walking it.

The file has a row (number, variable, high, low) for each inner node, bottom level first. Node 1 is true. A negative
number is a complement edge, so a node that is used both ways becomes two nodes of the diagram.
"""

from __future__ import annotations

import os
from array import array
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from lpm.logic.diagrams.scratch import scratch_folder
from lpm.model.diagram import Diagram

_FIRST_NODE = b".nodes\n1 T 0 0\n"
_TRAILER = b"\n.end\n"
_MOST_WITHOUT_NUMPY = 30_000  # a larger diagram needs NumPy to be evaluated anyway


class _Dump(NamedTuple):
    """`bits` has the bit of each of the file's variables."""

    rows: bytes
    size: int
    bits: list[int]
    roots: list[int]


def _dump(manager: Any, roots: Sequence[Any]) -> bytes:
    """As much of the file as could be written."""
    with scratch_folder() as folder:
        if folder is None:
            return b""
        path = os.path.join(folder, "diagram")
        try:
            manager.export_dddmp(path, roots, ascii=True)
            with open(path, "rb") as file:
                return file.read()
        except OSError:
            return b""


def _parse(text: bytes) -> _Dump | None:
    """None unless the file is whole: oxidd does not report a failure of its last write."""
    start = text.find(_FIRST_NODE)
    if start < 0 or not text.endswith(_TRAILER):
        return None
    header = {words[0]: words[1:] for words in map(bytes.split, text[:start].splitlines())}
    rows = text[start + len(_FIRST_NODE) : -len(_TRAILER)]
    size = int(header[b".nnodes"][0]) - 1
    if rows.count(b" ") != 3 * size:
        return None
    return _Dump(rows, size, list(map(int, header[b".permids"])), list(map(int, header[b".rootids"])))


def _read_plainly(dump: _Dump, order: Sequence[int]) -> Diagram:
    words = dump.rows.split()
    # For each variable, its nodes that the roots reach. The order of reaching them does not depend on oxidd's numbers.
    reached: dict[bytes, dict[int, None]] = {variable: {} for variable in dict.fromkeys(words[1::4])}
    level_of = [{}, {}, *map(reached.__getitem__, words[1::4])]
    highs, lows = ([0, 0, *map(int, words[column::4])] for column in (2, 3))
    for root in dump.roots:
        level_of[abs(root)][root] = None
    levels = []
    for nodes in reversed(reached.values()):
        level = [[side[node] if node > 0 else -side[-node] for node in nodes] for side in (lows, highs)]
        for children in level:
            for child in children:
                level_of[abs(child)][child] = None
        levels.append(level)
    numbers = {-1: 0, 1: 1}
    for nodes in reached.values():
        numbers.update(zip(nodes, range(len(numbers), len(numbers) + len(nodes)), strict=True))
    return Diagram(
        tuple(order[dump.bits[int(variable)]] for variable in reached),
        tuple(tuple(tuple(map(numbers.__getitem__, side)) for side in level) for level in reversed(levels)),
        tuple(numbers[root] for root in dump.roots),
    )


def _read_with_numpy(dump: _Dump, order: Sequence[int]) -> Diagram:
    import numpy as np

    def literals(signed: Any) -> Any:
        return np.where(signed < 0, 1 - 2 * signed, 2 * signed)

    rows = np.fromstring(dump.rows, dtype=np.int32, count=4 * dump.size, sep=" ").reshape(-1, 4)
    root_literals = literals(np.array(dump.roots))
    children = literals(rows[:, 3]), literals(rows[:, 2])
    bounds = [0, *(np.flatnonzero(np.diff(rows[:, 1])) + 1), len(rows)]
    used = np.zeros(2 * len(rows) + 4, dtype=bool)
    used[root_literals] = True
    spans = list(pairwise(bounds))
    found = []
    for start, end in reversed(spans):
        own = np.flatnonzero(used[2 * start + 4 : 2 * end + 4])
        level = [side[start + (own >> 1)] ^ (own & 1) for side in children]
        used[level[0]] = used[level[1]] = True
        found.append(level)
    used[:4] = False
    numbers = (np.cumsum(used) + 1).astype(np.intc)
    numbers[2:4] = 1, 0
    return Diagram(
        tuple(order[dump.bits[rows[start, 1]]] for start, _ in spans),
        tuple(tuple(array("i", numbers[side].tobytes()) for side in level) for level in reversed(found)),
        tuple(numbers[root_literals].tolist()),
    )


def dumped_diagram(manager: Any, roots: Sequence[Any], order: Sequence[int]) -> Diagram | None:
    """For two-state inputs only. None if there is no room for the file."""
    dump = _parse(_dump(manager, roots))
    if dump is None:
        return None
    return _read_plainly(dump, order) if dump.size <= _MOST_WITHOUT_NUMPY else _read_with_numpy(dump, order)
