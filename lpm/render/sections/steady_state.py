"""The steady state of a repairable system."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from lpm.algebra.formula import Formula
from lpm.analysis.availability.steady_state import SteadyState
from lpm.base.phrases import phrase
from lpm.logic.repair.flow import Flow
from lpm.model.design import Regime
from lpm.render import number_format
from lpm.render.document import Block, Heading, Inline, Table, paragraph
from lpm.render.labels import FIGURES, shown
from lpm.render.math.boxes import letter, of_time
from lpm.render.sections.symbolic.formulas import formulas_blocks, hours_notes
from lpm.render.style import Style

LEFT_SIDES = {
    "availability": letter("A"),
    "unavailability": letter("U"),
    "failure_rate": letter("lambda_sys", "λ", "sys"),
    "repair_rate": letter("mu_sys", "μ", "sys"),
    "mtbf": letter("MTBF"),
    "mttr": letter("MTTR"),
    "frequency": letter("f"),
    "availability_at_time": of_time("A"),
}
_ASSUMPTIONS = {
    "independent": phrase("Every part fails and is repaired on its own."),
    "suspended": phrase("While the system is down nothing ages, and only the repairs that would bring it back go on."),
    "propagated": phrase(
        "The classical GO rules, operator by operator, beside the exact value by the suspended method."
    ),
}
_WITH_DEPENDENCE = phrase("Parts fail and are repaired as the model says, whether the system is up or down.")
_DIGITS = 6


def state_blocks(
    name: str, method: str, columns: Mapping[str, SteadyState], style: Style, level: int = 1
) -> list[Block]:
    rows = [
        [FIGURES[key].label, *(shown(key, state._asdict(), style) for state in columns.values())]
        for key in SteadyState._fields
    ]
    header = ["", *columns] if len(columns) > 1 else []
    is_dependent = method == "independent" and style.design and style.design.may_need_chains(Regime.AVAILABILITY)
    about = _WITH_DEPENDENCE if is_dependent else _ASSUMPTIONS[method]
    return [Heading(phrase("Availability of {name}", name=name), level), paragraph(about), Table(header, rows)]


def at_time_blocks(time: Fraction, down: Decimal, up: Decimal, style: Style) -> list[Block]:
    return [
        paragraph(
            "Starting new, at ",
            style.number(time, 1),
            ": A = ",
            style.chance(up, down),
            ", U = ",
            style.chance(down, up),
            ".",
        )
    ]


def closed_form_blocks(formulas: Mapping[str, Formula | None], style: Style) -> list[Block]:
    return [Heading(phrase("Closed forms")), *formulas_blocks(formulas, style, LEFT_SIDES), *hours_notes(style)]


def _rows(flow: Flow, states: Sequence[SteadyState]) -> list[tuple[str, str, SteadyState]]:
    """The signals of GO charts, and the named blocks of other structures."""
    has_operators = any(stage.operator for stage in flow.stages)
    return [
        (stage.name, f"{stage.operator.type} {stage.operator.unit or ''}".strip() if stage.operator else "", state)
        for stage, state in zip(flow.stages, states, strict=True)
        if stage.operator or (stage.name and not stage.component and not has_operators)
    ]


def signals_data(flow: Flow, states: Sequence[SteadyState]) -> dict[str, Any]:
    return {"signals": {name: state._asdict() for name, _, state in _rows(flow, states)}, "shared": flow.shared}


def signals_blocks(flow: Flow, states: Sequence[SteadyState], style: Style) -> list[Block]:
    keys = ("failure_rate", "repair_rate", "mtbf", "mttr", "availability", "frequency")
    header: list[Inline] = [
        "Signal",
        "Type and unit",
        letter("lambda", "λ"),
        letter("mu", "μ"),
        "MTBF",
        "MTTR",
        "A",
        "f",
    ]
    rows = [
        [name, kind, *(shown(key, state._asdict(), style, _DIGITS) for key in keys)]
        for name, kind, state in _rows(flow, states)
    ]
    return [Heading("Signal by signal"), Table(header, rows)]


def shared_warning(flow: Flow) -> str:
    counts = ", ".join(f"{name} ({number_format.count(times)} times)" for name, times in flow.shared.items())
    return f"the propagated method counts shared signals more than once: {counts}"
