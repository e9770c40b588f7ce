"""The whole derivation."""

from __future__ import annotations

import contextlib
import operator

from lpm.api.answers.answer import Answer
from lpm.api.loaded import Subject
from lpm.api.origins import Value
from lpm.base.errors import MissingValueError
from lpm.model.symbolic import SymbolicDesign
from lpm.render.document import Equation
from lpm.render.sections.symbolic.closed_form import UNAVAILABLE
from lpm.render.sections.symbolic.derivation import PAGES, SCREEN, Derivation, Room, solution_data
from lpm.render.style import Style

_MOST_SYMBOLS = 60
_RELATIONS = {"!=": operator.ne, ">=": operator.ge, ">": operator.gt}


def _has_closed_form(study: Subject) -> bool:
    """Whether R(t) has a formula that holds at the model's own values."""
    try:
        conditions = study.formula("reliability").conditions
    except UNAVAILABLE:
        return False
    values = study.numbers.values
    for left, relation, right in conditions:
        with contextlib.suppress(MissingValueError):
            if not left.timed and relation in _RELATIONS and not _RELATIONS[relation](values(left), values(right)):
                return False
    return True


def for_documents(study: Subject) -> Subject:
    """In symbols, unless there would be too many of them or they would cost the closed form."""
    model = study.model.with_symbols()
    if isinstance(model.design, SymbolicDesign) and len(model.design.introduced) > _MOST_SYMBOLS:
        return study
    symbolic = Subject(model, study.name)
    is_harmless = not study.ages or _has_closed_form(symbolic) or not _has_closed_form(study)
    return symbolic if is_harmless else study


def _steps(study: Subject, time_unit: str, room: Room) -> Derivation:
    return Derivation(study, Style(study.design, time_unit, with_legend=False), room)


def solution(study: Subject, time: Value | None, time_unit: str, on_paper: bool) -> Answer:
    when = study.time(time)
    if not study.mission:
        study.library.structure(study.name)  # without it there is nothing to give, so its failure is the answer's
    steps = _steps(study, time_unit, PAGES if on_paper else SCREEN)
    return Answer(
        lambda: [*steps.title(), *steps.calculation(when)], lambda: solution_data(study, when), notes=study.notes
    )


def derivation(study: Subject, time: Value | None = None, time_unit: str = "h") -> Answer:
    when = study.time(time)
    document = Answer(lambda: _steps(study, time_unit, PAGES).whole(when), dict, notes=study.notes)
    return document._replace(data=lambda: {"latex": document.latex()[0]})


def for_notebook(study: Subject) -> str | None:
    """The closed form for MathJax, or the polynomial if nothing ages."""
    from lpm.render.math import tex_math
    from lpm.render.writers.latex import FRAGMENT_WIDTH

    steps = Derivation(study, Style(study.design), PAGES)
    blocks = steps.closed_form(with_blocks=False) or steps.polynomial()
    equations = [block for block in blocks if isinstance(block, Equation)]
    if not equations:
        return None
    shown = tex_math.for_mathjax(tex_math.display(equations, FRAGMENT_WIDTH))
    return f"{shown}\nWithout repair." if study.notes else shown
