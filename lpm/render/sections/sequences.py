"""The sequences of an event tree."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from lpm.analysis.sequences import SequenceChance
from lpm.base.phrases import phrase
from lpm.model.event_trees import EventTree
from lpm.render.document import Block, Inline, Table, paragraph
from lpm.render.style import Style

_IMPOSSIBLE = phrase(
    "A sequence is impossible if what its paths collect cannot hold together, given the house events "
    "and the events of probability 0 or 1."
)


def sequences_blocks(
    tree: EventTree, found: Mapping[str, SequenceChance], time: Fraction | None, style: Style
) -> list[Block]:
    reached = {path.sequence for path in tree.paths}
    rows: list[list[Inline]] = []
    for name, (chance, rest, impossible) in found.items():
        shown = style.number(chance) if tree.frequency else style.chance(chance, rest)
        verdict = phrase("no path leads to it") if name not in reached else phrase("impossible") if impossible else ""
        rows.append([name, shown, verdict, tree.sequences[name]])
    header = [
        phrase("Sequence"),
        phrase("Frequency") if tree.frequency else phrase("Probability"),
        phrase("Remark"),
        phrase("Label"),
    ]
    filled = [column for column in range(len(header)) if column < 2 or any(row[column] for row in rows)]
    blocks: list[Block] = [paragraph(tree.label)] if tree.label else []
    if time is not None:
        blocks.append(Table([], [[phrase("time t"), style.number(time, 1)]]))
    blocks.append(Table([header[column] for column in filled], [[row[column] for column in filled] for row in rows]))
    if any(found[name].impossible for name in reached & found.keys()):
        blocks.append(paragraph(_IMPOSSIBLE))
    return blocks
