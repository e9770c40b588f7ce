"""The polynomial and the closed forms."""

from __future__ import annotations

from lpm.algebra.polynomial import FORMS as FORMS
from lpm.api.answers.answer import Answer
from lpm.api.answers.cautions import idle_settings
from lpm.api.loaded import Subject
from lpm.base.errors import Problem
from lpm.base.suggest import listing
from lpm.render.sections.closed_form import FORMULA_KINDS as FORMULA_KINDS
from lpm.render.sections.closed_form import ClosedForm
from lpm.render.sections.formulas import formulas_blocks
from lpm.render.style import Style
from lpm.render.writers.data import formula_data


def unlike_parts(study: Subject, option: str = "--identical") -> tuple[Problem, ...]:
    """Why one R for every component would misstate the system."""
    components = [study.design.components[name] for name in study.components]
    if sharing := [component.name for component in components if component.cause in study.components]:
        return (Problem(f"{option} gives the common cause of {listing(sharing)} the same R as the components"),)
    for other in components[1:]:
        if other.law != components[0].law:
            names = f"'{components[0].name}' and '{other.name}'"
            return (Problem(f"{option} gives every component the same R, but {names} have different laws"),)
    return ()


def polynomial(study: Subject, form: str = "expanded", identical: bool = False) -> Answer:
    formulas = {"polynomial": study.polynomial(form, identical)}
    return Answer(
        lambda: formulas_blocks(formulas, Style(study.design)),
        lambda: formula_data(formulas),
        warnings=idle_settings(study.model) + (unlike_parts(study) if identical else ()),
    )


def closed_forms(study: Subject, only: str | None = None, time_unit: str = "h") -> Answer:
    kinds = [only] if only else list(FORMULA_KINDS)
    if not only and study.forms.has_cycles(study.name):
        kinds.append("reliability_transform")
    found = ClosedForm.of(study, kinds)
    return Answer(
        lambda: found.blocks(Style(study.design, time_unit)),
        found.data,
        notes=study.notes,
        warnings=idle_settings(study.model, with_laws=True),
    )
