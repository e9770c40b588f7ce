"""Statements that tie components together: exclusive events and common causes."""

from __future__ import annotations

from lpm import expr
from lpm.base import limits
from lpm.base.errors import LimitError, Reported
from lpm.base.phrases import phrase
from lpm.language.calls import bind, called
from lpm.language.names import Names
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node
from lpm.laws import Constant
from lpm.model.design import Component
from lpm.structures.common_cause import share_of


class GroupReader:
    """Changes `components` in place, since a common cause splits its members' laws."""

    def __init__(self, names: Names, quantities: Quantities, components: dict[str, Component]) -> None:
        self._names = names
        self._quantities = quantities
        self._components = components
        self._grouped: set[str] = set()

    def _members(self, references: Node) -> list[tuple[Node, Component]]:
        members = []
        for node in references.children:
            for name in self._names.spread(node):
                if name.partition("[")[0] in self._names.unread:
                    raise Reported
                if name not in self._components:
                    raise node.error(f"'{name}' is not a component")
                if name in self._grouped:
                    raise node.error(f"'{name}' is already in an exclusive group or has a common cause")
                self._grouped.add(name)
                members.append((node, self._components[name]))
        if len(members) < 2:
            raise references.error("a group needs two or more components")
        return members

    def exclusive(self, references: Node) -> tuple[str, ...]:
        members = self._members(references)
        if len(members) > limits.EXCLUSIVE_MEMBERS:
            raise LimitError(
                f"an exclusive group may have at most {limits.EXCLUSIVE_MEMBERS} members", references.position
            )
        chances = []
        for node, member in members:
            if isinstance(member.law, Constant):
                chances.append(member.law.works)
            elif member.law is not None:
                raise node.error(f"'{member.name}' is in an exclusive group, so its law must be prob(...)")
        what = "the sum of the probabilities of an exclusive group"
        self._quantities.constrain(expr.add(*chances), "probability", what, references)
        return tuple(member.name for _, member in members)

    def common(self, model: Node, references: Node) -> None:
        name, args = called(model)
        bound = bind(name, args, "share |") if name.text.lower() == "beta" else {}
        if not bound:
            raise model.error("write: common beta(0.1): A, B")
        beta = self._quantities.probability(bound["share"], "beta")
        members = self._members(references)
        first = members[0][1]
        for node, member in members:
            if (member.law, member.repair) != (first.law, first.repair):
                raise node.error(
                    f"a common cause needs like components, but '{member.name}' differs from '{first.name}'"
                )
        shared = share_of(first.law, beta) if first.law else None
        if first.law is None or shared is None:
            raise members[0][0].error(f"a common cause needs a prob or exp law, which '{first.name}' does not have")
        cause = "common_" + first.name.replace("[", "_").replace("]", "")
        while cause in self._names or cause in self._components:
            cause += "_"
        label = phrase("common cause")
        self._components[cause] = Component(cause, shared, model.position, label, first.repair)
        own = share_of(first.law, expr.complement(beta))
        for _, member in members:
            self._components[member.name] = member._replace(law=own, cause=cause)
