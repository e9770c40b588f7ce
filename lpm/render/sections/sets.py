"""Minimal paths and cuts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lpm.logic.sets.families import Literal, Page
from lpm.render import number_format
from lpm.render.document import Content, Heading, Inline, Listing, paragraph, remark
from lpm.render.math.boxes import Box, letter, word
from lpm.render.math.notation import Notation
from lpm.render.presentation import current_presentation

_MOST_SIZES = 12
_LONGEST_IN_SUMMARY = 30


def set_text(names: list[str], most: int | None = None) -> str:
    rest = [f"and {len(names) - most} more"] if most and len(names) > most else []
    return "{" + ", ".join([*names[:most], *rest]) + "}"


def set_shown(literals: Sequence[Literal], notation: Notation, most: int | None = None) -> Inline:
    if not current_presentation().on_paper:
        return set_text(list(map(str, literals)), most)
    rest = [word(f"and {len(literals) - most} more")] if most and len(literals) > most else []
    return Box("set", parts=(*map(notation.literal, literals[:most]), *rest))


def sets_data(page: Page) -> dict[str, Any]:
    return {
        "count": page.count,
        "by_size": page.by_size,
        "sets": [list(map(str, literals)) for literals in page.sets],
        "truncated": page.truncated,
    }


def sets_blocks(page: Page, level: int = 1, summary: bool = False, notation: Notation | None = None) -> list[Content]:
    kind = "paths" if page.works else "cuts"
    sizes = [f"{number_format.count(count)} of size {size}" for size, count in list(page.by_size.items())[:_MOST_SIZES]]
    if len(page.by_size) > _MOST_SIZES:
        sizes.append(f"the rest of sizes up to {max(page.by_size)}")
    blocks: list[Content] = [Heading(f"Minimal {kind}: {number_format.count(page.count)}", level)]
    if sizes:
        blocks.append(paragraph(", ".join(sizes) + "." * current_presentation().on_paper))
    if page.sets:
        most = _LONGEST_IN_SUMMARY if summary else None
        blocks.append(Listing([set_shown(literals, notation or Notation(), most) for literals in page.sets]))
    if any(literal.negated for literals in page.sets for literal in literals):
        negated, meaning = Box("not", parts=(letter("A"),)), " has failed." if page.works else " works."
        blocks.append(paragraph("These are prime implicants: ", negated, " says that ", letter("A"), meaning))
    if page.truncated and page.sets:
        hint = f"lpm {kind} lists more" if summary else "--limit and --max-size choose how many"
        blocks.append(remark(f"The list is cut off after the {len(page.sets)} smallest; {hint}."))
    return blocks
