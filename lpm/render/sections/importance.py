"""Components by importance, and the failure rate by block."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from lpm.algebra.formula import Formula
from lpm.analysis.decisions.breakdown import BlockRate
from lpm.analysis.decisions.importance import Importance, Ranking
from lpm.analysis.moment import Moment
from lpm.render.document import INDENT, Block, Content, Heading, Inline, Table, paragraph, remark
from lpm.render.sections.formulas import formulas_blocks
from lpm.render.style import Style
from lpm.render.writers.data import formula_data

MEASURES = {
    "birnbaum": "Birnbaum",
    "structural": "Structural",
    "positive_contribution": "Positive",
    "negative_contribution": "Negative",
    "criticality": "Criticality",
    "fussell_vesely": "FV",
    "raw": "RAW",
    "rrw": "RRW",
}
_DIGITS = 5

Formulas = Mapping[str, Mapping[str, Formula | None]]


def when(moment: Moment, style: Style) -> list[Inline]:
    """The words for a moment, to go inside a sentence."""
    if moment.steady:
        return [" in the steady state"]
    return [] if moment.time is None else [" at ", style.number(moment.time, 1)]


def ranking_data(ranking: Ranking) -> dict[str, Any]:
    return {
        "time": ranking.moment.time,
        "steady": ranking.moment.steady,
        "unreliability": ranking.fails,
        "components": {name: measures._asdict() for name, measures in ranking.components.items()},
        "notes": ranking.notes,
    }


def ranking_rows(ranking: Ranking) -> list[Sequence[Any]]:
    return [["component", *Importance._fields], *([name, *measures] for name, measures in ranking.components.items())]


def ranking_blocks(ranking: Ranking, style: Style, most: int, keys: Sequence[str] = tuple(MEASURES)) -> list[Content]:
    keys = [key for key in keys if key != "fussell_vesely" or not ranking.skips_fussell_vesely]
    rows = [
        [name, *(style.number(getattr(measures, key), 0, _DIGITS) for key in keys)]
        for name, measures in list(ranking.components.items())[:most]
    ]
    chance = "unavailability" if ranking.moment.steady else "unreliability"
    count = len(ranking.components)
    cut = f" The first {most} of {count} components are shown." if most < count else ""
    return [
        paragraph(
            "By criticality",
            *when(ranking.moment, style),
            f"; the {chance} is ",
            style.chance(ranking.fails, ranking.works),
            f".{cut}",
        ),
        Table(["Component", *(MEASURES[key] for key in keys)], rows),
        *map(remark, ranking.notes),
    ]


def breakdown_blocks(rows: Sequence[BlockRate], moment: Moment, style: Style, level: int = 1) -> list[Block]:
    cells: list[list[Inline]] = [
        [
            INDENT * entry.depth + entry.name,
            style.number(entry.rate, -1, 6),
            style.number(entry.mean, 1, 6),
            "undefined" if entry.share is None else f"{entry.share:.1%}".replace("%", " %"),
        ]
        for entry in rows
    ]
    return [
        Heading("Failure rate by block", level),
        paragraph(
            "Each block's own rate", *when(moment, style), ", and the share of the system's failures that start in it."
        ),
        Table(["Block", "Failure rate", "MTBF" if moment.steady else "MTTF", "Share"], cells),
    ]


def importance_formulas_data(formulas: Formulas) -> dict[str, Any]:
    return {"components": {name: formula_data(measures) for name, measures in formulas.items()}}


def importance_formulas_blocks(formulas: Formulas, style: Style) -> list[Block]:
    blocks: list[Block] = [paragraph("For two-state components. A ratio whose denominator is always 0 is left out.")]
    for name, measures in formulas.items():
        sides = {
            key: style.notation.names.subscripted(f"{label}_{name}", label, name) for key, label in MEASURES.items()
        }
        blocks += [Heading(f"Importance of {name}"), *formulas_blocks(measures, style, sides)]
    return blocks
