"""The BDD engines, behind one small protocol."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from typing import TYPE_CHECKING, Any, Protocol, cast

from lpm.base.errors import LpmError
from lpm.base.walk import postorder

if TYPE_CHECKING:
    from oxidd.bcdd import BCDDManager

ENGINES = ("oxidd", "pyeda")

# Nodes 2, 3, ... as (bit, low, high), children first; then the roots. 0 is false and 1 is true.
Exported = tuple[list[tuple[int, int, int]], list[int]]


class Engine(Protocol):
    """Boolean functions of numbered bits, bit 0 at the top.

    Functions have the operators & | ^ ~, and equal ones compare equal. An operation raises MemoryError when the engine
    is full.
    """

    true: Any

    def bits(self, count: int) -> Sequence[Any]: ...
    def ite(self, condition: Any, then: Any, otherwise: Any) -> Any: ...
    def top_bit(self, function: Any) -> int: ...
    def export(self, roots: Sequence[Any]) -> Exported: ...
    def node_count(self) -> int:
        """About how many nodes the engine holds, used or not."""

    def reclaim(self) -> bool:
        """Free unused nodes, and say whether enough came free to go on."""


def _walk(roots: Sequence[Any], false: Any, true: Any, split: Callable[[Any], tuple[int, Any, Any]]) -> Exported:
    numbers = {false: 0, true: 1}
    splits = {}

    def children(node: Any) -> tuple[Any, ...]:
        if node in numbers:
            return ()
        splits[node] = parts = split(node)
        return parts[1:]

    nodes = []
    for node in postorder(roots, children):
        if node not in numbers:
            bit, low, high = splits.pop(node)
            numbers[node] = len(numbers)
            nodes.append((bit, numbers[low], numbers[high]))
    return nodes, [numbers[root] for root in roots]


def _manager_class() -> type[BCDDManager]:
    """Straight from oxidd's extension module, if it is where it is in 0.13.

    The package around it looks up its own version on import, which is a fifth of the whole run on a small model.
    """
    name = "oxidd._oxidd"
    package = None if name in sys.modules else find_spec("oxidd")
    spec = package and PathFinder.find_spec(name, package.submodule_search_locations)
    if spec and spec.loader:
        sys.modules[name] = module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    found = getattr(sys.modules.get(name), "BCDDManager", None) or import_module("oxidd.bcdd").BCDDManager
    return cast("type[BCDDManager]", found)


class OxiddEngine:
    """Diagrams with complement edges, in a manager that holds at most `capacity` nodes."""

    def __init__(self, capacity: int, cache: int) -> None:
        # Operations run on the calling thread. Left alone, oxidd maps a gigabyte of stack for a worker it never uses.
        borrowed = "OXIDD_STACK_SIZE" not in os.environ
        os.environ.setdefault("OXIDD_STACK_SIZE", str(1 << 20))
        try:
            self.manager = _manager_class()(capacity, cache, 1)
        finally:
            if borrowed:
                os.environ.pop("OXIDD_STACK_SIZE", None)
        self._capacity = capacity
        self.true: Any = self.manager.true()

    def __del__(self) -> None:
        # oxidd ends a manager's threads only if the manager outlives all its functions.
        self.true = None

    def bits(self, count: int) -> Sequence[Any]:
        self.manager.add_vars(max(0, count - self.manager.num_vars()))
        return [self.manager.var(bit) for bit in range(count)]

    def ite(self, condition: Any, then: Any, otherwise: Any) -> Any:
        return condition.ite(then, otherwise)

    def top_bit(self, function: Any) -> int:
        return function.node_level() or 0

    def export(self, roots: Sequence[Any]) -> Exported:
        return _walk(roots, ~self.true, self.true, lambda node: (node.node_level(), *node.cofactors()[::-1]))

    def node_count(self) -> int:
        # The exact count visits every level; the approximate one moves in steps of 65,536.
        if self.manager.num_vars() > 2000:
            return self.manager.approx_num_inner_nodes()
        return self.manager.num_inner_nodes()

    def reclaim(self) -> bool:
        self.manager.gc()
        return self.manager.num_inner_nodes() < 0.7 * self._capacity


def pyeda_is_missing() -> LpmError:
    return LpmError("this needs pyeda, which is not installed (pip install pyeda; it needs a C compiler)")


class PyedaEngine:
    """Pure Python and slow: an independent check on small models."""

    def __init__(self) -> None:
        try:
            from pyeda.boolalg import bdd
        except ImportError:
            raise pyeda_is_missing() from None
        self._bdd = bdd
        self._bit_of: dict[int, int] = {}
        self.true = bdd.BDDONE

    def bits(self, count: int) -> Sequence[Any]:
        # pyeda orders variables by their first creation in the process, so they are always created from bit 0 on.
        bits = [self._bdd.bddvar("lpm_engine_bit", bit) for bit in range(count)]
        self._bit_of.update((variable.uniqid, bit) for bit, variable in enumerate(bits))
        return bits

    def ite(self, condition: Any, then: Any, otherwise: Any) -> Any:
        return self._bdd.ite(condition, then, otherwise)

    def top_bit(self, function: Any) -> int:
        return self._bit_of.get(function.node.root, 0)

    def export(self, roots: Sequence[Any]) -> Exported:
        nodes = [root.node for root in roots]
        zero, one = self._bdd.BDDNODEZERO, self._bdd.BDDNODEONE
        return _walk(nodes, zero, one, lambda node: (self._bit_of[node.root], node.lo, node.hi))

    def node_count(self) -> int:
        return len(self._bdd._NODES)

    def reclaim(self) -> bool:
        return False
