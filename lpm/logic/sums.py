"""The chances that a module fails and works, each as a sum of products: nothing is ever subtracted.

Values need only + and *, so this serves floats, decimals, fractions, arrays and formulas alike.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import accumulate
from operator import mul
from typing import Any

from lpm.base.walk import pairwise_reduce
from lpm.logic.structure import Module
from lpm.model.diagram import Diagram

Weights = Sequence[Any]  # one for each state: (fails, works) for a two-state input or a module


def node_values(diagram: Diagram, inputs: Sequence[Weights], terminals: tuple[Any, Any]) -> list[Any]:
    """For every node, the terminals' values weighted by the chance of reaching them."""
    values = list(terminals)
    for level, weights in zip(diagram.levels, inputs, strict=True):
        if len(level) == 2:
            fails, works = weights
            values += [fails * values[low] + works * values[high] for low, high in zip(*level, strict=True)]
            continue
        for children in zip(*level, strict=True):
            terms = [weight * values[child] for weight, child in zip(weights, children, strict=True)]
            values.append(sum(terms[1:], terms[0]))
    return values


def products_of_others(chances: Sequence[Any], one: Any) -> list[Any]:
    before = accumulate(chances, mul, initial=one)
    after = list(accumulate(reversed(chances), mul, initial=one))
    return list(map(mul, before, after[-2::-1]))


def module_weights(
    module: Module, inputs: Sequence[Weights], zero: Any, one: Any, settle: Callable[[Any, Any], Weights] | None = None
) -> Weights:
    """`settle` may correct the rounding of each intermediate pair."""
    if module.diagram:
        root = module.diagram.roots[0]
        return tuple(node_values(module.diagram, inputs, ends)[root] for ends in ((one, zero), (zero, one)))
    if module.kind == "not":
        return inputs[0][::-1]

    def both(left: Weights, right: Weights) -> Weights:
        pair = left[0] + left[1] * right[0], left[1] * right[1]
        return settle(*pair) if settle else pair

    if module.kind == "and":
        return pairwise_reduce(both, inputs or [(zero, one)])
    return pairwise_reduce(both, [weights[::-1] for weights in inputs] or [(zero, one)])[::-1]
