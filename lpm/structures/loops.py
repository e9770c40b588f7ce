"""The order in which gates can be evaluated, with the loops among them."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from lpm.base.errors import LpmError, Problem
from lpm.base.suggest import listing
from lpm.base.walk import cycle_through, postorder
from lpm.model.design import Design
from lpm.model.gates import DYNAMIC, Gate

GateOrLoop = Gate | list[Gate]


def evaluation_order(design: Design, roots: Iterable[Gate]) -> list[GateOrLoop]:
    """The gates under the roots, inputs first. The gates of a loop come together, as one list."""
    inputs: dict[Gate, Iterable[Gate]] = {}
    rank: dict[Gate, int] = {}
    looped = False
    for gate in postorder(roots, lambda gate: inputs.setdefault(gate, design.inputs_of(gate))):
        for source in inputs[gate]:
            looped = looped or source not in rank
        rank[gate] = len(rank)
    gates = list(rank)
    if not looped:
        return list(gates)

    import networkx

    graph = networkx.DiGraph()
    graph.add_edges_from((index, rank[source]) for index, gate in enumerate(gates) for source in inputs[gate])
    steps: list[GateOrLoop] = []
    # A depth-first search leaves a loop last by the gate it entered at, after everything that the loop reads.
    for members in sorted(map(sorted, networkx.strongly_connected_components(graph)), key=lambda ranks: ranks[-1]):
        looped = len(members) > 1 or graph.has_edge(members[0], members[0])
        steps.append([gates[index] for index in members] if looped else gates[members[0]])
    return steps


def _starved(design: Design, loop: list[Gate]) -> list[Gate]:
    """The gates of a loop that stay false even when all that the loop reads from outside holds."""
    readers: dict[Gate, list[Gate]] = {gate: [] for gate in loop}
    lacking = {}
    for gate in loop:
        sources = list(design.inputs_of(gate))
        inside = [source for source in sources if source in readers]
        for source in inside:
            readers[source].append(gate)
        needed = {"and": len(sources), "atleast": gate.data, "network": 0}.get(gate.op, 1)
        lacking[gate] = needed - (len(sources) - len(inside))
    holding = [gate for gate in loop if lacking[gate] <= 0]
    for gate in holding:
        for reader in readers[gate]:
            lacking[reader] -= 1
            if lacking[reader] == 0:
                holding.append(reader)
    return [gate for gate in loop if lacking[gate] > 0]


def check_loops(design: Design, warn: Callable[[Problem], None]) -> None:
    """Refuse a negation inside a loop, since such equations need not have a least solution."""
    problems = []
    for step in evaluation_order(design, (definition.gate for definition in design.definitions.values())):
        if not isinstance(step, list):
            continue
        if negation := next((gate for gate in step if gate.op in ("not", "xor", *DYNAMIC)), None):
            names = [gate.data for gate in cycle_through(negation, design.inputs_of) if gate.op == "ref"]
            shown = [names[-1], *names] if len(names) < 12 else [names[-1], *names[:9], "...", names[-1]]
            kind = negation.op if negation.op in DYNAMIC else "negation"
            problems.append(
                Problem(
                    f"{kind} inside the loop {' -> '.join(shown)}; a loop may use only and, or and atleast",
                    negation.position or design.definitions[names[-1]].position,
                )
            )
        elif starved := {gate.data for gate in _starved(design, step) if gate.op == "ref" and ":" not in gate.data}:
            message = f"{listing(sorted(starved))} can never work: a loop cannot feed itself, and nothing else feeds it"
            warn(Problem(message, design.definitions[min(starved)].position))
    if problems:
        raise LpmError(problems)
