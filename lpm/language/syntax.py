"""The syntax tree. The parser makes it from text, and the Python builder makes it directly."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from lpm.base.errors import LpmError
from lpm.base.positions import Position


class Node(NamedTuple):
    """`kind` is a rule of the grammar, or a token's type in lower case; only a token has `text`."""

    kind: str
    position: Position | None
    children: tuple[Node, ...] = ()
    text: str = ""

    def error(self, message: str) -> LpmError:
        return LpmError(message, self.position)


def spelling(node: Node) -> str:
    """A reference as it was written, without its index."""
    if node.kind == "inner":
        return f"{node.children[0].text}.{node.children[1].text}"
    return node.children[0].text if node.kind == "element" else node.text


def decimal_comma(whole: str, fraction: str) -> str:
    may_be_thousands = len(fraction) == 3 and fraction.isdigit() and len(whole) <= 3 and whole[0] != "0"
    other = f", or {whole}{fraction} if it marks thousands" if may_be_thousands else ""
    return f"'{whole},{fraction}' looks like a decimal comma; write {whole}.{fraction}{other}"


def refuse_decimal_comma(args: Sequence[Node]) -> None:
    for left, right in pairwise(args):
        while left.kind in ("keyword", "sign", "product", "sum"):
            left = left.children[-1]
        while right.kind in ("measured", "product", "sum", "power"):
            right = right.children[0]
        if left.kind == right.kind == "number" and left.text.isdigit() and left.position and right.position:
            touching = right.position.offset == left.position.offset + len(left.text) + 1
            if touching and "." not in right.text:
                raise left.error(decimal_comma(left.text, right.text))


def shape(*nodes: Node) -> tuple[tuple[str, str, int], ...]:
    """What the nodes say, without where they stand."""
    parts = list(nodes)
    for part in parts:
        parts += part.children
    return tuple([(kind, text, len(children)) for kind, _, children, text in parts])
