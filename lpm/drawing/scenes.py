"""From a design and a name to a laid-out scene."""

from __future__ import annotations

import math

from lpm.base.errors import LimitError, LpmError
from lpm.base.phrases import phrase
from lpm.base.suggest import did_you_mean
from lpm.base.translation import translated
from lpm.drawing.as_written import chart_graph, diagram_graph, network_graph
from lpm.drawing.dependence.ties import bearing_on, cannot_show, dynamic_gates_under, sentences
from lpm.drawing.event_tree import event_tree_picture
from lpm.drawing.events import event_graph
from lpm.drawing.graph import LONGEST_SIDE, Graph, too_large
from lpm.drawing.integrity import integrity_graph
from lpm.drawing.lettering import SMALL, extent, wrapped
from lpm.drawing.mesh import mesh_shapes
from lpm.drawing.naming import aliases, chart_of
from lpm.drawing.nested import nested_graph, nested_shapes
from lpm.drawing.parts import part_of
from lpm.drawing.shapes import Graphic, Scene, bounds, moved, spliced
from lpm.drawing.shapes import written as text_at
from lpm.drawing.straight import straight_shapes
from lpm.drawing.tree import tree_shapes
from lpm.drawing.wired import wired_shapes
from lpm.model.design import BlockDiagram, Definition, Design, FaultTree
from lpm.model.event_trees import chosen_trees

NOTATIONS = {
    "rbd": phrase("Block diagram"),
    "go": phrase("GO chart"),
    "scheme": phrase("Functional-integrity scheme"),
    "faulttree": phrase("Fault tree"),
    "network": phrase("Network"),
    "eventtree": phrase("Event tree"),
}
_MARGIN, _NOTE_WIDTH = 4, 260
_MOST_NOTES = 12


def _as_written(design: Design, name: str) -> tuple[str, Definition] | None:
    """None for equations and components."""
    for definition in filter(None, map(design.definitions.get, aliases(design, name))):
        if chart_of(design, definition):
            return "go", definition
        if isinstance(definition.scheme, BlockDiagram | FaultTree):
            return "rbd" if isinstance(definition.scheme, BlockDiagram) else "faulttree", definition
        if definition.gate.op == "network":
            return "network", definition
    return None


def _block_diagram(design: Design, name: str, written: Definition | None) -> tuple[Graph, list[Graphic]]:
    diagram = written.scheme if written and isinstance(written.scheme, BlockDiagram) else None
    try:
        if part := part_of(design, name):
            return nested_graph(design, part), nested_shapes(design, part)
    except LimitError:
        if diagram is None:  # else it may yet fit with each of its blocks as one box
            raise
    if diagram is None:
        if dynamic := dynamic_gates_under(design, name):
            raise cannot_show(dynamic[0], phrase("a block diagram"))
        raise LpmError(
            f"'{name}' is not made of series, parallel and k-of-n connections alone, so it has no block diagram;"
            " draw it with --notation scheme"
        )
    graph = diagram_graph(design, diagram)
    return graph, wired_shapes(graph)


def _laid_out(design: Design, name: str, notation: str) -> tuple[Graph, list[Graphic]]:
    written, definition = _as_written(design, name) or (None, None)
    if notation == "network" and definition and written == notation:
        graph = network_graph(design, definition.gate)
        return graph, mesh_shapes(graph)
    if notation == "go" and definition and (chart := chart_of(design, definition)):
        signal = definition.name.removeprefix(f"{definition.owner}.") if definition.owner else None
        graph = chart_graph(design, chart, name, signal)
        return graph, wired_shapes(graph)
    if notation in ("go", "network"):
        what = "a GO chart" if notation == "go" else "a network"
        raise LpmError(f"'{name}' was not written as {what}, so it cannot be drawn as one; leave out --notation")
    if written == "network":
        raise LpmError(f"'{name}' is a network, and can be drawn only as one; leave out --notation")
    if notation == "rbd":
        return _block_diagram(design, name, definition)
    if notation == "faulttree":
        graph = event_graph(design, name)
        return graph, tree_shapes(graph)
    graph = integrity_graph(design, name)
    return graph, straight_shapes(graph)


def framed(title: str, notation: str, graph: Graph, shapes: list[Graphic]) -> Scene:
    """With the graph's notes under the shapes, and a margin round it all."""
    left, _, right, bottom = bounds(shapes)
    notes = tuple(line for note in graph.notes for line in wrapped(note, SMALL, max(right - left, _NOTE_WIDTH)))
    shapes = shapes + text_at((left + right) / 2, bottom + 2 * _MARGIN + extent(notes)[1] / 2, notes)
    left, top, right, bottom = bounds(shapes)
    width, height = math.ceil(right - left) + 2 * _MARGIN, math.ceil(bottom - top) + 2 * _MARGIN
    if max(width, height) > LONGEST_SIDE:
        raise too_large(
            phrase(
                "it measures {width} by {height} pt, and the limit is {most} pt a side",
                width=width,
                height=height,
                most=LONGEST_SIDE,
            )
        )
    placed = tuple(spliced(moved(shapes, _MARGIN - left, _MARGIN - top)))
    return Scene(translated(title), notation, width, height, placed, graph)


def _scene(design: Design, name: str, notation: str) -> Scene:
    graph, shapes = _laid_out(design, name, notation)
    if notation != "faulttree":  # which has symbols for some of them
        graph.notes = sentences(design, bearing_on(design, name))
    if len(graph.notes) > _MOST_NOTES:
        graph.notes[_MOST_NOTES - 1 :] = [
            phrase("{count} more dependences are not noted here.", count=len(graph.notes) - _MOST_NOTES + 1)
        ]
    return framed(phrase("{picture} of {name}", picture=NOTATIONS[notation], name=name), notation, graph, shapes)


def scene_of(design: Design, name: str, notation: str | None = None) -> Scene:
    """By default in the notation that the system was written in. Equations are a block diagram where they can be."""
    if notation == "eventtree":
        tree = chosen_trees(design.event_trees, name)[0]
        return framed(phrase("Event tree of {name}", name=tree.initiator), "eventtree", *event_tree_picture(tree, name))
    if name not in design.definitions and name not in design.components:
        raise LpmError(f"unknown system '{name}'{did_you_mean(name, design.definitions)}")
    if notation is not None and notation not in NOTATIONS:
        raise LpmError(f"unknown notation '{notation}'; a picture can be {', '.join(NOTATIONS)}, states")
    if notation:
        return _scene(design, name, notation)
    if written := _as_written(design, name):
        return _scene(design, name, written[0])
    try:
        return _scene(design, name, "rbd")
    except LpmError:  # also for size: a block diagram repeats what a scheme shares
        return _scene(design, name, "faulttree" if dynamic_gates_under(design, name) else "scheme")
