"""The failed states of a monotone system that one repair would put right."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lpm.base.phrases import phrase
from lpm.base.walk import pairwise_reduce
from lpm.logic.diagrams.forest import Budget, Forest
from lpm.logic.structure import Module
from lpm.logic.sums import Weights, node_values
from lpm.model.diagram import Diagram

_MOST_STEPS = 6_000_000


def _three_way(diagram: Diagram) -> Diagram:
    """Roots for "far", "near" and "up", over inputs that are in one of those same three states."""
    forest = Forest(
        Budget(_MOST_STEPS, phrase("this system is too large for the suspended method; use --method independent"))
    )
    up, within_reach = [0, 1], [0, 1]
    for height, (low, high) in diagram.nodes():
        up.append(forest.node(height, (up[low], up[low], up[high])))
        either_repair = forest.either(up[high], within_reach[low])
        within_reach.append(forest.node(height, (within_reach[low], either_repair, within_reach[high])))
    works, close = up[diagram.roots[0]], within_reach[diagram.roots[0]]
    roots = [forest.first_only(1, close), forest.first_only(close, works), works]
    return forest.diagram(roots, range(len(diagram.levels)))


def _both(left: Weights, right: Weights) -> Weights:
    (far, near, up), (other_far, other_near, other_up) = left, right
    return far + near * (other_far + other_near) + up * other_far, near * other_up + up * other_near, up * other_up


def _either(left: Weights, right: Weights) -> Weights:
    (far, near, up), (other_far, other_near, other_up) = left, right
    return far * other_far, near * (other_far + other_near) + far * other_near, up + (far + near) * other_up


def boundary_weights(module: Module, inputs: Sequence[Weights], zero: Any, one: Any) -> Weights:
    """The chances that a module is two or more repairs from working, one repair from it, and working."""
    if module.diagram:
        diagram = _three_way(module.diagram)
        values = node_values(diagram, [inputs[level] for level in diagram.inputs], (zero, one))
        return [values[root] for root in diagram.roots]
    if module.kind == "and":
        return pairwise_reduce(_both, inputs or [(zero, zero, one)])
    return pairwise_reduce(_either, inputs or [(one, zero, zero)])
