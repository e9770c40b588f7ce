"""Which engine to use, and how much it may take."""

from __future__ import annotations

from typing import NamedTuple

from lpm.base import limits
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.logic.diagrams.memory import address_space_megabytes, free_megabytes

# A node's slot, its unique-table entry and its share of the cache; and what a process needs before its first node.
_NODE_BYTES = 48
_PROCESS_MB = 100
_MAPPED_MB = 500  # address space that libraries and thread stacks take


class Options(NamedTuple):
    """`max_nodes` bounds one decision diagram under construction, and `max_memory` (MB) all engines together."""

    engine: str = "oxidd"
    max_nodes: int = limits.DIAGRAM_NODES
    max_memory: int = limits.MEMORY_MB

    def nodes_that_fit(self, processes: int) -> int:
        """The node limit for each of so many processes."""
        free = free_megabytes()
        in_all = self.max_memory if free is None else min(self.max_memory, free * 3 // 4)
        megabytes = in_all // processes - _PROCESS_MB
        if (allowed := address_space_megabytes()) is not None:
            megabytes = min(megabytes, allowed - _MAPPED_MB)
        return min(self.max_nodes, (max(megabytes, 4) << 20) // _NODE_BYTES, 1 << 30)


def too_large(options: Options) -> LimitError:
    return LimitError(
        phrase(
            "the decision diagram does not fit within the limits (--max-nodes {nodes}, --max-memory {memory} "
            "MB, and the memory that the system allows); raise them, solve a part with --system, or estimate "
            "the result with lpm simulate",
            nodes=options.max_nodes,
            memory=options.max_memory,
        )
    )
