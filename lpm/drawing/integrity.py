"""Equations as a functional-integrity scheme: a vertex gives y = x & (conjunctive inputs) & (any disjunctive one)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from lpm.base.phrases import phrase
from lpm.base.walk import postorder
from lpm.drawing.dependence.ties import cannot_show
from lpm.drawing.graph import Graph
from lpm.drawing.lettering import SMALL, Lines, Words, label_of, one_line, states_of, wrapped
from lpm.drawing.naming import aliases, stands_whole
from lpm.drawing.symbols import radius_for
from lpm.model.design import Design
from lpm.model.gates import DYNAMIC, TRUE, Gate

_LARGEST_RADIUS = 20.0
# More marks would not fit round a circle, so further inputs are gathered by fictitious vertices.
_MOST_INPUTS = {"small": 4, "circle": 6}

# The name of an element, or a gate.
_Feeder = str | Gate
_Feed = tuple[int, bool]


class _Scheme:
    def __init__(self, design: Design, name: str) -> None:
        self._design = design
        self._own = aliases(design, name)
        self._names: dict[_Feeder, str] = {}
        self._resolved: dict[str, tuple[_Feeder, bool]] = {}
        self._states: dict[object, Gate] = {}
        self._vertices: dict[_Feeder, int] = {}
        self._pending: list[tuple[int, list[Gate], list[Gate]]] = []
        self._numbered = 0
        self.graph = Graph()
        root, inverse = self._source(Gate("ref", data=name))
        self._uses = Counter([root])
        for source in postorder([root], self._inputs):
            self._uses.update(self._inputs(source))
        if self._names.get(root) == name:
            del self._names[root]  # it stands at the output
        output = self._vertex(root)
        for vertex, conjunctive, disjunctive in self._pending:
            self._connect(vertex, conjunctive, disjunctive)
        self.graph.join(output, self.graph.add("plain", wrapped(name)), "arrow", "bar" if inverse else "")
        self.graph.merge_opposites()

    def _source(self, gate: Gate) -> tuple[_Feeder, bool]:
        """What a gate reads, through names and negations, and whether it reads the inverse output."""
        passed: dict[str, bool] = {}
        inverse = False
        source: _Feeder = gate
        while isinstance(source, Gate) and source.op in ("ref", "not"):
            if source.op == "not":
                source, inverse = source.args[0], not inverse
            elif source.data in self._resolved:
                source, further = self._resolved[source.data]
                inverse ^= further
            elif source.data in passed:  # names that only repeat each other never hold
                source = Gate("or")
            else:
                name = source.data
                definition = self._design.definitions.get(name)
                passed[name] = inverse
                whole = definition is None or (name not in self._own and stands_whole(self._design, definition))
                source = name if whole or definition is None else definition.gate
        if isinstance(source, Gate) and source.op == "state":
            source = self._states.setdefault(source.data, source)
        elif isinstance(source, Gate) and not source.args:
            source, inverse = TRUE, inverse ^ source.is_false
        for name, before in passed.items():
            self._resolved[name] = source, before ^ inverse
            if before == inverse and isinstance(source, Gate) and source.args and ":" not in name:
                self._names.setdefault(source, name)
        return source, inverse

    def _inputs(self, source: _Feeder) -> list[_Feeder]:
        return [] if isinstance(source, str) else [self._source(arg)[0] for arg in source.args]

    def _private(self, gate: Gate) -> _Feeder | None:
        """The gate's source, if nothing else reads or names it, so that it can be part of its reader's vertex."""
        source, inverse = self._source(gate)
        return source if not inverse and self._uses[source] == 1 and source not in self._names else None

    def _functional(self, name: str, caption: Lines) -> int:
        inside = wrapped(name)
        caption = label_of(self._design, name) + caption
        if radius_for(inside) > _LARGEST_RADIUS:
            self._numbered += 1
            inside, caption = (Words(str(self._numbered)),), wrapped(name, SMALL, 76) + caption
        return self.graph.add("circle" if name in self._design.components else "terminal", inside, caption)

    def _vertex(self, source: _Feeder) -> int:
        if source not in self._vertices:
            self._vertices[source] = self._functional(source, ()) if isinstance(source, str) else self._gate(source)
        return self._vertices[source]

    def _gate(self, gate: Gate) -> int:
        if gate.op in DYNAMIC:
            raise cannot_show(gate, phrase("a scheme"))
        if gate.op == "state":
            return self._functional(gate.data[0], states_of(self._design, gate))
        caption = wrapped(phrase("true") if gate.is_true else self._names.get(gate, ""), SMALL, 76)
        conjunctive, disjunctive = (list(gate.args), []) if gate.op == "and" else ([], list(gate.args))
        private = {source: arg for arg in conjunctive if (source := self._private(arg))}
        element = next((source for source in reversed(private) if isinstance(source, str)), None)
        choices = [source for source in private if isinstance(source, Gate) and source.op == "or"]
        if len(choices) == 1:
            conjunctive.remove(private[choices[0]])
            disjunctive = list(choices[0].args)
        if element:
            conjunctive.remove(private[element])
            vertex = self._functional(element, caption)
        elif gate.op in ("atleast", "xor"):
            rule = phrase("xor") if gate.op == "xor" else f"{gate.data}/{len(gate.args)}"
            vertex = self.graph.add("shaded", (one_line(rule),), caption)
        else:
            vertex = self.graph.add("small", (), caption)
        if len(conjunctive) == 1 and not disjunctive:
            conjunctive, disjunctive = [], conjunctive
        self._pending.append((vertex, conjunctive, disjunctive))
        return vertex

    def _join(self, inputs: Iterable[_Feed], head: int, mark: str) -> None:
        for tail, inverse in inputs:
            if tail == head:  # a line cannot return to its own circle without a vertex to turn at
                tail = self.graph.add("small")
                self.graph.join(head, tail)
            self.graph.join(tail, head, mark, "bar" if inverse else "")

    def _gathered(self, inputs: list[_Feed], most: int, mark: str) -> list[_Feed]:
        while len(inputs) > most:
            size = min(_MOST_INPUTS["small"], len(inputs) - most + 1)
            vertex = self.graph.add("small")
            self._join(inputs[:size], vertex, mark)
            inputs = [*inputs[size:], (vertex, False)]
        return inputs

    def _connect(self, vertex: int, conjunctive: list[Gate], disjunctive: list[Gate]) -> None:
        most = _MOST_INPUTS.get(self.graph.vertices[vertex].shape, len(disjunctive))
        for gates, others, mark in ((conjunctive, disjunctive, "dot"), (disjunctive, conjunctive, "arrow")):
            inputs = [(self._vertex(source), inverse) for source, inverse in map(self._source, gates)]
            self._join(self._gathered(inputs, most - min(len(others), most // 2), mark), vertex, mark)


def integrity_graph(design: Design, name: str) -> Graph:
    return _Scheme(design, name).graph
