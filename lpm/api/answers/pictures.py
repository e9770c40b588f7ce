"""A system's structure as a picture."""

from __future__ import annotations

from lpm.api.answers.answer import Answer
from lpm.api.loaded import Subject
from lpm.drawing.scenes import NOTATIONS as NOTATIONS
from lpm.render.picture import WRITERS, drawn, picture_of
from lpm.render.writers.latex import to_latex

FORMATS = tuple(WRITERS)


def picture(study: Subject, format: str, notation: str | None, standalone: bool = False) -> Answer:
    """Its data holds the file under "text"."""
    if standalone:
        text = to_latex([picture_of(study.design, study.name, notation)], standalone=True)
    else:
        text = drawn(study.design, study.name, format, notation)
    return Answer(list, lambda: {"system": study.name, "format": format, "text": text})
