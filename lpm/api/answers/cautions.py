"""Warnings and notes that several answers share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lpm.analysis.omissions import repair_notes
from lpm.api.loaded import LoadedModel, Subject
from lpm.base.errors import Problem
from lpm.expr import symbols_in

if TYPE_CHECKING:
    from lpm.analysis.moment import Moment


def idle_settings(model: LoadedModel, with_laws: bool = False) -> tuple[Problem, ...]:
    """For a result without numbers: the settings whose values do not reach it.

    One that shapes the structure does. So does one given in other parameters, in a formula `with_laws`.
    """
    if not model.settings:
        return ()
    from lpm.api.varying import reshapes

    reason = "a parameter stays a symbol in formulas" if with_laws else "it depends on the structure alone"
    warnings = []
    for name in model.settings:
        value = model.design.parameters[name].value
        substituted = with_laws and value is not None and bool(symbols_in(value))
        if not substituted and not reshapes(model.design, [name]):
            warnings.append(Problem(f"the value of --set {name} does not enter this result: {reason}"))
    return tuple(warnings)


def notes_at(study: Subject, moment: Moment) -> tuple[str, ...]:
    return repair_notes(study.design, (), [study.name]) if moment.steady else study.notes
