"""The comparison of spare policies, and the general formulas of a k/n:M group."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from lpm.algebra.formula import Formula
from lpm.algebra.policies import RATE
from lpm.expr import Expr
from lpm.laws import Standby
from lpm.render.document import Content, Heading, Inline, Table, paragraph, remark
from lpm.render.math.boxes import Box, applied, figure, letter, of_time, operator, row
from lpm.render.number_format import significant
from lpm.render.style import Style
from lpm.render.writers.data import formula_text
from lpm.states.standby import stages

_DIGITS = 7
_LONGEST_LIST = 12


class PolicyRow(NamedTuple):
    """`mean` is MTTF times the rate."""

    group: Standby
    reliability: Formula
    mean: Fraction
    mttf: Expr
    characteristic_life: float
    fails: Decimal
    works: Decimal


def policies_data(rows: Sequence[PolicyRow], total: int, time: Fraction) -> dict[str, Any]:
    entries = [
        {
            "k": entry.group.k,
            "n": entry.group.n,
            "spares": len(entry.group.policy),
            "policy": entry.group.policy,
            "stages": stages(entry.group),
            "reliability": formula_text(entry.reliability.expression),
            "mttf": formula_text(entry.mttf),
            "characteristic_life": entry.characteristic_life,
            "unreliability": entry.fails,
        }
        for entry in rows
    ]
    return {"count": total, "truncated": len(rows) < total, "time": time, "rows": entries}


def group_name(group: Standby) -> str:
    return f"{group.k}/{group.n}:{len(group.policy)}"


def _policy(group: Standby) -> str:
    if not group.policy or group.k == group.n:
        return "-"
    name = {frozenset([group.k]): "late", frozenset([group.n]): "early"}.get(frozenset(group.policy))
    listed = str(list(group.policy))
    return listed if not name else name if len(group.policy) > _LONGEST_LIST else f"{listed} {name}"


def policies_blocks(rows: Sequence[PolicyRow], total: int, time: Fraction, scaled: bool, style: Style) -> list[Content]:
    """With `scaled`, the rate has no value and times are in units of 1/lambda."""
    rate = style.notation.expression(RATE)

    def life(value: float) -> Inline:
        return (
            Box("fraction", parts=(figure(significant(value, _DIGITS)), rate))
            if scaled
            else style.number(value, 1, _DIGITS)
        )

    def mean(entry: PolicyRow) -> Inline:
        if entry.mean.denominator < 10**12:
            return style.notation.expression(entry.mttf)
        return Box("fraction", parts=(figure(significant(entry.mean)), rate))

    cells: list[list[Inline]] = [
        [
            str(place),
            group_name(entry.group),
            _policy(entry.group),
            mean(entry),
            life(entry.characteristic_life),
            style.chance(entry.fails, entry.works, _DIGITS),
        ]
        for place, entry in zip([*range(1, len(rows)), total], rows, strict=True)
    ]
    when = (
        row(rate, operator("*"), letter("t"), operator("="), figure(significant(time)))
        if scaled
        else style.number(time, 1)
    )
    blocks: list[Content] = [
        Heading("Standby groups by mean life"),
        Table(["Rank", "Group", "Policy", "MTTF", "Characteristic life", "Q"], cells),
        paragraph("Q is at ", when, ". A policy lists how many working units each spare restores."),
    ]
    if len(rows) < total:
        blocks.append(remark(f"There are {total} in all; only the best and the worst are shown (see --limit)."))
    blocks.append(Heading("Reliability"))
    for entry, (place, *_) in zip(rows, cells, strict=True):
        blocks += style.equation(applied(letter(f"R{place}", "R", str(place)), letter("t")), entry.reliability)
    return blocks


def general_blocks(formulas: Mapping[str, Expr], name: str) -> list[Content]:
    style = Style()

    def transform_and_mean(policy: str) -> list[Content]:
        return [
            *style.equation(letter("L"), Formula(formulas[f"transform_{policy}"])),
            *style.equation(letter("MTTF"), Formula(formulas[f"mttf_{policy}"])),
        ]

    blocks: list[Content] = [Heading(f"A {name}(G) group of exponential units")]
    works = style.equation(of_time("R"), Formula(formulas.get("reliability", formulas["reliability_without_spares"])))
    if formulas["transform_early"] is formulas["transform_late"]:
        return [*blocks, *works, paragraph("The life's Laplace transform and mean are"), *transform_and_mean("late")]
    blocks += [paragraph("Without spares:"), *works]
    for policy, when in (("early", "at the first failures"), ("late", "only when the group would fail")):
        about = paragraph(f"With cold spares used {policy}, {when}, the life's Laplace transform and mean are")
        blocks += [about, *transform_and_mean(policy)]
    return blocks
