"""A model in another format."""

from __future__ import annotations

from lpm.analysis.study import system_name
from lpm.api.answers.answer import Written
from lpm.api.loaded import LoadedModel
from lpm.api.origins import Imported
from lpm.base.errors import LpmError, Problem
from lpm.base.suggest import listing
from lpm.model.design import Design
from lpm.model.event_trees import chosen_trees


def format_of(model: LoadedModel) -> str:
    return model.origin.extension if isinstance(model.origin, Imported) else "lpm"


def _refuse_dependence(design: Design, source: str) -> None:
    for kind, position in [
        *(("fdep or pdep" if source == "dft" else "`when`", when.position) for when in design.whens),
        *((f"`{gate.op}`", gate.position) for gate in (*design.dynamic_gates, *design.restrictions)),
    ]:
        raise LpmError(f"Open-PSA has no counterpart of {kind}", position)


def _without_forks(design: Design) -> list[Problem]:
    names = listing(f"'{name}'" for name in design.event_trees)
    message = f"the forks of the event trees of {names} are left out; a sequence is written as a system of its own"
    return [Problem(message)] if names else []


def converted(model: LoadedModel, system: str | None, target: str) -> Written:
    design = model.design
    if system is None and design.event_trees:
        chosen_trees(design.event_trees, None)  # refuses those that could not be read
    systems = design.systems if system is None and design.systems else (system_name(design, system),)
    sequences = [name for tree in design.event_trees.values() for name in tree.systems]
    if system is None and sequences:
        if target == "dft":
            raise LpmError(
                f"a Galileo file has one top event, so it cannot hold the sequences {listing(sequences)}; "
                "choose one with --system"
            )
        systems = tuple(dict.fromkeys([*systems, *sequences]))
    variants = [name for name in model.origin.variants if name != model.variant]
    if target == "xml":
        from lpm.formats.open_psa.writer import write_open_psa

        _refuse_dependence(design, format_of(model))
        written = write_open_psa(design, systems, variants)
    elif target == "dft":
        from lpm.formats.galileo.writer import write_galileo

        written = write_galileo(design, system_name(design, system), variants)
    else:
        from lpm.formats.lpm_writer import write_lpm

        written = write_lpm(design, systems)
    return Written(written.text, warnings=(*written.warnings, *_without_forks(design)))
