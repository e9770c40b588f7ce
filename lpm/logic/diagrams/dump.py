"""Taking a large diagram out of oxidd through its DDDMP file, which is several times quicker than walking it."""

from __future__ import annotations

import os
from array import array
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from lpm.logic.diagrams.scratch import scratch_folder
from lpm.model.diagram import Diagram

_FIRST_NODE = b".nodes\n1 T 0 0\n"  # the terminal "true"
_TRAILER = b"\n.end\n"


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


def _parse(text: bytes) -> tuple[dict[bytes, list[bytes]], Any] | None:
    """The header, and a row (number, variable, high, low) for each inner node, bottom level first.

    None unless the file is whole: oxidd does not report a failure of its last write.
    """
    start = text.find(_FIRST_NODE)
    if start < 0 or not text.endswith(_TRAILER):
        return None
    header = {words[0]: words[1:] for words in map(bytes.split, text[:start].splitlines())}
    numbers = np.fromstring(text[start + len(_FIRST_NODE) : -len(_TRAILER)], dtype=np.int32, sep=" ")
    inner_nodes = int(header[b".nnodes"][0]) - 1
    if len(numbers) != 4 * inner_nodes:
        return None
    return header, numbers.reshape(-1, 4)


def dumped_diagram(manager: Any, roots: Sequence[Any], order: Sequence[int]) -> Diagram | None:
    """For two-state inputs only. None if there is no room for the file.

    A negative number is a complement edge; a node used both ways becomes two nodes.
    """
    parsed = _parse(_dump(manager, roots))
    if parsed is None:
        return None
    header, rows = parsed

    def literals(signed: Any) -> Any:
        return 2 * np.abs(signed) + (signed < 0)

    bits = [int(word) for word in header[b".permids"]]
    root_literals = literals(np.array([int(word) for word in header[b".rootids"]]))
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
        tuple(order[bits[rows[start, 1]]] for start, _ in spans),
        tuple(tuple(array("i", numbers[side].tobytes()) for side in level) for level in reversed(found)),
        tuple(numbers[root_literals].tolist()),
    )
