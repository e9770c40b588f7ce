"""The independent random variables of a design."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from lpm.laws import Discrete
from lpm.model.design import Design


class Variable(NamedTuple):
    """A two-state component (state 1 works), a many-state one (`state_names`), or an exclusive group.

    In a group, state 0 is that no member holds and state i that the i-th of `members` does.
    """

    name: str
    states: int = 2
    members: tuple[str, ...] = ()
    state_names: tuple[str, ...] = ()

    def components(self) -> Iterator[tuple[str, frozenset[int]]]:
        """Each component that the variable stands for, with the states in which it works."""
        if self.members:
            yield from ((member, frozenset([state + 1])) for state, member in enumerate(self.members))
        else:
            last_working = self.states - 2 if self.state_names else 1
            yield self.name, frozenset(range(1, last_working + 1))


def variable_of(design: Design, component: str, groups: dict[str, tuple[str, ...]]) -> Variable:
    if group := groups.get(component):
        return Variable(group[0], len(group) + 1, members=group)
    law = design.components[component].law
    if isinstance(law, Discrete):
        return Variable(component, len(law.states), state_names=law.states)
    return Variable(component)
