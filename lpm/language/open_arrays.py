"""Arrays whose size, or whose number needed, is a parameter without a value.

Such an array is used whole. Each gate over it becomes one component, named as the gate is written.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import NamedTuple

from lpm import expr
from lpm.base import limits
from lpm.base.errors import LpmError, Problem, Reported
from lpm.expr import ONE, Expr, Op
from lpm.language.names import Names
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node
from lpm.model.design import Component, Design
from lpm.model.gates import Gate, ref
from lpm.model.open_group import OpenGroup, needs_value
from lpm.structures.copies import components_under


class _Use(NamedTuple):
    array: Node
    k: Expr
    n: Expr


class OpenArrays:
    def __init__(self, names: Names, quantities: Quantities) -> None:
        self._names, self._quantities = names, quantities
        self._uses: dict[str, _Use] = {}
        self._named: dict[tuple[str, Expr], str] = {}

    def _size(self, array: Node) -> Expr | None:
        if array.kind == "name" and array.text in self._names.arrays:
            return expr.number(self._names.arrays[array.text])
        return self._names.open_arrays.get(array.text) if array.kind == "name" else None

    def is_open_vote(self, call: Node) -> bool:
        """Whether it is atleast(k, ARRAY) with k or the size left open."""
        if call.kind != "call" or len(call.children) != 3 or call.children[0].text.lower() != "atleast":
            return False
        _, count, array = call.children
        if self._size(array) is None or (count.kind != "number" and count.text not in self._quantities.parameters):
            return False
        return (
            array.text in self._names.open_arrays
            or self._quantities.size(count, "the number needed").op is not Op.NUMBER
        )

    def gate(self, array: Node, call: Node, of_failures: bool) -> Gate | None:
        """What stands for an argument of a call, if that is the whole of such an array."""
        function, n = call.children[0].text.lower(), self._size(array)
        if n is None:
            return None
        if function in ("series", "parallel") and n.op is not Op.NUMBER:
            k, written = n if function == "series" else ONE, f"{function}({array.text})"
        elif self.is_open_vote(call):
            count = call.children[1]
            k, written = self._quantities.size(count, "the number needed"), f"atleast({count.text}, {array.text})"
            if k.op is Op.NUMBER and not 1 <= k.value <= limits.COMPONENTS:
                raise count.error(f"over an array of any size, k must be from 1 to {limits.COMPONENTS}, not {k.value}")
            if of_failures:
                k, written = expr.subtract(n, k) + ONE, f"fewer_failed({count.text}, {array.text})"
        else:
            return None
        if array.text in self._names.unread:
            raise Reported
        name = self._named.setdefault((array.text, k), written)
        self._uses.setdefault(name, _Use(array, k, n))
        self._names.used.add(name)
        return ref(name, array.position)

    def regroup(self, components: dict[str, Component], report: Callable[[LpmError], None]) -> None:
        """Put the gates in the place of their arrays, once all else that names a component has been read."""
        arrays = {*self._names.open_arrays, *(use.array.text for use in self._uses.values())}
        if not arrays:
            return
        declared = list(components.values())
        components.clear()
        for component in declared:
            array = component.name.partition("[")[0]
            if array not in arrays:
                components[component.name] = component
                continue
            uses = {name: use for name, use in self._uses.items() if use.array.text == array}
            if not uses:
                self._quantities.warnings.append(Problem(f"the array '{array}' is never used", component.position))
            for name, (node, k, n) in uses.items():
                parameter = self._quantities.without_value(n, k)
                if component.name in self._names.used:
                    message = f"'{component.name}' is also used on its own, so {needs_value(parameter)}"
                    report(node.error(message))
                law = OpenGroup(k, n, component.law, parameter, array=array, position=node.position)
                components[name] = component._replace(name=name, law=law)

    def check_independence(self, design: Design) -> None:
        """Two gates over one array depend on each other, so no condition may have both."""
        if len({use.array.text for use in self._uses.values()}) < len(self._uses):
            for name in design.definitions:
                self._refuse_shared_array(design, components_under(design, name))

    def _refuse_shared_array(self, design: Design, parts: Collection[str]) -> None:
        seen: dict[str, str] = {}
        for name in (name for name in self._uses if name in parts):
            law = design.components[name].law
            if isinstance(law, OpenGroup) and (first := seen.setdefault(law.array, name)) != name:
                message = f"{name} and {first} share their units in one system, so {needs_value(law.parameter)}"
                raise LpmError(message, law.position)
