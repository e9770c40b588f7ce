"""The polynomial and the closed forms."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction

from lpm.algebra import polynomial as polynomials
from lpm.algebra.forms.roots import RootSum
from lpm.algebra.formula import Formula
from lpm.algebra.polynomial import FORMS as FORMS
from lpm.algebra.symbols import transform_variable
from lpm.algebra.system_formulas import LongMeanError
from lpm.analysis.omissions import group_notes
from lpm.api.answers.answer import Answer
from lpm.api.answers.cautions import idle_settings
from lpm.api.answers.symbolic.approximations import Orders, approximations
from lpm.api.loaded import Subject
from lpm.base.errors import LimitError, LpmError, MissingValueError, NoClosedFormError, Problem
from lpm.base.suggest import listing
from lpm.logic.monotone import harmful_variables
from lpm.render.document import Content, Equation
from lpm.render.presentation import current_presentation
from lpm.render.sections.symbolic import phases
from lpm.render.sections.symbolic.closed_form import FORMULA_KINDS, ClosedForm
from lpm.render.sections.symbolic.formulas import (
    LEFT_SIDES,
    formulas_blocks,
    mean_as_integral,
    signature_blocks,
    transform_side,
)
from lpm.render.sections.symbolic.root_sums import root_sum_blocks
from lpm.render.style import Style
from lpm.render.writers.data import formula_data, fraction_text

ALL_KINDS = (*FORMULA_KINDS, "variance", "reliability_transform")
_FUNCTIONS_OF_TIME = ("reliability", "unreliability", "density", "hazard")
_LONGEST_MEAN = 1500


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


def polynomial_formula(study: Subject, form: str, identical: bool, failure: bool) -> Formula:
    if not failure:
        return study.polynomial(form, identical)
    _require_plain_sizes(study, "the polynomial of failure")
    formula = polynomials.polynomial(study.library.design, study.structure, form, identical, failure=True)
    return formula._replace(notes=formula.notes + group_notes(study.library, study.name))


def _require_plain_sizes(study: Subject, what: str) -> None:
    if study.any_size:
        raise NoClosedFormError(f"{what} needs a value for every size")


def polynomial(study: Subject, form: str = "expanded", identical: bool = False, failure: bool = False) -> Answer:
    formulas = {"polynomial": polynomial_formula(study, form, identical, failure)}
    sides = {"polynomial": LEFT_SIDES["failure_polynomial" if failure else "polynomial"]}
    return Answer(
        lambda: formulas_blocks(formulas, Style(study.design), sides),
        lambda: formula_data(formulas),
        warnings=idle_settings(study.model) + (unlike_parts(study) if identical else ()),
    )


def signature_of(study: Subject) -> list[Fraction]:
    _require_plain_sizes(study, "a signature")
    structure = study.structure
    if study.groups or any(variable.members or variable.state_names for variable in structure.variables):
        raise LpmError(f"a signature needs independent components with two states, and '{study.name}' has others")
    if list(harmful_variables(structure)):
        raise LpmError(f"a signature needs a monotone system, and '{study.name}' is not")
    chances = polynomials.signature(structure, len(study.components))
    if sum(chances) != 1:
        raise LpmError(f"'{study.name}' always works or never does, so it has no signature")
    return chances


def signature(study: Subject) -> Answer:
    chances = signature_of(study)
    return Answer(
        lambda: signature_blocks(chances),
        lambda: {"signature": list(map(fraction_text, chances))},
        warnings=idle_settings(study.model) + unlike_parts(study, "--signature"),
    )


def variance_formula(study: Subject) -> Formula | None:
    """None if the mean life is infinite."""
    _require_plain_sizes(study, "the variance")
    return study.mean_formula() and study.formulas.variance()


def _found(study: Subject, kinds: Sequence[str]) -> ClosedForm:
    """A formula that is asked for alone may be missing only if there is another way to give it."""
    if kinds != ["variance"]:
        try:
            return ClosedForm.of(study, kinds)
        except LpmError as error:
            if len(kinds) > 1 or not (isinstance(error, LongMeanError) or _root_sum(study, [error])):
                raise
            return ClosedForm(study, {kinds[0]: None}, {kinds[0]: error})
    if variance := variance_formula(study):
        return ClosedForm(study, {"variance": variance}, {})
    raise NoClosedFormError("the life has no finite mean, so it has no variance")


def _root_sum(study: Subject, errors: Iterable[LpmError]) -> RootSum | None:
    """The transform, if what is missing is a sum over its roots."""
    if study.groups:
        from lpm.states.solution.inversion import RootSumError

        if any(isinstance(error, RootSumError) for error in errors):
            with contextlib.suppress(LimitError, NoClosedFormError):
                return RootSum.of(study.formula("reliability_transform").expression, transform_variable(study.design))
    return None


def _mean_value(study: Subject) -> Decimal | None:
    with contextlib.suppress(MissingValueError, LimitError):
        mean = study.numbers.mean(study.name)
        return mean and mean.value
    return None


def _blocks(study: Subject, found: ClosedForm, style: Style) -> list[Content]:
    """What JSON has to leave out, people get as a sum over roots or as an integral."""
    formulas, missing = dict(found.formulas), dict(found.missing)
    before: list[Content] = []
    after: list[Content] = []
    if roots := _root_sum(study, missing.values()):
        kinds = [kind for kind in missing if kind in _FUNCTIONS_OF_TIME]
        before += root_sum_blocks(roots, kinds, study.design.parameters, style)
        for kind in kinds:
            del formulas[kind], missing[kind]
    mean = formulas.get("mttf")
    is_long = mean and mean.expression.size > _LONGEST_MEAN and not current_presentation().exact
    is_out_of_reach = isinstance(missing.get("mttf"), LongMeanError)
    value = _mean_value(study) if is_long or is_out_of_reach else None
    if is_out_of_reach or (value is not None and not study.groups):
        del formulas["mttf"]
        missing.pop("mttf", None)
        if "reliability" not in formulas:
            formulas["reliability"] = study.formula("reliability")
        after += mean_as_integral(value, mean, style)
    if transform := formulas.pop("reliability_transform", None):
        after += style.equation(transform_side(transform_variable(study.design).name), transform)
    # The equations stand together, ahead of the notes.
    blocks = ClosedForm(study, formulas, missing).blocks(style)
    end = max((place + 1 for place, block in enumerate(blocks) if isinstance(block, Equation)), default=0)
    return [*before, *blocks[:end], *after, *blocks[end:], *(style.caveats(transform) if transform and not end else ())]


def _mission_forms(study: Subject, kinds: Sequence[str], time_unit: str, orders: Orders | None) -> Answer:
    found: dict[str, Formula | None] = {
        kind: study.formula(kind) for kind in kinds if kind != "mttf" or study.mean_formula()
    }
    if orders:
        found = approximations(study, found, orders)
    formulas = {kind: formula for kind, formula in found.items() if formula}
    return Answer(
        lambda: phases.mission_formula_blocks(formulas, Style(study.design, time_unit)),
        lambda: formula_data(formulas),
        notes=study.notes,
        warnings=idle_settings(study.model, with_laws=True),
    )


def closed_forms(study: Subject, only: str | None = None, time_unit: str = "h", orders: Orders | None = None) -> Answer:
    if study.mission:
        return _mission_forms(study, [only] if only else phases.KINDS, time_unit, orders)
    kinds = [only] if only else list(FORMULA_KINDS)
    if not only and not orders and study.forms.has_cycles(study.name):
        kinds.append("reliability_transform")
    found = _found(study, kinds)
    if orders:
        found = found._replace(formulas=approximations(study, found.formulas, orders))
    return Answer(
        lambda: _blocks(study, found, Style(study.design, time_unit)),
        found.data,
        notes=study.notes,
        warnings=idle_settings(study.model, with_laws=True),
    )
