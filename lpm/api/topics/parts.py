"""What goes on inside a system: its components' importance and its signals."""

from __future__ import annotations

from typing import Any

from lpm.api.origins import Value
from lpm.api.topics.base import Topic
from lpm.base.isolation import isolated_methods


@isolated_methods
class PartMethods(Topic):
    def importance(
        self, time: Value | None = None, *, steady: bool = False, fussell_vesely: bool = True
    ) -> dict[str, dict[str, Any]]:
        """Each component's measures, the most critical first.

        Source: Birnbaum, "On the importance of different components in a multicomponent system", 1969.

        >>> system = lpm.loads("component A: prob(0.9); component B: prob(0.8); Y = A & B").system()
        >>> system.importance()["A"]["birnbaum"]
        0.8
        """
        from lpm.api.answers.importance import ranking

        return dict(ranking(self._study, time, steady, fussell_vesely).floats()["components"])

    def signals(self, time: Value | None = None, *, steady: bool = False) -> dict[str, list[float]]:
        """For a GO chart: each signal's probabilities of being 0, 1, ... never.

        Source: Gately and Williams, GO Methodology: Overview, EPRI NP-765, 1978.

        >>> signals = lpm.load("examples/go_timed.lpm").system().signals()
        >>> {round(sum(chances), 12) for chances in signals.values()}
        {1.0}
        """
        from lpm.api.answers.signals import chances

        return dict(chances(self._study, time, steady).floats()["signals"])
