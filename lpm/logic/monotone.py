"""Whether a system can only gain from a component's working."""

from __future__ import annotations

from lpm.base.phrases import phrase
from lpm.logic.diagrams.forest import Budget, Forest
from lpm.logic.structure import Module, Structure
from lpm.model.diagram import Diagram

_MOST_STEPS = 4_000_000
_RISING, _FALLING, _BOTH = 1, 2, 3


def _directions(diagram: Diagram, budget: Budget) -> list[int]:
    """For each level, whether the function can rise, fall, or do both when that input comes to work."""
    forest = Forest(budget)
    directions = [0] * len(diagram.levels)
    for node in forest.under(forest.load(diagram)):
        low, *others = forest.children[node]
        for high in others:
            if forest.first_only(high, low):
                directions[forest.heights[node]] |= _RISING
            if forest.first_only(low, high):
                directions[forest.heights[node]] |= _FALLING
    return directions


def harmful_variables(structure: Structure) -> list[int]:
    """The two-state components whose working can make the system fail."""
    count = len(structure.variables)
    budget = Budget(_MOST_STEPS, phrase("this system has a negation and is too large to check for monotonicity"))
    effect = {structure.root: _RISING}
    for slot, module in reversed(list(enumerate(structure.modules, start=count))):
        for source, inner in zip(module.inputs, _inner_effects(module, budget), strict=True):
            outer = effect[slot]
            if _BOTH in (inner, outer):
                effect[source] = _BOTH
            else:
                effect[source] = _RISING if inner == outer else _FALLING
    plain = (
        slot for slot, variable in enumerate(structure.variables) if not (variable.members or variable.state_names)
    )
    return [slot for slot in plain if effect.get(slot, _RISING) != _RISING]


def _inner_effects(module: Module, budget: Budget) -> list[int]:
    if module.diagram and not module.monotone:
        return _directions(module.diagram, budget)
    return [_FALLING if module.kind == "not" else _RISING] * len(module.inputs)
