"""Minimal paths and cuts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lpm.base.phrases import joined_text, phrase
from lpm.base.translation import translated
from lpm.logic.sets.families import Literal, Page
from lpm.render import number_format
from lpm.render.document import Content, Heading, Inline, Listing, paragraph, remark, sentence
from lpm.render.math.boxes import Box, letter, word
from lpm.render.math.notation import Notation
from lpm.render.presentation import current_presentation

_MOST_SIZES = 12
_LONGEST_IN_SUMMARY = 30


def set_text(names: list[str], most: int | None = None) -> str:
    rest = [phrase("and {count} more", count=len(names) - most)] if most and len(names) > most else []
    return "{" + ", ".join([*names[:most], *map(translated, rest)]) + "}"


def set_shown(literals: Sequence[Literal], notation: Notation, most: int | None = None) -> Inline:
    if not current_presentation().on_paper:
        return set_text(list(map(str, literals)), most)
    rest = [word(phrase("and {count} more", count=len(literals) - most))] if most and len(literals) > most else []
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
    sizes = [
        phrase("{count} of size {size}", count=number_format.count(count), size=size)
        for size, count in list(page.by_size.items())[:_MOST_SIZES]
    ]
    if len(page.by_size) > _MOST_SIZES:
        sizes.append(phrase("the rest of sizes up to {size}", size=max(page.by_size)))
    total = number_format.count(page.count)
    title = (
        phrase("Minimal paths: {count}", count=total) if page.works else phrase("Minimal cuts: {count}", count=total)
    )
    blocks: list[Content] = [Heading(title, level)]
    if sizes:
        by_size = joined_text(", ", sizes)
        blocks.append(paragraph(phrase("{clause}.", clause=by_size) if current_presentation().on_paper else by_size))
    if page.sets:
        most = _LONGEST_IN_SUMMARY if summary else None
        blocks.append(Listing([set_shown(literals, notation or Notation(), most) for literals in page.sets]))
    if any(literal.negated for literals in page.sets for literal in literals):
        name = letter("A")
        negated = Box("not", parts=(name,))
        if page.works:
            said = sentence(
                "These are prime implicants: {negated} says that {name} has failed.", negated=negated, name=name
            )
        else:
            said = sentence("These are prime implicants: {negated} says that {name} works.", negated=negated, name=name)
        blocks.append(paragraph(*said))
    if page.truncated and page.sets:
        shown = len(page.sets)
        if summary:
            note = phrase(
                "The list is cut off after the {count} smallest; lpm {command} lists more.", count=shown, command=kind
            )
        else:
            note = phrase(
                "The list is cut off after the {count} smallest; --limit and --max-size choose how many.", count=shown
            )
        blocks.append(remark(note))
    return blocks
