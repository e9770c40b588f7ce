"""Like parts are counted and not told apart.

Two arguments of a gate are alike if swapping them, with all that hangs on each, maps the process onto itself. Colour
refinement proposes such pairs, and each swap is then checked in full, so a symmetry may be missed but is never false.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from operator import itemgetter

from lpm.states.process import Process
from lpm.states.wiring import Kind, WiredElement

# Blocks of elements that can be permuted at will, each in corresponding order.
Family = list[tuple[int, ...]]
_Edge = tuple[tuple[bool, int], int]  # whether it leads to an argument, that argument's role, and the other end

_ROUNDS = 10
_MOST_LEADERS = 8


def _roles(element: WiredElement) -> Sequence[int]:
    kind, args, data = element
    if kind is Kind.AWAKE:
        return list(data)
    if kind in (Kind.VOTE, Kind.XOR, Kind.MUTEX) or (kind is Kind.CREW and not data[0]):
        repeats = Counter(args)
        return [-repeats[arg] for arg in args]
    return range(len(args))


class _Graph:
    def __init__(self, process: Process) -> None:
        self.edges: list[set[_Edge]] = [set() for _ in process.elements]
        for place, element in enumerate(process.elements):
            for role, arg in zip(_roles(element), element.args, strict=True):
                self.edges[place].add(((True, role), arg))
                self.edges[arg].add(((False, role), place))
        self.colours = _numbered([(kind, None if kind is Kind.AWAKE else data) for kind, _, data in process.elements])
        for _ in range(_ROUNDS):
            before = self.colours
            around = (tuple(sorted((role, before[end]) for role, end in edges)) for edges in self.edges)
            self.colours = _numbered(list(zip(before, around, strict=True)))
            if self.colours == before:
                break

    def swap(self, one: int, other: int) -> tuple[tuple[int, ...], tuple[int, ...]] | None:
        """The two blocks that change places when these elements do, if that is a symmetry."""
        image = {one: other, other: one}
        pairs = [(one, other)]
        for left, right in pairs:
            own, others = (
                sorted((role, self.colours[end], end) for role, end in mine - theirs if end not in image)
                for mine, theirs in ((self.edges[left], self.edges[right]), (self.edges[right], self.edges[left]))
            )
            if [edge[:2] for edge in own] != [edge[:2] for edge in others]:
                return None
            for (_, _, end), (_, _, other_end) in zip(own, others, strict=True):
                if end not in image and other_end not in image and end != other_end:
                    image[end], image[other_end] = other_end, end
                    pairs.append((end, other_end))
        for place, partner in image.items():
            if {(role, image.get(end, end)) for role, end in self.edges[place]} != self.edges[partner]:
                return None
        block, partners = zip(*pairs, strict=True)
        return block, partners


def _numbered(keys: Sequence[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def _families_among(graph: _Graph, siblings: list[int]) -> list[Family]:
    families = []
    for _ in range(_MOST_LEADERS):
        if len(siblings) < 2:
            break
        leader, *others = siblings
        family: Family = []
        moved: set[int] = set()
        siblings = []
        for other in others:
            blocks = graph.swap(leader, other)
            if blocks and (not family or blocks[0] == family[0]) and moved.isdisjoint(blocks[1]):
                family += blocks[1:] if family else blocks
                moved.update(*blocks)
            else:
                siblings.append(other)
        if family:
            families.append(family)
    return families


class Symmetry:
    def __init__(self, process: Process) -> None:
        graph = _Graph(process)
        found: dict[frozenset[frozenset[int]], Family] = {}
        for element in process.elements:
            alike: dict[tuple[int, int], list[int]] = {}
            for role, arg in dict.fromkeys(zip(_roles(element), element.args, strict=True)):
                alike.setdefault((role, graph.colours[arg]), []).append(arg)
            for siblings in alike.values():
                for family in _families_among(graph, siblings):
                    found.setdefault(frozenset(map(frozenset, family)), family)
        self.families = _independent(sorted(found.values(), key=lambda family: (len(family[0]), -len(family))))
        self._readers = [[itemgetter(*block, block[0]) for block in family] for family in self.families]

    def sort(self, slots: list[int]) -> None:
        """Choose one among the states that differ only in which of the like parts is which. Inner ones go first."""
        for family, readers in zip(self.families, self._readers, strict=True):
            rows = [read(slots) for read in readers]
            for block, old, new in zip(family, rows, sorted(rows, reverse=True), strict=True):
                if old != new:
                    for place, slot in zip(block, new, strict=False):
                        slots[place] = slot

    def weights(self, slots: Sequence[int]) -> list[int]:
        """For how many elements each one speaks: the first of like blocks in the same state speaks for them all."""
        weights = [1] * len(slots)
        for family, readers in zip(self.families, self._readers, strict=True):
            rows = [read(slots) for read in readers]
            counts = Counter(rows)
            for block, row in zip(family, rows, strict=True):
                count = counts.pop(row, 0)
                if count != 1:
                    for place in block:
                        weights[place] *= count
        return weights


def _independent(families: list[Family]) -> list[Family]:
    """Those that lie apart, or inside one block of another. The weights of overlapping ones would not multiply."""
    kept: list[Family] = []
    spans: list[set[int]] = []
    for family in families:
        blocks = [set(block) for block in family]
        span = set().union(*blocks)
        if all(span.isdisjoint(other) or any(other <= block for block in blocks) for other in spans):
            kept.append(family)
            spans.append(span)
    return kept
