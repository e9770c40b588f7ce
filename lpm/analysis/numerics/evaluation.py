"""A structure's Q and R from its variables' weights, and how R responds to each variable.

The weights may be floats, Decimals, Fractions, or NumPy arrays with one entry for each case.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from lpm.logic.structure import Module, Structure
from lpm.logic.sums import Weights, module_weights, node_values, products_of_others
from lpm.model.diagram import Diagram

# From this many nodes on, floats go through NumPy.
LARGE = 30_000
_FEW = 16


class Slope(NamedTuple):
    """How much R gains when a variable goes from state 0 to another state.

    This is a sum of differences. `bound` is the same sum with nothing subtracted, and so measures the rounding.
    """

    gain: Any
    bound: Any


def _settle(fails: float, works: float) -> Weights:
    return (fails, 1 - fails) if fails < 0.5 else (1 - works, works)


def level_slopes(diagram: Diagram, inputs: Sequence[Weights], zero: Any, one: Any) -> list[list[tuple[Any, Any]]]:
    """For each level and each state but 0, the gain and its bound. Of Q and R, the smaller are subtracted."""
    fails, works = (node_values(diagram, inputs, ends) for ends in ((one, zero), (zero, one)))
    reach = [zero] * len(works)
    reach[diagram.roots[0]] = one
    end = len(works)
    slopes: list[list[tuple[Any, Any]]] = []
    for level, weights in zip(reversed(diagram.levels), reversed(inputs), strict=True):
        here = reach[end - len(level[0]) : end]
        end -= len(here)
        slopes.append([])
        for children in level[1:]:
            gain = bound = zero
            for chance, base, other in zip(here, level[0], children, strict=True):
                if base != other:
                    more, less = (
                        (fails[base], fails[other]) if fails[base] < works[other] else (works[other], works[base])
                    )
                    gain += chance * (more - less)
                    bound += chance * (more + less)
            slopes[-1].append((gain, bound))
        for children, weight in zip(level, weights, strict=True):
            for chance, child in zip(here, children, strict=True):
                reach[child] += chance * weight
    return slopes[::-1]


class Evaluation:
    """`one` is the unit of the weights' type, or an array of ones."""

    def __init__(self, structure: Structure, weights: Sequence[Weights], one: Any) -> None:
        self.structure = structure
        self._one, self._zero = one, one - one
        self._arrays = hasattr(one, "shape")
        self._settle = _settle if isinstance(one, float) else None
        if self._arrays:
            from lpm.analysis.numerics.kernels import settle

            self._settle = settle  # type: ignore[assignment]
        self.slots = list(weights)
        alike: dict[tuple[object, ...], Weights] = {}
        for module in structure.modules:
            inputs = [self.slots[source] for source in module.inputs]
            key = (module.kind, id(module.diagram), *map(id, inputs))
            if key not in alike:
                alike[key] = self._weights(module, inputs)
            self.slots.append(alike[key])
        self.fails, self.works = self.slots[structure.root]

    def _in_bulk(self, diagram: Diagram) -> bool:
        return self._arrays or (isinstance(self._one, float) and diagram.size > LARGE)

    def _weights(self, module: Module, inputs: list[Weights]) -> Weights:
        if module.diagram and self._in_bulk(module.diagram):
            from lpm.analysis.numerics.kernels import root_weights

            pair = root_weights(module.diagram, inputs)
            return pair if self._arrays else [float(side[0]) for side in pair]
        if module.diagram is None and len(inputs) > _FEW:
            distinct = dict(zip(map(id, inputs), inputs, strict=True))
            inputs = [
                part
                for key, count in Counter(map(id, inputs)).items()
                for part in self._repeated(module, distinct[key], count)
            ]
        return module_weights(module, inputs, self._zero, self._one, self._settle)

    def _repeated(self, module: Module, weights: Weights, count: int) -> Iterator[Weights]:
        """A few inputs that stand for many like ones, by repeated squaring."""
        while count:
            if count & 1:
                yield weights
            if count := count >> 1:
                weights = module_weights(module, [weights, weights], self._zero, self._one, self._settle)

    def _inner_slopes(self, module: Module, inputs: list[Weights]) -> Sequence[Sequence[tuple[Any, Any]]]:
        if module.kind == "not":
            return [[(-self._one, self._one)]]
        if module.diagram is None:
            chances = [works if module.kind == "and" else fails for fails, works in inputs]
            return [[(others, others)] for others in products_of_others(chances, self._one)]
        if not self._in_bulk(module.diagram):
            return level_slopes(module.diagram, inputs, self._zero, self._one)
        from lpm.analysis.numerics import kernels

        slopes = kernels.level_slopes(module.diagram, inputs)
        return slopes if self._arrays else [[(float(a[0]), float(b[0])) for a, b in level] for level in slopes]

    def slopes(self) -> list[list[Slope]]:
        """For each variable and each of its states but 0. For a two-state one, this is its Birnbaum importance."""
        structure = self.structure
        count = len(structure.variables)
        found = {structure.root: [Slope(self._one, self._one)]}
        for slot in reversed(range(count, len(self.slots))):
            module = structure.modules[slot - count]
            gain, bound = found.pop(slot)[0]
            inner = self._inner_slopes(module, [self.slots[source] for source in module.inputs])
            for source, states in zip(module.inputs, inner, strict=True):
                found[source] = [Slope(gain * own_gain, bound * own_bound) for own_gain, own_bound in states]
        flat = Slope(self._zero, self._zero)
        return [found.get(slot) or [flat] * (variable.states - 1) for slot, variable in enumerate(structure.variables)]
