"""What a model states and a figure leaves out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from lpm import laws
from lpm.base.phrases import phrase
from lpm.base.suggest import listing
from lpm.base.walk import postorder
from lpm.logic.library import Library
from lpm.model.design import Component, Design
from lpm.model.gates import ref


def components_behind(design: Design, names: Iterable[str]) -> set[str]:
    """Those that the systems name, and those that their rates depend on.

    They are found without compiling, since a simulation may be of a system too large for that.
    """
    found: set[str] = set()
    gates = [ref(name) for name in names]
    while gates:
        before = set(found)
        for gate in postorder(gates, design.inputs_of):
            if gate.op == "state":
                found.add(gate.data[0])
            elif gate.op == "ref" and gate.data in design.components:
                found.add(gate.data)
        gates = [when.condition for when in design.whens if when.component in found and when.component not in before]
    return found | {cause for name in found if (cause := design.components[name].cause)}


def _originals(design: Design, components: Iterable[str]) -> Iterator[str]:
    """The blocks and components that these components hold copies of."""
    for name in components:
        if law := design.components[name].law:
            yield from (part.name for part in laws.nested_laws(law) if isinstance(part, laws.Copy))


def _parts_reached(design: Design, names: Iterable[str]) -> list[Component]:
    reached: set[str] = set()
    while new := components_behind(design, names) - reached:
        reached |= new
        names = list(_originals(design, new))
    return [component for name, component in design.components.items() if name in reached]


def _repaired_parts(design: Design, names: Iterable[str]) -> list[str]:
    return [part.name for part in _parts_reached(design, names) if part.is_repaired]


def _test_notes(design: Design, names: Iterable[str]) -> tuple[str, ...]:
    if not any(part.test for part in design.components.values()):
        return ()
    tested = [part.name for part in _parts_reached(design, names) if part.test]
    return (
        (phrase("These figures leave out the proof tests of {names}; lpm pfd takes them in.", names=listing(tested)),)
        if tested
        else ()
    )


def repair_notes(design: Design, without_repair: Iterable[str], with_repair: Iterable[str] = ()) -> tuple[str, ...]:
    """The notes for figures of these systems, if they leave out a repair rate or a proof test.

    Even availability takes the life inside `equivalent` without it.
    """
    without_repair, with_repair = list(without_repair), list(with_repair)
    on_tests = _test_notes(design, [*without_repair, *with_repair])
    if not design.has_repair:
        return on_tests
    averaged = (
        name
        for name in components_behind(design, with_repair)
        if isinstance(design.components[name].law, laws.Equivalent)
    )
    left_out = _repaired_parts(design, [*without_repair, *_originals(design, averaged)])
    if not left_out:
        return on_tests
    return (
        phrase("Reliability and lives leave out the repair of {names}; --repair takes it in.", names=listing(left_out)),
        *on_tests,
    )


def first_failure_notes(design: Design, name: str) -> tuple[str, ...]:
    repaired, on_tests = _repaired_parts(design, [name]), _test_notes(design, [name])
    if not repaired:
        return on_tests
    note = phrase(
        "Reliability and lives are those to the first system failure, with the repair of {names}.",
        names=listing(repaired),
    )
    return note, *on_tests


def group_notes(library: Library, name: str) -> tuple[str, ...]:
    """For a result that is over a structure's variables, and so does not look inside its groups."""
    groups = {group: library.members[group] for group in library.groups_in(name)}
    return tuple(
        phrase(
            "{group} stands for {names}, which depend on each other and so are taken as one module.",
            group=group,
            names=listing(parts),
        )
        for group, parts in groups.items()
        if len(parts) > 1
    )
