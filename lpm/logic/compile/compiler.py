"""From a design to a structure: lower, simplify, split into modules, and build a diagram where one is needed."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from lpm.base.walk import postorder
from lpm.logic.compile.circuit import AND, FALSE, INPUT, NETWORK, ROOTS, STATE, TRUE, VOTE, XOR, CircuitNode
from lpm.logic.compile.lowering import Lowered
from lpm.logic.compile.modules import Visits, gather_modules
from lpm.logic.compile.simplify import Nodes, simplify
from lpm.logic.diagrams.building import Task
from lpm.logic.diagrams.solver import Solver
from lpm.logic.options import Options
from lpm.logic.structure import Module, Structure
from lpm.logic.variables import Variable
from lpm.model.design import Design
from lpm.model.diagram import Diagram
from lpm.model.gates import Gate

_CONSTANT = -1  # in place of a slot: true, or false when negated

# A solved module enters its parent as the constant TRUE or FALSE, or as one of these. Like a literal, `^ 1` negates it.
_PLAIN, _NEGATED = 2, 3


def _cut_out(
    nodes: Nodes, roots: Sequence[int], leaves: Collection[int], signs: dict[int, int]
) -> tuple[Task, dict[int, int]]:
    """The task under the roots down to the leaves, and the circuit's index of each of its inputs.

    `signs` says how a leaf enters, if not plainly.
    """
    local = {0: 0}
    task: list[CircuitNode] = [(AND, (), None)]
    inputs = {}

    def children(index: int) -> list[int]:
        return [] if index in leaves else [arg >> 1 for arg in nodes[index][1]]

    for index in postorder((root >> 1 for root in roots), children):
        kind, args, data = nodes[index]
        sign = signs.get(index, _PLAIN)
        if sign in (TRUE, FALSE) or not index:
            local[index] = sign & 1
            continue
        local[index] = 2 * len(task) + (sign & 1)
        if kind == INPUT or index in leaves:
            inputs[len(task)] = index
            task.append((INPUT, (), data[1] if kind == INPUT else 2))
        else:
            task.append((kind, tuple(local[arg >> 1] ^ (arg & 1) for arg in args), data))
    return Task(tuple(task), tuple(local[root >> 1] ^ (root & 1) for root in roots)), inputs


def _directions(task: Task) -> set[int]:
    """{0} if every route from the root to an input has an even number of negations, {1} if every one has an odd number,
    and both otherwise."""
    directions: list[set[int]] = []
    for kind, args, _ in task.nodes:
        own = {0} if kind == INPUT else {0, 1} if kind in (XOR, STATE) else set()
        directions.append(own.union(*({sign ^ (arg & 1) for sign in directions[arg >> 1]} for arg in args)))
    return directions[-1]


class _Assembler:
    """Turns the modules of a circuit into a structure's, each the way round that keeps a monotone system free of
    negations."""

    def __init__(self, nodes: Nodes, variables: Sequence[Variable], options: Options) -> None:
        self._nodes = nodes
        self._variables = tuple(variables)
        self._solver = Solver(options)
        self._modules: list[Module] = []
        self._slots: dict[int, int] = {}
        self._signs: dict[int, int] = {}
        self._diagrams: dict[Task, tuple[Diagram, bool, bool]] = {}

    def _add(self, module: Module) -> int:
        self._modules.append(module)
        return len(self._variables) + len(self._modules) - 1

    def _settle(self, index: int, slot: int, negated: bool) -> None:
        self._slots[index] = slot
        if slot == _CONSTANT:
            self._signs[index] = FALSE if negated else TRUE
        else:
            self._signs[index] = _NEGATED if negated else _PLAIN

    def _slot_of(self, literal: int) -> int:
        slot, negated = self._slots[literal >> 1], (self._signs[literal >> 1] ^ literal) & 1
        if slot == _CONSTANT:
            return self._add(Module("or" if negated else "and", ()))
        return self._add(Module("not", (slot,))) if negated else slot

    def structure(self, root: int) -> Structure:
        self._solve(Visits(self._nodes, root).modules)
        return pruned(self._variables, self._modules, self._slot_of(root))

    def together(self, root: int) -> tuple[Structure, Diagram]:
        self._solve(index for index in Visits(self._nodes, root).modules if index != root >> 1)
        task, leaves = _cut_out(self._nodes, self._nodes[root >> 1][1], self._slots, self._signs)
        diagram = self._solver.diagram(task)
        inputs = tuple(self._slots[leaves[leaf]] for leaf in diagram.inputs)
        unused = self._add(Module("and", ()))
        return Structure(self._variables, tuple(self._modules), unused), diagram._replace(inputs=inputs)

    def _solve(self, modules: Iterable[int]) -> None:
        for index in modules:
            kind, args, data = self._nodes[index]
            if kind == INPUT:
                self._settle(index, data[0], False)
            elif kind == AND and all(arg >> 1 in self._slots for arg in args):
                self._junction(index, args)
            else:
                self._diagram(index)

    def _junction(self, index: int, args: tuple[int, ...]) -> None:
        signs = {arg: self._signs[arg >> 1] ^ (arg & 1) for arg in args}
        open_args = [arg for arg in args if signs[arg] in (_PLAIN, _NEGATED)]
        if FALSE in signs.values() or not open_args:
            self._settle(index, _CONSTANT, FALSE in signs.values())
            return
        as_or = 2 * sum(signs[arg] == _NEGATED for arg in open_args) > len(open_args)
        inputs = tuple(self._slot_of(arg ^ 1 if as_or else arg) for arg in open_args)
        self._settle(
            index, self._add(Module("or" if as_or else "and", inputs)) if len(inputs) > 1 else inputs[0], as_or
        )

    def _diagram(self, index: int) -> None:
        task, leaves = _cut_out(self._nodes, [2 * index], self._slots, self._signs)
        if task not in self._diagrams:
            self._diagrams[task] = self._build(task)
        diagram, negated, monotone = self._diagrams[task]
        if not diagram.levels:
            is_true = diagram.roots[0] == 1
            self._settle(index, _CONSTANT, is_true if negated else not is_true)
            return
        kind, _, k = task.nodes[-1]
        inputs = tuple(self._slots[leaves[leaf]] for leaf in diagram.inputs)
        threshold = k if kind == VOTE and _reads_only_inputs(task) else 0
        self._settle(index, self._add(Module("diagram", inputs, diagram, monotone, threshold)), negated)

    def _build(self, task: Task) -> tuple[Diagram, bool, bool]:
        """The diagram, whether it is the task's negation, and whether it is monotone."""
        kind, args, network = task.nodes[-1]
        if kind == NETWORK and _reads_only_inputs(task):
            diagram = self._solver.network_diagram(network)
            return diagram._replace(inputs=tuple(args[place] >> 1 for place in diagram.inputs)), False, True
        directions = _directions(task)
        negated = directions == {1}
        if negated:
            task = task._replace(roots=(task.roots[0] ^ 1,))
        return self._solver.diagram(task), negated, len(directions) == 1


