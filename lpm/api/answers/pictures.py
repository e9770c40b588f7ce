"""A system's structure, or its Markov chain, as a picture."""

from __future__ import annotations

from lpm.analysis.state_space import lone_block, system_states
from lpm.api.answers.answer import Answer
from lpm.api.loaded import Subject
from lpm.drawing import scenes
from lpm.drawing.shapes import Scene
from lpm.render.picture import WRITERS, drawn, for_a_page, picture_of, writer_of
from lpm.render.writers.latex import to_latex

FORMATS = tuple(WRITERS)
NOTATIONS = (*scenes.NOTATIONS, "states")
# Of states before they are merged. Past this there is little hope of a picture, and the search is long.
_MOST_EXPLORED = 10_000


def _state_graph(study: Subject, laid_out: bool) -> Scene:
    from lpm.drawing.dependence.state_graph import too_dense
    from lpm.render.math.notation import Notation
    from lpm.render.state_picture import state_scene
    from lpm.states.exploration import TooManyStates

    try:
        space = system_states(study, _MOST_EXPLORED)
    except TooManyStates:
        raise too_dense(f"it has more than {_MOST_EXPLORED} states before they are merged", try_dot=False) from None
    return state_scene(space, study.name, Notation(study.design), laid_out)


def picture(study: Subject, format: str, notation: str | None, standalone: bool = False) -> Answer:
    """Its data holds the file under "text"."""
    if notation == "states" or (notation is None and lone_block(study.design, study.name)):
        write, scene = writer_of(format), _state_graph(study, laid_out=format != "dot")
        text = to_latex([for_a_page(scene)], standalone=True) if standalone else write(scene)
    elif standalone:
        text = to_latex([picture_of(study.design, study.name, notation)], standalone=True)
    else:
        text = drawn(study.design, study.name, format, notation)
    return Answer(list, lambda: {"system": study.name, "format": format, "text": text})
