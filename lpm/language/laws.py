"""Syntax to laws."""

from __future__ import annotations

import re
from collections.abc import Callable

from lpm import expr, laws
from lpm.base import limits
from lpm.base.errors import LimitError, Problem
from lpm.base.suggest import did_you_mean
from lpm.expr import Expr
from lpm.language.names import Names
from lpm.language.quantities import PLAIN, RATE, TIME, Quantities
from lpm.language.syntax import Node, refuse_decimal_comma
from lpm.laws import Law

Arguments = dict[str, Node]

# Each law's arguments: those before the bar may be given by position.
_SIGNATURES = {
    "prob": "works | fail",
    "perfect": "|",
    "exp": "rate | mtbf mttf reliability at",
    "weibull": "| shape scale location t0",
    "lognormal": "mu sigma |",
    "standby": "k n spares life | policy dormant switch",
    "copy": "name |",
    "equivalent": "life |",
    "modes": "premature good failed |",
    "repair": "rate | mttr",
}
_SUSPECT_RATE = 100
_LISTS = ("cold", "signal")


def called(node: Node) -> tuple[Node, tuple[Node, ...]]:
    """A call's name and arguments. A bare name is a call without any."""
    return (node.children[0], node.children[1:]) if node.kind == "call" else (node, ())


def bind(name: Node, args: tuple[Node, ...], signature: str) -> Arguments:
    positional, keywords = (part.split() for part in signature.split("|"))
    accepted = positional + keywords
    bound: Arguments = {}
    for index, arg in enumerate(args):
        if arg.kind == "keyword":
            key, value = arg.children[0].text.lower(), arg.children[1]
            if key not in accepted:
                hint = did_you_mean(key, accepted) or f"; it takes {', '.join(accepted) or 'none'}"
                raise arg.error(f"{name.text} has no argument '{arg.children[0].text}'{hint}")
        elif index < len(positional) and args[max(index - 1, 0)].kind != "keyword":
            key, value = positional[index], arg
        else:
            refuse_decimal_comma(args)
            raise arg.error(f"this argument of {name.text} needs a name: {', '.join(accepted) or 'it takes none'}")
        if key in bound:
            raise arg.error(f"'{key}' is given twice")
        bound[key] = value
    return bound


def _one_form(name: Node, bound: Arguments, *forms: str, optional: str = "") -> None:
    given = set(bound) - set(optional.split())
    if all(given != set(form.split()) for form in forms):
        shown = (", ".join(f"{key} = ..." for key in form.split()) for form in forms)
        lacking = [[key for key in form.split() if key not in given] for form in forms if given < set(form.split())]
        needs = " or ".join(" and ".join(f"'{key}'" for key in keys) for keys in lacking)
        advice = "write " + " or ".join(f"{name.text}({form})" for form in shown)
        raise name.error(f"{name.text} lacks {needs}; {advice}" if lacking else advice)


