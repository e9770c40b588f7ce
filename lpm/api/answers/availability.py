"""Repairable systems."""

from __future__ import annotations

from fractions import Fraction

from lpm.analysis.availability.methods import propagated_states, steady_state
from lpm.analysis.availability.steady_state import availability_at
from lpm.analysis.indicators import time_or_mission
from lpm.analysis.omissions import repair_notes
from lpm.api.answers.answer import Answer
from lpm.api.answers.cautions import idle_settings
from lpm.api.answers.symbolic.approximations import Orders, approximations
from lpm.api.loaded import Subject
from lpm.api.origins import Value
from lpm.base.errors import LimitError, LpmError, MissingValueError, NoClosedFormError, Problem
from lpm.base.phrases import phrase
from lpm.logic.repair.flow import flow_of
from lpm.render.document import paragraph, remark
from lpm.render.sections import steady_state as pages
from lpm.render.style import Style
from lpm.render.writers.data import formula_data

FORMULA_KINDS = tuple(pages.LEFT_SIDES)


def _joined(first: Answer, second: Answer) -> Answer:
    return first._replace(blocks=lambda: [*first.blocks(), *second.blocks()], data=lambda: first.data() | second.data())


def _left_out(what: str, error: LpmError) -> Answer:
    return Answer(lambda: [remark(f"No {what}: {error.message}.")], dict)


def steady(study: Subject, method: str, time_unit: str = "h") -> Answer:
    state = steady_state(study.numbers, study.name, method)
    return Answer(
        lambda: pages.state_blocks(study.name, method, {"": state}, Style(study.design, time_unit)), state._asdict
    )


def _transient(study: Subject, time: Fraction | None, style: Style) -> Answer:
    if time is None:
        return Answer(list, lambda: dict.fromkeys(("time", "availability_at_time", "unavailability_at_time")))
    down, up = availability_at(study.numbers, study.name, time)
    return Answer(
        lambda: pages.at_time_blocks(time, down, up, style),
        lambda: {"time": time, "availability_at_time": up, "unavailability_at_time": down},
    )


def _propagated(study: Subject, style: Style) -> Answer:
    flow, states = flow_of(study.library, study.name), propagated_states(study.numbers, study.name)
    columns = {"Propagated": states[-1]}
    remarks = []
    warnings = []
    try:
        columns["Exact"] = steady_state(study.numbers, study.name, "suspended")
    except LimitError as error:
        remarks.append(remark(f"No exact value: {error.message}."))
    if flow.shared:
        warnings.append(Problem(pages.shared_warning(flow)))
        remarks.append(paragraph(f"Here {pages.shared_warning(flow)}."))
    exact = columns["Exact"]._asdict() if "Exact" in columns else None
    return Answer(
        lambda: [
            *pages.state_blocks(study.name, "propagated", columns, style),
            *remarks,
            *pages.signals_blocks(flow, states, style),
        ],
        lambda: {**states[-1]._asdict(), "exact": exact, **pages.signals_data(flow, states)},
        warnings=tuple(warnings),
    )


def _numbers(study: Subject, method: str, time: Value | None, style: Style) -> Answer:
    if method == "propagated":
        return _propagated(study, style)
    state = steady(study, method, style.time_unit)
    when = time_or_mission(study.numbers, study.time(time)) if method == "independent" else None
    try:
        return _joined(state, _transient(study, when, style))
    except NoClosedFormError as error:
        if time is not None:
            raise
        return _joined(_joined(state, _transient(study, None, style)), _left_out("value at the mission", error))


def _formulas(
    study: Subject, method: str, style: Style, only: str | None, orders: Orders | None, time: Fraction | None = None
) -> Answer:
    from lpm.algebra.repairable_forms import availability_formulas

    formulas = availability_formulas(study.forms, study.name, method)
    if only:
        if not formulas.get(only):
            raise LpmError(
                phrase(
                    "the {method} method gives no formula for the {figure} of '{name}'",
                    method=method,
                    figure=only,
                    name=study.name,
                )
            )
        formulas = {only: formulas[only]}
    if orders:
        formulas = approximations(study, formulas, orders, time)
    return Answer(lambda: pages.closed_form_blocks(formulas, style), lambda: {"formulas": formula_data(formulas)})


def _of_method(study: Subject, method: str, answer: Answer) -> Answer:
    notes = repair_notes(study.design, (), [study.name])
    return answer._replace(data=lambda: {"method": method, **answer.data()}, notes=notes)


def one_formula(study: Subject, method: str, kind: str, time_unit: str, orders: Orders | None = None) -> Answer:
    answer = _formulas(study, method, Style(study.design, time_unit), kind, orders)
    return _of_method(study, method, answer._replace(warnings=idle_settings(study.model, with_laws=True)))


def availability(
    study: Subject,
    method: str,
    time: Value | None,
    time_unit: str,
    with_formulas: bool,
    formulas_required: bool,
    orders: Orders | None = None,
) -> Answer:
    """Formulas that are too long are left out with a remark, unless they are required."""
    style = Style(study.design, time_unit)
    try:
        answer = _numbers(study, method, time, style)
    except MissingValueError as error:
        if not with_formulas:
            raise
        answer = _left_out("numbers", error)._replace(warnings=idle_settings(study.model, with_laws=True))
    if with_formulas:
        try:
            answer = _joined(answer, _formulas(study, method, style, None, orders, study.time(time)))
        except LimitError as error:
            if formulas_required:
                raise
            answer = _joined(answer, _left_out("closed forms", error))
    return _of_method(study, method, answer)
