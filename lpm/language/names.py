"""The names of one model: what each stands for, and which are used."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, Reported
from lpm.base.suggest import did_you_mean, listing
from lpm.expr import Expr
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node, spelling
from lpm.model.open_group import needs_value


def declared_twice(name: Node, first: Node) -> LpmError:
    where = f" (first on line {first.position.line})" if first.position else ""
    return name.error(f"'{name.text}' is declared twice{where}")


class Names:
    """Components and conditions share one namespace. Parameters have their own, since they stand in other places."""

    def __init__(self, quantities: Quantities, unread: Collection[str]) -> None:
        self._quantities = quantities
        self._declared: dict[str, Node] = {}
        self._spread = 0
        self._members: dict[str, list[str]] = {}
        self.unread = set(unread)
        self.arrays: dict[str, int] = {}
        self.open_arrays: dict[str, Expr] = {}  # their sizes have no value
        self.used: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self._declared

    def __iter__(self) -> Iterator[str]:
        return iter(self._declared)

    def declare(self, name: Node) -> None:
        if name.text in self._declared:
            raise declared_twice(name, self._declared[name.text])
        self._declared[name.text] = name

    def one(self, node: Node) -> str:
        """The single component or condition that a reference stands for."""
        name = spelling(node)
        if name not in self._declared:
            raise self._unknown(node, name)
        if name in self.open_arrays:
            raise node.error(
                f"the size of '{name}' has no value, so it can only be used whole, as in series({name}), "
                f"parallel({name}) or atleast(k, {name}); for any other use, "
                + needs_value(self._quantities.without_value(self.open_arrays[name]))
            )
        size = self.arrays.get(name)
        if node.kind == "element":
            if size is None:
                raise Reported if name in self.unread else node.error(f"'{name}' is not an array, so it has no index")
            index = self._quantities.whole(node.children[1], "an index")
            if not 1 <= index <= size:
                raise node.error(f"there is no {name}[{index}]; the array runs from {name}[1] to {name}[{size}]")
            name = f"{name}[{index}]"
        elif size is not None:
            raise node.error(
                f"'{name}' is an array; name one part ({name}[1]) or join them all with series({name}), "
                f"parallel({name}) or atleast(k, {name})"
            )
        self.used.add(name)
        return name

    def spread(self, node: Node) -> list[str]:
        """The names that a reference stands for in an argument list."""
        if node.kind != "name" or node.text not in self.arrays:
            return [self.one(node)]
        self._spread += self.arrays[node.text]
        if self._spread > limits.DIAGRAM_EDGES:
            raise LimitError(f"arrays may spread to at most {limits.DIAGRAM_EDGES} arguments in all", node.position)
        if node.text not in self._members:
            self._members[node.text] = [f"{node.text}[{index + 1}]" for index in range(self.arrays[node.text])]
            self.used.update(self._members[node.text])
        return self._members[node.text]

    def _unknown(self, node: Node, name: str) -> Exception:
        if node.kind not in ("name", "element", "inner"):
            return node.error("expected the name of a component or condition here")
        if name.partition(".")[0] in self.unread:
            return Reported()
        if name in self._quantities.parameters:
            return node.error(f"'{name}' is a parameter, but a component or condition belongs here")
        hint = did_you_mean(name, self._declared)
        owner, dot, _ = name.partition(".")
        if not dot:
            hint = hint or f"; declare it with: component {name}: prob(...)"
        elif inner := [other for other in self._declared if other.startswith(f"{owner}.")]:
            hint = hint or f"; there are {listing(inner, 6)}"
        elif owner in self._declared:
            hint = f"; '{owner}' has no inner names: {owner} says that it works, and ~{owner} that it has failed"
        return node.error(f"unknown name '{name}'{hint}")
