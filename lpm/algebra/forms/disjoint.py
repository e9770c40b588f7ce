"""A short sum of disjoint products for a small monotone diagram.

Source: Abraham, An improved algorithm for network reliability, IEEE Transactions on Reliability, 1979.
"""

from __future__ import annotations

from lpm.model.diagram import Diagram

_MOST_NODES = 150
_MOST_SETS = 60
_MOST_PRODUCTS = 600

Inputs = frozenset[int]


def _minimal_sets(diagram: Diagram, outcome: int) -> list[Inputs]:
    """The paths for the outcome 1, and the cuts for 0. Empty if there are too many."""
    families: list[list[Inputs]] = [[frozenset()] if end == outcome else [] for end in (0, 1)]
    for height, children in diagram.nodes():
        without, within = families[children[1 - outcome]], families[children[outcome]]
        families.append(without + [each | {height} for each in within if not any(old <= each for old in without)])
        if len(families[-1]) > _MOST_SETS:
            return []
    return families[diagram.roots[0]]


def disjoint_products(diagram: Diagram, outcome: int) -> list[list[tuple[int, int]]]:
    """Each product as its inputs and their states. Empty if the diagram is too large."""
    if diagram.size > _MOST_NODES:
        return []
    sets = sorted(_minimal_sets(diagram, outcome), key=lambda each: (len(each), sorted(each)))
    found: list[tuple[Inputs, Inputs]] = []
    for place, own in enumerate(sets):
        products: list[tuple[Inputs, Inputs]] = [(own, frozenset())]
        for rest in sorted((earlier - own for earlier in sets[:place]), key=len):
            products = [piece for held, denied in products for piece in _apart_from(rest, held, denied)]
            if len(found) + len(products) > _MOST_PRODUCTS:
                return []
        found += products
    return [[(i, outcome) for i in held] + [(i, 1 - outcome) for i in denied] for held, denied in found if held]


def _apart_from(earlier: Inputs, held: Inputs, denied: Inputs) -> list[tuple[Inputs, Inputs]]:
    """The product, split so that each piece denies one input of the earlier set."""
    if earlier & denied:
        return [(held, denied)]
    free = sorted(earlier - held)
    return [(held.union(free[:place]), denied | {first}) for place, first in enumerate(free)]
