"""Diagrams evaluated by NumPy, one level at a time and for many cases at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lpm.base.arrays import Array
from lpm.logic.sums import Weights
from lpm.model.diagram import Diagram, Level

# Every so many levels the larger of Q and R is set to one minus the smaller, so that rounding cannot pile up.
_SETTLE_EVERY = 200


def settle(fails: Array, works: Array) -> Weights:
    return np.where(works < 0.5, 1 - works, fails), np.where(fails < 0.5, 1 - fails, works)


def _fill_level(values: Array, start: int, level: Level, weights: Weights) -> Array:
    """Work out the values of a level's nodes, which begin at `start`, and give them."""
    own = values[start : start + len(level[0])]
    np.multiply(values.take(level[0], axis=0), weights[0], out=own)
    for children, weight in zip(level[1:], weights[1:], strict=True):
        term = values.take(children, axis=0)
        term *= weight
        own += term
    return own


def _node_values(diagram: Diagram, inputs: Sequence[Weights]) -> Array:
    """Indexed by node, then 0 for failing and 1 for working, then case."""
    values = np.empty((diagram.size + 2, 2, np.size(inputs[0][0])))
    values[:2] = np.eye(2)[:, :, None]
    start = 2
    for height, (level, weights) in enumerate(zip(diagram.levels, inputs, strict=True), start=1):
        own = _fill_level(values, start, level, weights)
        if height % _SETTLE_EVERY == 0:
            own[:, 0], own[:, 1] = settle(own[:, 0], own[:, 1])
        start += len(own)
    return values


def _root_value(diagram: Diagram, inputs: Sequence[Weights], terminals: tuple[int, int]) -> Array:
    values = np.empty((diagram.size + 2, np.size(inputs[0][0])))
    values[0], values[1] = terminals
    start = 2
    for level, weights in zip(diagram.levels, inputs, strict=True):
        start += len(_fill_level(values, start, level, weights))
    return np.array(values[diagram.roots[0]])


def root_weights(diagram: Diagram, inputs: Sequence[Weights]) -> Weights:
    if len(diagram.levels) >= _SETTLE_EVERY:
        return settle(*_node_values(diagram, inputs)[diagram.roots[0]])
    # Where Q is the smaller in every case, R follows from it, which halves the work.
    fails = _root_value(diagram, inputs, (1, 0))
    return (fails, 1 - fails) if (fails < 0.5).all() else settle(fails, _root_value(diagram, inputs, (0, 1)))


def level_slopes(diagram: Diagram, inputs: Sequence[Weights]) -> list[list[tuple[Array, Array]]]:
    """As `evaluation.level_slopes`."""
    values = _node_values(diagram, inputs)
    reach = np.zeros((len(values), values.shape[2]))
    reach[diagram.roots[0]] = 1
    end = len(values)
    slopes: list[list[tuple[Array, Array]]] = []
    for level, weights in zip(reversed(diagram.levels), reversed(inputs), strict=True):
        here = reach[end - len(level[0]) : end]
        end -= len(here)
        base = values.take(level[0], axis=0)
        slopes.append([])
        for children in level[1:]:
            other = values.take(children, axis=0)
            by_failing, by_working = base[:, 0] + other[:, 0], base[:, 1] + other[:, 1]
            gain = np.where(by_failing < by_working, base[:, 0] - other[:, 0], other[:, 1] - base[:, 1])
            slopes[-1].append(((here * gain).sum(axis=0), (here * np.minimum(by_failing, by_working)).sum(axis=0)))
        for children, weight in zip(level, weights, strict=True):
            np.add.at(reach, np.asarray(children), here * weight)
    return slopes[::-1]
