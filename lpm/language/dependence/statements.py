"""Syntax to crews and to the laws that hold under a condition."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from lpm import laws
from lpm.base.errors import Problem, Reported
from lpm.language.calls import Call, called
from lpm.language.conditions import ConditionReader
from lpm.language.laws import LawReader
from lpm.language.names import Names
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node
from lpm.model.design import Component, Crew, When


class DependenceReader:
    def __init__(
        self, names: Names, quantities: Quantities, conditions: ConditionReader, components: Mapping[str, Component]
    ) -> None:
        self._names, self._quantities, self._conditions, self._components = names, quantities, conditions, components
        self._in_a_crew: set[str] = set()

    def _members(self, references: Node) -> Iterator[tuple[Node, Component]]:
        for node in references.children:
            for name in self._names.spread(node):
                if name.partition("[")[0] in self._names.unread:
                    raise Reported
                if name not in self._components:
                    raise node.error(f"'{name}' is not a component")
                yield node, self._components[name]

    def crew(self, policy: Node, references: Node) -> Crew:
        name = called(policy)[0].text.lower()
        if name not in ("fifo", "priority") or not called(policy)[1]:
            raise policy.error("write crew fifo(N): A, B or crew priority(N): A, B, where N is the number of repairers")
        call = Call(policy, "size |", self._quantities)
        call.require("size")
        size = self._quantities.whole(call.nodes["size"], "the number of repairers")
        if size < 1:
            raise call.nodes["size"].error(f"the number of repairers must be 1 or more, not {size}")
        members = []
        for node, member in self._members(references):
            if member.name in self._in_a_crew:
                raise node.error(f"'{member.name}' is already in a crew")
            if isinstance(member.law, laws.Standby | laws.Cold):
                raise node.error(
                    f"'{member.name}' is a standby group, which has its own crews: repair(RATE, crews = 1)"
                )
            if not member.is_repaired:
                raise node.error(f"'{member.name}' is in a crew, so it needs a repair(...)")
            self._in_a_crew.add(member.name)
            members.append(member.name)
        if size >= len(members):
            doubt = "this crew has a repairer for each of its components, so none ever waits"
            self._quantities.warnings.append(Problem(doubt, policy.position))
        return Crew(name, size, tuple(members), policy.position)

    def _replacing_law(self, node: Node) -> laws.LifeLaw | None:
        if node.kind == "name" and node.text.lower() == "failed":
            return None
        law = LawReader(self._quantities, self._names).law(node)
        if not isinstance(law, laws.LifeLaw) or len(law.stage_rates()) != 1:
            raise node.error("a law under `when` must be exponential: exp(...), perfect or failed")
        return law

    def whens(self, condition: Node, *lines: Node) -> list[When]:
        gate = self._conditions.read(condition)
        if not lines:
            raise condition.error("say what happens then, as in: when ~A { B: exp(lambda) }")
        found: dict[str, When] = {}
        for references, law_node in (line.children for line in lines):
            law = self._replacing_law(law_node)
            for node, member in self._members(references):
                if not (isinstance(member.law, laws.LifeLaw) and member.law.stage_rates()):
                    raise node.error(
                        f"`when` changes the rate of '{member.name}', so its own law must be exp(...) or perfect"
                    )
                if member.name in found:
                    raise node.error(f"'{member.name}' is given two laws here")
                found[member.name] = When(gate, member.name, law, node.position)
        return list(found.values())
