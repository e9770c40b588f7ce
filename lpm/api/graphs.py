"""networkx graphs, in and out. A graph that comes in is only read, so only one that goes out imports networkx."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

from lpm.api.conditions import Condition, atleast, condition_node, node_of
from lpm.api.origins import Value
from lpm.base.errors import LpmError
from lpm.base.walk import postorder
from lpm.language.syntax import Node
from lpm.model.design import ENTRY, EXIT, BlockDiagram, Design
from lpm.model.gates import DYNAMIC, Gate, ref

_ENDS = {ENTRY: "in", EXIT: "out"}
_JUNCTIONS = {"and": "conjunction", "or": "condition", "xor": "exclusion"}


def _is_graph(candidate: Any) -> bool:
    return hasattr(candidate, "is_directed") and hasattr(candidate, "edges")


def diagram_edges(edges: Any) -> list[tuple[str, str]]:
    """The one-way edges in a directed graph or in a collection of pairs."""
    if _is_graph(edges):
        if not edges.is_directed():
            raise LpmError("a block diagram needs a DiGraph; where the links fail, use network")
        for block, degree in edges.degree():
            if not degree:
                raise LpmError(f"no edge touches the block {block!r}")
        edges = edges.edges()
    pairs = list(edges) if isinstance(edges, Iterable) else []
    if not pairs or any(not isinstance(pair, tuple | list) or len(pair) != 2 for pair in pairs):
        raise LpmError('rbd takes a DiGraph, or its edges as pairs, such as [("in", "A"), ("A", "out")]')
    return pairs


class NetworkParts(NamedTuple):
    """The syntax of a network, and the law of each component that has to be declared for it."""

    terminals: Node
    lines: list[Node]
    laws: dict[str, Value | None]


def _vertices(graph: Any) -> dict[Hashable, Node]:
    """The node (0, 1) of a grid is called 0_1."""
    owners: dict[str, Hashable] = {}
    for vertex in graph:
        text = re.sub(r"\W+", "_", str(vertex).strip("()").replace("-", "_"))
        if owners.setdefault(text, vertex) != vertex:
            raise LpmError(f"the nodes {owners[text]!r} and {vertex!r} would both be called '{text}'; rename one")
    return {vertex: node_of("name", text=text) for text, vertex in owners.items()}


def network_parts(name: str, graph: Any, terminals: Iterable[Hashable], law: Value | None) -> NetworkParts:
    if not _is_graph(graph):
        raise LpmError(f"network takes a networkx graph, not {type(graph).__name__}")
    if isinstance(terminals, str) or not isinstance(terminals, Iterable):
        raise LpmError(f"give the terminals as a list of nodes, not {terminals!r}")
    terminals = list(terminals)
    for terminal in terminals:
        if terminal not in graph:
            raise LpmError(f"the terminal {terminal!r} is not a node of the graph")
    vertices = _vertices(graph)
    laws: dict[str, Value | None] = {}

    def condition(attributes: Mapping[str, Any], *ends: Hashable) -> Node:
        if "condition" in attributes:
            if "law" in attributes:
                raise LpmError(f"{' - '.join(map(repr, ends))} has both a condition and a law; keep one")
            return condition_node(attributes["condition"])
        component = stem = "_".join([name, *(vertices[end].text for end in ends)])
        count = 1
        while component in laws:
            count += 1
            component = f"{stem}_{count}"
        laws[component] = attributes.get("law", law)
        return condition_node(component)

    arrow = node_of("arrow", text="->" if graph.is_directed() else "--")
    lines = [
        node_of("link", vertices[tail], arrow, vertices[head], condition(attributes, tail, head))
        for tail, head, attributes in graph.edges(data=True)
    ]
    for vertex, attributes in graph.nodes(data=True):
        if "condition" in attributes or "law" in attributes:
            lines.append(node_of("node", vertices[vertex], condition(attributes, vertex)))
    return NetworkParts(node_of("terminals", *(vertices[terminal] for terminal in terminals)), lines, laws)


def _condition_of(root: Gate) -> Condition | str:
    """A name where the gate is no more than that."""
    found: dict[Gate, Condition | str] = {}
    for gate in postorder([root], lambda gate: gate.args):
        operands = [found[operand] for operand in gate.args]
        if gate.op == "ref":
            found[gate] = gate.data
        elif gate.is_true or gate.is_false:
            found[gate] = "true" if gate.is_true else "false"
        elif gate.op == "not":
            found[gate] = ~Condition(condition_node(operands[0]))
        elif gate.op == "atleast":
            found[gate] = atleast(gate.data, operands)
        elif gate.op in _JUNCTIONS:
            found[gate] = Condition(node_of(_JUNCTIONS[gate.op], *map(condition_node, operands)))
        else:
            raise LpmError("a graph cannot hold this condition of a link or node; give it a name", gate.position)
    return found[root]


def _network_graph(gate: Gate) -> Any:
    import networkx as nx

    network = gate.data
    directed = not all(link.two_way for link in network.links)
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.graph.update(kind="network", terminals=network.terminals)
    for link in network.links:
        condition = _condition_of(gate.args[link.condition])
        graph.add_edge(link.tail, link.head, condition=condition)
        if directed and link.two_way:
            graph.add_edge(link.head, link.tail, condition=condition)
    for vertex, index in network.fallible:
        graph.add_node(vertex, condition=_condition_of(gate.args[index]))
    return graph


def _logic_graph(design: Design, name: str) -> Any:
    import networkx as nx

    from lpm.drawing.lettering import state_names

    graph = nx.MultiDiGraph(kind="logic", top=name)
    gates = list(postorder([ref(name)], design.inputs_of))
    keys = {gate: gate.data if gate.op == "ref" else place for place, gate in enumerate(gates)}
    for key, gate in {key: gate for gate, key in keys.items()}.items():
        if gate.op == "ref":
            graph.add_node(key, kind="component" if key in design.components else "definition")
        elif gate.op == "state":
            component, states = gate.data
            graph.add_node(key, kind="state", states=tuple(sorted(states)), names=tuple(state_names(design, gate)))
            graph.add_node(component, kind="component")
            graph.add_edge(component, key)
        elif gate.op == "atleast":
            graph.add_node(key, kind="atleast", k=gate.data)
        elif gate.op in ("pand", "por"):
            graph.add_node(key, kind=gate.op, strict=bool(gate.data))
        else:
            graph.add_node(key, kind=gate.op)
        for place, source in enumerate(design.inputs_of(gate)):
            graph.add_edge(keys[source], key, **({"order": place} if gate.op in DYNAMIC else {}))
    return graph


def _structure_graph(design: Design, name: str) -> Any:
    import networkx as nx

    def other_name(name: str) -> list[str]:
        definition = design.definitions.get(name)
        return [definition.gate.data] if definition and not definition.scheme and definition.gate.op == "ref" else []

    # system Y = bridge is the diagram bridge.
    definition = design.definitions.get(next(postorder([name], other_name)))
    if definition and isinstance(definition.scheme, BlockDiagram):
        edges = [(_ENDS.get(tail, tail), _ENDS.get(head, head)) for tail, head in definition.scheme.edges]
        return nx.DiGraph(edges, kind="rbd")
    if definition and definition.gate.op == "network":
        return _network_graph(definition.gate)
    return _logic_graph(design, name)


def graph_of(design: Design, name: str) -> Any:
    """What ties parts together outside the structure is said in `graph["dependence"]`, if anything does."""
    from lpm.drawing.dependence.ties import bearing_on, sentences

    graph = _structure_graph(design, name)
    if said := sentences(design, bearing_on(design, name)):
        graph.graph["dependence"] = tuple(said)
    return graph
