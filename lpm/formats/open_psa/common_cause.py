"""Common-cause groups: each set of members that can fail together gets an event with a share of the probability."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from math import comb

from lpm import expr
from lpm.base import limits
from lpm.base.errors import LimitError, Problem
from lpm.base.phrases import phrase
from lpm.expr import ONE, ZERO, Expr, complement, mul
from lpm.expr.values import short
from lpm.formats.open_psa.declarations import Declaration
from lpm.formats.open_psa.expressions import ExpressionReader
from lpm.formats.open_psa.syntax import MANY, ElementShape, Problems, check, choice_of, quoted, whole_of
from lpm.formats.open_psa.xml_tree import Element
from lpm.formats.renaming import Renaming
from lpm.model.design import Component, Definition, FaultTree
from lpm.model.gates import Gate, all_of, ref

# A group of n members has up to 2^n - 1 events, except under the beta-factor model.
MOST_MEMBERS = 12

_MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_FACTOR = {"factor": ElementShape(1, 1, optional="level")}
_PARTS = {
    "members": ElementShape(2, MANY),
    "distribution": ElementShape(1, 1),
    "factors": ElementShape(1, MANY),
    **_FACTOR,
}
_ROUNDING = Fraction(1, 10**4)


def check_sizes(groups: Mapping[str, Declaration], members: Mapping[str, Sequence[Declaration]]) -> None:
    """Before any group is expanded, so that the refusal comes at once."""
    events = 0
    for name, listed in members.items():
        element = groups[name].element
        if element.attributes.get("model", "").strip().lower() != "beta-factor":
            if len(listed) > MOST_MEMBERS:
                message = f"a common-cause group may have at most {MOST_MEMBERS} members, unless it is beta-factor"
                raise LimitError(message, element.position)
            if (events := events + 2 ** len(listed)) > limits.COMPONENTS:
                raise LimitError(f"common-cause groups may make at most {limits.COMPONENTS} events", element.position)


class CommonCauseReader:
    def __init__(self, expressions: ExpressionReader, names: Renaming, problems: Problems) -> None:
        self._expressions = expressions
        self._names = names
        self._problems = problems

    def read(self, group: Declaration, members: Sequence[Declaration]) -> tuple[list[Component], list[Definition]]:
        """The group's events, named like `pumps.A`, `pumps.A+B` and `pumps.all`, and each member as a gate."""
        element = group.element
        parts = _parts(element)
        total = self._expressions.read(parts["distribution"].children[0], group.scope)
        self._expressions.constrain(total, "probability", f"the probability of '{group.name}'", parts["distribution"])
        events = []
        causes: dict[Declaration, list[Gate]] = {member: [] for member in members}
        for size, share in self._shares(group, parts["factors"], len(members)).items():
            if share is ZERO:
                continue
            law = self._expressions.law(mul(share, total), group.name, element)
            for struck in combinations(members, size):
                who = "all" if size == len(members) else "+".join(part.name.rpartition(".")[2] for part in struck)
                name = self._names.fresh(f"{group.name}.{who}")
                events.append(
                    Component(name, law, element.position, phrase("common cause") if size > 1 else struck[0].label)
                )
                cause = ref(name, element.position)
                for member in struck:
                    causes[member].append(cause)
        return events, [
            Definition(member.name, all_of(causes[member]), member.element.position, FaultTree(), label=member.label)
            for member in members
        ]

    def _shares(self, group: Declaration, listed: Element, count: int) -> dict[int, Expr]:
        """For each number of members, the share of the probability that one event of that many takes."""
        model = choice_of(group.element, "model", _MODELS)
        if model == "beta-factor":
            beta = self._beta(listed, group.scope, count)
            return {1: complement(beta), count: beta}
        factors = self._factors(listed, group.scope, 2 if model == "MGL" else 1, count)
        if model == "phi-factor":
            self._check_total(expr.add(*factors.values()), listed)
            return factors
        if model == "MGL":
            reached, weights = ONE, {}
            for size in range(1, len(factors) + 2):
                further = factors.get(size + 1, ZERO)
                weights[size], reached = mul(reached, complement(further)), mul(reached, further)
        else:
            struck = {size: mul(expr.number(size), factor) for size, factor in factors.items()}
            mean = self._expressions.constrain(expr.add(*struck.values()), "nonzero", "the sum of the factors", listed)
            weights = {size: expr.divide(weight, mean) for size, weight in struck.items()}
        return {size: expr.divide(weight, expr.number(comb(count - 1, size - 1))) for size, weight in weights.items()}

    def _factor(self, factor: Element, scope: str) -> Expr:
        value = self._expressions.read(factor.children[0], scope)
        return self._expressions.constrain(value, "probability", "a common-cause factor", factor)

    def _beta(self, listed: Element, scope: str, count: int) -> Expr:
        first, *others = _each_factor(listed)
        if others:
            raise others[0].error("the beta-factor model takes one factor")
        if "level" in first.attributes and whole_of(first, "level") not in (2, count):
            raise first.error(f"the level of a beta factor is the number of members, {count}")
        return self._factor(first, scope)

    def _factors(self, listed: Element, scope: str, lowest: int, count: int) -> dict[int, Expr]:
        """By level. The highest levels may be left out, and are then 0."""
        factors: dict[int, Expr] = {}
        level = lowest - 1
        for factor in _each_factor(listed):
            level = whole_of(factor, "level") if "level" in factor.attributes else level + 1
            if not lowest <= level <= count:
                raise factor.error(f"the levels of this group run from {lowest} to {count}, not {quoted(str(level))}")
            if level in factors:
                raise factor.error(f"the factor of level {level} is given twice")
            factors[level] = self._factor(factor, scope)
        if missing := set(range(lowest, max(factors))) - factors.keys():
            raise listed.error(f"the factor of level {min(missing)} is missing")
        return dict(sorted(factors.items()))

    def _check_total(self, total: Expr, listed: Element) -> None:
        if not total.timed and abs((value := self._expressions.values(total)) - 1) > _ROUNDING:
            self._problems.warnings.append(Problem(f"the phi factors sum to {short(value)}, not to 1", listed.position))


def _parts(group: Element) -> dict[str, Element]:
    parts: dict[str, Element] = {}
    for child in group.children:
        check(child, _PARTS, "in a common-cause group")
        kind = "factors" if child.tag == "factor" else child.tag
        if parts.setdefault(kind, child) is not child:
            raise child.error(f"a common-cause group has one <{kind}>")
    for kind in ("members", "distribution", "factors"):
        if kind not in parts:
            raise group.error(f"this common-cause group needs <{kind}>")
    return parts


def _each_factor(listed: Element) -> list[Element]:
    factors = listed.children if listed.tag == "factors" else [listed]
    for factor in factors:
        check(factor, _FACTOR, "among factors")
    return factors
