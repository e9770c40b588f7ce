"""Syntax to laws."""

from __future__ import annotations

import re
from collections.abc import Callable

from lpm import expr, laws
from lpm.base import limits
from lpm.base.errors import LimitError
from lpm.base.suggest import did_you_mean
from lpm.base.units import RATE, TIME_SPAN
from lpm.expr import Expr
from lpm.language.calls import Call, bind, called
from lpm.language.names import Names
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node, refuse_decimal_comma
from lpm.laws import Law


class LawReader:
    def __init__(self, quantities: Quantities, names: Names) -> None:
        self._quantities = quantities
        self._names = names
        self._composites: dict[str, Callable[[Node], Law]] = {
            "perfect": self._perfect,
            "standby": self._standby,
            "cold": self._cold,
            "copy": self._copy,
            "equivalent": self._equivalent,
            "signal": self._signal,
            "modes": self._modes,
        }

    def law_and_repair(self, nodes: tuple[Node, ...]) -> tuple[Law | None, Expr | None]:
        """What follows the colon of a component statement."""
        repairs = [node for node in nodes if called(node)[0].text.lower() == "repair"]
        others = [node for node in nodes if all(node is not repair for repair in repairs)]
        for extra in (*repairs[1:], *others[1:]):
            refuse_decimal_comma(nodes)
            raise extra.error("a component takes one law and at most one repair(...)")
        return self.law(others[0]) if others else None, self._repair(repairs[0]) if repairs else None

    def _repair(self, node: Node) -> Expr:
        call = Call(node, "rate | mttr", self._quantities)
        call.require("rate", "mttr")
        if "mttr" in call:
            return expr.divide(expr.ONE, call.value("mttr", TIME_SPAN, "positive", "mttr"))
        hint = "; for a mean time write repair(mttr = ...)"
        rate = call.value("rate", RATE, "positive", "a repair rate", hint)
        if self._reads_as_a_time(call.nodes["rate"], rate):
            call.warn("rate", f"this is a rate: {call.nodes['rate'].text} repairs per hour{hint}, or for a rate add /h")
        return rate

    def _reads_as_a_time(self, node: Node, rate: Expr) -> bool:
        """A bare number above 1, or a parameter without a unit that is named like a time."""
        if node.kind == "name" and node.text in self._quantities.parameters:
            named_so = re.search(r"(?i)mttr|mdt|time|hours|^t(_|$)", node.text)
            return bool(named_so) and self._quantities.parameters[node.text].dimension is None
        return node.kind == "number" and bool(rate.value > 1)

    def law(self, node: Node) -> Law:
        name, _ = called(node)
        kind = name.text.lower()
        known = [*laws.LIFE_LAWS, *self._composites]
        if name.kind != "name":
            raise node.error("expected a law, such as prob(0.99) or exp(1e-4 /h)")
        if kind not in known:
            hint = did_you_mean(kind[:3] if kind.startswith("expon") else kind, known)
            if name.text in self._names:
                hint = f"; for a unit like that one write copy({name.text})"
            raise name.error(f"unknown law '{name.text}'{hint or '; the laws are ' + ', '.join(known)}")
        if life_law := laws.LIFE_LAWS.get(kind):
            return life_law.read(Call(node, life_law.signature, self._quantities))
        return self._composites[kind](node)

    def _life(self, node: Node) -> Law:
        law = self.law(node)
        if isinstance(law, laws.Discrete):
            raise node.error(f"{law.kind}(...) has no life, so it cannot stand here")
        return law

    def _perfect(self, node: Node) -> Law:
        bind(*called(node), "|")
        return laws.PERFECT

    def _standby(self, node: Node) -> Law:
        call = Call(node, "k n spares life | policy dormant switch", self._quantities)
        call.require("k n spares life", optional="policy dormant switch")
        name, bound = call.name, call.nodes
        k, n, spares = (self._quantities.whole(bound[key], key) for key in ("k", "n", "spares"))
        if not 1 <= k <= n:
            raise bound["k"].error(f"k must be between 1 and n = {n}, not {k}")
        if spares < 0:
            raise bound["spares"].error(f"spares must be 0 or more, not {spares}")
        if n + spares > limits.STANDBY_UNITS:
            raise LimitError(f"a standby group may have at most {limits.STANDBY_UNITS} units", name.position)
        dormant, switch = expr.ZERO, expr.ONE
        if "dormant" in bound:
            dormant = self._quantities.expect(bound["dormant"], RATE, "non-negative", "dormant")
        if "switch" in bound:
            switch = self._quantities.probability(bound["switch"], "switch")
        policy = self._policy(bound.get("policy"), k, n, spares)
        return laws.Standby(k, n, policy, self._life(bound["life"]), dormant, switch)

    def _policy(self, node: Node | None, k: int, n: int, spares: int) -> tuple[int, ...]:
        if node is None or node.text.lower() in ("late", "early"):
            return (n if node and node.text.lower() == "early" else k,) * spares
        if node.kind != "list":
            raise node.error("a policy is late, early, or a list such as [5, 4]")
        entries = node.children[1:]
        if len(entries) != spares:
            raise node.error(f"the policy needs one number for each of the {spares} spares, but has {len(entries)}")
        policy = tuple(self._quantities.whole(entry, "a policy's entry") for entry in entries)
        for entry, level, before in zip(entries, policy, (n, *policy), strict=False):
            if not k <= level <= n:
                raise entry.error(f"impossible policy: a spare restores k = {k} to n = {n} working units, not {level}")
            if level > before:
                raise entry.error(f"impossible policy: after falling to {before} units the group cannot reach {level}")
        return policy

    def _cold(self, node: Node) -> Law:
        name, args = called(node)
        if not args:
            raise name.error("write cold(LAW, LAW, ...), one law for each unit")
        if len(args) > limits.STANDBY_UNITS:
            raise LimitError(f"a standby group may have at most {limits.STANDBY_UNITS} units", name.position)
        return laws.Cold(tuple(map(self._life, args)))

    def _copy(self, node: Node) -> Law:
        call = Call(node, "name |", self._quantities)
        if "name" not in call:
            raise call.name.error("copy lacks 'name'; write copy(NAME), with the name of a component or block")
        return laws.Copy(self._names.one(call.nodes["name"]))

    def _equivalent(self, node: Node) -> Law:
        call = Call(node, "life |", self._quantities)
        if "life" not in call:
            raise call.name.error("equivalent lacks 'life'; write equivalent(LAW)")
        return laws.Equivalent(self._life(call.nodes["life"]))

    def _signal(self, node: Node) -> Law:
        name, args = called(node)
        if len(args) < 3:
            raise name.error("signal(p0, ..., pN) needs at least three probabilities: premature, on time and never")
        if len(args) > limits.GO_TIME_POINTS + 1:
            raise LimitError(f"a signal may have at most {limits.GO_TIME_POINTS} time points", name.position)
        if any(arg.text.isdigit() and arg.text.strip("0") not in ("", "1") for arg in args):
            refuse_decimal_comma(args)
        return self._discrete(name, "signal", {str(value): arg for value, arg in enumerate(args)})

    def _modes(self, node: Node) -> Law:
        call = Call(node, "premature good failed |", self._quantities)
        call.require("premature good failed")
        return self._discrete(call.name, "modes", {key: call.nodes[key] for key in ("premature", "good", "failed")})

    def _discrete(self, name: Node, kind: str, states: dict[str, Node]) -> Law:
        chances = tuple(map(self._quantities.probability, states.values()))
        self._quantities.constrain(expr.add(*chances), "total", "the sum of the probabilities", name)
        return laws.Discrete(kind, tuple(states), chances)
