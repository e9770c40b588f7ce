"""The formula graph in the compact, loop-free form that simplification and the engines work on.

A literal is twice a node's index, plus one if it is negated. OR is a negated AND of negations, so each rule is written
once. Nodes are shared, and come after their arguments.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

# kind, argument literals, data
CircuitNode = tuple[str, tuple[int, ...], Any]

AND = "and"
XOR = "xor"
VOTE = "atleast"  # data: k
NETWORK = "network"  # data: the Network
INPUT = "input"  # data: the variable's index and its number of states
STATE = "state"  # holds when its one argument, a many-state INPUT, is in one of the states in data
LOOP = "loop"  # data: equations, as nodes whose literals number the loop's arguments and then the equations
MEMBER = "member"  # equation number `data` of its one argument, a LOOP, in the least solution
ROOTS = "roots"  # no function: it holds several together, so that one rewrite serves them all

TRUE, FALSE = 0, 1


class Circuit:
    def __init__(self) -> None:
        self.nodes: list[CircuitNode] = []
        self._literals: dict[CircuitNode, int] = {}
        self.add(AND, ())

    def add(self, kind: str, args: tuple[int, ...], data: Any = None) -> int:
        node = (kind, args, data)
        literal = self._literals.setdefault(node, 2 * len(self.nodes))
        if literal == 2 * len(self.nodes):
            self.nodes.append(node)
        return literal

    def all_of(self, literals: Iterable[int]) -> int:
        args = dict.fromkeys(literals)
        args.pop(TRUE, None)
        if len(args) < 2:
            return next(iter(args), TRUE)
        if FALSE in args:
            return FALSE
        for literal in args:
            if literal ^ 1 in args:
                return FALSE
        # The same arguments in another order are the same gate, but the order as written is a good variable order.
        key = (AND, tuple(sorted(args)), None)
        literal = self._literals.setdefault(key, 2 * len(self.nodes))
        if literal == 2 * len(self.nodes):
            self.nodes.append((AND, tuple(args), None))
        return literal

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def gate(self, kind: str, args: Sequence[int], data: Any = None) -> int:
        """Any kind of node, with its constant arguments folded where that is simple."""
        if kind == AND:
            return self.all_of(args)
        open_args = [literal for literal in args if literal > FALSE]
        if kind == VOTE:
            k = data - args.count(TRUE)
            if k <= 0 or k > len(open_args):
                return TRUE if k <= 0 else FALSE
            if k in (1, len(open_args)):
                return self.any_of(open_args) if k == 1 else self.all_of(open_args)
            return self.add(VOTE, tuple(open_args), k)
        if kind == XOR:
            odd = self.add(XOR, tuple(open_args)) if len(open_args) > 1 else next(iter(open_args), FALSE)
            return odd ^ (args.count(TRUE) & 1)
        return self.add(kind, tuple(args), data)


def reachable(nodes: Sequence[CircuitNode], roots: Iterable[int]) -> list[int]:
    """Indices of the nodes under the root literals, depth first, arguments before gates.

    Every rewrite starts with this, and `walk.postorder` takes twice as long.
    """
    order = []
    seen = [False] * len(nodes)
    stack = [(-1, iter(roots))]
    while stack:
        for literal in stack[-1][1]:
            index = literal >> 1
            if not seen[index]:
                seen[index] = True
                if args := nodes[index][1]:
                    stack.append((index, iter(args)))
                    break
                order.append(index)
        else:
            order.append(stack.pop()[0])
    return order[:-1]  # without the entry that held the roots


def parent_counts(nodes: Sequence[CircuitNode], live: Iterable[int], roots: Iterable[int]) -> list[int]:
    counts = [0] * len(nodes)
    for root in roots:
        counts[root >> 1] += 1
    for index in live:
        for arg in nodes[index][1]:
            counts[arg >> 1] += 1
    return counts
