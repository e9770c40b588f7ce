"""The family of minimal paths or cuts as the API gives it."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import Any

from lpm.api.loaded import Subject
from lpm.base.errors import LimitError
from lpm.base.isolation import isolated_methods
from lpm.render import number_format

_SHOWN = 30


@isolated_methods
class Sets:
    """Counted exactly and listed lazily, the smallest first. Each set is a tuple of names; "~A" is A negated.

    Source: Minato, "Zero-suppressed BDDs for set manipulation in combinatorial problems", DAC, 1993.

    >>> system = lpm.loads("component A, B, C; Y = A & (B | C)").system()
    >>> cuts = system.minimal_cuts()
    >>> len(cuts), list(cuts)
    (2, [('A',), ('B', 'C')])
    """

    def __init__(self, study: Subject, works: bool) -> None:
        self._study, self._works = study, works
        self._family = study.family(works)

    def __reduce__(self) -> tuple[Any, ...]:
        return Sets, (self._study, self._works)

    @property
    def count(self) -> int:
        """How many sets there are, even beyond what `len` can give.

        >>> lpm.loads("component A[70]; Y = atleast(35, A)").system().minimal_paths().count
        112186277816662845432
        """
        return sum(self._family.by_size.values())

    @property
    def by_size(self) -> dict[int, int]:
        """How many sets there are of each size.

        >>> system = lpm.loads("component A, B, C; Y = A & (B | C)").system()
        >>> system.minimal_cuts().by_size
        {1: 1, 2: 1}
        """
        return dict(self._family.by_size)

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        return (tuple(map(str, literals)) for literals in self._family)

    def __len__(self) -> int:
        if self.count > sys.maxsize:
            raise LimitError(f"{number_format.count(self.count)} sets are too many for len; use count")
        return self.count

    def __bool__(self) -> bool:
        return self.count > 0

    def __repr__(self) -> str:
        return f"<lpm.Sets: {number_format.count(self.count)} sets>"

    def _repr_html_(self) -> str:
        from lpm.render.document import without_advice
        from lpm.render.sections.symbolic.sets import sets_blocks
        from lpm.render.writers.html import to_html

        blocks, _ = without_advice(sets_blocks(self._family.page(_SHOWN), level=3, summary=True))
        return to_html(blocks)
