"""A model in the other format."""

from __future__ import annotations

from lpm.analysis.study import system_name
from lpm.api.answers.answer import Written
from lpm.api.loaded import LoadedModel
from lpm.api.origins import Imported
from lpm.base.errors import LpmError


def format_of(model: LoadedModel) -> str:
    return model.origin.extension if isinstance(model.origin, Imported) else "lpm"


def converted(model: LoadedModel, system: str | None, target: str) -> Written:
    design = model.design
    systems = design.systems if system is None and design.systems else (system_name(design, system),)
    if target == "xml":
        for kind, position in [
            *(("when", when.position) for when in design.whens),
            *((gate.op, gate.position) for gate in design.dynamic_gates),
        ]:
            raise LpmError(f"Open-PSA has no counterpart of `{kind}`", position)
        from lpm.formats.open_psa.writer import write_open_psa

        written = write_open_psa(design, systems, [name for name in model.origin.variants if name != model.variant])
    else:
        from lpm.formats.lpm_writer import write_lpm

        written = write_lpm(design, systems)
    return Written(written.text, warnings=tuple(written.warnings))
