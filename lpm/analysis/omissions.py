"""What a model states and a figure leaves out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from lpm import laws
from lpm.base.suggest import listing
from lpm.base.walk import postorder
from lpm.model.design import Design
from lpm.model.gates import ref


def components_under(design: Design, names: Iterable[str]) -> set[str]:
    """Found without compiling, since a simulation may be of a system too large for that."""
    found = set()
    for gate in postorder(map(ref, names), design.inputs_of):
        if gate.op == "state":
            found.add(gate.data[0])
        elif gate.op == "ref" and gate.data in design.components:
            found.add(gate.data)
    return found | {cause for name in found if (cause := design.components[name].cause)}


def _originals(design: Design, components: Iterable[str]) -> Iterator[str]:
    """The blocks and components that these components hold copies of."""
    for name in components:
        if law := design.components[name].law:
            yield from (part.name for part in laws.nested_laws(law) if isinstance(part, laws.Copy))


def repair_notes(design: Design, without_repair: Iterable[str], with_repair: Iterable[str] = ()) -> tuple[str, ...]:
    """The note for figures of these systems, if they leave out a repair rate.

    Even a figure with repair takes the life of a copy without it.
    """
    if not any(component.repair for component in design.components.values()):
        return ()
    unrepaired: set[str] = set()
    names = [*without_repair, *_originals(design, components_under(design, with_repair))]
    while new := components_under(design, names) - unrepaired:
        unrepaired |= new
        names = list(_originals(design, new))
    left_out = [name for name, component in design.components.items() if component.repair and name in unrepaired]
    if not left_out:
        return ()
    return (
        f"Reliability and lives leave out the repair of {listing(left_out)}; "
        "lpm availability gives figures with repair.",
    )
