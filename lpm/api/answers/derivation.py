"""The whole derivation."""

from __future__ import annotations

from lpm.api.answers.answer import Answer
from lpm.api.loaded import Subject
from lpm.api.origins import Value
from lpm.render.document import Equation
from lpm.render.sections.derivation import PAGES, SCREEN, Derivation, solution_data
from lpm.render.style import Style


def solution(study: Subject, time: Value | None, time_unit: str, on_paper: bool) -> Answer:
    when = study.time(time)
    study.library.structure(study.name)  # without it there is nothing to give, so its failure is the answer's
    steps = Derivation(study, Style(study.design, time_unit), PAGES if on_paper else SCREEN)
    return Answer(
        lambda: [*steps.title(), *steps.calculation(when)], lambda: solution_data(study, when), notes=study.notes
    )


def derivation(study: Subject, time: Value | None = None, time_unit: str = "h") -> Answer:
    when = study.time(time)
    document = Answer(
        lambda: Derivation(study, Style(study.design, time_unit), PAGES).whole(when), dict, notes=study.notes
    )
    return document._replace(data=lambda: {"latex": document.latex()[0]})


def for_notebook(study: Subject) -> str | None:
    """The closed form for MathJax, or the polynomial if nothing ages."""
    from lpm.render.math import tex_math
    from lpm.render.writers.latex import FRAGMENT_WIDTH

    steps = Derivation(study, Style(study.design), PAGES)
    equations = [block for block in steps.closed_form() or steps.polynomial() if isinstance(block, Equation)]
    if not equations:
        return None
    shown = tex_math.for_mathjax(tex_math.display(equations, FRAGMENT_WIDTH))
    return f"{shown}\nWithout repair." if study.notes else shown
