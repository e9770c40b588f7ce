"""A block diagram as equations: a block is live when it works and a live block feeds it."""

from __future__ import annotations

from collections.abc import Mapping

from lpm.base.positions import Position
from lpm.base.walk import postorder
from lpm.model.design import ENTRY, EXIT, BlockDiagram, Definition
from lpm.model.gates import TRUE, Gate, all_of, any_of, ref
from lpm.structures.frontier import Neighbours

# Reduction only tidies the equations, so a very deeply nested diagram can do without the rest of it.
_REDUCTION_ROUNDS = 30


def _neighbours(edges: list[tuple[str, str]]) -> tuple[Neighbours, Neighbours]:
    feeds: Neighbours = {}
    fed_by: Neighbours = {}
    for tail, head in edges:
        feeds.setdefault(tail, {})[head] = None
        fed_by.setdefault(head, {})[tail] = None
    return feeds, fed_by


def useful_blocks(diagram: BlockDiagram) -> set[str]:
    """The blocks on some route from the entry to the exit, those two included."""
    feeds, fed_by = _neighbours(list(diagram.edges))
    downstream = set(postorder([ENTRY], lambda block: feeds.get(block, ())))
    return downstream.intersection(postorder([EXIT], lambda block: fed_by.get(block, ())))


def _series_groups(feeds: Neighbours, fed_by: Neighbours) -> list[list[str]]:
    following = {}
    for block, heads in feeds.items():
        head = next(iter(heads))
        if len(heads) == 1 and len(fed_by[head]) == 1 and block != ENTRY and head != EXIT:
            following[block] = head
    followers = set(following.values())
    groups = [[block] for block in following if block not in followers]
    for group in groups:
        while group[-1] in following:
            group.append(following[group[-1]])
    return groups


def _parallel_groups(feeds: Neighbours, fed_by: Neighbours) -> list[list[str]]:
    groups: dict[tuple[frozenset[str], frozenset[str]], list[str]] = {}
    for block, heads in feeds.items():
        if block != ENTRY:
            groups.setdefault((frozenset(fed_by[block]), frozenset(heads)), []).append(block)
    return [group for group in groups.values() if len(group) > 1]


def _reduced(edges: list[tuple[str, str]], gates: dict[str, Gate]) -> list[tuple[str, str]]:
    """Merge blocks in series and in parallel. A merged block takes its last member's name, and `gates` is updated."""
    for _ in range(_REDUCTION_ROUNDS):
        count = len(edges)
        for find_groups, join in ((_series_groups, all_of), (_parallel_groups, any_of)):
            renamed = {}
            for group in find_groups(*_neighbours(edges)):
                gates[group[-1]] = join(gates[block] for block in group)
                renamed.update(dict.fromkeys(group, group[-1]))
            merged = dict.fromkeys((renamed.get(tail, tail), renamed.get(head, head)) for tail, head in edges)
            edges = [(tail, head) for tail, head in merged if tail != head]
        if len(edges) == count:
            break
    return edges


def block_equations(
    name: str, diagram: BlockDiagram, blocks: Mapping[str, Gate], position: Position | None
) -> list[Definition]:
    """The diagram's own definition, then one named `diagram:block` for each block that reduction leaves inside."""
    useful = useful_blocks(diagram)
    gates = dict(blocks)
    edges = [(tail, head) for tail, head in diagram.edges if tail != head and tail in useful and head in useful]
    _, fed_by = _neighbours(_reduced(edges, gates))
    inner = [block for block in fed_by if block != EXIT and ENTRY not in fed_by[block]]
    live = {**gates, ENTRY: TRUE, **{block: ref(f"{name}:{block}", position) for block in inner}}

    def fed(block: str) -> Gate:
        return any_of(live[tail] for tail in fed_by.get(block, ()))

    return [
        Definition(name, fed(EXIT), position, diagram),
        *(Definition(f"{name}:{block}", all_of([fed(block), gates[block]]), position, owner=name) for block in inner),
    ]
