"""Places for a network's nodes at which distances follow those in the graph, so that a ring comes out round.

networkx finds them, by the method of Kamada and Kawai (Information Processing Letters 31, 1989).
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from lpm.drawing.shapes import Spot

_RANDOM_STARTS = 4
_OFF_AXIS = 0.05

_Distances = Mapping[int, Mapping[int, int]]


def spreadings(nodes: Sequence[int], links: Iterable[tuple[int, int]], left: int, right: int) -> list[dict[int, Spot]]:
    """Several layouts, the truest first, with a link's length as the unit. `left` and `right` lie on one level."""
    import networkx

    graph = networkx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(links)
    connected = dict(networkx.all_pairs_shortest_path_length(graph))
    # Pieces that no link joins stay just beyond each other's reach.
    beyond = 1 + max(max(row.values()) for row in connected.values())
    distances = {a: {b: connected[a].get(b, beyond) for b in nodes} for a in nodes}
    layouts = [
        _to_scale(networkx.kamada_kawai_layout(graph, distances, start), distances) for start in _starts(distances)
    ]
    # Rounded, so that the last digits of the arithmetic do not choose among equals.
    layouts.sort(key=lambda spots: round(_stress(spots, distances), 2))
    return [_levelled(spots, left, right) for spots in layouts]


def _starts(distances: _Distances) -> list[dict[int, Spot]]:
    """Classical scaling comes first: from a circle, at random or from the spectral layout, a long ladder stays twisted.

    It can put two nodes in one place, so it is shaken.
    """
    import numpy as np

    squares = np.array([list(row.values()) for row in distances.values()]) ** 2
    centring = np.eye(len(squares)) - 1 / len(squares)
    values, vectors = np.linalg.eigh(-centring @ squares @ centring / 2)
    scaled = vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
    generator = np.random.default_rng(0)  # the same model must give the same picture
    starts = [generator.normal(scaled, 0.05), *generator.normal(size=(_RANDOM_STARTS, *scaled.shape))]
    return [dict(zip(distances, start, strict=True)) for start in starts]


def _ratios(spots: Mapping[int, complex], distances: _Distances) -> list[float]:
    """For each pair of nodes, their distance in the picture over that in the graph."""
    return [abs(spots[a] - spots[b]) / distances[a][b] for a, b in combinations(spots, 2)]


def _stress(spots: Mapping[int, complex], distances: _Distances) -> float:
    return math.fsum((ratio - 1) ** 2 for ratio in _ratios(spots, distances))


def _to_scale(layout: Mapping[int, Spot], distances: _Distances) -> dict[int, complex]:
    """networkx shrinks a layout into a square. This gives it back the size of least stress."""
    spots = {node: complex(x, y) for node, (x, y) in layout.items()}
    ratios = _ratios(spots, distances)
    scale = math.fsum(ratios) / math.fsum(ratio**2 for ratio in ratios)
    return {node: spot * scale for node, spot in spots.items()}


def _levelled(spots: Mapping[int, complex], left: int, right: int) -> dict[int, Spot]:
    """Turned so that `right` is right of `left`, and mirrored so that the first node off their line is above it."""
    turn = cmath.rect(1, -cmath.phase(spots[right] - spots[left]))
    turned = {node: (spot - spots[left]) * turn for node, spot in spots.items()}
    first_aside = next((spot.imag for spot in turned.values() if abs(spot.imag) > _OFF_AXIS), 0)
    mirror = -1 if first_aside > 0 else 1
    return {node: (spot.real, mirror * spot.imag) for node, spot in turned.items()}
