"""Event trees, as plain data. Each sequence is also a name of the design, which fails when the sequence occurs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from lpm.base.errors import LpmError, Problem
from lpm.base.suggest import did_you_mean, listing
from lpm.expr import Expr


class FunctionalEvent(NamedTuple):
    """`rank` is its place among those of its `tree`."""

    name: str
    tree: str
    rank: int
    label: str = ""


class EventPath(NamedTuple):
    """The state that is taken at each fork, from the initiating event to a sequence."""

    states: tuple[tuple[FunctionalEvent, str], ...]
    sequence: str


class EventTree(NamedTuple):
    """What may follow one initiating event, with named branches and linked trees written out.

    `sequences` has the label of each. Their chances are to be multiplied by the `frequency`, if there is one. A tree
    with a `refusal` could not be read, and is empty.
    """

    initiator: str
    label: str
    sequences: Mapping[str, str]
    paths: tuple[EventPath, ...] = ()
    frequency: Expr | None = None
    refusal: Problem | None = None

    def system(self, sequence: str) -> str:
        return f"{self.initiator}.{sequence}"

    @property
    def systems(self) -> list[str]:
        return [self.system(sequence) for sequence in self.sequences]


def chosen_trees(trees: Mapping[str, EventTree], name: str | None) -> list[EventTree]:
    """The tree of an initiating event or of one of its sequences; without a name, all of them."""
    if not trees:
        raise LpmError("the model has no initiating event with an event tree; those come in Open-PSA files")
    chosen = [tree for tree in trees.values() if name in (None, tree.initiator) or name in tree.systems]
    if not chosen:
        known = [*trees, *(system for tree in trees.values() for system in tree.systems)]
        hint = did_you_mean(str(name), known) or f"; the initiating events are {listing(trees)}"
        raise LpmError(f"'{name}' is neither an initiating event nor a sequence{hint}")
    if refusals := [tree.refusal for tree in chosen if tree.refusal]:
        raise LpmError(refusals)
    return chosen
