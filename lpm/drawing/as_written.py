"""The graphs of block diagrams, GO charts and networks, symbol for symbol as their authors wrote them."""

from __future__ import annotations

import re

from lpm.base.phrases import phrase
from lpm.base.walk import postorder
from lpm.drawing.dependence.ties import TOO_LONG, spelled
from lpm.drawing.graph import Graph, check_symbols
from lpm.drawing.lettering import NORMAL, SMALL, Lines, Words, label_of, name_and_label, one_line, wrapped
from lpm.drawing.parts import blocks_of
from lpm.model.design import ENTRY, EXIT, BlockDiagram, Chart, Design
from lpm.model.gates import Gate, Network

_WITH_CONTROL = (6, 7, 9)
_GENERATORS = (4, 5)


def diagram_graph(design: Design, diagram: BlockDiagram) -> Graph:
    graph = Graph()
    vertices = {
        ENTRY: graph.add("circle", (one_line(phrase("in")),)),
        EXIT: graph.add("circle", (one_line(phrase("out")),)),
    }
    for block in blocks_of(diagram):
        definition = design.definitions.get(block)
        if definition and definition.gate.is_true:
            vertices[block] = graph.add("bar", caption=wrapped(block, SMALL))
        else:
            vertices[block] = graph.add("subsystem" if definition else "box", name_and_label(design, block))
    for tail, head in diagram.edges:
        if tail != head:
            graph.join(vertices[tail], vertices[head])
    graph.merge_opposites()
    return graph


def _operator_numbers(chart: Chart) -> list[int]:
    """By custom an operator has its signal's number. Where signals have none, operators are counted as written."""
    digits = [re.fullmatch(r"\D*([0-9]{1,4})", operator.outputs[0]) for operator in chart.operators]
    numbers = [int(found[1]) for found in digits if found]
    if len(set(numbers)) == len(digits):
        return numbers
    places = [(op.position.offset if op.position else 0, index) for index, op in enumerate(chart.operators)]
    counted = {place: number for number, place in enumerate(sorted(places), 1)}
    return [counted[place] for place in places]


def chart_graph(design: Design, chart: Chart, name: str, signal: str | None) -> Graph:
    """The whole chart, or what one inner signal depends on."""
    source = {output: operator for operator in chart.operators for output in operator.outputs}
    needed = set(postorder([signal], lambda output: source[output].inputs) if signal else source)
    graph = Graph()
    vertices: dict[str, int] = {}
    read = {signal or chart.output}
    for operator, number in zip(chart.operators, _operator_numbers(chart), strict=True):
        if needed.isdisjoint(operator.outputs):
            continue
        caption: Lines = (
            (one_line(phrase("{k} of {n}", k=operator.k, n=len(operator.inputs)), SMALL),) if operator.k else ()
        )
        if operator.unit:
            caption = wrapped(operator.unit, SMALL, 76) + label_of(design, operator.unit)
        shape = "triangle" if operator.type in _GENERATORS else "circle"
        vertex = graph.add(shape, (Words(f"{operator.type}-{number}"),), caption)
        for index, given in enumerate(operator.inputs):
            is_control = index == 1 and operator.type in _WITH_CONTROL
            graph.join(vertices[given], vertex, "control" if is_control else "arrow", signal=given)
        vertices.update(dict.fromkeys(operator.outputs, vertex))
        read.update(operator.inputs)
    graph.join(vertices[signal or chart.output], graph.add("plain", wrapped(name)), signal=signal or chart.output)
    for output, vertex in vertices.items():
        if output not in read:
            graph.join(vertex, graph.add("plain"), signal=output)
    return graph


def _condition(design: Design, root: Gate) -> Lines:
    """The condition of a link or a node."""
    if root.op == "ref":
        return name_and_label(design, root.data)
    text = spelled(design, root)
    return wrapped(text, SMALL if text == TOO_LONG else NORMAL)


def network_graph(design: Design, gate: Gate) -> Graph:
    """The terminals come first. Each link is a box, with an edge from its tail and then one to its head."""
    network: Network = gate.data
    check_symbols(len(network.links))
    graph = Graph()
    fallible = {node: _condition(design, gate.args[index]) for node, index in network.fallible}
    nodes = {}
    for node in dict.fromkeys((*network.terminals, *(end for link in network.links for end in link[:2]))):
        shape = "terminal" if node in network.terminals else "shaded" if node in fallible else "circle"
        part = tuple(Words(line.text, SMALL) for line in fallible.get(node, ()))
        nodes[node] = graph.add(shape, wrapped(node, width=60) + part)
    for link in network.links:
        box = graph.add("box", _condition(design, gate.args[link.condition]))
        graph.join(nodes[link.tail], box, "")
        graph.join(box, nodes[link.head], "" if link.two_way else "arrow")
    return graph
