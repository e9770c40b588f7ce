"""Walking an event tree from its initiating event, and carrying out the instructions on each path."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from fractions import Fraction

from lpm import expr
from lpm.base import limits
from lpm.base.walk import postorder
from lpm.expr import ONE, Expr
from lpm.formats.open_psa.declarations import Declaration, Declarations
from lpm.formats.open_psa.expressions import ExpressionReader
from lpm.formats.open_psa.operations import OPERATIONS
from lpm.formats.open_psa.syntax import EVENT_TREE_TESTS, MANY, ElementShape, check, choice_of, quoted, truth_of
from lpm.formats.open_psa.tree_declarations import TreeDeclarations
from lpm.formats.open_psa.xml_tree import Element
from lpm.model.event_trees import FunctionalEvent

MOST_PATHS = 20_000
MOST_STEPS = 1_000_000

_REFERENCE = ElementShape(0, 0, "name")
_ENDS = {"fork": ElementShape(1, MANY, "functional-event"), "sequence": _REFERENCE, "branch": _REFERENCE}
_PATH = {"path": ElementShape(1, MANY, "state")}
_CONSTANT = {"constant": ElementShape(0, 0, "value")}
_TESTS = {"test-initiating-event": _REFERENCE, "test-functional-event": ElementShape(0, 0, "name state")}
_INSTRUCTIONS = {
    "collect-formula": ElementShape(1, 1),
    "collect-expression": ElementShape(1, 1),
    "set-house-event": ElementShape(1, 1, "name", "direction"),
    "if": ElementShape(2, 3),
    "block": ElementShape(0, MANY),
    "rule": _REFERENCE,
    "event-tree": _REFERENCE,
}
_UNSUPPORTED = ("set-gate", "set-basic-event", "set-parameter")
# What an initiating event may name in place of an instruction.
_COLLECTED = {"gate": "collect-formula", "basic-event": "collect-formula", "parameter": "collect-expression"}

Houses = frozenset[tuple[str, bool]]


class Unsupported(Exception):
    """Something valid that lpm cannot do. It costs one event tree, and the rest of the model is still read."""

    def __init__(self, reason: str, element: Element) -> None:
        super().__init__(reason)
        self.element = element


class Stretch:
    """A path from one fork to the next, or to its `sequence`, and what is collected on it.

    Each of the `formulas` comes with the house events that were set before it. `weight` is the expressions' product.
    """

    def __init__(self, element: Element, states: tuple[tuple[FunctionalEvent, str], ...] = ()) -> None:
        self.element, self.states = element, states
        self.formulas: list[tuple[Element, Houses]] = []
        self.weight = ONE
        self.next: list[Stretch] = []
        self.sequence: Declaration | None = None


class _Place:
    """What holds at one point of a path. `trail` has the branches and trees that it went through."""

    def __init__(self, stretch: Stretch, tree: Declaration) -> None:
        self.stretch, self.tree = stretch, tree
        self.houses: dict[str, bool] = {}
        self.states: dict[str, str] = {}
        self.trail: tuple[Declaration, ...] = (tree,)


def _like(element: Element, tag: str, children: Sequence[Element] = (), **attributes: str) -> Element:
    made = Element(tag, attributes, element.source, element.offset)
    made.children = list(children)
    return made


class TreeWalk:
    """`stretches` has each before those that follow it. `unreached` has the sequences that no path came to."""

    def __init__(
        self,
        initiator: Declaration,
        trees: TreeDeclarations,
        declarations: Declarations,
        expressions: ExpressionReader,
        value_of: Callable[[Expr], Fraction],
    ) -> None:
        self._initiator, self._trees, self._declarations = initiator, trees, declarations
        self._expressions, self._value_of = expressions, value_of
        self._steps = self._paths = 0
        self._reached: set[str] = set()
        self._testing: dict[Declaration, bool] = {}
        self._walked: dict[Declaration, None] = {}
        self._pending: list[tuple[Element, _Place]] = []
        self.stretches: list[Stretch] = []
        start = _Place(Stretch(initiator.element), trees.roots[initiator])
        for item in initiator.element.children:
            self._run([_like(item, _COLLECTED[item.tag], [item]) if item.tag in _COLLECTED else item], start)
        self._enter(start.tree, start)
        while self._pending:
            self._branch(*self._pending.pop())
        declared = (sequence for tree in self._walked for sequence in trees.named("sequence", tree.name).values())
        self.unreached = [sequence for sequence in declared if sequence.name not in self._reached]

    def _step(self) -> None:
        self._steps += 1
        if self._steps > MOST_STEPS or self._paths > MOST_PATHS:
            limit = f"{MOST_PATHS} paths and {MOST_STEPS} steps"
            raise Unsupported(f"written out, its tree passes the limit of {limit}", self._initiator.element)

    def _enter(self, tree: Declaration, place: _Place) -> None:
        place.tree, place.states = tree, {}
        self._walked[tree] = None
        self._pending.append((self._trees.initial_states[tree.name], place))

    def _visit(self, target: Declaration, reference: Element, place: _Place) -> None:
        if target in place.trail:
            route = " -> ".join(part.name for part in (*place.trail[place.trail.index(target) :], target))
            raise reference.error(f"an event tree cannot have a loop: {route}")
        place.trail += (target,)

    def _branch(self, holder: Element, place: _Place) -> None:
        self._step()
        if not self.stretches or self.stretches[-1] is not place.stretch:
            self.stretches.append(place.stretch)
        *instructions, end = holder.children
        if end.tag in _INSTRUCTIONS:
            raise end.error(f"<{holder.tag}> must end with a <fork>, a <sequence> or a <branch>")
        self._run(instructions, place)
        check(end, _ENDS, "at the end of a branch")
        if end.tag == "fork":
            self._fork(end, place)
            return
        target = self._trees.find(end.tag, end, place.tree.name)
        if end.tag == "branch":
            self._visit(target, end, place)
            self._pending.append((target.element, place))
            return
        self._reached.add(target.name)
        if link := self._run(target.element.children, place, may_link=True):
            tree = self._trees.find("event-tree", link)
            self._visit(tree, link, place)
            self._enter(tree, place)
        else:
            place.stretch.sequence = target
            self._paths += 1

    def _fork(self, fork: Element, place: _Place) -> None:
        function = self._trees.functions[
            self._trees.find("functional-event", fork, place.tree.name, "functional-event")
        ]
        if function.name in place.states:
            raise fork.error(f"this path has forked on '{function.name}' already")
        onward: dict[str, tuple[Element, _Place]] = {}
        for path in fork.children:
            check(path, _PATH, "in a fork")
            if (state := path.attributes["state"].strip()) in onward:
                raise path.error(f"this fork has two paths for the state {quoted(state)}")
            after = copy.copy(place)
            after.states = {**place.states, function.name: state}
            after.stretch = Stretch(path, (*place.stretch.states, (function, state)))
            place.stretch.next.append(after.stretch)
            onward[state] = path, after
        self._pending += reversed(onward.values())

    def _run(self, instructions: Sequence[Element], place: _Place, may_link: bool = False) -> Element | None:
        """Carry out instructions, and give the link to another tree if there is one."""
        link = None
        pending: list[tuple[Element, tuple[Declaration, ...]]] = [(item, ()) for item in reversed(instructions)]
        while pending:
            self._step()
            item, rules = pending.pop()
            if item.tag in _UNSUPPORTED:
                raise Unsupported(f"<{item.tag}> is not supported", item)
            check(item, _INSTRUCTIONS, "among instructions")
            inner: Sequence[Element] = ()
            match item.tag:
                case "collect-formula":
                    place.stretch.formulas.append((item.children[0], frozenset(place.houses.items())))
                case "collect-expression":
                    factor = self._expression(item.children[0], place)
                    self._expressions.constrain(factor, "non-negative", "a collected expression", item)
                    place.stretch.weight = expr.mul(place.stretch.weight, factor)
                case "set-house-event":
                    self._set_house(item, place)
                case "if":
                    inner = item.children[1:2] if self._holds(item.children[0], place) else item.children[2:]
                case "block":
                    inner = item.children
                case "rule":
                    if (rule := self._trees.find("rule", item)) in rules:
                        raise item.error(f"the rule '{rule.name}' is defined from itself")
                    inner, rules = rule.element.children, (*rules, rule)
                case _ if link or not may_link:
                    raise item.error("only a <define-sequence> can link to another event tree, and only to one")
                case _:
                    link = item
            pending += [(part, rules) for part in reversed(inner)]
        return link

    def _set_house(self, item: Element, place: _Place) -> None:
        name, events = item.attributes["name"].strip(), self._declarations.events
        house = events.find(name, "")
        if house is None:
            raise item.error(f"unknown house-event {quoted(name)}{events.hint(name)}")
        if house.kind != "house-event":
            raise item.error(f"'{name}' is declared as a {house.kind}, not as a house-event")
        if choice_of(item, "direction", ("forward", "backward", "both")) not in ("", "forward"):
            raise Unsupported("a house event can be set only forward", item)
        check(item.children[0], _CONSTANT, "in a house event")
        place.houses = {**place.houses, house.name: truth_of(item.children[0])}

    def _holds(self, condition: Element, place: _Place) -> bool:
        value = self._expression(condition, place)
        if value.timed:
            raise Unsupported("the condition of an <if> cannot depend on the time", condition)
        holds = bool(self._value_of(value))
        # The tree is walked once, so a setting that turns the condition must not pass unnoticed.
        kept = value if holds else OPERATIONS["not"][2](value)
        what = f"this condition shaped the event tree, so {'it' if holds else 'its negation'}"
        self._expressions.constrain(kept, "nonzero", what, condition)
        return holds

    def _expression(self, element: Element, place: _Place) -> Expr:
        return self._expressions.read(self._answered(element, "", place, 0), "")

    def _answered(self, element: Element, scope: str, place: _Place, depth: int) -> Element:
        """The expression with the answer in place of each test, and the parameters that make tests written out."""
        self._step()
        if depth > limits.NESTING:
            raise Unsupported(f"with its parameters written out this nests more than {limits.NESTING} deep", element)
        if element.tag in EVENT_TREE_TESTS:
            return _like(element, "bool", value=str(self._test(element, place)))
        children = [self._answered(child, scope, place, depth + 1) for child in element.children]
        answered = _like(element, element.tag, children)
        answered.attributes, answered.text = dict(element.attributes), element.text
        if element.tag == "parameter" and "name" in element.attributes:
            parameter = self._declarations.parameter(element, scope)
            if self._makes_tests(parameter):
                return self._answered(parameter.element.children[0], parameter.scope, place, depth + 1)
            answered.attributes["name"] = parameter.name
        return answered

    def _makes_tests(self, parameter: Declaration) -> bool:
        if parameter not in self._testing:
            self._testing[parameter] = any(
                part.tag in EVENT_TREE_TESTS
                for part, _ in postorder([(parameter.element, parameter.scope)], self._under)
            )
        return self._testing[parameter]

    def _under(self, scoped: tuple[Element, str]) -> list[tuple[Element, str]]:
        element, scope = scoped
        name = element.attributes.get("name", "").strip()
        named = element.tag == "parameter" and self._declarations.parameters.find(name, scope)
        return [(named.element, named.scope)] if named else [(child, scope) for child in element.children]

    def _test(self, test: Element, place: _Place) -> bool:
        check(test, _TESTS, "in an expression")
        name = test.attributes["name"].strip()
        if test.tag == "test-initiating-event":
            if name not in self._trees.named("initiating-event"):
                raise test.error(f"unknown initiating event {quoted(name)}")
            return name == self._initiator.name
        if name not in place.states and all(function.name != name for function in self._trees.functions):
            raise test.error(f"unknown functional event {quoted(name)}")
        return place.states.get(name) == test.attributes["state"].strip()
