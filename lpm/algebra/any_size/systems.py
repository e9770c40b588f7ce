"""The formulas of a system that has groups of any size.

The system is solved as usual with a symbol for each group's R. The group's own formula then takes that place.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from lpm import expr, laws
from lpm.algebra.any_size.groups import GroupFormulas
from lpm.algebra.any_size.sums import Sums, factorial
from lpm.algebra.closed_forms import ClosedForms
from lpm.algebra.formula import Formula, Proviso
from lpm.algebra.polynomial import polynomial
from lpm.algebra.symbols import Symbols
from lpm.algebra.system_formulas import SystemFormulas
from lpm.base.errors import LimitError, NoClosedFormError
from lpm.base.phrases import phrase
from lpm.expr import MINUS_ONE, ONE, TIME, ZERO, Expr, Op, add, complement, divide, mul, negated, power
from lpm.expr.calculus import Slopes
from lpm.expr.expsum import ExpSum, Term, rate_expr
from lpm.logic.library import Library
from lpm.model.open_group import OpenGroup, needs_value

_MOST_NESTED_GROUPS = 6


class _GroupsAsSymbols(ClosedForms):
    def __init__(self, library: Library) -> None:
        super().__init__(library)
        self._stand_ins: dict[laws.Law, ExpSum] = {}
        self.groups: dict[Expr, OpenGroup] = {}

    def survival(self, law: laws.Law) -> ExpSum:
        if not isinstance(law, OpenGroup):
            for inner in laws.nested_laws(law):
                self._refuse_inside(law, inner)
            return super().survival(law)
        if law not in self._stand_ins:
            symbol = expr.symbol(f"#group{len(self._stand_ins)}")
            self.groups[symbol], self._stand_ins[law] = law, ExpSum.of(symbol)
        return self._stand_ins[law]

    def _refuse_inside(self, law: laws.Law, inner: laws.Law) -> None:
        """A sum of lives, or a mean, would take the symbol of a group for a constant."""
        if inner is not law and isinstance(inner, OpenGroup | laws.Copy):
            ClosedForms(self.library).survival(inner)


class _Curve(NamedTuple):
    works: Expr
    density: Expr


def _unit_symbol(library: Library, law: OpenGroup) -> Expr:
    name = f"R_{law.array}"
    while name in library.design.parameters:
        name += "_"
    return expr.symbol(name, "R", law.array)


class AnySizeFormulas:
    def __init__(self, library: Library, name: str) -> None:
        self._library, self._name = library, name
        self._forms = _GroupsAsSymbols(library)
        self._sums = Sums(library.design.parameters)
        self._curves: dict[Expr, _Curve] = {}

    def _group(self, law: OpenGroup) -> GroupFormulas:
        k, n, spares = map(self._forms.quantity, (law.k, law.n, law.spares))
        return GroupFormulas(k, n, spares, law.early, self._sums)

    def _unit(self, law: OpenGroup) -> ExpSum:
        return self._forms.survival(law.unit) if law.unit else ExpSum.of(_unit_symbol(self._library, law))

    def _unit_rate(self, law: OpenGroup, what: str) -> Expr:
        rate = self._unit(law).constant_rate
        if rate is None or rate is ZERO:
            raise NoClosedFormError(
                phrase(
                    "{what} for any size needs exponential units; {remedy}",
                    what=what,
                    remedy=needs_value(law.parameter),
                )
            )
        return rate

    def _curve(self, root: Expr) -> _Curve:
        """With each group's formulas in place of its symbol."""
        for symbol in expr.symbols_in(root):
            if symbol in self._forms.groups and symbol not in self._curves:
                self._curves[symbol] = self._of_group(self._forms.groups[symbol])
        falls = {symbol: negated(curve.density) for symbol, curve in self._curves.items()}
        density = negated(Slopes(root, {TIME: ONE, **falls})[root])
        works = {symbol: curve.works for symbol, curve in self._curves.items()}
        return _Curve(expr.substitute(root, works), expr.substitute(density, works))

    def _of_group(self, law: OpenGroup) -> _Curve:
        group = self._group(law)
        if law.spares is not ZERO:
            rate = self._unit_rate(law, phrase("a formula with spares"))
            return _Curve(group.reliability(rate), group.density(rate))
        unit = self._curve(self._unit(law).written())
        return _Curve(group.vote(unit.works), group.vote_density(unit.works, divide(unit.density, unit.works)))

    def _provisos(self, groups: Sequence[OpenGroup]) -> tuple[Proviso, ...]:
        """That n >= k, where it could be otherwise for sizes of 1 or more."""
        sizes = dict.fromkeys((group.n, group.k) for group in map(self._group, groups))
        open_gaps = ((n, k) for n, k in sizes if k is not ONE and expr.subtract(n, k).op is not Op.NUMBER)
        return tuple(Proviso(n, ">=", k) for n, k in open_gaps)

    @cached_property
    def _over_symbols(self) -> Formula:
        return SystemFormulas(self._forms, self._name).reliability

    def formula(self, kind: str) -> Formula:
        if kind == "reliability_transform":
            raise NoClosedFormError("lpm has no Laplace transform for a system of any size")
        base = self._over_symbols
        works, density = self._curve(base.expression)
        found = {"reliability": works, "unreliability": complement(works), "density": density}
        expression = self._hazard(base.expression) if kind == "hazard" else found[kind]
        conditions = base.conditions + self._provisos(list(self._forms.groups.values()))
        return base._replace(expression=expression, conditions=conditions)

    def _hazard(self, root: Expr) -> Expr:
        """Those of parts in series add up."""
        curves = map(self._curve, expr.split_number(root)[1])
        return add(*(divide(curve.density, curve.works) for curve in curves))

    def polynomial(self, form: str, identical: bool) -> Formula:
        """In the R of one unit of each array. A standby group is one component, as it is at a fixed size."""
        design, structure = self._library.design, self._library.structure(self._name)
        members = {variable.name: design.components[variable.name].law for variable in structure.variables}
        arrays = {name: law for name, law in members.items() if isinstance(law, OpenGroup) and law.array}
        if not arrays:
            return polynomial(design, structure, form, identical)
        symbols, replacements = Symbols(design), {}
        if identical:
            polynomial(design, structure, "factored", identical)  # which refuses what one R cannot stand for
            for name, _ in (component for variable in structure.variables for component in variable.components()):
                replacements.update({symbols.of(letter, name): expr.symbol(letter) for letter in "RQ"})
        for name, law in arrays.items():
            works = self._group(law).vote(expr.symbol("R") if identical else _unit_symbol(self._library, law))
            replacements.update({symbols.of("R", name): works, symbols.of("Q", name): complement(works)})
        base = polynomial(design, structure, form)
        conditions = self._provisos(list(arrays.values()))
        return base._replace(expression=expr.substitute(base.expression, replacements), conditions=conditions)

    def mean(self) -> Formula | None:
        """None if the mean life is infinite."""
        survival = self._forms.expanded(self._library.structure(self._name))
        plain, parts = [], []
        for term in survival.terms:
            for product in expr.terms_of(term.coefficient):
                constant, groups = self._groups_apart(product)
                if not groups:
                    plain.append(Term(product, term.power, term.rate))
                elif constant.timed:
                    raise _no_mean(groups[0])
                else:
                    parts.append(constant * self._integral(groups, expr.number(term.power), rate_expr(term.rate)))
        rest = self._forms.integral(ExpSum(plain)) if plain else ZERO
        if rest is None:
            return None
        conditions = tuple(proviso for proviso in self.formula("reliability").conditions if proviso.left is not TIME)
        return Formula(add(rest, *parts), conditions)

    def _groups_apart(self, product: Expr) -> tuple[Expr, list[OpenGroup]]:
        scale, factors = expr.split_number(product)
        others, groups = [expr.number(scale)], []
        for factor in factors:
            base, exponent = factor.args if factor.op is Op.POW else (factor, ONE)
            if base in self._forms.groups:
                groups += [self._forms.groups[base]] * int(exponent.value)
            else:
                others.append(factor)
        if len(groups) > _MOST_NESTED_GROUPS:
            raise LimitError(
                phrase("the mean life would nest sums over more than {most} groups", most=_MOST_NESTED_GROUPS)
            )
        return mul(*others), groups

    def _integral(self, groups: Sequence[OpenGroup], count: Expr, rate: Expr) -> Expr:
        """Of t^count exp(-rate t) times the R of each group, from 0 to infinity."""
        if not groups:
            return divide(factorial(count), power(rate, count + ONE))
        # A group in series is one term, which only adds to the rate. One with spares is shortest as the innermost.
        law, *others = sorted(groups, key=lambda law: (law.spares is not ZERO, law.k is not law.n))
        group, is_alone = self._group(law), not others and count is ZERO
        if is_alone and rate is ZERO and law.spares is ZERO and isinstance(law.unit, laws.Weibull):
            return _of_weibull_units(group, law.unit.with_quantities(self._forms.quantity))
        pace = self._unit_rate(law, phrase("the mean life"))
        if is_alone and rate is ZERO:
            return group.mean(pace)
        if is_alone and (group.k is not group.n or group.spares is not ZERO):
            return divide(complement(group.transform(pace, rate)), rate)
        return group.term_by_term(pace, lambda more, faster: self._integral(others, count + more, rate + faster))


def _of_weibull_units(group: GroupFormulas, unit: laws.Weibull) -> Expr:
    """j such units in series have j^(-1/shape) of one's mean life past the location."""
    root = divide(MINUS_ONE, unit.shape)
    share = group.sums.total(lambda size: group.coefficient(size) * power(size, root), group.k, group.n)
    return unit.location + expr.subtract(unit.mean(), unit.location) * share


def _no_mean(law: OpenGroup) -> NoClosedFormError:
    return NoClosedFormError(
        phrase(
            "the mean life of this mix of laws has no formula for any size; {remedy}", remedy=needs_value(law.parameter)
        )
    )
