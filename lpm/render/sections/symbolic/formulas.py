"""Polynomials, closed forms and the stages of standby groups."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from lpm.algebra.formula import Formula
from lpm.algebra.stages import Stages
from lpm.base.phrases import phrase
from lpm.base.units import TIME_SPAN
from lpm.render.document import Block, Equation, paragraph, sentence
from lpm.render.math.boxes import Box, applied, bracket, figure, joined, letter, of_time, operator, row, word
from lpm.render.style import Style
from lpm.render.writers.data import fraction_text


def transform_side(variable: str) -> Box:
    return applied(Box("symbol", "R*", (row(letter("R"), word("*")),)), letter(variable))


LEFT_SIDES = {
    "polynomial": letter("R_sys", "R", "sys"),
    "reliability": of_time("R"),
    "unreliability": of_time("Q"),
    "density": of_time("f"),
    "hazard": of_time("h"),
    "mttf": letter("MTTF"),
    "variance": applied(letter("Var"), letter("T")),
    "failure_polynomial": letter("Q_sys", "Q", "sys"),
    "reliability_transform": transform_side("s"),
}


def formulas_blocks(
    formulas: Mapping[str, Formula | None], style: Style, sides: Mapping[str, Box] = LEFT_SIDES
) -> list[Block]:
    given = {key: formula for key, formula in formulas.items() if formula}
    equations = (block for key, formula in given.items() for block in style.equation(sides[key], formula))
    return [*equations, *style.caveats(*given.values())]


def hours_notes(style: Style) -> list[Block]:
    return [paragraph(phrase("In formulas, times are in hours and rates per hour."))] if style.time_unit != "h" else []


def infinite_mean() -> Block:
    return Equation(LEFT_SIDES["mttf"], figure("inf"))


def mean_as_integral(value: Decimal | None, formula: Formula | None, style: Style) -> list[Block]:
    """For a mean life that is too long to read, or to find at all."""
    about = sentence(
        "The MTTF, too long to write out, is the integral of {reliability} from 0 to ∞.",
        reliability=LEFT_SIDES["reliability"],
    )
    shown = style.number(value, TIME_SPAN)
    if not isinstance(shown, Box):
        return [paragraph(*about)]
    return [
        paragraph(*about, " " + phrase("With the model's values,")),
        Equation(LEFT_SIDES["mttf"], shown, "≈", formula),
    ]


def signature_blocks(chances: Sequence[Fraction]) -> list[Block]:
    about = "Entry i is the chance that the i-th failure among like, independent components fails the system."
    entries = joined(",", (figure(fraction_text(chance)) for chance in chances))
    return [Equation(letter("s"), bracket(entries)), paragraph(about)]


def stage_sum(sizes: list[int]) -> Box:
    return joined("+", (letter(f"T{size}", "T", str(size)) for size in sizes))


def stages_blocks(stages: Stages, style: Style) -> list[Block]:
    transform = style.equation(of_time("L", stages.variable), Formula(stages.transform))
    if not stages.sizes:
        about = phrase(
            "The life of {name} takes one of several courses. Its Laplace transform is", name=stages.component
        )
        return [paragraph(about), *transform]
    rate = row(letter("j"), operator("*"), style.notation.factor(stages.rate))
    return [
        paragraph(
            *sentence(
                "The life of {name} is a sum of independent stages; "
                "{stage}, in which j units work, is exponential with rate {rate}.",
                name=stages.component,
                stage=letter("Tj", "T", "j"),
                rate=rate,
            )
        ),
        Equation(letter("T"), stage_sum(stages.sizes)),
        paragraph(phrase("Its Laplace transform is")),
        *transform,
    ]
