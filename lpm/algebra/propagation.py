"""The classical GO rules for repairable systems, which take every operator's inputs to be independent.

A signal is its failure rate and its odds of being down (lambda / mu). The same rules serve numbers and formulas.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from operator import add
from typing import Any

from lpm.logic.repair.flow import Flow

SignalRates = tuple[Any, Any]


def _vote(k: int, inputs: Sequence[SignalRates], one: Any, zero: Any, divide: Callable[[Any, Any], Any]) -> SignalRates:
    """Each state weighs the product of the odds of the inputs that are down. The group fails from the states with
    exactly k up, at the sum of their rates."""
    weights, flows = [one], [zero]  # by the number of inputs that are down
    for rate, odds in inputs:
        flows = [
            flow + weight * rate + fewer * odds
            for flow, weight, fewer in zip([*flows, zero], [*weights, zero], [zero, *flows], strict=True)
        ]
        weights = [weight + fewer * odds for weight, fewer in zip([*weights, zero], [zero, *weights], strict=True)]
    spare = len(inputs) - k
    up = reduce(add, weights[: spare + 1])
    return divide(flows[spare], up), divide(reduce(add, weights[spare + 1 :]), up)


def propagate(
    flow: Flow, rates: Callable[[str], tuple[Any, Any]], one: Any, zero: Any, divide: Callable[[Any, Any], Any]
) -> list[SignalRates]:
    """In series, rates add and so do odds."""
    signals: list[SignalRates] = []
    for stage in flow.stages:
        inputs = [signals[source] for source in stage.inputs]
        if stage.component:
            fails, mends = rates(stage.name)
            signals.append((fails, divide(fails, mends)))
        elif stage.k == len(inputs):
            signals.append((sum((rate for rate, _ in inputs), zero), sum((odds for _, odds in inputs), zero)))
        else:
            signals.append(_vote(stage.k, inputs, one, zero, divide))
    return signals
