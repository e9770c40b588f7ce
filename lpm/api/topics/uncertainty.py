"""A system whose parameters are uncertain."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from lpm.api.origins import Value
from lpm.api.topics.base import Topic
from lpm.base.isolation import isolated_methods

if TYPE_CHECKING:
    from concurrent.futures import Executor


@isolated_methods
class UncertaintyMethods(Topic):
    def uncertainty(
        self,
        time: Value | None = None,
        *,
        figure: str | None = None,
        samples: int | None = None,
        seed: int = 0,
        method: str = "independent",
        executor: Executor | None = None,
    ) -> dict[str, Any]:
        """The mean, quantiles and histogram of Q, another figure or a measure, over the uncertain parameters.

        The keys are those of `lpm uncertainty --json`. The result is the same on any `concurrent.futures` executor,
        or none.

        Source: Saltelli and others, Global Sensitivity Analysis: The Primer, 2008.

        >>> text = "param q = 0.1; uncertain q: uniform(0, 0.2); component A, B: prob(fail = q); Y = A | B"
        >>> found = lpm.loads(text).system().uncertainty()
        >>> round(found["mean"], 4), round(found["quantiles"]["0.95"], 4)
        (0.0133, 0.0361)
        """
        from lpm.api.uncertain import Uncertain

        return Uncertain(self._study, figure, time, method, samples, seed, executor).table().floats()
