"""Conditions written in Python, as the syntax that a file would give."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from lpm.base.errors import LpmError
from lpm.base.walk import postorder
from lpm.language.syntax import Node
from lpm.language.tokens import plain


def node_of(kind: str, *children: Node, text: str = "") -> Node:
    return Node(kind, None, children, text)


def name_node(text: Any) -> Node:
    if getattr(text, "is_Symbol", False):  # as SymPy's are
        text = str(text)
    if not isinstance(text, str) or not text.isidentifier():
        raise LpmError(f"{text!r} is not a name: a name is a letter, then letters, digits and underscores")
    return node_of("name", text=plain(unicodedata.normalize("NFC", text)))


def indexed_node(text: str, kind: str) -> Node:
    match = re.fullmatch(r"(.+)\[([0-9]+)\]", text) if isinstance(text, str) else None
    if match:
        return node_of(kind, name_node(match[1]), node_of("number", text=match[2]))
    return name_node(text) if kind == "element" else node_of(kind, name_node(text))


class Condition:
    """Something that works or not. Combine conditions with & | ^ ~ and `atleast`.

    >>> A, B = lpm.names("A B")
    >>> lpm.Builder().component("A", "B", law=0.5).system("Y", A & ~B).build().system().reliability()
    0.25
    """

    def __init__(self, node: Node) -> None:
        self._node = node

    def __and__(self, other: Condition | str) -> Condition:
        return Condition(node_of("conjunction", condition_node(self), condition_node(other)))

    def __or__(self, other: Condition | str) -> Condition:
        return Condition(node_of("condition", condition_node(self), condition_node(other)))

    def __xor__(self, other: Condition | str) -> Condition:
        return Condition(node_of("exclusion", condition_node(self), condition_node(other)))

    def __invert__(self) -> Condition:
        return Condition(node_of("negation", node_of("not"), condition_node(self)))

    def __bool__(self) -> bool:
        raise LpmError("join conditions with & | ~; Python's and, or and not would drop a part")


def condition_node(item: Condition | str) -> Node:
    if isinstance(item, str) and item.count(".") == 1:
        return node_of("inner", *map(name_node, item.split(".")))
    if not isinstance(item, Condition):
        return indexed_node(item, "element")
    # A node is read once, but what an array's name stands for depends on its place, so each use gets its own.
    return item._node._replace() if item._node.kind == "name" else item._node


def names(text: str) -> tuple[Condition, ...]:
    """A condition for each name in a text such as "A B pump[2]".

    >>> A, B = lpm.names("A B")
    >>> lpm.Builder().component("A", "B").system("Y", A & B).build().system().polynomial()
    R_A*R_B
    """
    return tuple(Condition(condition_node(name)) for name in text.replace(",", " ").split())


def atleast(k: int, *conditions: Condition | str | Iterable[Condition | str]) -> Condition:
    """Holds while k or more of the conditions do. They are given one by one, or in lists.

    Source: Barlow and Proschan, Statistical Theory of Reliability and Life Testing, 1975.

    >>> builder = lpm.Builder().component("A", "B", "C", law=0.9)
    >>> builder.system("Y", lpm.atleast(2, ["A", "B", "C"])).build().system().reliability()
    0.972
    """
    if not isinstance(k, int) or k < 0:
        raise LpmError(f"atleast needs a whole number from 0 up, not {k!r}")
    operands: list[Node] = []
    for item in conditions:
        if isinstance(item, str) or not isinstance(item, Iterable):
            operands.append(condition_node(item))
        else:
            operands += map(condition_node, item)
    return Condition(node_of("call", name_node("atleast"), node_of("number", text=str(k)), *operands))


def from_pyeda(expression: Any) -> Condition:
    """A pyeda expression as a condition over the components that its variables name.

    >>> from pyeda.inter import expr
    >>> condition = lpm.from_pyeda(expr("A & B"))
    >>> lpm.Builder().component("A", "B").system("Y", condition).build().system().polynomial()
    R_A*R_B
    """
    from pyeda.boolalg import expr

    if not isinstance(expression, expr.Expression):
        raise LpmError(f"from_pyeda takes a pyeda expression, not {type(expression).__name__}")
    # pyeda makes a new wrapper at each look, so a shared operand is known by the node inside it.
    root = expression.to_nnf()
    parts = {root.node.id(): root}
    operands: dict[int, list[int]] = {}

    def children(key: int) -> list[int]:
        found = {operand.node.id(): operand for operand in getattr(parts[key], "xs", ())}
        parts.update(found)
        return operands.setdefault(key, list(found))

    nodes: dict[int, Node] = {}
    for key in postorder([root.node.id()], children):
        part = parts[key]
        if isinstance(part, expr.Constant):
            nodes[key] = name_node("true" if part.is_one() else "false")
        elif isinstance(part, expr.Literal):
            works = Condition(condition_node(str(part).lstrip("~")))
            nodes[key] = (~works if isinstance(part, expr.Complement) else works)._node
        else:
            kind = "conjunction" if isinstance(part, expr.AndOp) else "condition"
            nodes[key] = node_of(kind, *(nodes[operand] for operand in operands[key]))
    return Condition(nodes[root.node.id()])
