"""A system's structure, or its Markov chain, as a picture."""

from __future__ import annotations

from lpm.analysis.state_space import lone_block, system_states
from lpm.api.answers.answer import Answer
from lpm.api.loaded import LoadedModel, Subject
from lpm.base.errors import LpmError
from lpm.base.suggest import listing
from lpm.drawing import scenes
from lpm.drawing.shapes import Scene
from lpm.model.design import Design
from lpm.model.event_trees import chosen_trees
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


def _answer(name: str, format: str, text: str) -> Answer:
    return Answer(list, lambda: {"system": name, "format": format, "text": text})


def _structure(design: Design, name: str, format: str, notation: str | None, standalone: bool) -> Answer:
    if standalone:
        return _answer(name, format, to_latex([picture_of(design, name, notation)], standalone=True))
    return _answer(name, format, drawn(design, name, format, notation))


def model_picture(model: LoadedModel, name: str | None, format: str, notation: str | None, standalone: bool) -> Answer:
    """The `name` may be an initiating event too. Without one, a model with an event tree shows that."""
    design, trees = model.design, model.design.event_trees
    if notation == "eventtree" or (notation is None and trees and name is None):
        if name is None and len(trees) > 1:
            raise LpmError(f"the model does not say which of {listing(trees)} to draw; choose one with --system")
        return _structure(design, name or chosen_trees(trees, None)[0].initiator, format, "eventtree", standalone)
    if name and name in trees and name not in design.definitions and name not in design.components:
        if notation:
            raise LpmError(f"'{name}' is an initiating event, so it has only an event tree; leave out --notation")
        return _structure(design, name, format, "eventtree", standalone)
    return picture(Subject(model, name), format, notation, standalone)


def picture(study: Subject, format: str, notation: str | None, standalone: bool = False) -> Answer:
    """Its data holds the file under "text"."""
    if notation == "states" or (notation is None and lone_block(study.design, study.name)):
        write, scene = writer_of(format), _state_graph(study, laid_out=format != "dot")
        text = to_latex([for_a_page(scene)], standalone=True) if standalone else write(scene)
        return _answer(study.name, format, text)
    return _structure(study.design, study.name, format, notation, standalone)
