"""Rewrites that keep a circuit's function but make it smaller and expose its independent parts."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from lpm.logic.compile.circuit import AND, FALSE, INPUT, TRUE, Circuit, CircuitNode, parent_counts, reachable

_MOST_ROUNDS = 12

Nodes = Sequence[CircuitNode]
Rooted = tuple[Nodes, int]


class Rewrite:
    """Copies a circuit node by node into a new one."""

    def __init__(self, nodes: Nodes, root: int) -> None:
        self.nodes, self.root = nodes, root
        self.live = reachable(nodes, [root])
        self.parents = parent_counts(nodes, self.live, [root])
        self.target = Circuit()
        self.image = [TRUE] * len(nodes)

    @property
    def size(self) -> int:
        """The number of edges."""
        return sum(self.parents) - 1

    def mapped(self, literals: Sequence[int]) -> list[int]:
        image = self.image
        return [image[literal >> 1] ^ (literal & 1) for literal in literals]

    def copy(self, index: int) -> int:
        """The new literal of an AND node that a rule leaves as it is."""
        return self.target.all_of(self.mapped(self.nodes[index][1]))

    def run(self, conjunction: Callable[[int], int]) -> Rooted:
        """`conjunction` gives the new literal of an AND node; the other nodes are copied."""
        nodes, image, target = self.nodes, self.image, self.target
        for index in self.live:
            kind, args, data = nodes[index]
            if kind == AND:
                image[index] = conjunction(index)
            elif kind == INPUT:
                image[index] = target.add(kind, args, data)
            else:
                image[index] = target.gate(kind, self.mapped(args), data)
        return self.target.nodes, self.mapped([self.root])[0]


def _flatten(rewrite: Rewrite) -> Rooted | None:
    """Merge each AND that feeds, by any number of routes, nothing but one AND above it."""
    nodes = rewrite.nodes
    owner = {rewrite.root >> 1: rewrite.root >> 1}
    for index in reversed(rewrite.live):
        kind, args, _ = nodes[index]
        for arg in args:
            child = arg >> 1
            absorbable = kind == AND and not arg & 1 and nodes[child][0] == AND
            wanted = owner[index] if absorbable else child
            if owner.setdefault(child, wanted) != wanted:
                owner[child] = child
    absorbing = {gate for child, gate in owner.items() if gate != child}
    if not absorbing:
        return None

    def conjunction(index: int) -> int:
        if owner[index] != index:
            return TRUE
        if index not in absorbing:
            return rewrite.copy(index)
        gathered, seen, pending = [], set(), list(reversed(nodes[index][1]))
        while pending:
            arg = pending.pop()
            if owner[arg >> 1] != index:
                gathered.append(arg)
            elif arg not in seen:
                seen.add(arg)
                pending += reversed(nodes[arg >> 1][1])
        return rewrite.target.all_of(rewrite.mapped(gathered))

    return rewrite.run(conjunction)


def _propagate(rewrite: Rewrite) -> Rooted | None:
    """In x & g, take x as true inside g, as far down as g shares nothing."""
    nodes = rewrite.nodes
    parents = rewrite.parents
    private = {arg >> 1 for index in rewrite.live if nodes[index][0] == AND for arg in nodes[index][1]}
    private = {index for index in private if parents[index] == 1 and nodes[index][0] == AND}
    remaining: dict[int, list[int]] = {}
    known: set[int] = set()
    pending = [index for index in rewrite.live if nodes[index][0] == AND and index not in private]
    while pending:
        index = pending.pop()
        if index < 0:
            known.difference_update(remaining[~index])
            continue
        args = [arg for arg in nodes[index][1] if arg not in known]
        pending += [~index, *(arg >> 1 for arg in args if arg >> 1 in private)]
        remaining[index] = [FALSE] if any(arg ^ 1 in known for arg in args) else args
        known.update(remaining[index])
    if all(tuple(args) == nodes[index][1] for index, args in remaining.items()):
        return None
    return rewrite.run(lambda index: rewrite.target.all_of(rewrite.mapped(remaining.get(index, ()))))


def _factor(rewrite: Rewrite) -> Rooted:
    """Turn x & a | x & b into x & (a | b), and the same with the operators swapped."""
    nodes = rewrite.nodes
    target = rewrite.target

    def conjunction(index: int) -> int:
        args = nodes[index][1]
        terms = {
            arg: nodes[arg >> 1][1]
            for arg in args
            if arg & 1 and rewrite.parents[arg >> 1] == 1 and nodes[arg >> 1][0] == AND
        }
        if len(terms) < 2:
            return rewrite.copy(index)
        holders: dict[int, list[int]] = {}
        for term, factors in terms.items():
            for factor in factors:
                holders.setdefault(factor, []).append(term)
        groups = [group for group in holders.values() if len(group) > 1]
        if not groups:
            return rewrite.copy(index)
        result = dict(zip(args, rewrite.mapped(args), strict=True))
        for group in sorted(groups, key=len, reverse=True):
            group = [term for term in group if term in terms]
            if len(group) < 2:
                continue
            products = [terms.pop(term) for term in group]
            common = set(products[0]).intersection(*products[1:])
            rests = (target.all_of(rewrite.mapped([f for f in product if f not in common])) for product in products)
            shared = rewrite.mapped([factor for factor in products[0] if factor in common])
            result.update(dict.fromkeys(group, TRUE))
            result[group[0]] = target.all_of([*shared, target.any_of(rests)]) ^ 1
        return target.all_of(result.values())

    return rewrite.run(conjunction)


def regroup(rewrite: Rewrite, group_of: Callable[[int], Sequence[object]]) -> Rooted:
    """Give a gate of their own to the arguments of an AND that `group_of` labels alike. None stands alone."""

    def conjunction(index: int) -> int:
        args = rewrite.mapped(rewrite.nodes[index][1])
        labels = group_of(index)
        if labels.count(None) == len(labels):
            return rewrite.target.all_of(args)
        groups: dict[object, list[int]] = {}
        for place, (arg, label) in enumerate(zip(args, labels, strict=True)):
            groups.setdefault(~place if label is None else label, []).append(arg)
        all_of = rewrite.target.all_of
        return all_of([all_of(group) if len(group) > 1 else group[0] for group in groups.values()])

    return rewrite.run(conjunction)


def _bundle(rewrite: Rewrite) -> Rooted | None:
    """Join arguments that always occur together."""
    nodes = rewrite.nodes
    users: dict[int, list[int]] = {}
    for index in rewrite.live:
        if nodes[index][0] == AND:
            for arg in nodes[index][1]:
                users.setdefault(arg, []).append(index)
    labels: dict[tuple[int, ...], int] = {}
    label = {
        arg: labels.setdefault(tuple(gates), len(labels))
        for arg, gates in users.items()
        if 1 < len(gates) == rewrite.parents[arg >> 1]
    }
    if len(labels) == len(label):
        return None
    return regroup(rewrite, lambda index: [label.get(arg) for arg in nodes[index][1]])


def _after(rule: Callable[[Rewrite], Rooted | None], rewrite: Rewrite) -> Rewrite:
    """A rule gives None if it has nothing to change, which spares a copy."""
    changed = rule(rewrite)
    return Rewrite(*changed) if changed else rewrite


def simplify(nodes: Nodes, root: int) -> Rooted:
    rewrite = _after(_flatten, Rewrite(nodes, root))
    if max(rewrite.parents) == 1:  # a tree
        return rewrite.nodes, rewrite.root
    for _ in range(_MOST_ROUNDS):
        before = rewrite.size
        for rule in (_propagate, _factor, _bundle, _flatten):
            rewrite = _after(rule, rewrite)
        if rewrite.size > 0.99 * before:
            break
    return rewrite.nodes, rewrite.root
