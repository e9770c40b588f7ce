"""Requirements, comparisons and sweeps."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal, localcontext
from fractions import Fraction
from typing import Any

from lpm.analysis.decisions.assessment import Summary, Verdict
from lpm.analysis.decisions.goal import Goal
from lpm.base.phrases import phrase
from lpm.base.translation import translated
from lpm.base.units import HOURS
from lpm.expr.values import to_decimal, wide_context
from lpm.model.design import Design, Requirement
from lpm.render.document import Block, Inline, Table, paragraph
from lpm.render.labels import FIGURES, shown
from lpm.render.math.boxes import figure
from lpm.render.number_format import SHOWN_DIGITS, significant
from lpm.render.presentation import MOST_DIGITS, current_presentation
from lpm.render.style import Style

_DIGITS = 7
_NUMERIC = phrase("Some MTTF values are numeric, by quadrature.")

Rows = Sequence[tuple[Sequence[Fraction], Summary]]
Dimensions = Mapping[str, int | None]


def _word(verdict: Verdict) -> str:
    return phrase("met") if verdict.passed else phrase("NOT MET")


def stated(requirement: Requirement) -> str:
    text = requirement.text
    return text.replace(">=", "≥").replace("<=", "≤") if current_presentation().on_paper else text


def _numeric_notes(summaries: Iterable[Summary]) -> list[Block]:
    return [paragraph(_NUMERIC)] if any(found.numeric for found in summaries) else []


def method_notes(method: str) -> list[Block]:
    return (
        [paragraph(phrase("The propagated method counts a shared signal at every use."))]
        if method == "propagated"
        else []
    )


def own_time_notes(found: Summary, time_was_given: bool) -> list[Block]:
    judged = time_was_given and bool(found.measures or found.verdicts)
    return (
        [paragraph(phrase("Measures and requirements are taken at their own times, by default the mission."))]
        if judged
        else []
    )


def summary_data(found: Summary) -> dict[str, Any]:
    requirements = [
        {"requirement": requirement.text, "value": value, "bound": bound, "margin": margin, "passed": passed}
        for requirement, value, bound, margin, passed in found.verdicts
    ]
    return {
        **found.figures,
        "passed": all(verdict.passed for verdict in found.verdicts),
        "requirements": requirements,
        "measures": found.measures,
        "mttf_is_numeric": found.numeric,
    }


def requirements_blocks(design: Design, found: Summary, style: Style) -> list[Block]:
    blocks: list[Block] = []
    if found.measures:
        cells = [[name, style.number(value, design.measures[name].dimension)] for name, value in found.measures.items()]
        blocks.append(Table([phrase("Measure"), phrase("Value")], cells))
    rows: list[list[Inline]] = []
    for verdict in found.verdicts:
        dimension, margin = verdict.requirement.dimension, verdict.margin
        relative = margin.is_finite() and verdict.bound.is_normal() and abs(margin) < 100 * abs(verdict.bound)
        rows.append(
            [
                stated(verdict.requirement),
                style.number(verdict.value, dimension),
                style.number(margin, dimension, 4),
                figure(significant(100 * margin / abs(verdict.bound), 3), "%") if relative else "",
                _word(verdict),
            ]
        )
    if rows:
        blocks.append(
            Table(
                [phrase("Requirement"), phrase("Value"), phrase("Margin"), phrase("Relative"), phrase("Verdict")], rows
            )
        )
    failed = sum(not verdict.passed for verdict in found.verdicts)
    if failed:
        outcome = phrase("Not met: {count} of {total}.", count=failed, total=len(rows))
    else:
        outcome = phrase("All are met.") if rows else phrase("The model states no requirements.")
    return [*blocks, paragraph(outcome), *_numeric_notes([found])]


def measure_dimensions(*designs: Design) -> Dimensions:
    return {name: measure.dimension for design in designs for name, measure in design.measures.items()}


def _cells(found: Summary, measures: Dimensions, style: Style) -> dict[str, Inline]:
    return {
        **{translated(FIGURES[key].label): shown(key, found.figures, style, _DIGITS) for key in found.figures},
        **{f"{name} ": style.number(value, measures.get(name), _DIGITS) for name, value in found.measures.items()},
        **{stated(verdict.requirement): _word(verdict) for verdict in found.verdicts},
    }


def flat(found: Summary) -> dict[str, Any]:
    """One value for each column of a CSV table. A measure named like a figure is told apart."""
    measures = {f"measure {name}" if name in FIGURES else name: value for name, value in found.measures.items()}
    return {**found.figures, **measures, **{verdict.requirement.text: verdict.passed for verdict in found.verdicts}}


def _side_by_side(columns: Sequence[Mapping[str, Any]], absent: Any) -> list[list[Any]]:
    keys = dict.fromkeys(key for column in columns for key in column)
    return [[key.rstrip(), *(column.get(key, absent) for column in columns)] for key in keys]


def comparison_blocks(
    columns: Mapping[str, Summary], measures: Dimensions, style: Style, times: Sequence[Fraction | None] = ()
) -> list[Block]:
    rows = _side_by_side([_cells(found, measures, style) for found in columns.values()], "-")
    if any(time is not None for time in times):
        rows.insert(0, [phrase("time t"), *("-" if time is None else style.number(time, 1) for time in times)])
    return [Table(["", *columns], rows), *_numeric_notes(columns.values())]


def comparison_rows(columns: Mapping[str, Summary]) -> list[list[Any]]:
    return [["figure", *columns], *_side_by_side([flat(found) for found in columns.values()], None)]


def sweep_blocks(axes: Dimensions, rows: Rows, measures: Dimensions, style: Style) -> list[Block]:
    cells = [
        [
            *(style.number(value, dimension, _DIGITS) for value, dimension in zip(point, axes.values(), strict=True)),
            *_cells(found, measures, style).values(),
        ]
        for point, found in rows
    ]
    header = [*axes, *(key.rstrip() for key in _cells(rows[0][1], measures, style))]
    return [Table(header, cells), *_numeric_notes(found for _, found in rows)]


def sweep_rows(axes: Dimensions, rows: Rows) -> list[list[Any]]:
    return [[*axes, *flat(rows[0][1])], *([*point, *flat(found).values()] for point, found in rows)]


def sweep_data(axes: Dimensions, rows: Rows) -> dict[str, Any]:
    return {
        "rows": [{"parameters": dict(zip(axes, point, strict=True)), **summary_data(found)} for point, found in rows]
    }


def goals_blocks(name: str, dimension: int | None, goals: Sequence[Goal], style: Style) -> list[Block]:
    rows: list[list[Inline]] = []
    for requirement, value, met in goals:
        if value is None:
            rows.append([stated(requirement), f"{'every' if met == 'always' else 'no'} value that was tried", ""])
            continue
        # Rounded towards the passing side, so that the printed value can be used as it stands.
        rounding, side = (ROUND_FLOOR, "at most") if met == "below" else (ROUND_CEILING, "at least")
        with localcontext(wide_context(current_presentation().digits_for(SHOWN_DIGITS)), rounding=rounding):
            rounded: Decimal = to_decimal(value / HOURS[style.time_unit] ** (dimension or 0))
        rows.append(
            [stated(requirement), f"{name} {side}", figure(significant(rounded, MOST_DIGITS), style.unit(dimension))]
        )
    return [Table([phrase("Requirement"), "Is met with", ""], rows)]


def goals_rows(name: str, goals: Sequence[Goal]) -> list[list[Any]]:
    return [["requirement", name, phrase("met")], *([goal.requirement.text, goal.value, goal.met] for goal in goals)]


def goals_data(name: str, goals: Sequence[Goal]) -> dict[str, Any]:
    entries = [{"requirement": goal.requirement.text, "value": goal.value, "met": goal.met} for goal in goals]
    return {"parameter": name, "goals": entries}
