"""Choosing the order in which a network's links are decided, so that the frontier stays narrow."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from lpm.model.gates import Network

_MOST_EFFORT = 40_000

Neighbours = dict[str, dict[str, None]]


class FrontierStep(NamedTuple):
    """Decides one condition: a link between two places on the frontier, or the node at `tail` (`head` is then -1).

    Before it, the `entering` nodes take their places; after it, the `leaving` places are given up.
    """

    condition: int
    tail: int
    head: int
    two_way: bool
    entering: tuple[tuple[int, str], ...]
    leaving: tuple[int, ...]


def _sweep(start: str, neighbours: Neighbours, greedy: bool) -> tuple[int, list[str]]:
    """The nodes joined to `start`, breadth first or by least growth of the frontier, and that order's cost."""
    unplaced = {node: len(others) for node, others in neighbours.items()}
    placed: dict[str, None] = {}
    candidates = {start: None}
    width = cost = 0

    def growth(node: str) -> int:
        return bool(unplaced[node]) - sum(other in placed and unplaced[other] == 1 for other in neighbours[node])

    while candidates:
        node = min(candidates, key=growth) if greedy and len(candidates) < 100 else next(iter(candidates))
        width += growth(node)
        cost += 3 ** min(width, 60)
        del candidates[node]
        placed[node] = None
        for other in neighbours[node]:
            unplaced[other] -= 1
        # Nodes with more placed neighbours first, so that the sweep keeps its direction.
        fresh = [other for other in neighbours[node] if other not in placed]
        candidates.update(dict.fromkeys(sorted(fresh, key=unplaced.__getitem__)))
    return cost, list(placed)


def _node_order(network: Network) -> list[str]:
    neighbours: Neighbours = {}
    for link in network.links:
        neighbours.setdefault(link.tail, {})[link.head] = None
        neighbours.setdefault(link.head, {})[link.tail] = None
    joined = _sweep(network.terminals[0], neighbours, greedy=False)[1]
    starts = [network.terminals[0], joined[-1], *sorted(joined, key=lambda node: len(neighbours[node]))]
    starts = list(dict.fromkeys(starts))[: max(2, min(8, _MOST_EFFORT // len(network.links)))]
    sweeps = (_sweep(start, neighbours, greedy) for start in starts for greedy in (False, True))
    _, order = min(sweeps, key=lambda sweep: sweep[0])
    return order


def plan(network: Network) -> list[FrontierStep]:
    """The steps for the part of the network that is joined to its terminals."""
    rank = {node: index for index, node in enumerate(_node_order(network))}
    links = [link for link in network.links if link.tail in rank]
    links.sort(key=lambda link: sorted((rank[link.tail], rank[link.head]), reverse=True))
    undecided = Counter(end for link in links for end in (link.tail, link.head))
    fallible = dict(network.fallible)
    places: dict[str, int] = {}
    free: list[int] = []
    steps = []
    for link in links:
        entering = []
        for node in (link.tail, link.head):
            undecided[node] -= 1
            if node not in places:
                places[node] = free.pop() if free else len(places)
                if node in fallible:
                    steps.append(FrontierStep(fallible[node], places[node], -1, False, ((places[node], node),), ()))
                else:
                    entering.append((places[node], node))
        tail, head = places[link.tail], places[link.head]
        leaving = tuple(places.pop(node) for node in (link.tail, link.head) if not undecided[node])
        free += leaving
        steps.append(FrontierStep(link.condition, tail, head, link.two_way, tuple(entering), leaving))
    return steps
