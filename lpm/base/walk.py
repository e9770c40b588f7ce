"""Graph traversal without recursion."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")


def postorder(roots: Iterable[Key], children: Callable[[Key], Iterable[Key]]) -> Iterator[Key]:
    """Each reachable vertex once, after its children (except those that lead back to it)."""
    seen: set[Key] = set()
    for root in roots:
        if root in seen:
            continue
        seen.add(root)
        stack = [(root, iter(children(root)))]
        while stack:
            vertex, pending = stack[-1]
            for child in pending:
                if child not in seen:
                    seen.add(child)
                    stack.append((child, iter(children(child))))
                    break
            else:
                stack.pop()
                yield vertex


def find_cycle(roots: Iterable[Key], children: Callable[[Key], Iterable[Key]]) -> list[Key]:
    """One cycle, with its first vertex repeated at the end, or an empty list."""
    done: set[Key] = set()
    for vertex in postorder(roots, children):
        if any(child not in done for child in children(vertex)):
            return cycle_through(vertex, children)
        done.add(vertex)
    return []


def cycle_through(start: Key, children: Callable[[Key], Iterable[Key]]) -> list[Key]:
    """The shortest way from `start` back to itself. There must be one."""
    came_from: dict[Key, Key] = {}
    queue = [start]
    for vertex in queue:
        for child in children(vertex):
            if child not in came_from:
                came_from[child] = vertex
                queue.append(child)
        if start in came_from:
            break
    cycle = [start, came_from[start]]
    while cycle[-1] != start:
        cycle.append(came_from[cycle[-1]])
    return cycle[::-1]


def pairwise_reduce(combine: Callable[[Item, Item], Item], items: Sequence[Item]) -> Item:
    """Combine neighbours until one item is left, so that operands stay of like size."""
    while len(items) > 1:
        paired = [combine(left, right) for left, right in zip(items[::2], items[1::2], strict=False)]
        items = [*paired, items[-1]] if len(items) % 2 else paired
    return items[0]
