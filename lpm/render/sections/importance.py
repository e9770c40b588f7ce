"""Components by importance, and the failure rate by block."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from lpm.algebra.formula import Formula
from lpm.analysis.decisions.breakdown import BlockRate
from lpm.analysis.decisions.importance import Importance, Ranking
from lpm.analysis.moment import Moment
from lpm.base.phrases import phrase
from lpm.render.document import INDENT, Block, Content, Heading, Inline, Table, paragraph, remark, sentence
from lpm.render.sections.symbolic.formulas import formulas_blocks
from lpm.render.style import Style
from lpm.render.writers.data import formula_data

MEASURES = {
    "birnbaum": phrase("Birnbaum"),
    "structural": phrase("Structural"),
    "positive_contribution": phrase("Positive"),
    "negative_contribution": phrase("Negative"),
    "criticality": phrase("Criticality"),
    "fussell_vesely": phrase("FV"),
    "raw": phrase("RAW"),
    "rrw": phrase("RRW"),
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


def _about_ranking(ranking: Ranking, style: Style) -> list[Inline]:
    chance = style.chance(ranking.fails, ranking.works)
    if ranking.moment.steady:
        return sentence("By criticality in the steady state; the unavailability is {chance}.", chance=chance)
    if ranking.moment.time is None:
        return sentence("By criticality; the unreliability is {chance}.", chance=chance)
    time = style.number(ranking.moment.time, 1)
    return sentence("By criticality at {time}; the unreliability is {chance}.", time=time, chance=chance)


def ranking_blocks(ranking: Ranking, style: Style, most: int, keys: Sequence[str] = tuple(MEASURES)) -> list[Content]:
    keys = [key for key in keys if key != "fussell_vesely" or not ranking.skips_fussell_vesely]
    rows = [
        [name, *(style.number(getattr(measures, key), 0, _DIGITS) for key in keys)]
        for name, measures in list(ranking.components.items())[:most]
    ]
    about = _about_ranking(ranking, style)
    if most < (total := len(ranking.components)):
        about.append(" " + phrase("The first {count} of {total} components are shown.", count=most, total=total))
    return [
        paragraph(*about),
        Table([phrase("Component"), *(MEASURES[key] for key in keys)], rows),
        *map(remark, ranking.notes),
    ]


def _about_breakdown(moment: Moment, style: Style) -> list[Inline]:
    if moment.steady:
        return sentence(
            "Each block's own rate in the steady state, and the share of the system's failures that start in it."
        )
    if moment.time is None:
        return sentence("Each block's own rate, and the share of the system's failures that start in it.")
    time = style.number(moment.time, 1)
    return sentence(
        "Each block's own rate at {time}, and the share of the system's failures that start in it.", time=time
    )


def breakdown_blocks(rows: Sequence[BlockRate], moment: Moment, style: Style, level: int = 1) -> list[Block]:
    cells: list[list[Inline]] = [
        [
            INDENT * entry.depth + entry.name,
            style.number(entry.rate, -1, 6),
            style.number(entry.mean, 1, 6),
            phrase("undefined") if entry.share is None else f"{entry.share:.1%}".replace("%", " %"),
        ]
        for entry in rows
    ]
    return [
        Heading(phrase("Failure rate by block"), level),
        paragraph(*_about_breakdown(moment, style)),
        Table(
            [
                phrase("Block"),
                phrase("Failure rate"),
                phrase("MTBF") if moment.steady else phrase("MTTF"),
                phrase("Share"),
            ],
            cells,
        ),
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
