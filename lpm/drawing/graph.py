"""What a picture shows, before anything has a place: symbols and their connections."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.drawing.lettering import Lines

MOST_SYMBOLS, MOST_CONNECTIONS = 400, 1000
# The gates whose inputs must stay in their order.
ORDERED = ("spare", "pand", "por", "fdep", "seq")
# In points: about a sheet of A0 twice over, and well within the 16383 pt that TeX can measure.
LONGEST_SIDE = 6000


def too_large(what: str) -> LimitError:
    return LimitError(
        phrase("the picture would be too large to read: {reason}; draw a part of it with --system", reason=what)
    )


def check_symbols(count: int) -> None:
    if count > MOST_SYMBOLS:
        raise too_large(phrase("it has more than {most} symbols, which is the limit", most=MOST_SYMBOLS))


class SymbolVertex(NamedTuple):
    """`caption` stands beside the symbol.

    Shapes: box, subsystem, circle, shaded, terminal, small, triangle, bar, point, plain (only its text), and for
    fault trees and, or, xor, vote, not, spare, pand, por, fdep, seq, mutex, basic, undeveloped, house, and for state
    graphs state and down.
    """

    shape: str
    inside: Lines = ()
    caption: Lines = ()


class Edge(NamedTuple):
    """The marks at the ends are arrow, control, dot, bar or nothing.

    `signal` is written where the edge starts, and `label` along it.
    """

    tail: int
    head: int
    head_mark: str = "arrow"
    tail_mark: str = ""
    signal: str = ""
    label: Lines = ()


@dataclass
class Graph:
    """`notes` are sentences that stand under the picture."""

    vertices: list[SymbolVertex] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, shape: str, inside: Lines = (), caption: Lines = ()) -> int:
        self.vertices.append(SymbolVertex(shape, inside, caption))
        check_symbols(len(self.vertices))
        return len(self.vertices) - 1

    def join(self, tail: int, head: int, head_mark: str = "arrow", tail_mark: str = "", signal: str = "") -> None:
        self.edges.append(Edge(tail, head, head_mark, tail_mark, signal))
        if len(self.edges) > MOST_CONNECTIONS:
            raise too_large(phrase("it has more than {most} connections, which is the limit", most=MOST_CONNECTIONS))

    def merge_opposites(self) -> None:
        """Two edges that run opposite ways become one line with a mark at each end."""
        kept: list[Edge] = []
        single: dict[tuple[int, int], int] = {}
        for edge in self.edges:
            if (at := single.pop((edge.head, edge.tail), None)) is not None:
                kept[at] = kept[at]._replace(tail_mark=edge.head_mark)
            else:
                single[edge.tail, edge.head] = len(kept)
                kept.append(edge)
        self.edges = kept
