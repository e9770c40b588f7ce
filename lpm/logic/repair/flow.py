"""A system as the classical GO rules see it: a tree of operators in which a shared signal appears once for each use."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

from lpm.base.phrases import phrase
from lpm.base.walk import find_cycle, postorder
from lpm.logic.library import Library
from lpm.logic.repair.repairable import NotRepairableError, refuse_negation, require_independent
from lpm.model.design import Chart, Design, Operator, Regime
from lpm.model.gates import Gate


class Stage(NamedTuple):
    """A component's own rates (no `inputs`), or "k of the inputs", which are earlier stages.

    `name` is empty for a part of an equation. A signal also has its GO `operator`.
    """

    name: str
    inputs: tuple[int, ...] = ()
    k: int = 0
    operator: Operator | None = None
    component: bool = False


class Flow(NamedTuple):
    """The last stage is the system. `shared` names what feeds several stages, and how often it is counted."""

    stages: tuple[Stage, ...]
    shared: dict[str, int]


class _Tracer:
    """A vertex is a gate, a name, or (name,) for a component's own failure apart from its common cause."""

    def __init__(self, design: Design, system: str) -> None:
        self._design, self._system = design, system
        self._operators = {
            f"{name}.{signal}": (name, operator)
            for name, definition in design.definitions.items()
            if isinstance(definition.scheme, Chart)
            for operator in definition.scheme.operators
            for signal in operator.outputs
        }

    def inputs(self, vertex: Hashable) -> list[Hashable]:
        if isinstance(vertex, Gate):
            return self._gate_inputs(vertex)
        if not isinstance(vertex, str):
            return []
        if vertex in self._operators:
            chart, operator = self._operators[vertex]
            if operator.type not in (1, 2, 3, 5, 6, 10, 11):
                raise NotRepairableError(
                    phrase(
                        "the propagated method has no rule for type {type}, the operator of '{name}'",
                        type=operator.type,
                        name=vertex,
                    ),
                    operator.position,
                )
            return [*(f"{chart}.{signal}" for signal in operator.inputs), *([operator.unit] if operator.unit else [])]
        if vertex in self._design.components:
            cause = self._design.components[vertex].cause
            return [(vertex,), cause] if cause else []
        definition = self._design.definitions[vertex]
        if isinstance(definition.scheme, Chart):
            return [f"{vertex}.{definition.scheme.output}"]
        return [self._vertex(definition.gate)]

    def _vertex(self, gate: Gate) -> Hashable:
        return gate.data if gate.op == "ref" else gate

    def _gate_inputs(self, gate: Gate) -> list[Hashable]:
        if gate.op in ("not", "xor"):
            refuse_negation(self._design, self._system)
        if gate.op in ("network", "state") or gate.is_false:
            what = {"network": phrase("a network"), "state": phrase("a many-state unit")}.get(gate.op, "'false'")
            raise NotRepairableError(
                phrase("the propagated method has no rule for {what} in '{name}'", what=what, name=self._system),
                gate.position,
            )
        return [self._vertex(arg) for arg in gate.args]

    def stage(self, vertex: Hashable, inputs: tuple[int, ...]) -> Stage:
        if isinstance(vertex, Gate):
            return Stage("", inputs, {"and": len(inputs), "or": 1}.get(vertex.op, vertex.data))
        if isinstance(vertex, tuple):
            return Stage(vertex[0], component=True)
        name = str(vertex)
        if name not in self._operators:
            return Stage(name, inputs, len(inputs), component=name in self._design.components and not inputs)
        operator = self._operators[name][1]
        return Stage(name, inputs, {2: 1, 11: operator.k}.get(operator.type, len(inputs)), operator)


def flow_of(library: Library, system: str) -> Flow:
    return library.derived(_traced, system)


def _traced(library: Library, system: str) -> Flow:
    design = library.design
    if design.may_need_chains(Regime.AVAILABILITY):
        require_independent(library.under(Regime.AVAILABILITY), system, phrase("the propagated method"))
    tracer = _Tracer(design, system)
    roots: list[Hashable] = [system]
    if loop := [vertex for vertex in find_cycle(roots, tracer.inputs) if isinstance(vertex, str)]:
        position = design.definitions[loop[0]].position
        raise NotRepairableError(
            phrase("the propagated method cannot follow the loop through '{name}'", name=loop[0]), position
        )
    places: dict[Hashable, int] = {}
    stages: list[Stage] = []
    for vertex in postorder(roots, tracer.inputs):
        places[vertex] = len(stages)
        stages.append(tracer.stage(vertex, tuple(places[source] for source in tracer.inputs(vertex))))
    routes = [0] * (len(stages) - 1) + [1]
    for stage, place in zip(reversed(stages), reversed(range(len(stages))), strict=True):
        for source in stage.inputs:
            routes[source] += routes[place]
    uses = Counter(source for stage in stages for source in stage.inputs)
    shared = {stage.name: routes[place] for place, stage in enumerate(stages) if stage.name and uses[place] > 1}
    return Flow(tuple(stages), shared)
