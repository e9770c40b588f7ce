"""A derived formula, and the naming of its parts when it is too long to read in one piece."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from lpm.base import limits
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.base.walk import postorder
from lpm.expr import Expr, Op, make, parts_of, symbol

_READABLE_SIZE = 260
_READABLE_DEPTH = 14
_PART_SIZE = 120
_SHARED_SIZE = 12
_PART_DEPTH = 6  # three levels of brackets


class Proviso(NamedTuple):
    """What a formula needs in order to hold. `relation` is "!=" or ">="."""

    left: Expr
    relation: str
    right: Expr


class Named(NamedTuple):
    """An expression in terms of `parts`, each a symbol with its value, which uses only the parts after it.

    A symbol whose name ends in "(t)" is typeset as a function of time.
    """

    expression: Expr
    parts: tuple[tuple[Expr, Expr], ...]


class Formula(NamedTuple):
    """`expression` is always whole. The other forms have the same value.

    `outline` is how people are shown it, and `for_floats` makes the form that code should evaluate.
    An `approximate` formula is written with ≈.
    """

    expression: Expr
    conditions: tuple[Proviso, ...] = ()
    notes: tuple[str, ...] = ()
    approximate: bool = False
    outline: Named | None = None
    for_floats: Callable[[], Expr] | None = None


def too_long() -> LimitError:
    return LimitError(
        phrase("the formula would have more than {most} symbols, which is the limit", most=limits.FORMULA_SIZE)
    )


def in_reading_order(root: Expr, values: Mapping[Expr, Expr]) -> list[Expr]:
    """The names that the root leads to, in the order that a reader meets them, each after all that use it."""
    mentions = {root: [part for part in parts_of(root) if part in values]} if root not in values else {}
    mentions |= {name: [part for part in parts_of(value) if part in values] for name, value in values.items()}
    users = Counter(name for user in postorder([root], mentions.__getitem__) for name in mentions[user])
    order = [root]
    for user in order:
        for name in mentions[user]:
            users[name] -= 1
            if not users[name]:
                order.append(name)
    return order if root in values else order[1:]


class PartNames:
    """Names the sums that are long or repeated. A part keeps its name from one formula to the next."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        self._names: dict[Expr, Expr] = {}

    def shortened(self, root: Expr) -> Named:
        """The formula itself, unless it is long. Only the parts that are new are listed."""
        if root.size <= _READABLE_SIZE and root.depth <= _READABLE_DEPTH:
            return Named(root, ())
        if root in self._names:
            return Named(self._names[root], ())
        nodes = list(postorder([root], self._inside))
        if sum(len(node.args) for node in nodes) > 3 * limits.FORMULA_SIZE:
            raise too_long()
        self._taken.update(node.name for node in nodes if node.op is Op.SYMBOL)
        chosen = self._worth_naming(root, nodes)

        # The numbers follow the reading order, which is known only once the parts are.
        drafts = {node: symbol(f"#{index}") for index, node in enumerate(chosen)}
        draft = self._written(nodes, self._names | drafts)
        wholes = {name: node for node, name in drafts.items()}
        order = [wholes[name] for name in in_reading_order(draft[root], {drafts[node]: draft[node] for node in chosen})]
        letter = "S"
        while any(name.startswith(f"{letter}_") for name in self._taken):
            letter += "S"
        for index, node in enumerate(order, start=len(self._names) + 1):
            self._names[node] = symbol(f"{letter}_{index}", letter, str(index))
        final = self._written(nodes, self._names)
        return Named(final[root], tuple((self._names[node], final[node]) for node in order))

    def _inside(self, node: Expr) -> tuple[Expr, ...]:
        return () if node in self._names else node.args

    def _worth_naming(self, root: Expr, nodes: list[Expr]) -> list[Expr]:
        uses = Counter(arg for node in nodes for arg in self._inside(node))
        # What depends on the index of a sum means nothing outside it.
        indexed = {node.args[0] for node in nodes if node.op is Op.RANGE}
        sizes: dict[Expr, tuple[int, int]] = {}
        chosen = []
        for node in nodes:
            inner = [sizes[arg] for arg in self._inside(node)]
            size, depth = 1 + sum(size for size, _ in inner), max((depth + 1 for _, depth in inner), default=0)
            if not indexed.isdisjoint(node.args):
                indexed.add(node)
            worth_it = size > _SHARED_SIZE or depth > 2 if uses[node] > 1 else size > _PART_SIZE
            worth_it |= depth >= _PART_DEPTH and size > 2 * _SHARED_SIZE
            is_long = (node.op is Op.ADD and worth_it) or depth >= _READABLE_DEPTH
            if is_long and node is not root and node not in indexed:
                chosen.append(node)
                size, depth = 1, 0
            sizes[node] = size, depth
        return chosen

    @staticmethod
    def _written(nodes: list[Expr], names: Mapping[Expr, Expr]) -> dict[Expr, Expr]:
        """Each node in terms of the named parts under it."""
        written: dict[Expr, Expr] = {}
        for node in nodes:
            args = [names.get(arg) or written.get(arg, arg) for arg in node.args]
            written[node] = make(node.op, tuple(args), node.value)
        return written


def with_named_parts(root: Expr) -> Named:
    """Give names to the sums that are long or repeated, if the whole is long."""
    return PartNames().shortened(root)
