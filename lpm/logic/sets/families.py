"""Minimal paths and cuts of a whole structure: counted exactly, and listed lazily with the smallest first."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from lpm.base import progress
from lpm.base.walk import pairwise_reduce, postorder
from lpm.logic.diagrams.forest import Budget
from lpm.logic.sets.primes import WORKS_MASK, Primes, general_primes, monotone_primes, state_mask
from lpm.logic.sets.zdd import BASE, EMPTY
from lpm.logic.structure import Module, Structure
from lpm.logic.variables import Variable


class Literal(NamedTuple):
    """A component in a set. It is `negated` if it is failed in a path, or working in a cut.

    A many-state component has the `states` that it may be in instead.
    """

    name: str
    negated: bool = False
    states: tuple[str, ...] = ()

    def __str__(self) -> str:
        if self.states:
            return f"{self.name}={'|'.join(self.states)}"
        return f"~{self.name}" if self.negated else self.name


class Page(NamedTuple):
    """The smallest sets of a family of paths (`works`) or cuts, and the counts of all of it."""

    works: bool
    by_size: dict[int, int]
    sets: list[tuple[Literal, ...]]

    @property
    def count(self) -> int:  # type: ignore[override]
        return sum(self.by_size.values())

    @property
    def truncated(self) -> bool:
        return len(self.sets) < self.count


def module_primes(structure: Structure, module: Module, works: bool, budget: Budget) -> Primes:
    assert module.diagram
    if module.monotone:
        return monotone_primes(module.diagram, works, budget)
    variables = structure.variables
    groups = {level for level, slot in enumerate(module.inputs) if slot < len(variables) and variables[slot].members}
    return general_primes(module.diagram, works, groups, budget)


def primes_by_module(structure: Structure, works: bool, budget: Budget) -> dict[tuple[int, bool], Primes | None]:
    """The modules whose working, or failing, the family depends on, outer ones first, with each diagram's primes."""
    count = len(structure.variables)
    wanted = {(structure.root, works)}
    found: dict[tuple[int, bool], Primes | None] = {}
    shared: dict[tuple[int, bool], Primes] = {}
    for slot, module in reversed(list(enumerate(structure.modules, start=count))):
        for state in (state for state in (False, True) if (slot, state) in wanted):
            found[slot, state] = None
            if module.diagram is None:
                wanted.update((source, module.input_state(state)) for source in module.inputs)
                continue
            key = (id(module.diagram), state)
            if key not in shared or not module.monotone:
                progress.report(f"minimal sets of a diagram with {module.diagram.size} nodes")
                shared[key] = module_primes(structure, module, state, budget)
            primes = found[slot, state] = shared[key]
            wanted.update((module.inputs[level], mask == WORKS_MASK) for level, mask in primes.literals.values())
    return found


