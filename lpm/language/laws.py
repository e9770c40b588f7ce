"""Syntax to laws."""

from __future__ import annotations

import re
from collections.abc import Callable

from lpm import expr, laws
from lpm.base import limits
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.base.suggest import did_you_mean
from lpm.base.units import PLAIN, RATE, TIME_SPAN
from lpm.expr import Expr, Op
from lpm.language.calls import Call, bind, called
from lpm.language.names import Names
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node, refuse_decimal_comma
from lpm.laws import Law
from lpm.model.design import Component
from lpm.model.missions import ProofTest
from lpm.model.open_group import OpenGroup, needs_value

_CLAUSES = ("repair", "dormant", "test")


def _waiting(call: Call) -> tuple[Expr, Expr]:
    """A spare's rate while it waits, and the chance that its switch works."""
    return (
        call.value("dormant", RATE, "non-negative", "dormant") if "dormant" in call else expr.ZERO,
        call.value("switch", PLAIN, "probability", "switch") if "switch" in call else expr.ONE,
    )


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

    def clauses(self, nodes: tuple[Node, ...]) -> Component:
        """What follows the colon of a component statement, as a component without a name."""
        found: dict[str, Node] = {}
        for node in nodes:
            word = called(node)[0].text.lower()
            if found.setdefault(word if word in _CLAUSES else "law", node) is not node:
                refuse_decimal_comma(nodes)
                if word not in (*_CLAUSES, *laws.LIFE_LAWS, *self._composites) and node.kind == "call":
                    hint = did_you_mean(word, _CLAUSES) or "; a law may be followed by repair, dormant and test"
                    raise node.error(f"unknown clause '{called(node)[0].text}'{hint}")
                raise node.error(
                    "a component takes one law, and at most one each of repair(...), dormant(...) and test(...)"
                )
        component = Component("", self.law(found["law"]) if "law" in found else None)
        if "repair" in found:
            call = Call(found["repair"], "rate | mttr crews", self._quantities)
            component = component._replace(repair=self._repair(call), crews=self._crews(call, component.law))
        if "dormant" in found:
            call = Call(found["dormant"], "rate |", self._quantities)
            call.require("rate")
            if not (isinstance(component.law, laws.LifeLaw) and component.law.stage_rates()):
                raise call.name.error(
                    "dormant(...) needs a component with an exponential law, or a gamma of whole shape"
                )
            component = component._replace(dormant=call.value("rate", RATE, "non-negative", phrase("a dormant rate")))
        if "test" in found:
            component = component._replace(test=self._test(found["test"], component.law))
        return component

    def _test(self, node: Node, law: Law | None) -> ProofTest:
        call = Call(node, "every | first", self._quantities)
        call.require("every", optional="first")
        if not isinstance(law, laws.LifeLaw) or isinstance(law, laws.Constant):
            raise call.name.error("test(...) needs a component with a life law of its own, such as exp(2e-6 /h)")
        every = call.value("every", TIME_SPAN, "positive", phrase("the test interval"))
        first = (
            call.value("first", TIME_SPAN, "non-negative", phrase("the time of the first test"))
            if "first" in call
            else every
        )
        return ProofTest(every, first)

    def _crews(self, call: Call, law: Law | None) -> int | None:
        if "crews" not in call:
            return None
        node = call.nodes["crews"]
        if not isinstance(law, laws.Standby | laws.Cold | OpenGroup):
            raise node.error("only a standby group has crews of its own; to share repairers write: crew fifo(1): A, B")
        if (crews := self._quantities.whole(node, "crews")) < 1:
            raise node.error(f"crews must be 1 or more, not {crews}")
        return crews

    def _repair(self, call: Call) -> Expr:
        call.require("rate", "mttr", optional="crews")
        if "mttr" in call:
            return expr.divide(expr.ONE, call.value("mttr", TIME_SPAN, "positive", "mttr"))
        hint = "; for a mean time write repair(mttr = ...)"
        rate = call.value("rate", RATE, "positive", phrase("a repair rate"), hint)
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
        sizes = [self._quantities.size(bound[key], key) for key in ("k", "n", "spares")]
        if any(size.op is not Op.NUMBER for size in sizes):
            return self._open_standby(call, *sizes)
        k, n, spares = (int(size.value) for size in sizes)
        if not 1 <= k <= n:
            raise bound["k"].error(f"k must be between 1 and n = {n}, not {k}")
        if spares < 0:
            raise bound["spares"].error(f"spares must be 0 or more, not {spares}")
        if n + spares > limits.STANDBY_UNITS:
            raise LimitError(f"a standby group may have at most {limits.STANDBY_UNITS} units", name.position)
        dormant, switch = _waiting(call)
        policy = self._policy(bound.get("policy"), k, n, spares)
        return laws.Standby(k, n, policy, self._life(bound["life"]), dormant, switch)

    def _open_standby(self, call: Call, k: Expr, n: Expr, spares: Expr) -> Law:
        parameter, bound = self._quantities.without_value(k, n, spares), call.nodes
        for key, size, least in (("k", k, 1), ("n", n, 1), ("spares", spares, 0)):
            if size.op is Op.NUMBER and size.value < least:
                raise bound[key].error(f"{key} must be {least} or more, not {size.value}")
            if size.op is Op.NUMBER and size.value > limits.STANDBY_UNITS:
                raise LimitError(f"a standby group may have at most {limits.STANDBY_UNITS} units", bound[key].position)
        gap = expr.subtract(n, k)
        if gap.op is Op.NUMBER and gap.value < 0:
            raise bound["k"].error("k must be between 1 and n")
        policy = bound["policy"].text.lower() if "policy" in call else "late"
        dormant, switch = _waiting(call)
        is_plain = {
            "policy": policy in ("late", "early"),
            "dormant": dormant is expr.ZERO,
            "switch": switch is expr.ONE,
        }
        for key in (key for key, plain in is_plain.items() if not plain):
            raise bound[key].error(
                "a group of any size has cold spares, a perfect switch and the policy late or early; "
                + needs_value(parameter)
            )
        life = self._life(bound["life"])
        return OpenGroup(k, n, life, parameter, spares, policy == "early", position=call.name.position)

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
        units = [arg for arg in args if arg.kind != "keyword"]
        if not units:
            raise name.error("write cold(LAW, LAW, ...), one law for each unit")
        if len(units) > limits.STANDBY_UNITS:
            raise LimitError(f"a standby group may have at most {limits.STANDBY_UNITS} units", name.position)
        options = node._replace(children=(name, *(arg for arg in args if arg.kind == "keyword")))
        return laws.Cold(tuple(map(self._life, units)), *_waiting(Call(options, "| dormant switch", self._quantities)))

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
        self._quantities.constrain(expr.add(*chances), "total", phrase("the sum of the probabilities"), name)
        return laws.Discrete(kind, tuple(states), chances)
