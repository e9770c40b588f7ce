"""What `copy(NAME)` depends on."""

from __future__ import annotations

from collections.abc import Sequence

from lpm.base import limits
from lpm.base.errors import LimitError, LpmError
from lpm.base.walk import find_cycle, postorder
from lpm.laws import Copy, Law, nested_laws
from lpm.model.design import Design
from lpm.model.gates import ref


def components_under(design: Design, name: str) -> list[str]:
    """The components that a name depends on directly, without looking inside their laws."""
    found: dict[str, None] = {}
    for gate in postorder([ref(name)], design.inputs_of):
        part = gate.data[0] if gate.op == "state" else gate.data if gate.op == "ref" else ""
        if part in design.components:
            found[part] = None
            if cause := design.components[part].cause:
                found[cause] = None
    return list(found)


def check_copies(design: Design) -> None:
    """Refuse a component that is a copy of something it is part of, and copies nested past the limit."""
    # A copy is a vertex of its own, so that many copies of a large block do not each list all its parts.
    needs: dict[str | Copy, Sequence[str | Copy]] = {}
    for name, component in design.components.items():
        if component.law and (copies := [law for law in nested_laws(component.law) if isinstance(law, Copy)]):
            needs[name] = copies
            needs.update((copy, components_under(design, copy.name)) for copy in copies if copy not in needs)
    if cycle := [name for name in find_cycle(needs, lambda vertex: needs.get(vertex, ()))[1:] if isinstance(name, str)]:
        route = " -> ".join([cycle[-1], *cycle[:11]])
        raise LpmError(f"'{cycle[-1]}' would be a copy of itself: {route}", design.components[cycle[-1]].position)
    depth: dict[str | Copy, int] = {}
    nesting: dict[str | Copy, int] = {}
    for vertex in postorder(needs, lambda vertex: needs.get(vertex, ())):
        depth[vertex] = max((depth[part] for part in needs.get(vertex, ())), default=0) + isinstance(vertex, Copy)
        nesting[vertex] = max((nesting[part] for part in needs.get(vertex, ())), default=0)
        if isinstance(vertex, str):
            component = design.components[vertex]
            nesting[vertex] += _nesting(component.law)
            if depth[vertex] > limits.COPY_DEPTH:
                raise LimitError(f"copies may nest at most {limits.COPY_DEPTH} deep", component.position)
            if nesting[vertex] > limits.NESTING:
                message = f"laws may nest at most {limits.NESTING} deep, counting those that they copy"
                raise LimitError(message, component.position)


def _nesting(law: Law | None) -> int:
    return 1 + max(map(_nesting, law.inner_laws if law else ()), default=0)
