"""Minimal paths and cuts."""

from __future__ import annotations

from lpm.api.answers.answer import Answer
from lpm.api.answers.cautions import idle_settings
from lpm.api.loaded import Subject
from lpm.render.document import Equation
from lpm.render.sections.symbolic.sets import sets_blocks, sets_data
from lpm.render.style import Style
from lpm.render.writers.text import plain


def minimal_sets(study: Subject, works: bool, limit: int, max_size: int | None = None) -> Answer:
    page = study.family(works).page(limit, max_size)
    return Answer(
        lambda: sets_blocks(page, notation=Style(study.design).notation),
        lambda: sets_data(page),
        notes=study.set_notes or None,
        warnings=idle_settings(study.model),
    )


def operability(study: Subject, limit: int, max_size: int | None) -> Answer:
    """The limits apply to the paths that the data lists beside the function."""
    paths = minimal_sets(study, True, limit, max_size)
    notation = Style(study.design).notation
    function = Equation(notation.event(study.name), notation.or_of_ands(study.operability()))
    return paths._replace(blocks=lambda: [function], data=lambda: {**paths.data(), "function": plain(function.right)})
