"""A derived formula, and the naming of its parts when it is too long to read in one piece."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from lpm.base import limits
from lpm.base.errors import LimitError
from lpm.expr import Expr, Op, make, parts_of, symbol

_READABLE_SIZE = 260
_READABLE_DEPTH = 14
_PART_SIZE = 120
_SHARED_SIZE = 12


class Proviso(NamedTuple):
    """What a formula needs in order to hold. `relation` is "!=" or ">="."""

    left: Expr
    relation: str
    right: Expr


class Formula(NamedTuple):
    expression: Expr
    conditions: tuple[Proviso, ...] = ()
    notes: tuple[str, ...] = ()


class Named(NamedTuple):
    """An expression in terms of `parts`, each of which uses only those after it."""

    expression: Expr
    parts: tuple[tuple[Expr, Expr], ...]


def too_long() -> LimitError:
    return LimitError(f"the formula would have more than {limits.FORMULA_SIZE} symbols, which is the limit")


def with_named_parts(root: Expr) -> Named:
    """Give names to the sums that are long or repeated, if the whole is long."""
    if root.size <= _READABLE_SIZE and root.depth <= _READABLE_DEPTH:
        return Named(root, ())
    nodes = list(parts_of(root))
    if sum(len(node.args) for node in nodes) > 3 * limits.FORMULA_SIZE:
        raise too_long()
    uses = Counter(arg for node in nodes for arg in node.args)
    taken = {node.name for node in nodes if node.op is Op.SYMBOL}
    letter = "S"
    while any(name.startswith(f"{letter}_") for name in taken):
        letter += "S"
    rewritten: dict[Expr, Expr] = {}
    parts: list[tuple[Expr, Expr]] = []
    for node in nodes:
        short = make(node.op, tuple(rewritten[arg] for arg in node.args), node.value)
        worth_it = short.size > (_SHARED_SIZE if uses[node] > 1 else _PART_SIZE) or (uses[node] > 1 and short.depth > 2)
        if node is not root and ((node.op is Op.ADD and worth_it) or short.depth >= _READABLE_DEPTH):
            parts.append((symbol(f"{letter}_{len(parts) + 1}", letter, str(len(parts) + 1)), short))
            short = parts[-1][0]
        rewritten[node] = short
    return Named(rewritten[root], tuple(reversed(parts)))
