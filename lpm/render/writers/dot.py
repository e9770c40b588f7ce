"""Scenes as DOT: the symbols and connections, for Graphviz to lay out in its own way."""

from __future__ import annotations

from lpm.base.terminal_text import printable
from lpm.drawing.graph import ORDERED, Edge, SymbolVertex
from lpm.drawing.shapes import Scene

_SMALL = "width=0.25, height=0.25"
_SHAPES = {
    "box": "shape=box",
    "subsystem": "shape=box, penwidth=2",
    "circle": "shape=circle, margin=0.02, width=0.45",
    "shaded": "shape=circle, margin=0.02, style=filled, fillcolor=gray88",
    "terminal": "shape=circle, margin=0.02, penwidth=2",
    "small": f"shape=circle, margin=0.01, {_SMALL}",
    "triangle": "shape=triangle, orientation=270, margin=0",
    "bar": "shape=point, width=0.08",
    "point": "shape=point, width=0.05",
    "plain": "shape=plaintext, margin=0.03",
    "and": "shape=house, margin=0",
    "or": "shape=triangle, margin=0.03, height=0.5",
    "xor": "shape=triangle, margin=0.03, height=0.5",
    "vote": "shape=hexagon, margin=0",
    "not": "shape=invtriangle, margin=0.03, height=0.5",
    "spare": "shape=box, peripheries=2",
    "pand": "shape=house, margin=0",
    "por": "shape=triangle, margin=0.03, height=0.5",
    "fdep": "shape=box, style=dashed",
    "seq": "shape=box, style=dashed",
    "mutex": "shape=box, style=dashed",
    "state": "shape=box, style=rounded",
    "down": 'shape=box, style="rounded,filled", fillcolor=gray88',
    "basic": "shape=circle, margin=0.02",
    "undeveloped": "shape=diamond, margin=0.02",
    "house": "shape=house",
}
_MARKS = {"": "none", "arrow": "normal", "control": "empty", "dot": "dot", "bar": "nonetee"}


def _quoted(*lines: str) -> str:
    # Graphviz reads entities and backslash escapes even in plain strings.
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(printable(line).translate(escapes) for line in lines) + '"'


def _node(index: int, vertex: SymbolVertex) -> str:
    lines = [line.text for line in (*vertex.inside, *vertex.caption)]
    # Graphviz lets lines run through text outside a symbol, so captions go inside.
    shape = "shape=ellipse, margin=0.01, height=0.18" if vertex.shape == "small" and lines else _SHAPES[vertex.shape]
    shape += ", ordering=out" if vertex.shape in ORDERED else ""
    return f"  n{index} [{shape}, {'xlabel' if vertex.shape == 'bar' else 'label'}={_quoted(*lines)}];"


def _edge(edge: Edge, upwards: bool) -> str:
    text = edge.signal or " ".join(line.text for line in edge.label)
    label = f", label={_quoted(text)}" if text else ""
    if upwards:
        return f"  n{edge.head} -> n{edge.tail} [dir=none{label}];"
    marks = f"arrowhead={_MARKS[edge.head_mark]}, arrowtail={_MARKS[edge.tail_mark]}"
    return f"  n{edge.tail} -> n{edge.head} [{marks}{label}];"


def to_dot(scene: Scene) -> str:
    tree, notes = scene.notation == "faulttree", scene.graph.notes
    lines = [
        "digraph {",
        f"  graph [rankdir={'TB' if tree else 'LR'}, ranksep=0.35, nodesep=0.25, tooltip={_quoted(scene.title)}];",
        *([f'  graph [fontname="Helvetica", fontsize=8, label={_quoted(*notes)}];'] if notes else []),
        '  node [fontname="Helvetica", fontsize=10, width=0.4, height=0.3];',
        '  edge [fontname="Helvetica", fontsize=8, dir=both, arrowsize=0.55];',
        *(_node(index, vertex) for index, vertex in enumerate(scene.graph.vertices)),
        *(_edge(edge, tree) for edge in scene.graph.edges),
        "}\n",
    ]
    return "\n".join(lines)
