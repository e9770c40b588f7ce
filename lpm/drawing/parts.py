"""Equations and block diagrams as nested series, parallel, k-of-n and bridge connections, where they are such."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lpm.base.phrases import phrase
from lpm.base.walk import postorder
from lpm.drawing.graph import check_symbols, too_large
from lpm.drawing.naming import aliases, stands_whole
from lpm.model.design import ENTRY, EXIT, BlockDiagram, Definition, Design
from lpm.model.gates import Gate, ref


@dataclass(frozen=True, eq=False)
class BlockNest:
    """`kind` is block, subsystem, named, series, parallel, vote or bridge. An empty series is a plain wire.

    A bridge's parts are the upper two, the lower two and the one across.
    """

    kind: str
    parts: tuple[BlockNest, ...] = ()
    name: str = ""
    k: int = 0
    size: int = 1
    depth: int = 0


_WIRE = BlockNest("series")
_DEEPEST = 30


def _joined(kind: str, members: Iterable[BlockNest], k: int = 0) -> BlockNest:
    parts = tuple(members)
    if kind in ("series", "parallel"):
        parts = tuple(dict.fromkeys(inner for part in parts for inner in (part.parts if part.kind == kind else [part])))
        if len(parts) == 1:
            return parts[0]
    size = max(sum(part.size for part in parts), 1)
    check_symbols(size)
    depth = 1 + max((part.depth for part in parts), default=0)
    if depth > _DEEPEST:
        raise too_large(phrase("its connections nest more than {most} deep, which is the limit", most=_DEEPEST))
    return BlockNest(kind, parts, k=k, size=size, depth=depth)


def blocks_of(diagram: BlockDiagram) -> list[str]:
    return list(dict.fromkeys(end for edge in diagram.edges for end in edge if end not in (ENTRY, EXIT)))


class _Reduction:
    def __init__(self, diagram: BlockDiagram, parts: Mapping[str, BlockNest]) -> None:
        check_symbols(len(parts))
        self._parts = dict(parts)
        self._feeds: dict[str, set[str]] = {block: set() for block in (ENTRY, EXIT, *parts)}
        self._fed_by: dict[str, set[str]] = {block: set() for block in self._feeds}
        for tail, head in diagram.edges:
            if tail != head:
                self._feeds[tail].add(head)
                self._fed_by[head].add(tail)

    def result(self) -> BlockNest | None:
        while any([self._merge(block) for block in list(self._parts) if block in self._parts]):  # noqa: C419
            pass
        if not self._parts:
            return _WIRE
        block, *others = self._parts
        return self._parts[block] if not others and self._ends(block) == ({ENTRY}, {EXIT}) else None

    def _ends(self, block: str) -> tuple[set[str], set[str]]:
        return self._fed_by[block], self._feeds[block]

    def _merge(self, block: str) -> bool:
        tails, heads = self._ends(block)
        if not tails or not heads or tails & heads:
            return False
        after = next(iter(heads))
        if len(heads) == 1 and after != EXIT and self._fed_by[after] == {block}:
            return self._replace("series", [block, after], after)
        twins = [other for other in self._parts if self._ends(other) == (tails, heads)]
        if len(twins) > 1:
            return self._replace("parallel", twins, block)
        if all(heads <= self._feeds[tail] for tail in tails):
            for tail in tails:
                self._feeds[tail] -= heads
            for head in heads:
                self._fed_by[head] -= tails
            self._parts[block] = _joined("parallel", [self._parts[block], _WIRE])
            return True
        return len(tails) == len(heads) == 2 and self._merge_bridge(block)

    def _merge_bridge(self, across: str) -> bool:
        lefts, rights = ([block for block in self._parts if block in ends] for ends in self._ends(across))
        if len(lefts + rights) < 4:
            return False
        (a, b), (c, d) = lefts, rights if rights[0] in self._feeds[lefts[0]] else rights[::-1]
        crossed = all(self._feeds[x] == {y, across} and self._fed_by[y] == {x, across} for x, y in ((a, c), (b, d)))
        if crossed and self._fed_by[a] == self._fed_by[b] and self._feeds[c] == self._feeds[d]:
            return self._replace("bridge", [a, c, b, d, across], c)
        return False

    def _replace(self, kind: str, members: list[str], last: str) -> bool:
        """The first member stands for them all, and feeds what `last` fed."""
        first, heads = members[0], self._feeds[last] - set(members)
        self._parts[first] = _joined(kind, [self._parts[member] for member in members])
        for member in members[1:]:
            del self._parts[member]
            for tail in self._fed_by[member]:
                self._feeds[tail].discard(member)
            for head in self._feeds[member]:
                self._fed_by[head].discard(member)
        self._feeds[first] = heads
        for head in heads:
            self._fed_by[head].add(first)
        return True


def part_of(design: Design, name: str) -> BlockNest | None:
    """None if the system is not such a nest. A chart, a network or a tangled diagram inside it is one block."""
    own = set(aliases(design, name))
    refs: dict[str, Gate] = {}
    parts: dict[Gate, BlockNest | None] = {}

    def named(block: str) -> Gate:
        return refs.setdefault(block, ref(block))

    def is_whole(definition: Definition) -> bool:
        return definition.name not in own and stands_whole(design, definition)

    def inputs(gate: Gate) -> Iterable[Gate]:
        if gate.op != "ref":
            return gate.args
        if gate is not named(gate.data):
            return [named(gate.data)]
        definition = design.definitions.get(gate.data)
        if definition is None or is_whole(definition):
            return ()
        scheme = definition.scheme
        return map(named, blocks_of(scheme)) if isinstance(scheme, BlockDiagram) else [definition.gate]

    def defined(definition: Definition) -> BlockNest | None:
        whole = BlockNest("subsystem", name=definition.name)
        if is_whole(definition):
            return whole
        inner = parts.get(definition.gate)
        if isinstance(definition.scheme, BlockDiagram):
            blocks = {b: parts.get(named(b)) or BlockNest("subsystem", name=b) for b in blocks_of(definition.scheme)}
            inner = _Reduction(definition.scheme, blocks).result()
            if inner is None and definition.name not in own:
                return whole
        if inner is None or inner.kind == "named" or not inner.parts or definition.name in own or definition.owner:
            return inner
        return BlockNest("named", (inner,), definition.name, size=inner.size, depth=inner.depth)

    # A gate on a loop meets an input that has no part yet, and so has none itself.
    for gate in postorder([named(name)], inputs):
        if gate.op != "ref":
            members = [part for arg in gate.args if (part := parts.get(arg))]
            kind = {"and": "series", "or": "parallel", "atleast": "vote"}.get(gate.op)
            complete = len(members) == len(gate.args) and not gate.is_false
            parts[gate] = _joined(kind, members, gate.data or 0) if kind and complete else None
        elif gate is not named(gate.data):
            parts[gate] = parts.get(named(gate.data))
        elif gate.data in design.definitions:
            parts[gate] = defined(design.definitions[gate.data])
        else:
            parts[gate] = BlockNest("block", name=gate.data)
    return parts[named(name)]
