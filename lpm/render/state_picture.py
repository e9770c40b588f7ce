"""A Markov chain as a scene, with its rates set as text."""

from __future__ import annotations

from collections.abc import Iterator

from lpm.analysis.state_space import DOWN, StateSpace
from lpm.base.phrases import phrase
from lpm.base.translation import translated
from lpm.drawing.dependence.state_graph import MOST_ARROWS, MOST_STATES, state_shapes, too_dense
from lpm.drawing.graph import MOST_CONNECTIONS, MOST_SYMBOLS, Edge, Graph
from lpm.drawing.lettering import NORMAL, SMALL, Lines, TextRun, Words, wrapped
from lpm.drawing.scenes import framed
from lpm.drawing.shapes import Scene
from lpm.render.math.boxes import Box, arguments_of, bracket
from lpm.render.math.notation import Notation
from lpm.render.writers.text import infix

_NAME_WIDTH = 76
_SIGNS = {"+": " + ", "-": " − ", ",": ", "}


def _closed(box: Box) -> Box:
    return bracket(box) if box.kind in ("row", "fraction") else box


def _is_word(box: Box) -> bool:
    return box.kind == "call" or (box.kind == "symbol" and len(box.parts[0].text) > 1)


def _runs(box: Box) -> Iterator[TextRun]:
    match box.kind:
        case "symbol":
            for place, part in enumerate(box.parts):
                yield TextRun(part.text, part.kind == "italic" and not part.text.isdigit(), lowered=place > 0)
        case "row":
            for place, part in enumerate(box.parts):
                if part.kind != "operator":
                    yield from _runs(part)
                elif part.text != "*":
                    yield TextRun(_SIGNS.get(part.text, part.text).lstrip(" " * (not place)))
                elif (after := box.parts[place + 1]).kind in ("number", "fraction") or "/" in infix(
                    box.parts[place - 1]
                ):
                    yield TextRun("·")
                elif _is_word(after) or _is_word(box.parts[place - 1]):
                    yield TextRun(" ")
        case "bracket" | "call":
            yield from (TextRun(f"{box.text}("), *_runs(arguments_of(box)), TextRun(")"))
        case "fraction" | "power":
            sign = TextRun("/" if box.kind == "fraction" else "^")
            yield from (*_runs(_closed(box.parts[0])), sign, *_runs(_closed(box.parts[1])))
        case _:
            yield TextRun(infix(box))


def _set(box: Box, size: int, before: str = "") -> Lines:
    runs = (*([TextRun(before)] if before else []), *_runs(box))
    return (Words("".join("_" * run.lowered + run.text for run in runs), size, runs),)


def _graph(space: StateSpace, notation: Notation) -> Graph:
    graph = Graph()
    for state, name in enumerate(space.names):
        clauses = (line for clause in translated(name).split("; ") for line in wrapped(clause, SMALL, _NAME_WIDTH))
        inside = wrapped(name, width=_NAME_WIDTH) if space.as_written else (Words(str(state)), *clauses)
        if state in space.start and len(space.start) > 1:
            inside += _set(notation.expression(space.start[state]), SMALL, translated(phrase("start: ")))
        graph.add("down" if space.conditions[state] == DOWN else "state", inside)
    for source, target, rate in space.transitions:
        graph.edges.append(Edge(source, target, label=_set(notation.expression(rate), NORMAL)))
    if len(space.start) == 1:
        graph.edges.append(Edge(graph.add("point"), next(iter(space.start))))
    if DOWN in space.conditions:
        graph.notes.append(phrase("Shaded states are down."))
    return graph


def state_scene(space: StateSpace, name: str, notation: Notation, laid_out: bool = True) -> Scene:
    """Unless it is `laid_out` it has only its graph, which can then be larger."""
    states, arrows = (MOST_STATES, MOST_ARROWS) if laid_out else (MOST_SYMBOLS - 1, MOST_CONNECTIONS)
    if space.size > states or len(space.transitions) > arrows:
        counts = f"it has {space.size} states and {len(space.transitions)} transitions"
        raise too_dense(f"{counts}, and the limit is {states} and {arrows}", laid_out)
    graph, title = _graph(space, notation), phrase("State graph of {name}", name=name)
    return framed(title, "states", graph, state_shapes(graph)) if laid_out else Scene(title, "states", 0, 0, (), graph)
