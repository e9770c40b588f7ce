"""For each component, the chance of the union of the minimal cuts that hold it: Fussell-Vesely's numerator.

Modules are independent, so that chance is a product down the module tree: at each module, the chance that one of its
own sets that hold the input is complete.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from lpm.base.walk import postorder
from lpm.logic.diagrams.forest import Budget, Forest
from lpm.logic.sets.families import primes_by_module
from lpm.logic.sets.primes import WORKS_MASK, Primes
from lpm.logic.structure import Module, Structure
from lpm.logic.sums import Weights, node_values, products_of_others
from lpm.logic.variables import Variable


class _Unions:
    """The unions of some of one diagram's prime implicants."""

    def __init__(self, primes: Primes, inputs: Sequence[Weights], budget: Budget) -> None:
        self._primes, self._inputs, self._budget = primes, inputs, budget
        self._forest = Forest(budget)
        nodes = primes.zdd.nodes
        self._order = [node for node in postorder([primes.root], lambda node: nodes[node][1:]) if node > 1]
        self._any = {0: 0, 1: 1}

    def _joined(self, key: int, high: int, low: int) -> int:
        level, mask = self._primes.literals[key]
        literal = self._forest.node(level, tuple(mask >> state & 1 for state in range(len(self._inputs[level]))))
        return self._forest.either(self._forest.both(literal, high), low)

    def _all(self, root: int) -> int:
        nodes = self._primes.zdd.nodes
        for node in postorder([root], lambda node: () if node in self._any else nodes[node][1:]):
            if node not in self._any:
                key, high, low = nodes[node]
                self._any[node] = self._joined(key, self._any[high], self._any[low])
        return self._any[root]

    def chance(self, keys: Collection[int], given: bool, zero: Any, one: Any) -> Any:
        """Of the union of the sets with one of these literals; if `given`, that literal is known to hold."""
        holding: dict[int, int] = {}
        self._budget.spend(len(self._order) // 4)
        for node in self._order:
            key, high, low = self._primes.zdd.nodes[node]
            if key in keys and given:
                holding[node] = self._forest.either(self._all(high), holding.get(low, 0))
            elif key in keys or high in holding or low in holding:
                holding[node] = self._joined(
                    key, self._all(high) if key in keys else holding.get(high, 0), holding.get(low, 0)
                )
        diagram = self._forest.diagram([holding.get(self._primes.root, 0)], range(len(self._inputs)))
        self._budget.spend(diagram.size)
        return node_values(diagram, [self._inputs[level] for level in diagram.inputs], (zero, one))[diagram.roots[0]]


def _says_failed(variable: Variable, working: frozenset[int], mask: int) -> bool:
    return not any(mask >> state & 1 for state in working) and bool(mask & 1 or not variable.members)


def cut_unions(structure: Structure, slots: Sequence[Weights], zero: Any, one: Any, budget: Budget) -> dict[str, Any]:
    """`slots` has the weights of every variable and module."""
    count = len(structure.variables)
    rest: dict[tuple[int, bool], Any] = {(structure.root, False): one}  # the chance that the rest of such a cut holds
    found: dict[str, Any] = {}

    def pass_on(module: Module, outer: Any, primes: Primes) -> None:
        unions = _Unions(primes, [slots[source] for source in module.inputs], budget)
        for level, source in enumerate(module.inputs):
            own = {key: mask for key, (place, mask) in primes.literals.items() if place == level}
            if source >= count:
                for key, mask in own.items():
                    goal = source, mask == WORKS_MASK
                    rest[goal] = rest.get(goal, zero) + outer * unions.chance([key], True, zero, one)
                continue
            variable = structure.variables[source]
            for name, working in variable.components():
                keys = {key for key, mask in own.items() if _says_failed(variable, working, mask)}
                found[name] = found.get(name, zero) + outer * unions.chance(keys, False, zero, one)

    for (slot, state), primes in primes_by_module(structure, False, budget).items():
        module, outer = structure.modules[slot - count], rest.get((slot, state), zero)
        if primes:
            pass_on(module, outer, primes)
            continue
        together = module.needs_all_inputs(state)
        pairs = [slots[source] for source in module.inputs]
        chances = [works if state else fails for fails, works in pairs] if together else [one] * len(pairs)
        inner = module.input_state(state)
        for source, others in zip(module.inputs, products_of_others(chances, one), strict=True):
            rest[source, inner] = rest.get((source, inner), zero) + outer * others
    for slot, variable in enumerate(structure.variables):
        if (slot, False) in rest:
            found[variable.name] = rest[slot, False] * slots[slot][0]
    return found
