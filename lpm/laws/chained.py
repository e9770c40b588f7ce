"""A Markov chain as plain data, and the law of the variable that stands for a group of dependent parts.

`lpm.states` builds and solves these.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from lpm.base.record import Record
from lpm.expr import Expr, Op, make, parts_of
from lpm.laws.base import Law

Transition = tuple[int, int, Expr]

FAILS, WORKS = 0, 1


class Chain(Record):
    """Transition i leads from `sources[i]` to `targets[i]` at `rates[kinds[i]]`. Two states may have several.

    A state's label is what the rest of the model sees of it: FAILS or WORKS, or one of several combinations.
    """

    start: tuple[tuple[int, Expr], ...]
    sources: Sequence[int]
    targets: Sequence[int]
    kinds: Sequence[int]
    rates: tuple[Expr, ...]
    labels: Sequence[int]
    names: Sequence[str] = ()

    @classmethod
    def of(
        cls,
        start: Iterable[tuple[int, Expr]],
        transitions: Iterable[Transition],
        labels: Sequence[int],
        names: Sequence[str] = (),
    ) -> Chain:
        rates: dict[Expr, int] = {}
        sources, targets, kinds = [], [], []
        for source, target, rate in transitions:
            sources.append(source)
            targets.append(target)
            kinds.append(rates.setdefault(rate, len(rates)))
        return cls(tuple(start), sources, targets, kinds, tuple(rates), labels, names)

    @property
    def size(self) -> int:
        return len(self.labels)

    def transitions(self) -> Iterator[Transition]:
        return zip(self.sources, self.targets, map(self.rates.__getitem__, self.kinds), strict=True)

    @cached_property
    def label_changes(self) -> set[tuple[int, int]]:
        label = self.labels.__getitem__
        pairs = set(zip(map(label, self.sources), map(label, self.targets), strict=True))
        return {(before, after) for before, after in pairs if before != after}


def rate_of_law(law: Law) -> Expr:
    """Stands in a chain for the constant failure rate of a law, which whoever solves the chain works out."""
    return make(Op.RATE_OF_LAW, (), law)


class Chained(Law):
    """`outcomes` says, for each label, which of the conditions that the rest of the model reads hold."""

    chain: Chain
    outcomes: tuple[tuple[bool, ...], ...] = ((False,), (True,))

    @property
    def is_two_state(self) -> bool:
        return len(self.outcomes[0]) == 1

    @property
    def only_fails(self) -> bool:
        """Whether no condition that has failed ever holds again."""
        return all(self.is_worse(after, before) for before, after in self.chain.label_changes)

    def is_worse(self, label: int, other: int) -> bool:
        return all(own <= others for own, others in zip(self.outcomes[label], self.outcomes[other], strict=True))

    @property
    def quantities(self) -> tuple[Expr, ...]:
        return (*(chance for _, chance in self.chain.start), *self.chain.rates)

    @property
    def inner_laws(self) -> tuple[Law, ...]:
        return tuple(part.value for part in parts_of(*self.chain.rates) if part.op is Op.RATE_OF_LAW)
