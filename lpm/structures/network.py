"""A network's decision diagram by frontier-based search.

Links are decided one at a time. All that matters of the links already decided is how they join the frontier: the nodes
that still have undecided links. Partial networks that agree on this become one node of the diagram.
"""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import Any

from lpm.base import limits, progress
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.model.diagram import Diagram
from lpm.model.gates import Network
from lpm.structures.frontier import FrontierStep, plan


def network_diagram(network: Network, most_nodes: int = limits.DIAGRAM_NODES) -> Diagram:
    """The diagram's inputs are the indices of the network's conditions."""
    from lpm.structures.frontier_states import DirectedStates, UndirectedStates

    steps = plan(network)
    states = (UndirectedStates if all(link.two_way for link in network.links) else DirectedStates)(network, steps)
    layers = []
    total = 0
    for done, step in enumerate(steps):
        layers.append(states.advance(step))
        total += states.count
        progress.report(f"network: {done + 1} of {len(steps)} links and nodes, {total} states")
        # A state under construction takes several times the memory of a finished node.
        if total > most_nodes or states.count * states.cost > most_nodes:
            raise LimitError(
                phrase(
                    "this network needs more than the limit of {most} diagram nodes; raise it with --max-nodes and "
                    "--max-memory, or use simulate",
                    most=most_nodes,
                )
            )
    return _reduced(steps, layers)


def _reduced(steps: Sequence[FrontierStep], layers: list[Any]) -> Diagram:
    """A layer has the low and high successor of each state: 0, 1, or 2 plus a state of the next layer."""
    import numpy as np

    inputs, levels = [], []
    below = np.arange(2)
    count = 2
    for step in reversed(steps):
        low, high = below[np.asarray(layers.pop(), dtype=np.int64).reshape(2, -1)]
        tested = low != high
        pairs, numbers = np.unique(low[tested] << 32 | high[tested], return_inverse=True)
        low[tested] = numbers + count
        below = np.concatenate([[0, 1], low])
        if len(pairs):
            count += len(pairs)
            inputs.append(step.condition)
            levels.append(
                tuple(array("i", half.astype(np.intc).tobytes()) for half in (pairs >> 32, pairs & 0xFFFFFFFF))
            )
    return Diagram(tuple(inputs), tuple(levels), (int(below[2]),))
