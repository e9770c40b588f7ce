"""Systems whose failures are found by proof tests."""

from __future__ import annotations

from lpm.algebra.formula import Formula
from lpm.analysis.availability.on_demand import Demand
from lpm.analysis.indicators import time_or_mission
from lpm.api.answers.answer import Answer
from lpm.api.answers.cautions import idle_settings
from lpm.api.answers.symbolic.approximations import Orders, approximations
from lpm.api.loaded import Subject
from lpm.api.origins import Value
from lpm.base.errors import LimitError, LpmError, MissingValueError, NoClosedFormError
from lpm.model.design import Regime
from lpm.render.document import Content, Heading, remark
from lpm.render.sections import proof_tests as pages
from lpm.render.style import Style
from lpm.render.writers.data import formula_data

_LONGEST_UNASKED = 400


def demand_of(study: Subject, time: Value | None, steady: bool) -> Demand:
    if steady and time is not None:
        raise LpmError("ask for a time or for the long run, not both")
    return Demand(study.numbers, study.name, None if steady else time_or_mission(study.numbers, study.time(time)))


def with_upkeep(study: Subject) -> Subject:
    """The same system, with forms in which its repairs go on."""
    from lpm.algebra.closed_forms import ClosedForms

    kept = Subject(study.model, study.name)
    kept.forms = ClosedForms(study.library.under(Regime.AVAILABILITY))
    return kept


def long_run_formula(kept: Subject) -> Formula:
    from lpm.algebra.proof_test_forms import pfd_formula

    return pfd_formula(kept.forms, kept.name, kept.numbers.values)


def _formulas(study: Subject, orders: Orders | None) -> dict[str, Formula | None]:
    kept = with_upkeep(study)
    formulas: dict[str, Formula | None] = {"pfd": long_run_formula(kept)}
    return approximations(kept, formulas, orders) if orders else formulas


def on_demand(
    study: Subject,
    time: Value | None = None,
    steady: bool = False,
    time_unit: str = "h",
    with_formula: bool = False,
    formula_required: bool = False,
    orders: Orders | None = None,
) -> Answer:
    """Numbers that lack a value are left out beside a formula, and so is a formula that fails and is not required."""
    style, remarks = Style(study.design, time_unit), []
    demand: Demand | None = None
    formulas: dict[str, Formula | None] = {}
    try:
        demand = demand_of(study, time, steady)
    except MissingValueError as error:
        if not with_formula:
            raise
        remarks.append(remark(f"No numbers: {error.message}."))
    try:
        formulas = _formulas(study, orders) if with_formula else {}
    except (LimitError, NoClosedFormError) as error:
        if formula_required or not demand:
            raise
        remarks.append(remark(f"No closed form: {error.message}."))
    if (
        demand
        and not formula_required
        and any(each and each.expression.size > _LONGEST_UNASKED for each in formulas.values())
    ):
        formulas = {}
        remarks.append(remark("The closed form is long and is left out; --formula gives it."))
    notes = pages.demand_notes(study, demand) if demand else ()
    if formulas and demand and demand.until:
        notes += ("The formula is that of the long run, whereas the numbers are from new; --steady makes them agree.",)

    def blocks() -> list[Content]:
        return [
            Heading(f"Failure on demand of {study.name}"),
            *(pages.demand_blocks(demand, style) if demand else []),
            *remarks,
            *(pages.closed_form_blocks(formulas, style) if formulas else []),
        ]

    return Answer(
        blocks,
        lambda: (
            (pages.demand_data(demand) if demand else {}) | ({"formulas": formula_data(formulas)} if formulas else {})
        ),
        notes=notes,
        warnings=() if demand else idle_settings(study.model, with_laws=True),
    )
