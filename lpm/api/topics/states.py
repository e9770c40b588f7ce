"""A system as a Markov chain."""

from __future__ import annotations

from typing import Any

from lpm.api.topics.base import Topic
from lpm.base.isolation import isolated_methods


@isolated_methods
class StateMethods(Topic):
    def states(self, limit: int = 100) -> dict[str, Any]:
        """Its Markov chain, with the keys of `lpm states --json`. At most `limit` states are listed.

        Every repair counts, or with `repair=True` those before the system's first failure. Like states are merged.

        Source: Kemeny and Snell, Finite Markov Chains, 1960, for the merging.

        >>> chain = lpm.loads("param k, m; component A, B: exp(k), repair(m); Y = A | B").system().states()
        >>> [state["name"] for state in chain["state_list"]]
        ['all up', 'A down', 'A, B down']
        >>> chain["equations"][0]
        '-2*k*P[0] + m*P[1]'
        """
        from lpm.api.answers.symbolic.states import chain

        return chain(self._study, limit).floats()
