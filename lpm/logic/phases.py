"""The structures of a phased mission: one for getting through each phase."""

from __future__ import annotations

from typing import NamedTuple

from lpm.base.errors import NoClosedFormError
from lpm.base.phrases import phrase
from lpm.laws import Cold
from lpm.logic.compile.compiler import compile_structure
from lpm.logic.library import Library
from lpm.logic.structure import Structure
from lpm.model.design import Regime
from lpm.model.gates import ref
from lpm.structures.phases import UnrolledMission, through, unrolled


class MissionStructures(NamedTuple):
    """The state of a part in `phases_of` is the number of those phases that it lives through."""

    structures: list[Structure]
    phases_of: dict[str, tuple[int, ...]]


def check_mission(library: Library, name: str) -> UnrolledMission:
    """Refuse the parts that do not stay failed, or depend on others."""
    design, phases_of = mission = unrolled(library.written, name)
    for part in phases_of:
        if law := library.written.components[part].law:
            library.require_lives(Cold((law,)))
        if library.regime is not Regime.UNREPAIRED and library.reducer.is_repaired(part):
            message = phrase(
                "in a phased mission a part that has failed stays failed, so '{name}' cannot be repaired", name=part
            )
            raise NoClosedFormError(message, design.components[part].position)
    return mission


def _compiled(library: Library, name: str) -> MissionStructures:
    design, phases_of = check_mission(library, name)
    count = len(library.written.missions[name].phases)
    return MissionStructures(
        [compile_structure(design, ref(through(phase)), library.options) for phase in range(count)], phases_of
    )


def mission_structures(library: Library, name: str) -> MissionStructures:
    return library.derived(_compiled, name)
