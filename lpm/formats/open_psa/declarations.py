"""What the files of an Open-PSA model declare, and which declaration a reference means."""

from __future__ import annotations

from lpm.base.errors import LpmError, Reported
from lpm.base.suggest import did_you_mean
from lpm.formats.open_psa.includes import Includes, is_include
from lpm.formats.open_psa.syntax import (
    EVENT_TREE_DECLARATIONS,
    MANY,
    MISSION_ATTRIBUTE,
    ROOTS,
    VALUE_ATTRIBUTE,
    ElementShape,
    Problems,
    check,
    choice_of,
    misplaced,
    name_of,
    quoted,
)
from lpm.formats.open_psa.xml_tree import Element

# Counted without the label and the attributes.
_SHAPES = {
    **dict.fromkeys(ROOTS, ElementShape(0, MANY, optional="name")),
    "model-data": ElementShape(0, MANY),
    "define-fault-tree": ElementShape(0, MANY, "name"),
    "define-component": ElementShape(0, MANY, "name", "role"),
    "define-gate": ElementShape(1, 1, "name", "role"),
    "define-basic-event": ElementShape(0, 1, "name", "role"),
    "define-house-event": ElementShape(0, 1, "name", "role"),
    "define-parameter": ElementShape(1, 1, "name", "role unit"),
    "define-CCF-group": ElementShape(0, MANY, "name model"),
}
_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_IN_MODEL = ("define-fault-tree", "model-data", "define-CCF-group", *EVENT_TREE_DECLARATIONS)
_IN_TREE = ("define-gate", *_DATA, "define-component", "define-CCF-group")
_CONTENTS = {
    "opsa-mef": _IN_MODEL,
    "open-psa": (*_IN_MODEL, *_IN_TREE),
    "model-data": _DATA,
    "define-fault-tree": _IN_TREE,
    "define-component": _IN_TREE,
}
_REMARKS = {"label": ElementShape(0, 0), "attributes": ElementShape(0, MANY)}
_ATTRIBUTE = {"attribute": ElementShape(0, 0, "name value", "type")}
_MEMBER = {"basic-event": ElementShape(0, 0, "name")}


class Declaration:
    """`kind` is "gate", "basic-event", "house-event", "parameter" or "CCF-group". `name` is the full path if it is
    private. `scope` is the path of its container with a closing dot. One that is `faulty` has been reported."""

    __slots__ = ("element", "faulty", "kind", "label", "name", "scope")

    def __init__(self, kind: str, name: str, scope: str, element: Element, label: str = "") -> None:
        self.kind, self.name, self.scope, self.element, self.label = kind, name, scope, element, label
        self.faulty = False


class Namespace:
    def __init__(self) -> None:
        self.by_name: dict[str, Declaration] = {}
        self.private: dict[str, str] = {}  # a full path for each last part of one
        self._by_path: dict[str, Declaration] = {}

    def add(self, declaration: Declaration) -> None:
        container, _, last = declaration.name.rpartition(".")
        path = declaration.scope + last
        if first := self.by_name.get(declaration.name) or self._by_path.get(path):
            element = declaration.element
            where = first.element.position
            place = f"on line {where.line}" if where.source is element.source else f"at {where}"
            raise element.error(f"'{declaration.name}' is declared twice (first {place})")
        self.by_name[declaration.name] = self._by_path[path] = declaration
        if container:
            self.private[last] = path

    def find(self, reference: str, scope: str) -> Declaration | None:
        """By a path from the reference's own container, else by a public name or a full path."""
        return self._by_path.get(scope + reference) or self.by_name.get(reference) or self._by_path.get(reference)

    def hint(self, reference: str) -> str:
        """The end of a message about a reference that was not found."""
        private = self.private.get(reference)
        return f"; '{private}' is private and needs that path" if private else did_you_mean(reference, self.by_name)


