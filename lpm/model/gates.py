"""The formula graph: conditions that say "this works". Named conditions may form loops through `ref` gates."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from lpm.base.positions import Position


class Gate:
    """A node of the formula graph, compared by identity.

    op          data                          holds when
    "ref"       a name                        that component or definition works
    "state"     (component, set of states)    the many-state component is in one of them
    "not"       None                          its argument does not
    "and" "or"  None                          all, or any, of its arguments hold
    "xor"       None                          an odd number of them hold
    "atleast"   k                             k or more of them hold
    "network"   a Network                     its terminals are joined; the arguments are its links' and nodes' parts
    "spare"     None                          it has a working unit: the next argument that no other such gate uses
    "pand"      whether it is strict          not all of them have failed from left to right
    "por"       the same                      the first has not failed before the others

    A gate that is strict takes failures at one instant to be out of order. A "seq" or a "mutex" is no condition but a
    restriction: its arguments fail only from left to right, or at most one of them does.
    """

    __slots__ = ("args", "data", "op", "position")

    def __init__(self, op: str, args: tuple[Gate, ...] = (), data: Any = None, position: Position | None = None):
        self.op = op
        self.args = args
        self.data = data
        self.position = position

    @property
    def is_true(self) -> bool:
        return self.op == "and" and not self.args

    @property
    def is_false(self) -> bool:
        return self.op == "or" and not self.args


class Link(NamedTuple):
    """`condition` is an index into the arguments of the network's gate."""

    tail: str
    head: str
    two_way: bool
    condition: int


class Network(NamedTuple):
    """Works while the first terminal reaches every other. `fallible` maps a node to the index of its condition."""

    terminals: tuple[str, ...]
    links: tuple[Link, ...]
    fallible: tuple[tuple[str, int], ...]


DYNAMIC = ("spare", "pand", "por")
TRUE, FALSE = Gate("and"), Gate("or")


def ref(name: str, position: Position | None = None) -> Gate:
    return Gate("ref", (), name, position)


def in_states(component: str, states: Iterable[int]) -> Gate:
    states = frozenset(states)
    return Gate("state", (), (component, states)) if states else FALSE


def negate(gate: Gate, position: Position | None = None) -> Gate:
    if gate.is_true or gate.is_false:
        return FALSE if gate.is_true else TRUE
    return gate.args[0] if gate.op == "not" else Gate("not", (gate,), None, position)


def _junction(op: str, gates: Iterable[Gate], neutral: Gate, decisive: Gate) -> Gate:
    args = dict.fromkeys(gates)
    if decisive in args:
        return decisive
    args.pop(neutral, None)
    return Gate(op, tuple(args)) if len(args) > 1 else next(iter(args), neutral)


def all_of(gates: Iterable[Gate]) -> Gate:
    return _junction("and", gates, TRUE, FALSE)


def any_of(gates: Iterable[Gate]) -> Gate:
    return _junction("or", gates, FALSE, TRUE)


def odd_of(gates: Iterable[Gate], position: Position | None = None) -> Gate:
    args = tuple(gates)
    return Gate("xor", args, None, position) if len(args) > 1 else args[0] if args else FALSE


def at_least(k: int, gates: Iterable[Gate]) -> Gate:
    args = tuple(gates)
    if k <= 0 or k > len(args):
        return TRUE if k <= 0 else FALSE
    if k == 1 or k == len(args):
        return any_of(args) if k == 1 else all_of(args)
    return Gate("atleast", args, k)
