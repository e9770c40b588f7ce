"""The independent random variables of a design."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from lpm.laws import Chained, Discrete, Markov
from lpm.model.design import Design


class Variable(NamedTuple):
    """A two-state component (state 1 works), a many-state one (`state_names`), or an exclusive group.

    In a group, state 0 is that no member holds and state i that the i-th of `members` does.
    """

    name: str
    states: int = 2
    members: tuple[str, ...] = ()
    state_names: tuple[str, ...] = ()
    working: frozenset[int] = frozenset([1])

    def components(self) -> Iterator[tuple[str, frozenset[int]]]:
        """Each component that the variable stands for, with the states in which it works."""
        if self.members:
            yield from ((member, frozenset([state + 1])) for state, member in enumerate(self.members))
        else:
            yield self.name, self.working


def variable_of(design: Design, component: str, groups: dict[str, tuple[str, ...]], by_state: bool = False) -> Variable:
    """A Markov block has its own states only if it is read `by_state`."""
    if group := groups.get(component):
        return Variable(group[0], len(group) + 1, members=group)
    law = design.components[component].law
    if isinstance(law, Discrete):
        names, working = law.states, frozenset(range(1, len(law.states) - 1))
    elif isinstance(law, Markov) and by_state:
        names, working = law.states, frozenset(range(len(law.states))) - law.down
    elif isinstance(law, Chained) and not law.is_two_state:
        names = tuple("".join(str(int(holds)) for holds in outcome) for outcome in law.outcomes)
        working = frozenset(label for label, outcome in enumerate(law.outcomes) if all(outcome))
    else:
        return Variable(component)
    return Variable(component, len(names), state_names=names, working=working)
