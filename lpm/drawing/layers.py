"""A graph in columns, with few crossings and many straight lines (after Sugiyama)."""

from __future__ import annotations

import random
from bisect import bisect_right, insort
from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from lpm.base.phrases import phrase
from lpm.base.walk import postorder
from lpm.drawing.graph import Graph, too_large

_MOST_HOPS = 20_000
_ORDERING_EFFORT = 4000


class Hop(NamedTuple):
    """A stretch of a net between neighbouring columns. `edge` is the edge that ends with it, or -1."""

    left: int
    right: int
    net: Hashable
    edge: int


def _flow_order(graph: Graph) -> dict[int, int]:
    """Each vertex after those that feed it, as far as loops allow."""
    count = len(graph.vertices)
    feeders: list[set[int]] = [set() for _ in range(count)]
    onward: list[list[int]] = [[] for _ in range(count)]
    fed = set()
    for tail, head, head_mark, tail_mark, *_ in graph.edges:
        onward[tail].append(head)
        fed.add(head)
        if not head_mark or tail_mark not in ("", "bar"):
            onward[head].append(tail)
            fed.add(tail)
        else:
            feeders[head].add(tail)
    order: dict[int, int] = {}
    touched = set()
    queue = [vertex for vertex in range(count) if vertex not in fed]
    while len(order) < count:
        if not queue:
            waiting = (vertex for vertex in range(count) if vertex not in order)
            queue = [max(waiting, key=lambda vertex: (bool(onward[vertex]), vertex in touched))]
        if (vertex := queue.pop(0)) not in order:
            order[vertex] = len(order)
            touched.update(onward[vertex])
            queue += [head for head in onward[vertex] if feeders[head] <= order.keys()]
    return order


