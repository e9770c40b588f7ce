"""Polynomials, closed forms and the stages of standby groups."""

from __future__ import annotations

from collections.abc import Mapping

from lpm.algebra.formula import Formula
from lpm.algebra.stages import Stages
from lpm.render.document import Block, Equation, paragraph
from lpm.render.math.boxes import Box, figure, joined, letter, of_time, operator, row
from lpm.render.style import Style

LEFT_SIDES = {
    "polynomial": letter("R_sys", "R", "sys"),
    "reliability": of_time("R"),
    "unreliability": of_time("Q"),
    "density": of_time("f"),
    "hazard": of_time("h"),
    "mttf": letter("MTTF"),
    "reliability_transform": of_time("R*", "s"),
}


def formulas_blocks(
    formulas: Mapping[str, Formula | None], style: Style, sides: Mapping[str, Box] = LEFT_SIDES
) -> list[Block]:
    given = {key: formula for key, formula in formulas.items() if formula}
    equations = (block for key, formula in given.items() for block in style.equation(sides[key], formula))
    return [*equations, *style.caveats(*given.values())]


def hours_notes(style: Style) -> list[Block]:
    return [paragraph("In formulas, times are in hours and rates per hour.")] if style.time_unit != "h" else []


def infinite_mean() -> Block:
    return Equation(LEFT_SIDES["mttf"], figure("inf"))


def stage_sum(sizes: list[int]) -> Box:
    return joined("+", (letter(f"T{size}", "T", str(size)) for size in sizes))


def stages_blocks(stages: Stages, style: Style) -> list[Block]:
    transform = style.equation(of_time("L", stages.variable), Formula(stages.transform))
    if not stages.sizes:
        about = f"The life of {stages.component} takes one of several courses. Its Laplace transform is"
        return [paragraph(about), *transform]
    rate = row(letter("j"), operator("*"), style.notation.factor(stages.rate))
    return [
        paragraph(
            f"The life of {stages.component} is a sum of independent stages; ",
            letter("Tj", "T", "j"),
            ", in which j units work, is exponential with rate ",
            rate,
            ".",
        ),
        Equation(letter("T"), stage_sum(stages.sizes)),
        paragraph("Its Laplace transform is"),
        *transform,
    ]