class LawReader:
    def __init__(self, quantities: Quantities, names: Names) -> None:
        self._quantities = quantities
        self._names = names

    def law_and_repair(self, nodes: tuple[Node, ...]) -> tuple[Law | None, Expr | None]:
        """What follows the colon of a component statement."""
        repairs = [node for node in nodes if called(node)[0].text.lower() == "repair"]
        others = [node for node in nodes if all(node is not repair for repair in repairs)]
        for extra in (*repairs[1:], *others[1:]):
            refuse_decimal_comma(nodes)
            raise extra.error("a component takes one law and at most one repair(...)")
        return self.law(others[0]) if others else None, self._repair(repairs[0]) if repairs else None

    def _repair(self, node: Node) -> Expr:
        name, args = called(node)
        bound = bind(name, args, _SIGNATURES["repair"])
        _one_form(name, bound, "rate", "mttr")
        if "mttr" in bound:
            return expr.divide(expr.ONE, self._quantities.expect(bound["mttr"], TIME, "positive", "mttr"))
        hint = "; for a mean time write repair(mttr = ...)"
        rate = self._quantities.expect(bound["rate"], RATE, "positive", "a repair rate", hint)
        if self._reads_as_a_time(bound["rate"], rate):
            doubt = f"this is a rate: {bound['rate'].text} repairs per hour{hint}, or for a rate add /h"
            self._quantities.warnings.append(Problem(doubt, bound["rate"].position))
        return rate

    def _reads_as_a_time(self, node: Node, rate: Expr) -> bool:
        """A bare number above 1, or a parameter without a unit that is named like a time."""
        if node.kind == "name" and node.text in self._quantities.parameters:
            named_so = re.search(r"(?i)mttr|mdt|time|hours|^t(_|$)", node.text)
            return bool(named_so) and self._quantities.parameters[node.text].dimension is None
        return node.kind == "number" and bool(rate.value > 1)

    def law(self, node: Node) -> Law:
        name, args = called(node)
        kind = name.text.lower()
        known = [*(law for law in _SIGNATURES if law != "repair"), *_LISTS]
        if name.kind != "name":
            raise node.error("expected a law, such as prob(0.99) or exp(1e-4 /h)")
        if kind not in known:
            hint = did_you_mean(kind[:3] if kind.startswith("expon") else kind, known)
            if name.text in self._names:
                hint = f"; for a unit like that one write copy({name.text})"
            raise name.error(f"unknown law '{name.text}'{hint or '; the laws are ' + ', '.join(known)}")
        reader: Callable[..., Law] = getattr(self, f"_{kind}")
        return reader(name, args if kind in _LISTS else bind(name, args, _SIGNATURES[kind]))

    def _life(self, node: Node) -> Law:
        law = self.law(node)
        if isinstance(law, laws.Discrete):
            raise node.error(f"{law.kind}(...) has no life, so it cannot stand here")
        return law

    def _perfect(self, name: Node, bound: Arguments) -> Law:
        return laws.PERFECT

    def _prob(self, name: Node, bound: Arguments) -> Law:
        if len(bound) != 1:
            lacking = "" if bound else "prob lacks its probability; "
            raise name.error(f"{lacking}write prob(0.99), or prob(fail = 0.01)")
        if "fail" in bound:
            return laws.Constant(expr.complement(self._quantities.probability(bound["fail"])))
        return laws.Constant(self._quantities.probability(bound["works"]))

    def _exp(self, name: Node, bound: Arguments) -> Law:
        expect = self._quantities.expect
        if "mttf" in bound and "mtbf" not in bound:
            bound["mtbf"] = bound.pop("mttf")
        _one_form(name, bound, "rate", "mtbf", "reliability at")
        if "rate" in bound:
            hint = "; for a mean life write exp(mtbf = ...)"
            rate = expect(bound["rate"], RATE, "non-negative", "a failure rate", hint)
            if bound["rate"].kind == "number" and rate.value >= _SUSPECT_RATE:
                doubt = f"this is a rate of {bound['rate'].text} failures per hour{hint}"
                self._quantities.warnings.append(Problem(doubt, bound["rate"].position))
            return laws.Exponential(rate)
        if "mtbf" in bound:
            return laws.Exponential(expr.divide(expr.ONE, expect(bound["mtbf"], TIME, "positive", "mtbf")))
        survives = expect(bound["reliability"], PLAIN, "nonzero probability", "reliability")
        period = expect(bound["at"], TIME, "positive", "'at'")
        rate = expr.divide(expr.log(expr.divide(expr.ONE, survives)), period)
        return laws.Exponential(self._quantities.constrain(rate, "non-negative", "this failure rate", name))

    def _weibull(self, name: Node, bound: Arguments) -> Law:
        expect = self._quantities.expect
        _one_form(name, bound, "shape scale", "shape t0", optional="location")
        shape = expect(bound["shape"], PLAIN, "shape", "a Weibull shape")
        location = expect(bound["location"], TIME, "non-negative", "a location") if "location" in bound else expr.ZERO
        if "scale" in bound:
            return laws.Weibull(shape, expect(bound["scale"], TIME, "positive", "a scale"), location)
        t0 = self._quantities.constrain(self._quantities.read(bound["t0"]).value, "positive", "t0", bound["t0"])
        scale = self._quantities.constrain(expr.power(t0, expr.divide(expr.ONE, shape)), "positive", "the scale", name)
        return laws.Weibull(shape, scale, location, t0)

    def _lognormal(self, name: Node, bound: Arguments) -> Law:
        _one_form(name, bound, "mu sigma")
        mu = self._quantities.expect(bound["mu"], PLAIN, "logarithm", "mu", "; it is the mean of ln(t / 1 h)")
        return laws.Lognormal(mu, self._quantities.expect(bound["sigma"], PLAIN, "spread", "sigma"))

    def _standby(self, name: Node, bound: Arguments) -> Law:
        _one_form(name, bound, "k n spares life", optional="policy dormant switch")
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

    def _cold(self, name: Node, args: tuple[Node, ...]) -> Law:
        if not args:
            raise name.error("write cold(LAW, LAW, ...), one law for each unit")
        if len(args) > limits.STANDBY_UNITS:
            raise LimitError(f"a standby group may have at most {limits.STANDBY_UNITS} units", name.position)
        return laws.Cold(tuple(map(self._life, args)))

    def _copy(self, name: Node, bound: Arguments) -> Law:
        if "name" not in bound:
            raise name.error("copy lacks 'name'; write copy(NAME), with the name of a component or block")
        return laws.Copy(self._names.one(bound["name"]))

    def _equivalent(self, name: Node, bound: Arguments) -> Law:
        if "life" not in bound:
            raise name.error("equivalent lacks 'life'; write equivalent(LAW)")
        return laws.Equivalent(self._life(bound["life"]))

    def _signal(self, name: Node, args: tuple[Node, ...]) -> Law:
        if len(args) < 3:
            raise name.error("signal(p0, ..., pN) needs at least three probabilities: premature, on time and never")
        if len(args) > limits.GO_TIME_POINTS + 1:
            raise LimitError(f"a signal may have at most {limits.GO_TIME_POINTS} time points", name.position)
        if any(arg.text.isdigit() and arg.text.strip("0") not in ("", "1") for arg in args):
            refuse_decimal_comma(args)
        return self._discrete(name, "signal", {str(value): arg for value, arg in enumerate(args)})

    def _modes(self, name: Node, bound: Arguments) -> Law:
        _one_form(name, bound, "premature good failed")
        return self._discrete(name, "modes", {key: bound[key] for key in ("premature", "good", "failed")})

    def _discrete(self, name: Node, kind: str, states: Arguments) -> Law:
        chances = tuple(map(self._quantities.probability, states.values()))
        self._quantities.constrain(expr.add(*chances), "total", "the sum of the probabilities", name)
        return laws.Discrete(kind, tuple(states), chances)
