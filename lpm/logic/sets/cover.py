"""Espresso's short cover of a function that is not monotone."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from lpm.base.errors import LimitError
from lpm.base.walk import pairwise_reduce
from lpm.logic.diagrams.forest import Budget, Forest
from lpm.logic.sets.families import Literal

_MOST_STEPS = 400_000
_MOST_COMPLEMENT_TERMS = 50_000

_NEGATED, _PLAIN, _ABSENT = 1, 2, 3  # an input of a cube, in Espresso's notation


def _has_short_complement(cubes: Iterable[tuple[int, ...]]) -> bool:
    """Espresso first writes out the complement, and cannot be stopped. A diagram's routes to false tell its length."""
    forest = Forest(Budget(_MOST_STEPS, "too large"))
    products = []
    for codes in cubes:
        product = 1
        for height, code in enumerate(reversed(codes)):
            if code != _ABSENT:
                product = forest.node(height, (product, 0) if code == _NEGATED else (0, product))
        products.append(product)
    try:
        root = pairwise_reduce(forest.either, products)
    except LimitError:
        return False
    routes = {0: 1, 1: 0}
    for node in forest.under(root):
        routes[node] = sum(routes[child] for child in forest.children[node])
    return routes[root] <= _MOST_COMPLEMENT_TERMS


def short_cover(paths: Sequence[tuple[Literal, ...]]) -> list[tuple[Literal, ...]]:
    """Few products with the same OR as the paths, the shortest first. All the paths, if Espresso would take long."""
    try:
        from pyeda.boolalg import espresso
    except ImportError:
        return list(paths)
    events = list(dict.fromkeys(literal._replace(negated=False) for path in paths for literal in path))
    rows = [
        {literal._replace(negated=False): _NEGATED if literal.negated else _PLAIN for literal in path} for path in paths
    ]
    inputs = [tuple(row.get(event, _ABSENT) for event in events) for row in rows]
    if not events or not _has_short_complement(inputs):
        return list(paths)
    cubes = {(codes, (1,)) for codes in inputs}
    espresso.set_config(single_expand=False, remove_essential=True, force_irredundant=True, unwrap_onset=True)
    cover = [
        tuple(
            event._replace(negated=code == _NEGATED)
            for event, code in zip(events, codes, strict=True)
            if code != _ABSENT
        )
        for codes, _ in sorted(espresso.espresso(len(events), 1, cubes, intype=espresso.FTYPE))
    ]
    as_listed = {frozenset(path): path for path in paths}
    return sorted((as_listed.get(frozenset(product), product) for product in cover), key=len)