class Layers:
    """Nodes are the graph's vertices and then the bends of long edges. A route is an edge's nodes, left to right.

    With `bundled`, the one-way edges of one signal share a net, and so their bends.
    """

    def __init__(self, graph: Graph, bundled: bool) -> None:
        order = _flow_order(graph)
        spans = [sorted((edge.tail, edge.head), key=order.__getitem__) for edge in graph.edges]
        rank = dict.fromkeys(order, 0)
        for left, right in sorted(spans, key=lambda span: order[span[0]]):
            rank[right] = max(rank[right], rank[left] + 1)
        for vertex in reversed(order):
            after = [rank[right] for left, right in spans if left == vertex]
            if len(after) > sum(right == vertex for _, right in spans):
                rank[vertex] = min(after) - 1
        self.routes: list[list[int]] = []
        bends: dict[tuple[Hashable, int], int] = {}
        hops: dict[Hop, None] = {}
        for index, (edge, (left, right)) in enumerate(zip(graph.edges, spans, strict=True)):
            net = (left, edge.signal) if bundled and left == edge.tail and not edge.tail_mark else index
            route = [left]
            for column in range(rank[left] + 1, rank[right]):
                route.append(bends.setdefault((net, column), len(rank)))
                rank[route[-1]] = column
            self.routes.append([*route, right])
            hops.update((Hop(a, b, net, index if b == right else -1), None) for a, b in pairwise(self.routes[-1]))
            if len(hops) > _MOST_HOPS:
                raise too_large(
                    phrase("its lines pass more than {most} columns in all, which is the limit", most=_MOST_HOPS)
                )
        self.columns: list[list[int]] = [[] for _ in range(max(rank.values()) + 1)]
        self.channels: list[list[Hop]] = [[] for _ in self.columns[1:]]
        self.entering: dict[int, list[Hop]] = {node: [] for node in rank}
        self.leaving: dict[int, list[Hop]] = {node: [] for node in rank}
        for hop in hops:
            self.channels[rank[hop.left]].append(hop)
            self.entering[hop.right].append(hop)
            self.leaving[hop.left].append(hop)
        ends = [vertex for vertex in order if not self.leaving[vertex]]
        for node in postorder(ends, lambda node: (hop.left for hop in self.entering[node])):
            self.columns[rank[node]].append(node)
        self._untangle(max(1, min(30, _ORDERING_EFFORT // (len(hops) + 1))))
        self.place = self._places()

    def _places(self) -> dict[int, int]:
        return {node: index for column in self.columns for index, node in enumerate(column)}

    def _crossings(self, place: Mapping[int, int]) -> int:
        count = 0
        for channel in self.channels:
            seen: list[int] = []
            for _, right in sorted((place[hop.left], place[hop.right]) for hop in channel):
                count += len(seen) - bisect_right(seen, right)
                insort(seen, right)
        return count

    def _untangle(self, starts: int) -> None:
        shuffler = random.Random(0)  # the same model must give the same picture
        best, fewest = [list(column) for column in self.columns], self._crossings(self._places())
        for _ in range(starts):
            place = self._places()
            for sweep in range(6):
                if not fewest:
                    break
                backwards = sweep % 2 == 1
                hops = self.leaving if backwards else self.entering
                for column in reversed(self.columns) if backwards else self.columns:
                    pull = {
                        node: fmean([place[hop.right if backwards else hop.left] for hop in hops[node]])
                        for node in column
                        if hops[node]
                    }
                    pulled = iter(sorted(pull, key=pull.__getitem__))
                    column[:] = [next(pulled) if node in pull else node for node in column]
                    place.update((node, index) for index, node in enumerate(column))
                if (count := self._crossings(place)) < fewest:
                    best, fewest = [list(column) for column in self.columns], count
            for column in self.columns:
                shuffler.shuffle(column)
        self.columns = best

    def _straightened(self, channel: list[Hop], worth: Callable[[Hop], float]) -> Sequence[Hop]:
        """The hops of most worth that neither cross nor share a node."""
        place = self.place
        chains: list[tuple[float, tuple[Hop, ...]]] = []
        for hop in sorted((hop for hop in channel if worth(hop)), key=lambda hop: place[hop.left]):
            fitting = (
                chain
                for chain in chains
                if place[chain[1][-1].left] < place[hop.left] and place[chain[1][-1].right] < place[hop.right]
            )
            total, before = max(fitting, key=lambda chain: chain[0], default=(0.0, ()))
            chains.append((total + worth(hop), (*before, hop)))
        return max(chains, key=lambda chain: chain[0], default=(0.0, ()))[1]

    def heights(
        self, apart: Callable[[int, int], float], drop: Callable[[Hop], float], worth: Callable[[Hop], float]
    ) -> dict[int, float]:
        """Each node's y. `apart` is the least distance of two neighbours in a column, `drop` how far below its left
        node a straight hop puts its right one, and `worth` how much it matters that the hop is straight.
        """
        lead = {node: node for node in self.place}
        offset = dict.fromkeys(self.place, 0.0)
        for channel in self.channels:
            for hop in self._straightened(channel, worth):
                lead[hop.right], offset[hop.right] = lead[hop.left], offset[hop.left] + drop(hop)
        # Nodes joined by straight hops move as one row.
        above: dict[int, list[tuple[int, float]]] = {row: [] for row in lead.values()}
        below: dict[int, list[tuple[int, float]]] = {row: [] for row in above}
        pulls: dict[int, list[tuple[int, float]]] = {row: [] for row in above}
        for upper, lower in (pair for column in self.columns for pair in pairwise(column)):
            least = offset[upper] + apart(upper, lower) - offset[lower]
            above[lead[lower]].append((lead[upper], least))
            below[lead[upper]].append((lead[lower], least))
        for hop in (hop for channel in self.channels for hop in channel if lead[hop.left] != lead[hop.right]):
            wanted = offset[hop.left] + drop(hop) - offset[hop.right]
            pulls[lead[hop.right]].append((lead[hop.left], wanted))
            pulls[lead[hop.left]].append((lead[hop.right], -wanted))
        rows = list(postorder(above, lambda row: (upper for upper, _ in above[row])))
        high: dict[int, float] = {}
        low: dict[int, float] = {}
        for row in rows:
            high[row] = max((high[upper] + least for upper, least in above[row]), default=0.0)
        for row in reversed(rows):
            low[row] = min((low[lower] - least for lower, least in below[row]), default=0.0)
        y = {row: (high[row] + low[row]) / 2 for row in rows}
        for sweep in range(30):
            for row in reversed(rows) if sweep % 2 else rows:
                if wishes := [y[other] + wanted for other, wanted in pulls[row]]:
                    top = max((y[upper] + least for upper, least in above[row]), default=-1e9)
                    bottom = min((y[lower] - least for lower, least in below[row]), default=1e9)
                    y[row] = min(max(fmean(wishes), top), bottom)
        return {node: y[lead[node]] + offset[node] for node in lead}