def _reads_only_inputs(task: Task) -> bool:
    """Whether the task is one gate that reads each input once and unnegated."""
    return task.nodes[-1][1] == tuple(range(2, 2 * len(task.nodes) - 2, 2)) and all(
        node[0] == INPUT for node in task.nodes[1:-1]
    )


def pruned(variables: tuple[Variable, ...], modules: Sequence[Module], root: int) -> Structure:
    """The structure without the modules that the root does not depend on."""
    count = len(variables)
    kept: list[Module] = []
    slots: dict[int, int] = {}
    for slot in postorder([root], lambda slot: modules[slot - count].inputs if slot >= count else ()):
        if slot >= count:
            module = modules[slot - count]
            slots[slot] = count + len(kept)
            kept.append(module._replace(inputs=tuple(slots.get(source, source) for source in module.inputs)))
    return Structure(variables, tuple(kept), slots.get(root, root))


def compile_structure(design: Design, gate: Gate, options: Options) -> Structure:
    lowered = Lowered(design, [gate])
    nodes, root = gather_modules(*simplify(lowered.circuit.nodes, lowered.roots[0]))
    return _Assembler(nodes, lowered.variables, options).structure(root)


def compile_together(design: Design, gates: Sequence[Gate], options: Options) -> tuple[Structure, Diagram]:
    """One diagram with a root for each gate, over the slots of a structure that has the modules which they share."""
    lowered = Lowered(design, gates)
    roots = lowered.circuit.add(ROOTS, tuple(lowered.roots))
    nodes, root = gather_modules(*simplify(lowered.circuit.nodes, roots))
    return _Assembler(nodes, lowered.variables, options).together(root)


def compile_flat(design: Design, gates: Sequence[Gate], options: Options) -> tuple[tuple[Variable, ...], Diagram]:
    """One diagram with a root for each gate, whose inputs are the variables themselves."""
    lowered = Lowered(design, gates)
    nodes: Nodes = lowered.circuit.nodes
    roots = lowered.roots
    if len(roots) == 1:
        nodes, roots[0] = simplify(nodes, roots[0])
    task, leaves = _cut_out(nodes, roots, (), {})
    diagram = Solver(options).diagram(task)
    return tuple(lowered.variables), diagram._replace(
        inputs=tuple(nodes[leaves[leaf]][2][0] for leaf in diagram.inputs)
    )
