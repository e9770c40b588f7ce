"""The prime implicants of one diagram. For a monotone function they are its minimal paths (or, of its negation, cuts).

A literal says that an input is in one of a set of states, held as a bit mask. An implicant with such a literal is prime
when the rest of it is a prime implicant of what all those states have in common, and of nothing that one more state
would also satisfy. With two states this is the recursion of Coudert and Madre.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from lpm.base.walk import postorder
from lpm.logic.diagrams.forest import Budget, Forest
from lpm.logic.sets.zdd import BASE, EMPTY, Zdd
from lpm.model.diagram import Diagram

_PER_LEVEL = 1 << 24

FAILS_MASK, WORKS_MASK = 0b01, 0b10  # the two literals of a two-state input


def state_mask(works: bool) -> int:
    return WORKS_MASK if works else FAILS_MASK


class Primes(NamedTuple):
    """`literals` maps each key of the ZDD to its level and its mask of states."""

    zdd: Zdd
    root: int
    literals: dict[int, tuple[int, int]]


def monotone_primes(diagram: Diagram, works: bool, budget: Budget) -> Primes:
    """The minimal paths, or cuts, of a diagram that is known to be monotone. No conjunction is needed."""
    budget.spend(diagram.size)
    zdd = Zdd(budget)
    families = [EMPTY, BASE] if works else [BASE, EMPTY]
    for height, level in enumerate(diagram.levels):
        for low, high in zip(*level, strict=True):
            without, with_it = (low, high) if works else (high, low)
            others = families[without]
            families.append(zdd.node(height, zdd.difference(families[with_it], others), others))
    mask = state_mask(works)
    return Primes(zdd, families[diagram.roots[0]], {height: (height, mask) for height in range(len(diagram.levels))})


class _Literal(NamedTuple):
    mask: int
    common: int  # what its states have in common
    wider: list[int]  # the same with one more state


def _literals(forest: Forest, children: tuple[int, ...], exclusive: bool, budget: Budget) -> list[_Literal]:
    """The widest set of states for each distinct conjunction of children.

    The members of an exclusive group can say only "this one holds" or "these do not hold", so a set is a single
    member's state or includes state 0.
    """
    found = []
    queue = [children[0]] if exclusive else list(dict.fromkeys(children))
    seen = set(queue)
    for common in queue:
        budget.spend(len(children))
        meets = [forest.both(common, child) for child in children]
        wider = list(dict.fromkeys(meet for meet in meets if meet != common))
        found.append(_Literal(sum(1 << state for state, meet in enumerate(meets) if meet == common), common, wider))
        queue += [meet for meet in wider if meet not in seen]
        seen.update(wider)
    if exclusive:
        found += [
            _Literal(1 << state, child, [meet])
            for state, child in enumerate(children)
            if (meet := forest.both(child, children[0])) != child
        ]
    return found


def general_primes(diagram: Diagram, works: bool, exclusive_levels: Collection[int], budget: Budget) -> Primes:
    forest, zdd = Forest(budget), Zdd(budget)
    root = forest.load(diagram, (0, 1) if works else (1, 0))
    keys: dict[tuple[int, int], int] = {}
    options: dict[int, list[_Literal]] = {}

    def needs(node: int) -> list[int]:
        if node < 2:
            return []
        options[node] = _literals(forest, forest.children[node], forest.heights[node] in exclusive_levels, budget)
        return [literal.common for literal in options[node]]

    families = {0: EMPTY, 1: BASE}
    for node in postorder([root], needs):
        if node < 2:
            continue
        height = forest.heights[node]
        branches, family = [], EMPTY
        for mask, common, wider in options.pop(node):
            rest = families[common]
            for other in wider:
                rest = zdd.difference(rest, families[other])
            if wider:
                branches.append((keys.setdefault((height, mask), height * _PER_LEVEL + len(keys)), rest))
            else:
                family = rest
        for key, rest in sorted(branches):
            family = zdd.node(key, rest, family)
        families[node] = family
    return Primes(zdd, families[root], {key: literal for literal, key in keys.items()})