class Family:
    """The prime implicants of a structure's working (paths) or failing (cuts).

    A node (factor, high, low) is every set of `factor` joined with every set of `high`, and then the sets of `low`.
    A module's ZDD goes in as it is, with the family of an inner module in place of its literal.
    """

    def __init__(self, structure: Structure, works: bool, rank: Mapping[str, int], budget: Budget) -> None:
        self._works = works
        self._rank = rank
        self._variables = structure.variables
        self._nodes: list[tuple[int, int, int]] = [(EMPTY, EMPTY, EMPTY)] * 2
        self._leaves: dict[int, tuple[Literal, ...]] = {}
        self._families: dict[tuple[int, int], int] = {}
        for (slot, state), primes in reversed(primes_by_module(structure, works, budget).items()):
            module = structure.modules[slot - len(self._variables)]
            self._families[slot, state_mask(state)] = (
                self._copy(primes, module) if primes else self._junction(module, state)
            )
        self._root = self._family(structure.root, state_mask(works))
        self._live = [node for node in postorder([self._root], self._nodes.__getitem__) if node > BASE]

    def _add(self, factor: int, high: int, low: int) -> int:
        self._nodes.append((factor, high, low))
        return len(self._nodes) - 1

    def _family(self, slot: int, mask: int) -> int:
        if (slot, mask) not in self._families:
            leaf = self._families[slot, mask] = self._add(EMPTY, EMPTY, EMPTY)
            self._leaves[leaf] = self._spelled(self._variables[slot], mask)
        return self._families[slot, mask]

    def _spelled(self, variable: Variable, mask: int) -> tuple[Literal, ...]:
        if variable.state_names:
            states = tuple(name for state, name in enumerate(variable.state_names) if mask >> state & 1)
            return (Literal(variable.name, states=states),)
        if not mask & 1:
            member = variable.members[mask.bit_length() - 2] if variable.members else variable.name
            return (Literal(member, not self._works),)
        members = enumerate(variable.members or (variable.name,), start=1)
        return tuple(Literal(member, self._works) for state, member in members if not mask >> state & 1)

    def _junction(self, module: Module, state: bool) -> int:
        parts = [self._family(source, state_mask(module.input_state(state))) for source in module.inputs]
        if module.needs_all_inputs(state):
            return pairwise_reduce(lambda left, right: self._add(left, right, EMPTY), parts or [BASE])
        return pairwise_reduce(lambda left, right: self._add(left, BASE, right), parts or [EMPTY])

    def _copy(self, primes: Primes, module: Module) -> int:
        nodes = primes.zdd.nodes
        image = {EMPTY: EMPTY, BASE: BASE}
        for node in postorder([primes.root], lambda node: nodes[node][1:]):
            if node > BASE:
                key, high, low = nodes[node]
                level, mask = primes.literals[key]
                image[node] = self._add(self._family(module.inputs[level], mask), image[high], image[low])
        return image[primes.root]

    @cached_property
    def by_size(self) -> dict[int, int]:
        """How many sets there are of each size: the coefficients of the family's generating polynomial."""
        from flint import fmpz_poly

        readers = [0] * len(self._nodes)
        for node in self._live:
            for part in self._nodes[node]:
                readers[part] += 1
        counts = {EMPTY: fmpz_poly(), BASE: fmpz_poly([1])}
        for node in self._live:
            factor, high, low = parts = self._nodes[node]
            if node in self._leaves:
                counts[node] = fmpz_poly([0] * len(self._leaves[node]) + [1])
                continue
            counts[node] = counts[factor] * counts[high] + counts[low]
            for part in parts:
                readers[part] -= 1
                if not readers[part] and part > BASE:
                    del counts[part]
        return {size: int(count) for size, count in enumerate(counts[self._root].coeffs()) if count}

    @cached_property
    def _sizes(self) -> list[int]:
        """For each node, a bit mask of the sizes that its sets have."""
        sizes = [0] * len(self._nodes)
        sizes[BASE] = 1
        for node in self._live:
            factor, high, low = self._nodes[node]
            if node in self._leaves:
                sizes[node] = 1 << len(self._leaves[node])
                continue
            few, many = sorted((sizes[factor], sizes[high]), key=int.bit_count)
            sizes[node] = sizes[low]
            for size in _bits(few):
                sizes[node] |= many << size
        return sizes

    def __iter__(self) -> Iterator[tuple[Literal, ...]]:
        for size in _bits(self._sizes[self._root]):
            for literals in self._of_size(size):
                yield tuple(sorted(literals, key=lambda literal: self._rank[literal.name]))

    def page(self, limit: int, max_size: int | None = None) -> Page:
        wanted = min(limit, sum(count for size, count in self.by_size.items() if max_size is None or size <= max_size))
        sets = list(islice(self, wanted))
        sets.sort(key=lambda literals: (len(literals), [self._rank[literal.name] for literal in literals]))
        return Page(self._works, self.by_size, sets)

    def _of_size(self, wanted: int) -> Iterator[list[Literal]]:
        """A search that never meets a dead end: each goal is a node and a size that the node is known to have."""
        sizes = self._sizes
        # Goals and chosen leaves are linked lists, so that the alternatives on the stack share them.
        pending: list[tuple[Any, Any]] = [((self._root, wanted, None), None)]
        while pending:
            goals, chosen = pending.pop()
            if goals is None:
                literals: list[Literal] = []
                while chosen:
                    leaf, chosen = chosen
                    literals += self._leaves[leaf]
                yield literals
                continue
            node, size, later = goals
            if node == BASE or node in self._leaves:
                pending.append((later, chosen if node == BASE else (node, chosen)))
                continue
            factor, high, low = self._nodes[node]
            if sizes[low] >> size & 1:
                pending.append(((low, size, later), chosen))
            for part in _bits(sizes[factor] & ((2 << size) - 1)):
                if sizes[high] >> (size - part) & 1:
                    pending.append(((factor, part, (high, size - part, later)), chosen))


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