class Declarations:
    """`members` has the events of each common-cause group. `mission` is the attribute that gives that time.
    `event_trees` has the declarations of event trees and of all that goes with them, unread."""

    def __init__(self, includes: Includes, problems: Problems) -> None:
        self._includes = includes
        self._problems = problems
        self.events, self.parameters, self.groups = Namespace(), Namespace(), Namespace()
        self.members: dict[str, list[Declaration]] = {}
        self.title = ""
        self.trees: list[str] = []
        self.event_trees: list[Element] = []
        self.mission: Element | None = None
        self.point_values: dict[Element, Element] = {}  # by parameter, the attribute that replaces its mean
        self._listed: list[tuple[Declaration, Element]] = []

    def add_file(self, root: Element) -> None:
        # In the order of the file, which is the order that results list the events in.
        pending: list[tuple[Element, tuple[str, ...], str, bool]] = [(root, ROOTS, "", False)]
        while pending:
            element, expected, scope, private = pending.pop()
            try:
                if is_include(element):
                    pending += [(part, expected, scope, private) for part in reversed(self._includes.parts(element))]
                    continue
                if element.tag not in expected:
                    raise misplaced(element, expected, "in this place")
                if "role" in element.attributes:
                    private = choice_of(element, "role", ("public", "private")) == "private"
                if contents := _CONTENTS.get(element.tag):
                    scope = self._enter(element, scope)
                    pending += [(child, contents, scope, private) for child in reversed(element.children)]
                elif element.tag in EVENT_TREE_DECLARATIONS:
                    self.event_trees.append(element)
                else:
                    self._declare(element, scope, private)
            except LpmError as error:
                self._problems.report(error)

    def _enter(self, container: Element, scope: str) -> str:
        """The scope inside a container."""
        label = self.take_remarks(container)
        _SHAPES[container.tag].check(container)
        if container.tag in ROOTS:
            self.title = self.title or label or container.attributes.get("name", "").strip()
        if not container.tag.startswith("define-"):
            return scope
        name = name_of(container)
        if container.tag == "define-fault-tree":
            self.trees.append(label or name)
        return f"{scope}{name}."

    def _declare(self, element: Element, scope: str, private: bool) -> None:
        label = self.take_remarks(element)
        shape = _SHAPES[element.tag]
        if "name" not in element.attributes:
            shape.check(element)
        kind, name = element.tag.removeprefix("define-"), name_of(element)
        declaration = Declaration(kind, scope + name if private else name, scope, element, label)
        namespace = self.parameters if kind == "parameter" else self.groups if kind == "CCF-group" else self.events
        namespace.add(declaration)
        if kind == "CCF-group":
            self._listed += [(declaration, child) for child in element.children if child.tag == "members"]
        declaration.faulty = True
        shape.check(element)
        declaration.faulty = False

    def take_remarks(self, element: Element) -> str:
        """Remove an element's label and attributes from its children, and give the label."""
        remarks = [child for child in element.children if child.tag in _REMARKS]
        if not remarks:
            return ""
        element.children = [child for child in element.children if child.tag not in _REMARKS]
        for remark in remarks:
            try:
                _REMARKS[remark.tag].check(remark)
                for attribute in remark.children:
                    check(attribute, _ATTRIBUTE, "among attributes")
                    if element.tag in ROOTS and attribute.attributes["name"] == MISSION_ATTRIBUTE:
                        self.mission = self.mission or attribute
                    elif element.tag == "define-parameter" and attribute.attributes["name"] == VALUE_ATTRIBUTE:
                        self.point_values[element] = attribute
            except LpmError as error:
                self._problems.report(error)
        return " ".join(word for remark in remarks if remark.tag == "label" for word in remark.text.split())

    def add_members(self) -> None:
        """Once all files are in. A group declares its members, unless they are declared without a probability."""
        grouped: set[str] = set()
        for group, listed in self._listed:
            members = self.members.setdefault(group.name, [])
            for element in listed.children:
                try:
                    check(element, _MEMBER, "among the members of a group")
                    member = self._member(element, group)
                    if member.name in grouped:
                        raise element.error(f"'{member.name}' is already a member of a common-cause group")
                    grouped.add(member.name)
                    members.append(member)
                except LpmError as error:
                    group.faulty = True
                    self._problems.report(error)

    def _member(self, element: Element, group: Declaration) -> Declaration:
        name = element.attributes["name"].strip()
        member = self.events.find(name, group.scope)
        prefix = group.scope if "." in group.name else ""
        # A private group's member hides a public event of that name, unless that one waits for a probability.
        public = member and member.name == name and "." not in name
        waiting = member and member.element.tag == "define-basic-event" and not member.element.children
        if member is None or (prefix and public and not waiting):
            member = Declaration("basic-event", prefix + name_of(element), group.scope, element)
            self.events.add(member)
        elif member.kind != "basic-event" or member.element.children:
            raise element.error(
                f"'{member.name}' takes its probability from this group, "
                f"but is also defined at {member.element.position}"
            )
        return member

    def parameter(self, reference: Element, scope: str) -> Declaration:
        name = reference.attributes["name"].strip()
        found = self.parameters.find(name, scope)
        if found is None:
            raise reference.error(f"unknown parameter {quoted(name)}{self.parameters.hint(name)}")
        if found.faulty:
            raise Reported
        return found
