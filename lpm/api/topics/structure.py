"""A system's logic: its minimal sets, and its structure for other libraries."""

from __future__ import annotations

from typing import Any

from lpm.api.sets import Sets
from lpm.api.topics.base import Topic
from lpm.base.errors import LimitError
from lpm.base.isolation import isolated_methods

_MOST_PATHS_CONVERTED = 100_000


@isolated_methods
class StructureMethods(Topic):
    def minimal_paths(self) -> Sets:
        """The smallest sets of components whose working makes the system work.

        Source: Rauzy, "New algorithms for fault trees analysis", Reliability Engineering and System Safety 40, 1993.

        >>> system = lpm.loads("component A, B, C; Y = A & (B | C)").system()
        >>> sorted(system.minimal_paths())
        [('A', 'B'), ('A', 'C')]
        """
        return Sets(self._study, works=True)

    def minimal_cuts(self) -> Sets:
        """The smallest sets of components whose failure fails the system.

        Source: Rauzy, "New algorithms for fault trees analysis", Reliability Engineering and System Safety 40, 1993.

        >>> system = lpm.loads("component A, B, C; Y = A & (B | C)").system()
        >>> list(system.minimal_cuts())
        [('A',), ('B', 'C')]
        """
        return Sets(self._study, works=False)

    def operability(self) -> list[tuple[str, ...]]:
        """Y as an OR of paths: all the minimal paths, or Espresso's short cover where Y is not monotone.

        Source: Brayton et al., Logic Minimization Algorithms for VLSI Synthesis, 1984.

        >>> system = lpm.loads("component A, B, C; Y = A & (B | C)").system()
        >>> system.operability()
        [('A', 'B'), ('A', 'C')]
        """
        return [tuple(map(str, path)) for path in self._study.operability()]

    def to_pyeda(self) -> Any:
        """The OR of the minimal paths as a pyeda expression.

        >>> system = lpm.loads("component A, B, C; Y = A & (B | C)").system()
        >>> system.to_pyeda().satisfy_count()
        2
        """
        from lpm.logic.sets.pyeda_expression import to_expression

        family = self._study.family(True)
        if family.page(0).count > _MOST_PATHS_CONVERTED:
            raise LimitError(f"a pyeda expression may have at most {_MOST_PATHS_CONVERTED} paths")
        return to_expression(list(family))

    def to_networkx(self) -> Any:
        """The structure as a networkx graph, whose `graph["kind"]` says which it is.

        A block diagram ("rbd") or a "network" comes as `Builder` takes it. Anything else is a "logic" graph with an
        edge from each input to its gate.

        >>> system = lpm.loads("component A, B; rbd Y { in -> A -> B -> out }").system()
        >>> list(system.to_networkx().edges)
        [('in', 'A'), ('A', 'B'), ('B', 'out')]
        """
        from lpm.api.graphs import graph_of

        return graph_of(self._study.design, self._study.name)
