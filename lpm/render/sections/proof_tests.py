"""The probability of failure on demand."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from lpm.algebra.formula import Formula
from lpm.analysis.availability.on_demand import Demand
from lpm.analysis.indicators import time_or_mission
from lpm.analysis.study import Study
from lpm.base.phrases import phrase
from lpm.base.suggest import listing
from lpm.logic.repair.hidden import is_tested
from lpm.render.document import Block, Content, Heading, Inline, Table, paragraph, remark, sentence
from lpm.render.labels import FIGURES
from lpm.render.math.boxes import letter
from lpm.render.sections.symbolic.formulas import formulas_blocks, hours_notes
from lpm.render.style import Style


def demand_data(demand: Demand) -> dict[str, Any]:
    return {"time": demand.until, "pfd": demand.mean, "peak": demand.peak, "sil": demand.level}


def demand_notes(study: Study, demand: Demand) -> tuple[str, ...]:
    notes = []
    if not is_tested(study.library, study.name):
        notes.append(
            phrase(
                "No part of {name} has a proof test, so this is the plain mean of its unavailability.", name=study.name
            )
        )
    if demand.lost:
        notes.append(
            phrase(
                "Nothing tests or repairs {names}, so the long run counts that as failed; --time gives the mean "
                "from new.",
                names=listing(demand.lost),
            )
        )
    if not demand.mean:
        notes.append(phrase("The PFD is 0, or else below 1e-280."))
    return tuple(notes)


def demand_blocks(demand: Demand, style: Style) -> list[Block]:
    if demand.until is None:
        about = paragraph(phrase("These are the mean and the peak of Q in the long run."))
    else:
        about = paragraph(
            *sentence("These are the mean and the peak of Q from new to {time}.", time=style.number(demand.until, 1))
        )
    rows: list[list[Inline]] = [
        [FIGURES["pfd"].label, style.number(demand.mean)],
        [phrase("peak of Q"), style.number(demand.peak)],
        [
            phrase("low-demand band"),
            phrase("SIL {level}", level=demand.level) if demand.level else phrase("below SIL 1"),
        ],
    ]
    return [about, Table([], rows)]


def closed_form_blocks(formulas: Mapping[str, Formula | None], style: Style) -> list[Block]:
    return [
        Heading(phrase("Closed form in the long run")),
        *formulas_blocks(formulas, style, {"pfd": letter("PFD")}),
        *hours_notes(style),
    ]


def report_blocks(study: Study, time: Fraction | None, style: Style) -> list[Content]:
    """Nothing for a system without tests."""
    if study.mission or not is_tested(study.library, study.name):
        return []
    demand = Demand(study.numbers, study.name, time_or_mission(study.numbers, time))
    return [*demand_blocks(demand, style), *map(remark, demand_notes(study, demand))]
