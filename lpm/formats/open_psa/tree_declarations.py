"""What an Open-PSA model declares about event trees: initiating events, trees with their parts, and rules."""

from __future__ import annotations

from collections.abc import Mapping

from lpm.base.errors import LpmError, Problem
from lpm.base.suggest import did_you_mean, listing
from lpm.base.walk import postorder
from lpm.formats.open_psa.declarations import Declaration, Declarations, Namespace
from lpm.formats.open_psa.syntax import MANY, ElementShape, Problems, check, name_of, quoted
from lpm.formats.open_psa.xml_tree import Element
from lpm.model.event_trees import FunctionalEvent

_NAMED = ElementShape(0, MANY, "name")
_INITIATOR = ElementShape(0, MANY, "name", "event-tree")
_SHAPES = {"define-initiating-event": _INITIATOR, "define-initiating-event-group": _INITIATOR}
_IN_TREE = {
    "define-functional-event": ElementShape(0, 0, "name"),
    "define-sequence": _NAMED,
    "define-branch": ElementShape(1, MANY, "name"),
    "initial-state": ElementShape(1, MANY),
}
_IN_GROUP = dict.fromkeys(("initiating-event", "initiating-event-group"), ElementShape(0, 0, "name"))


class TreeDeclarations:
    """A part of a tree has the tree's name as its `scope`. `roots` has each initiating event's tree."""

    def __init__(self, declarations: Declarations, problems: Problems) -> None:
        self._declarations = declarations
        self._spaces: dict[tuple[str, str], Namespace] = {}
        self._unused: dict[Declaration, None] = {}
        self.initial_states: dict[str, Element] = {}
        self.functions: dict[Declaration, FunctionalEvent] = {}
        self.roots: dict[Declaration, Declaration] = {}
        for element in declarations.event_trees:
            try:
                self._add(element)
            except LpmError as error:
                problems.report(error)
        for starter in (*self.named("initiating-event").values(), *self.named("initiating-event-group").values()):
            try:
                self._attach(starter)
            except LpmError as error:
                problems.report(error)

    def named(self, kind: str, tree: str = "") -> Mapping[str, Declaration]:
        return self._spaces.setdefault((kind, tree), Namespace()).by_name

    def _declare(self, element: Element, label: str, tree: str = "") -> Declaration:
        kind = element.tag.removeprefix("define-")
        declaration = Declaration(kind, name_of(element), tree, element, label)
        self._spaces.setdefault((kind, tree), Namespace()).add(declaration)
        if kind not in ("functional-event", "sequence"):
            self._unused[declaration] = None
        return declaration

    def _add(self, element: Element) -> None:
        label = self._declarations.take_remarks(element)
        _SHAPES.get(element.tag, _NAMED).check(element)
        tree = self._declare(element, label)
        if tree.kind != "event-tree":
            return
        for part in element.children:
            label = self._declarations.take_remarks(part)
            check(part, _IN_TREE, "in an event tree")
            if part.tag == "initial-state":
                if self.initial_states.setdefault(tree.name, part) is not part:
                    raise part.error("an event tree has one <initial-state>")
            elif (declared := self._declare(part, label, tree.name)).kind == "functional-event":
                self.functions[declared] = FunctionalEvent(declared.name, tree.name, len(self.functions), label)
        if tree.name not in self.initial_states:
            raise element.error("this event tree needs an <initial-state>")

    def _members(self, group: Declaration) -> list[Declaration]:
        members = group.element.children if group.kind == "initiating-event-group" else []
        for member in members:
            check(member, _IN_GROUP, "in a group of initiating events")
        return [self.find(member.tag, member) for member in members]

    def _attach(self, starter: Declaration) -> None:
        if "event-tree" not in starter.element.attributes:
            return
        tree = self.find("event-tree", starter.element, key="event-tree")
        self._unused.pop(starter, None)
        for member in postorder([starter], self._members):
            if member.kind == "initiating-event" and self.roots.setdefault(member, tree) is not tree:
                raise starter.element.error(f"the initiating event '{member.name}' already has another event tree")

    def find(self, kind: str, reference: Element, tree: str = "", key: str = "name") -> Declaration:
        """A sequence may also be one that just one other tree declares."""
        name, named = reference.attributes[key].strip(), self.named(kind, tree)
        found = [named[name]] if name in named else []
        if kind == "sequence" and not found:
            found = [others[name] for other in self.initial_states if name in (others := self.named(kind, other))]
        if len(found) != 1:
            raise reference.error(f"unknown {kind.replace('-', ' ')} {quoted(name)}{did_you_mean(name, named)}")
        self._unused.pop(found[0], None)
        return found[0]

    def left_out(self) -> list[Problem]:
        """Once every tree has been walked: a warning of what none of them used."""
        names = listing(f"{unused.kind.replace('-', ' ')} '{unused.name}'" for unused in self._unused)
        message = f"left out, since no sequence depends on them: {names}"
        return [Problem(message, next(iter(self._unused)).element.position)] if self._unused else []
