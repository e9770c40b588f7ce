"""Syntax to block diagrams, networks and fault trees."""

from __future__ import annotations

from collections.abc import Callable

from lpm.base import limits
from lpm.base.errors import LimitError, Problem, Reported
from lpm.base.suggest import appearance, did_you_mean
from lpm.base.walk import find_cycle, postorder
from lpm.language.conditions import ConditionReader
from lpm.language.names import Names
from lpm.language.syntax import Node
from lpm.model.design import ENTRY, EXIT, BlockDiagram, Definition, FaultTree
from lpm.model.gates import Gate, Link, Network, ref
from lpm.structures.blocks import block_equations, useful_blocks
from lpm.structures.faulttree import dual

_MOST_HINTS = 5


def _check_size(name: Node, chains: tuple[Node, ...]) -> None:
    edges = sum(
        len(tails.children) * len(heads.children) * (2 if arrow.text == "<->" else 1)
        for parts in (chain.children for chain in chains)
        for tails, arrow, heads in zip(parts[::2], parts[1::2], parts[2::2], strict=False)
    )
    if edges > limits.DIAGRAM_EDGES:
        raise LimitError(f"a block diagram may have at most {limits.DIAGRAM_EDGES} edges", name.position)


class SchemeReader:
    def __init__(self, names: Names, conditions: ConditionReader, warn: Callable[[Problem], None]) -> None:
        self._names = names
        self._conditions = conditions
        self._warn = warn

    def rbd(self, name: Node, *chains: Node) -> list[Definition]:
        blocks: dict[str, Gate] = {}
        edges: dict[tuple[str, str], None] = {}
        _check_size(name, chains)
        for chain in chains:
            stages = [[self._block(node, blocks) for node in stage.children] for stage in chain.children[::2]]
            for tails, arrow, heads in zip(stages, chain.children[1::2], stages[1:], strict=False):
                if arrow.text == "--":
                    raise arrow.error("in a block diagram write -> for one way or <-> for both")
                if arrow.text == "->" and (EXIT in tails or ENTRY in heads):
                    raise arrow.error("nothing leaves 'out' and nothing enters 'in'")
                pairs = [(tail, head) for tail in tails for head in heads]
                pairs += [(head, tail) for tail, head in pairs if arrow.text == "<->"]
                edges.update(dict.fromkeys(pair for pair in pairs if pair[0] != EXIT and pair[1] != ENTRY))
        if "" in blocks:
            raise Reported
        diagram = BlockDiagram(tuple(edges))
        useful = useful_blocks(diagram)
        if EXIT not in useful:
            raise name.error(f"no route leads from 'in' to 'out' in '{name.text}'")
        for block, gate in blocks.items():
            if block not in useful:
                self._warn(Problem(f"'{block}' is on no route from 'in' to 'out' in '{name.text}'", gate.position))
        return block_equations(name.text, diagram, blocks, name.position)

    def _block(self, node: Node, blocks: dict[str, Gate]) -> str:
        word = node.text.lower()
        if word in ("in", "out") and node.text not in self._names:
            return ENTRY if word == "in" else EXIT
        if node.text in ("in", "out"):
            raise node.error(f"'{node.text}' is the diagram's own end, but the model declares that name too; rename it")
        if node.text and node.text in blocks:
            return node.text
        gate = self._conditions.read(node)
        if gate.op != "ref":
            raise node.error("a junction needs a name of its own: j = true")
        blocks.setdefault(gate.data, gate)
        return str(gate.data)

    def network(self, name: Node, terminals: Node, *lines: Node) -> list[Definition]:
        parts: list[Gate] = []
        links: list[Link] = []
        fallible: dict[str, int] = {}
        for line in lines:
            first = line.children[0]
            if line.kind == "link":
                arrow, second = line.children[1:3]
                if first.text == second.text:
                    raise second.error(f"this link joins '{first.text}' to itself")
                links.append(Link(first.text, second.text, arrow.text != "->", len(parts)))
            elif fallible.setdefault(first.text, len(parts)) != len(parts):
                raise first.error(f"node '{first.text}' is given a condition twice")
            parts.append(self._conditions.read(line.children[-1]))
        onward: dict[str, list[str]] = {end: [] for link in links for end in (link.tail, link.head)}
        for link in links:
            onward[link.tail].append(link.head)
            onward[link.head] += [link.tail] if link.two_way else []
        for node in (*terminals.children, *(line.children[0] for line in lines)):
            if node.text not in onward:
                raise node.error(f"no link touches node '{node.text}'{did_you_mean(node.text, onward)}")
        ends = tuple(terminal.text for terminal in terminals.children)
        if len(set(ends)) < max(len(ends), 2):
            raise terminals.error("a network needs two or more terminals, all different")
        reached = set(postorder(ends[:1], onward.__getitem__))
        for terminal in terminals.children:
            if terminal.text not in reached:
                raise terminal.error(f"no route leads from '{ends[0]}' to '{terminal.text}'")
        network = Network(ends, tuple(links), tuple(fallible.items()))
        self._check_nodes(name, ends, onward, reached, [line for line in lines if line.kind == "link"])
        return [Definition(name.text, Gate("network", tuple(parts), network, name.position), name.position)]

    def _check_nodes(
        self, name: Node, terminals: tuple[str, ...], onward: dict[str, list[str]], reached: set[str], lines: list[Node]
    ) -> None:
        """Nodes are not declared, so a misspelt one shows only as a dead end."""
        nodes: dict[str, Node] = {}
        for node in (end for line in lines for end in line.children[:3:2]):
            first = nodes.setdefault(appearance(node.text), node)
            if first.text != node.text:
                raise node.error(f"'{node.text}' looks like another node{did_you_mean(node.text, [first.text])}")
        back: dict[str, list[str]] = {text: [] for text in onward}
        for tail, heads in onward.items():
            for head in heads:
                back[head].append(tail)
        on_a_route = reached.intersection(postorder(terminals[1:], back.__getitem__))
        sound = {text for text in on_a_route if len({*onward[text], *back[text]}) > 1}.union(terminals)
        for count, node in enumerate(node for node in nodes.values() if node.text not in sound):
            hint = did_you_mean(node.text, onward.keys() - {node.text}) if count < _MOST_HINTS else ""
            self._warn(Problem(f"node '{node.text}' is on no route in '{name.text}'{hint}", node.position))

    def faulttree(self, name: Node, *equations: Node) -> list[Definition]:
        if not equations:
            raise name.error("a fault tree needs at least its top event, as in: top = A | B")
        events = {equation.children[0].text: equation.children[0] for equation in equations}
        local = {event: f"{name.text}.{event}" for event in events}
        works = {
            local[event.text]: dual(self._conditions.read(formula, local))
            for event, formula in (equation.children for equation in equations)
        }

        def below(event: str) -> list[str]:
            leaves = postorder([works[event]], lambda gate: gate.args)
            return [gate.data for gate in leaves if gate.op == "ref" and gate.data in works]

        if cycle := [event.partition(".")[2] for event in find_cycle(works, below)]:
            raise events[cycle[0]].error(f"a fault tree cannot have a loop: {' -> '.join(cycle[:12])}")
        top, *others = events
        under_top = set(postorder([local[top]], below))
        for event in others:
            if local[event] not in under_top:
                self._warn(Problem(f"gate '{event}' is not under the top event '{top}'", events[event].position))
        return [
            Definition(name.text, ref(local[top], name.position), name.position, FaultTree()),
            *(
                Definition(local[event], works[local[event]], node.position, FaultTree(), name.text)
                for event, node in events.items()
            ),
        ]
