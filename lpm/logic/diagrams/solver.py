"""Finding a task's diagram: a few variable orders under small budgets here, then a race between processes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from lpm.base import progress
from lpm.base.errors import LimitError
from lpm.logic.compile.circuit import LOOP, NETWORK, VOTE, CircuitNode
from lpm.logic.diagrams import in_process
from lpm.logic.diagrams.building import Task
from lpm.logic.diagrams.orders import all_orders, quick_attempts
from lpm.logic.options import Options, too_large
from lpm.model.diagram import Diagram

if TYPE_CHECKING:
    from lpm.model.gates import Network


def _least_nodes(node: CircuitNode) -> int:
    """What a gate may need even in a good order: some nodes for each edge, a vote's triangle, a network's diagram."""
    kind, args, data = node
    return len(args) * (2 * data if kind == VOTE else 60) + (3 * data.size if kind == NETWORK else 0)


class Solver:
    def __init__(self, options: Options) -> None:
        self._options = options
        self.most_nodes = options.nodes_that_fit(1)

    def diagram(self, task: Task) -> Diagram:
        task = task._replace(nodes=tuple(map(self._with_networks_solved, task.nodes)))
        if self._options.engine == "pyeda":
            return self._with_pyeda(task)
        least = sum(map(_least_nodes, task.nodes)) + 200 * len(task.roots)
        if in_process.can_build(task) and least < in_process.CAPACITY // 2:
            for heuristic, budget, beside_worker in quick_attempts(task):
                attempt = partial(
                    in_process.build_with_oxidd, task, heuristic(task), min(least + budget, self.most_nodes)
                )
                if beside_worker and least + budget < self.most_nodes:
                    return self._large_diagram(task, attempt)
                if diagram := attempt():
                    return diagram
                progress.report(f"decision diagram over {task.bits} variables: trying orders")
            if self.most_nodes <= least + budget:
                raise too_large(self._options)
        return self._large_diagram(task)

    def network_diagram(self, network: Network) -> Diagram:
        from lpm.structures.network import network_diagram

        return network_diagram(network, self.most_nodes)

    def _large_diagram(self, task: Task, last_attempt: Callable[[], Diagram | None] | None = None) -> Diagram:
        """By workers. Where none can be started, this process's engine goes as far as it can."""
        from lpm.logic.diagrams.race import NoWorkerError, race

        orders = all_orders(task)
        try:
            return race(task, orders, self._options, last_attempt)
        except NoWorkerError as error:
            if in_process.can_build(task):
                budget = self.most_nodes if self.most_nodes < in_process.CAPACITY else None
                for heuristic in orders:
                    if diagram := in_process.build_with_oxidd(task, heuristic(task), budget):
                        return diagram
            raise LimitError(error.problems) from None

    def _with_networks_solved(self, node: CircuitNode) -> CircuitNode:
        """A network's arguments are put in the order of its diagram, which is the only one in which it stays small."""
        kind, args, data = node
        if kind == LOOP:
            return kind, args, tuple(map(self._with_networks_solved, data))
        if kind != NETWORK:
            return node
        diagram = self.network_diagram(data)
        places = dict.fromkeys([*reversed(diagram.inputs), *range(len(args))])
        return (
            kind,
            tuple(args[place] for place in places),
            diagram._replace(inputs=tuple(reversed(range(len(diagram.inputs))))),
        )

    def _with_pyeda(self, task: Task) -> Diagram:
        try:
            return in_process.build_with_pyeda(task, self.most_nodes)
        except RecursionError:
            raise LimitError("this model is too deep for pyeda; use the default engine") from None
        except MemoryError:
            raise too_large(self._options) from None
