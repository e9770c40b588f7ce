"""Design variants: a variant's statements replace those of the same name, or add to them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence

from lpm.base.errors import LpmError, Problem
from lpm.base.suggest import did_you_mean, listing
from lpm.base.walk import find_cycle
from lpm.language.names import declared_twice
from lpm.language.syntax import Node, shape, spelling

_NAMED_CONDITIONS = ("equation", "rbd", "network", "chart", "faulttree", "markov", "phases")
_DECLARING = ("param", "component", *_NAMED_CONDITIONS)


def _simple(statements: Iterable[Node]) -> Iterable[Node]:
    """The statements taken apart, so that each declares at most one name."""
    for statement in statements:
        parts = statement.children
        if statement.kind == "params":
            yield from parts
        elif statement.kind == "component":
            yield from (Node("component", part.position, (part, *parts[1:])) for part in parts[0].children)
        elif statement.kind == "system" and len(parts) == 2:
            if parts[0].kind != "name":
                raise parts[0].error("a system needs a plain name")
            yield statement._replace(kind="equation")
            yield statement._replace(children=parts[:1])
        else:
            yield statement


def _key(statement: Node) -> Hashable:
    """What a statement has in common with the one that it replaces."""
    kind, first = statement.kind, statement.children[0]
    if kind == "component" or kind in _NAMED_CONDITIONS:
        return "name", _declared(statement).text
    if kind in ("title", "mission"):
        return kind
    if kind == "when":
        targets = (target for line in statement.children[1:] for target in line.children[0].children)
        return kind, shape(first), frozenset(map(shape, targets))
    if kind in ("exclusive", "common", "crew"):
        return kind, frozenset(map(shape, statement.children[-1].children))
    if kind == "require":
        return kind, shape(first), statement.children[1].text[0]
    return kind, shape(first) if first.kind == "element" else spelling(first)


class Variants:
    """A file's statements, sorted into the base design and its variants."""

    def __init__(self, statements: Sequence[Node]) -> None:
        self._base = list(_simple(statement for statement in statements if statement.kind != "variant"))
        self._blocks: dict[str, Node] = {}
        for block in statements:
            if block.kind == "variant":
                name = block.children[0]
                if name.text in self._blocks:
                    raise declared_twice(name, self._blocks[name.text].children[0])
                for inner in block.children[-1].children:
                    if inner.kind == "variant":
                        raise inner.error("a variant cannot hold another; write: variant NAME extends OTHER { ... }")
                self._blocks[name.text] = block
        for block in self._blocks.values():
            for parent in block.children[1:-1]:
                if parent.text not in self._blocks:
                    raise parent.error(f"unknown variant '{parent.text}'{did_you_mean(parent.text, self._blocks)}")
        if cycle := find_cycle(self._blocks, self._parents):
            raise self._blocks[cycle[0]].error(f"variants extend each other in a circle: {' -> '.join(cycle[:12])}")

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._blocks)

    def _parents(self, name: str) -> list[str]:
        return [parent.text for parent in self._blocks[name].children[1:-1]]

    def statements(self, variant: str | None) -> list[Node]:
        if variant is None:
            return self._base
        if variant not in self._blocks:
            known = f"; the model has {listing(self._blocks)}" if self._blocks else "; the model has none"
            raise LpmError(f"unknown variant '{variant}'{did_you_mean(variant, self._blocks) or known}")
        lineage = [variant]
        while parents := self._parents(lineage[-1]):
            lineage += parents
        merged = _grouped(self._base)
        for name in reversed(lineage):
            merged.update(_grouped(_simple(self._blocks[name].children[-1].children)))
        return [statement for group in merged.values() for statement in group]

    def slips(self) -> Iterator[Problem]:
        """Statements of variants that are sound, but seem meant to replace something that they do not."""
        mentions = Counter(text for kind, text, _ in shape(*self._base, *self._blocks.values()) if kind == "name")
        for name, block in self._blocks.items():
            before = _grouped(self.statements(next(iter(self._parents(name)), None)))
            for statement in _simple(block.children[-1].children):
                if statement.kind not in _DECLARING:
                    continue
                declared = _declared(statement)
                if replaced := before.get(_key(statement)):
                    if _reads_as_one_member(statement, replaced[0]):
                        message = (
                            f"this gives the whole array '{declared.text}' a new size and law; to change one member, "
                            "declare the members separately"
                        )
                        yield Problem(message, declared.position)
                elif mentions[declared.text] == 1:
                    known = (_declared(old[0]).text for old in before.values() if old[0].kind in _DECLARING)
                    message = f"variant '{name}' adds '{declared.text}', which nothing uses"
                    yield Problem(message + did_you_mean(declared.text, known), declared.position)


def _declared(statement: Node) -> Node:
    return statement.children[0].children[0] if statement.kind == "component" else statement.children[0]


def _reads_as_one_member(new: Node, old: Node) -> bool:
    """`component P[2]: LAW` over an array of three may be meant for its second member."""
    if not new.kind == old.kind == "component" or shape(*new.children[1:]) == shape(*old.children[1:]):
        return False
    size, old_size = (statement.children[0].children[1:2] for statement in (new, old))
    if not size or not old_size or not size[0].text.isdigit() or size[0].kind != "number":
        return False
    if old_size[0].kind == "number":
        return float(size[0].text) < float(old_size[0].text)
    return old_size[0].kind != "string"


def _grouped(statements: Iterable[Node]) -> dict[Hashable, list[Node]]:
    groups: dict[Hashable, list[Node]] = {}
    for statement in statements:
        groups.setdefault(_key(statement), []).append(statement)
    return groups
