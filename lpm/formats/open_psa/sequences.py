"""An event tree's sequences as names of the design, so that every analysis of a fault tree applies to them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from lpm import expr
from lpm.base.errors import LpmError, Problem, Reported
from lpm.base.walk import postorder
from lpm.expr import ONE, TIME, Expr
from lpm.expr.values import short
from lpm.formats.open_psa.declarations import Declaration, Declarations
from lpm.formats.open_psa.expressions import ExpressionReader
from lpm.formats.open_psa.formulas import FormulaReader
from lpm.formats.open_psa.syntax import Problems
from lpm.formats.open_psa.tree_declarations import TreeDeclarations
from lpm.formats.open_psa.walking import Houses, Stretch, TreeWalk, Unsupported
from lpm.formats.open_psa.xml_tree import Element
from lpm.formats.renaming import Renaming
from lpm.model.design import Component, Definition, FaultTree
from lpm.model.event_trees import EventPath, EventTree
from lpm.model.gates import FALSE, TRUE, Gate, all_of, any_of, negate, ref


class SequenceReader:
    """Adds to the `components` and `definitions`. As everywhere, a gate is the condition that something does not occur.

    An expression becomes a basic event. Its value at the time `hours` decides how.
    """

    def __init__(
        self,
        declarations: Declarations,
        formulas: FormulaReader,
        expressions: ExpressionReader,
        components: dict[str, Component],
        definitions: dict[str, Definition],
        problems: Problems,
        hours: Fraction,
    ) -> None:
        self._declarations, self._formulas, self._expressions = declarations, formulas, expressions
        self._components, self._definitions, self._problems = components, definitions, problems
        self._value_of = expressions.values.given({TIME: hours})
        self._initiator = ""
        self._names = Renaming(())
        self._flavours: dict[Houses, dict[Gate, Gate]] = {}

    def event_trees(self) -> dict[str, EventTree]:
        declared = TreeDeclarations(self._declarations, self._problems)
        self._problems.raise_errors()
        trees = {}
        for initiator in declared.roots:
            components, definitions = len(self._components), len(self._definitions)
            try:
                walk = TreeWalk(initiator, declared, self._declarations, self._expressions, self._value_of)
                trees[initiator.name] = self._tree(initiator, walk)
            except Unsupported as reason:
                while len(self._components) > components:
                    self._components.popitem()
                while len(self._definitions) > definitions:
                    self._definitions.popitem()
                message = f"lpm cannot solve the sequences of '{initiator.name}': {reason}"
                refusal = Problem(message, reason.element.position)
                self._problems.warnings.append(refusal)
                trees[initiator.name] = EventTree(initiator.name, initiator.label, {}, refusal=refusal)
            except (LpmError, Reported) as error:
                self._problems.report(error)
        if not any(tree.refusal for tree in trees.values()):
            self._problems.warnings += declared.left_out()
        return trees

    def _tree(self, initiator: Declaration, walk: TreeWalk) -> EventTree:
        ends: dict[str, list[Stretch]] = {}
        sequences: dict[str, Declaration] = {}
        paths = []
        for stretch in walk.stretches:
            if sequence := stretch.sequence:
                sequences.setdefault(sequence.name, sequence)
                ends.setdefault(sequence.name, []).append(stretch)
                paths.append(EventPath(stretch.states, sequence.name))
        sequences.update((sequence.name, sequence) for sequence in walk.unreached)
        labels = {name: sequence.label for name, sequence in sequences.items()}
        tree = EventTree(initiator.name, initiator.label, labels, tuple(paths), self._frequency(walk.stretches[0]))
        taken = {*self._declarations.events.by_name, *self._components, *self._definitions}
        if clash := taken.intersection(tree.systems):
            raise Unsupported(f"'{min(clash)}' is also the name of an event", initiator.element)
        self._initiator, self._names, self._flavours = initiator.name, Renaming([*taken, *tree.systems]), {}
        if any(stretch.formulas for stretch in walk.stretches):
            missed = self._conditions(walk.stretches)
            for name, sequence in sequences.items():
                self._define(tree.system(name), all_of(any_of(missed[end]) for end in ends.get(name, ())), sequence)
        else:
            chances = {walk.stretches[0]: walk.stretches[0].weight}
            for stretch in walk.stretches:
                chances.update((after, expr.mul(chances[stretch], after.weight)) for after in stretch.next)
            for name, sequence in sequences.items():
                chance = expr.add(*(chances[end] for end in ends.get(name, ())))
                self._event(tree.system(name), chance, sequence.element, sequence.label)
        return tree

    def _frequency(self, start: Stretch) -> Expr | None:
        """What is collected before the first fork, if it is too large to be a probability."""
        if start.weight.timed or self._value_of(start.weight) <= 1:
            return None
        frequency, start.weight = start.weight, ONE
        message = (
            "this event's frequency is above 1, so only lpm sequences multiplies the chances of its sequences by it"
        )
        self._problems.warnings.append(Problem(message, start.element.position))
        return frequency

    def _define(self, name: str, gate: Gate, declared: Declaration) -> None:
        self._definitions[name] = Definition(name, gate, declared.element.position, FaultTree(), None, declared.label)

    def _event(self, name: str, chance: Expr, element: Element, label: str = "") -> Gate:
        if (value := self._value_of(chance)) > 1:
            raise Unsupported(f"the expressions collected for '{name}' give {short(value)}, which is above 1", element)
        self._components[name] = Component(name, self._expressions.law(chance, name, element), element.position, label)
        return ref(name, element.position)

    def _conditions(self, stretches: Sequence[Stretch]) -> dict[Stretch, list[Gate]]:
        """For each stretch, the conditions of which any one keeps events from coming to its end."""
        reached: dict[Stretch, set[str]] = {}
        for stretch in reversed(stretches):
            own = {stretch.sequence.name} if stretch.sequence else set()
            reached[stretch] = own.union(*(reached[after] for after in stretch.next))
        is_weighted = any(stretch.weight is not ONE for stretch in stretches[1:])
        missed = {stretches[0]: self._share(stretches[0], stretches[0].weight)}
        for stretch in stretches:
            missed[stretch] += [self._formula(*collected) for collected in stretch.formulas]
            rejoin = sum(len(reached[after]) for after in stretch.next) > len(reached[stretch])
            if rejoin and is_weighted and any(after.weight is ONE and not after.formulas for after in stretch.next):
                self._warn_of_overlap(stretch.next[0])
            missed.update((after, missed[stretch] + own) for after, own in self._shares(stretch.next, rejoin).items())
        return missed

    def _warn_of_overlap(self, path: Stretch) -> None:
        message = (
            "a path of this fork collects nothing, so it may overlap the others; a sequence counts an overlap once"
        )
        if (warning := Problem(message, path.element.position)) not in self._problems.warnings:
            self._problems.warnings.append(warning)

    def _share(self, path: Stretch, chance: Expr) -> list[Gate]:
        if chance is ONE:
            return []
        place = f"{path.states[-1][0].name}.{path.states[-1][1]}" if path.states else "start"
        return [self._event(self._names.fresh(f"{self._initiator}.{place}"), chance, path.element)]

    def _shares(self, paths: Sequence[Stretch], rejoin: bool) -> dict[Stretch, list[Gate]]:
        """The events for the expressions of a fork's paths, which must exclude each other if the paths `rejoin`."""
        weighted = sorted((path for path in paths if path.weight is not ONE), key=lambda p: self._value_of(p.weight))
        total = expr.add(*(path.weight for path in weighted))
        exceeds = self._value_of(total) > 1
        if exceeds and rejoin and not all(path.formulas for path in weighted):
            message = f"the expressions of this fork total {short(self._value_of(total))}, which is above 1"
            raise Unsupported(message, paths[0].element)
        if exceeds or not (rejoin or (total is ONE and len(weighted) == 2)):
            return {path: self._share(path, path.weight) for path in paths}
        # Each path takes its part of what the less likely ones have left.
        shares: dict[Stretch, list[Gate]] = {path: [] for path in paths}
        left, taken = ONE, list[Gate]()
        for path in weighted:
            own = [] if path.weight is left else self._share(path, expr.divide(path.weight, left))
            shares[path] = taken + own
            left, taken = expr.subtract(left, path.weight), [*taken, *map(negate, own)]
        return shares

    def _formula(self, formula: Element, houses: Houses) -> Gate:
        """With a copy of each gate that is above a house event which the path has changed."""
        root = self._formulas.collected(formula)
        changed = {name: is_set for name, is_set in houses if self._definitions[name].gate.is_false != is_set}
        if not changed:
            return root
        copies = self._flavours.setdefault(frozenset(changed.items()), {})

        def inputs(gate: Gate) -> Sequence[Gate]:
            definition = self._definitions.get(gate.data) if gate.op == "ref" else None
            return () if gate in copies else (definition.gate,) if definition else gate.args

        for gate in postorder([root], inputs):
            if gate not in copies:
                args = tuple(copies.get(arg, arg) for arg in inputs(gate))
                if gate.op == "ref" and gate.data in changed:
                    args = (FALSE if changed[gate.data] else TRUE,)
                copies[gate] = gate if args == inputs(gate) else self._copy(gate, args)
        return copies[root]

    def _copy(self, gate: Gate, args: tuple[Gate, ...]) -> Gate:
        if gate.op != "ref":
            return Gate(gate.op, args, gate.data, gate.position)
        name = self._names.fresh(f"{self._initiator}.{gate.data}")
        self._definitions[name] = self._definitions[gate.data]._replace(name=name, gate=args[0])
        return ref(name, gate.position)
