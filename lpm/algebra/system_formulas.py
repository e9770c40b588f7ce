"""R(t) of a system in its shortest form, with Q(t), the density, the hazard and the mean life."""

from __future__ import annotations

import contextlib
from functools import cached_property
from typing import Any

from lpm import expr
from lpm.algebra.closed_forms import ClosedForms, poles
from lpm.algebra.expansion import Ring
from lpm.algebra.factored import factored
from lpm.algebra.formula import Formula, Proviso
from lpm.algebra.packing import Packing
from lpm.algebra.polynomial import declaration_ranks
from lpm.algebra.symbols import transform_variable
from lpm.base import limits
from lpm.base.errors import LimitError, TooManyTerms
from lpm.expr import TIME, Expr, Op, add, complement, negated, split_number, terms_of
from lpm.expr.calculus import Slopes
from lpm.expr.expsum import ExpSum
from lpm.expr.ratio import to_fmpq

_MOST_TERMS_IN_A_PART = 40


def _nonzero(denominator: Expr) -> Proviso:
    terms = terms_of(denominator)
    minus = [term for term in terms if split_number(term)[0] < 0]
    return Proviso(add(*(term for term in terms if term not in minus)), "!=", negated(add(*minus)))


def _multiplied_out(node: Expr, args: list[Any], ring: Ring) -> Any:
    if node.op is Op.NUMBER:
        return ring.one * to_fmpq(node.value)
    if node.op is Op.POW and node.args[1].value <= 10 * _MOST_TERMS_IN_A_PART:
        return ring.product(args[:1] * int(node.args[1].value))
    if node.op is Op.POW:
        raise TooManyTerms
    return ring.bounded(sum(args)) if node.op is Op.ADD else ring.product(args)


class SystemFormulas:
    def __init__(self, forms: ClosedForms, name: str) -> None:
        self._forms, self._name = forms, name
        self._structure = forms.library.structure(name)
        # The form in which each part of R(t) was multiplied out, for tidy derivatives.
        self._sums: dict[Expr, ExpSum] = {}

    @cached_property
    def _weights(self) -> list[tuple[ExpSum, ...]]:
        return [self._forms.weights(variable) for variable in self._structure.variables]

    @cached_property
    def _expanded(self) -> ExpSum | None:
        with contextlib.suppress(TooManyTerms):
            return self._forms.expanded(self._structure)
        return None

    def _written(self, one_sum: ExpSum) -> Expr:
        self._sums[written := one_sum.written()] = one_sum
        return written

    def _factored(self) -> Expr:
        """The structure's own form, with each part multiplied out where that is shorter."""
        sums = list(dict.fromkeys(one_sum for states in self._weights for one_sum in states))
        stand_in = {one_sum: expr.symbol(f"#{index}") for index, one_sum in enumerate(sums)}
        chances = {states: [stand_in[one_sum] for one_sum in states] for states in dict.fromkeys(self._weights)}
        weights = {states: [complement(add(*works)), *works] for states, works in chances.items()}
        ranks = declaration_ranks(self._forms.design, self._structure)
        root = factored(self._structure, [weights[states] for states in self._weights], ranks)[1]
        best = {stand_in[one_sum]: self._written(one_sum) for one_sum in sums}
        if len(sums) > 300:
            return expr.substitute(root, best)
        packing = Packing(sums)
        ring = packing.ring(_MOST_TERMS_IN_A_PART, 300_000)
        polynomials = {stand_in[one_sum]: packing.pack(one_sum) for one_sum in sums}
        for node in (node for node in expr.parts_of(root) if node not in best):
            best[node] = expr.rebuilt(node, tuple(best[arg] for arg in node.args))
            with contextlib.suppress(TooManyTerms, KeyError):
                polynomial = polynomials[node] = _multiplied_out(node, [polynomials[arg] for arg in node.args], ring)
                if node.op is not Op.NUMBER and 3 * len(polynomial) <= best[node].size:
                    best[node] = min(self._written(packing.unpack(polynomial)), best[node], key=lambda form: form.size)
        return best[root]

    @cached_property
    def reliability(self) -> Formula:
        sums = list(dict.fromkeys(one_sum for states in self._weights for one_sum in states))
        forms = []
        if self._expanded and len(self._expanded.terms) <= limits.FORMULA_TERMS:
            forms.append(self._written(self._expanded))
        notes = [] if forms else ["Multiplied out, R(t) would be too long, so it is given in factored form."]
        try:
            forms.append(self._factored())
        except LimitError:
            if not forms:
                raise
        conditions = [_nonzero(denominator) for denominator in poles(sums)]
        if conditions:
            notes.append(
                "Where rates coincide, use one parameter for both to get the formula; numbers hold as they are."
            )
        if self._forms.locations:
            conditions += [Proviso(TIME, ">=", location) for location in self._forms.locations]
            notes.append("Before its location, a Weibull part does not fail: its term in the exponent is then 0.")
        return Formula(min(forms, key=lambda form: form.size), tuple(conditions), tuple(notes))

    @cached_property
    def _slopes(self) -> Slopes:
        root = self.reliability.expression
        known = {
            part: negated(self._sums[part].decline().written())
            for part in expr.parts_of(root)
            if part.op is Op.ADD and part in self._sums and self._sums[part].is_plain
        }
        return Slopes(root, {TIME: expr.ONE, **known})

    def unreliability(self) -> Formula:
        return self.reliability._replace(expression=complement(self.reliability.expression))

    def density(self) -> Formula:
        root = self.reliability.expression
        return self.reliability._replace(expression=_signs_taken_in(negated(self._slopes[root])))

    def hazard(self) -> Formula:
        root = self.reliability.expression
        return self.reliability._replace(expression=_signs_taken_in(negated(self._slopes.relative(root))))

    def reliability_transform(self) -> Formula:
        return Formula(self._forms.whole_chain(self._name).transform(transform_variable(self._forms.design)))

    def mean(self) -> Formula | None:
        """None if the mean life is infinite."""

        def expanded() -> ExpSum:
            if self._expanded is None:
                raise LimitError("the exact mean life has too many terms; eval gives it by quadrature")
            return self._expanded

        mean = self._forms.mean_of(self._name, expanded)
        if mean is None:
            return None
        denominators = {part.args[0] for part in expr.parts_of(mean) if part.op is Op.POW}
        is_integrated = self._structure.modules and not self._forms.has_cycles(self._name)
        sums = [self._expanded] if is_integrated and self._expanded else []
        return Formula(
            mean, tuple(_nonzero(pole) for pole in poles(sums) if pole in denominators and pole.op is Op.ADD)
        )


def _signs_taken_in(total: Expr) -> Expr:
    """-(-a + b) c as (a - b) c."""
    terms = []
    for term in terms_of(total):
        scale, factors = split_number(term)
        inner = next((f for f in factors if f.op is Op.ADD and split_number(f.args[0])[0] < 0), None)
        if scale < 0 and inner:
            term = expr.mul(expr.number(-scale), *(negated(f) if f is inner else f for f in factors))
        terms.append(term)
    return add(*terms)
