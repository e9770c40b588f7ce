"""Open-PSA formulas to gates."""

from __future__ import annotations

from lpm.base import limits
from lpm.base.errors import LimitError, LpmError, Problem
from lpm.base.suggest import listing
from lpm.base.walk import find_cycle
from lpm.formats.open_psa.declarations import Declaration, Namespace
from lpm.formats.open_psa.syntax import (
    MANY,
    ElementShape,
    Problems,
    check,
    choice_of,
    is_name,
    quoted,
    truth_of,
    whole_of,
)
from lpm.formats.open_psa.xml_tree import Element
from lpm.model.gates import FALSE, TRUE, Gate, all_of, any_of, at_least, negate, odd_of, ref
from lpm.structures.faulttree import dual

_KINDS = ("gate", "basic-event", "house-event")
_TURNED = {"and": any_of, "or": all_of}
_CONSTANT = {"constant": ElementShape(0, 0, "value")}
_SHAPES = {
    **dict.fromkeys(_KINDS, ElementShape(0, 0, "name")),
    **dict.fromkeys(("and", "or", "xor", "iff", "nand", "nor"), ElementShape(1, MANY)),
    **_CONSTANT,
    "event": ElementShape(0, 0, "name", "type"),
    "not": ElementShape(1, 1),
    "imply": ElementShape(2, 2),
    "atleast": ElementShape(1, MANY, "min"),
    "cardinality": ElementShape(1, MANY, "min max"),
}


class FormulaReader:
    """A fault in one operand is reported and reading goes on, so one run finds every unknown name.

    `implied` has the basic events that formulas use without a declaration, which the format allows.
    """

    def __init__(self, events: Namespace, problems: Problems) -> None:
        self._events = events
        self._problems = problems
        self._references: dict[str, Gate] = {}
        self._gates_under: dict[str, list[str]] = {}
        self._gates_seen: list[str] = []
        self._collected: dict[Element, Gate] = {}
        self.implied: dict[str, Declaration] = {}

    def works(self, event: Declaration) -> Gate:
        """The condition that a gate or house event does not occur."""
        if event.kind == "house-event":
            for constant in event.element.children:
                check(constant, _CONSTANT, "in a house event")
            return FALSE if any(map(truth_of, event.element.children)) else TRUE
        self._gates_seen = self._gates_under[event.name] = []
        formula = event.element.children[0]
        # Nearly every gate of a real tree is a plain and or or over names, which need no walk to be turned over.
        if formula.tag in _TURNED and not (formula.attributes or formula.text):
            args = [self._occurs(child, event.scope) for child in formula.children]
            if args:
                return _TURNED[formula.tag](arg if arg.op == "ref" else dual(arg) for arg in args)
        return dual(self._occurs(formula, event.scope))

    def collected(self, formula: Element) -> Gate:
        """The condition that a formula of an event tree does not hold."""
        if formula not in self._collected:
            self._gates_seen = []
            self._collected[formula] = dual(self._occurs(formula, ""))
        return self._collected[formula]

    def _occurs(self, element: Element, scope: str) -> Gate:
        # The depth of this recursion is bounded by the limit on nesting.
        try:
            if element.tag in _KINDS and element.is_only("name"):
                return self._reference(element, scope)
            check(element, _SHAPES, "in a formula")
            if element.children:
                return _connect(element, [self._occurs(child, scope) for child in element.children])
            if element.tag == "constant":
                return TRUE if truth_of(element) else FALSE
            return self._reference(element, scope)
        except LpmError as error:
            self._problems.report(error)
            return FALSE

    def _reference(self, element: Element, scope: str) -> Gate:
        name = element.attributes["name"].strip()
        kind = choice_of(element, "type", _KINDS) if element.tag == "event" else element.tag
        event = self._events.find(name, scope) or self._undeclared(element, name, kind)
        if kind and kind != event.kind:
            raise element.error(f"'{name}' is declared as a {event.kind}, not as a {kind}")
        if event.kind == "gate":
            self._gates_seen.append(event.name)
        if event.name not in self._references:
            self._references[event.name] = ref(event.name, element.position)
        return self._references[event.name]

    def _undeclared(self, element: Element, name: str, kind: str) -> Declaration:
        if kind in ("gate", "house-event") or not is_name(name) or name in self._events.private:
            raise element.error(f"unknown {kind or 'event'} {quoted(name)}{self._events.hint(name)}")
        return self.implied.setdefault(name, Declaration("basic-event", name, "", element))

    def tops(self) -> list[str]:
        """The gates that nothing has used so far."""
        return [name for name in self._gates_under if name not in self._references]

    def finish(self) -> None:
        """Report loops and undeclared events."""
        under = self._gates_under
        if cycle := find_cycle(under, lambda name: under.get(name, ())):
            element = self._events.by_name[cycle[0]].element
            self._problems.report(element.error(f"a fault tree cannot have a loop: {' -> '.join(cycle[:12])}"))
        if self.implied:
            first = next(iter(self.implied.values()))
            names = listing(f"'{name}'" for name in self.implied)
            hint = self._events.hint(first.name) if len(self.implied) == 1 else ""
            message = f"not declared, so read as basic events without a probability: {names}{hint}"
            self._problems.warnings.append(Problem(message, first.element.position))


def _connect(element: Element, args: list[Gate]) -> Gate:
    match element.tag:
        case "or":
            return any_of(args)
        case "and":
            return all_of(args)
        case "not" | "nor":
            return negate(any_of(args))
        case "nand":
            return negate(all_of(args))
        case "imply":
            return any_of([negate(args[0]), args[1]])
        case "xor":
            return odd_of(args)
        case "iff":
            # It is associative, so it holds when an even number of its arguments do not.
            return odd_of(args) if len(args) % 2 else negate(odd_of(args))
    least = whole_of(element, "min")
    if not 0 <= least <= len(args):
        raise element.error(f"'min' must be between 0 and the {len(args)} inputs, not {quoted(str(least))}")
    if element.tag == "atleast":
        return _vote(least, args, element)
    most = whole_of(element, "max")
    if most < least:
        raise element.error(f"'max' must be at least 'min', which is {least}, not {quoted(str(most))}")
    return all_of([_vote(least, args, element), negate(_vote(most + 1, args, element))])


def _vote(k: int, args: list[Gate], element: Element) -> Gate:
    if k * (len(args) - k + 1) > limits.VOTE_SIZE:
        raise LimitError(f"k (n - k + 1) of an atleast may be at most {limits.VOTE_SIZE}", element.position)
    return at_least(k, args)
