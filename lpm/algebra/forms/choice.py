"""The best form of each part of a formula, from the inside out."""

from __future__ import annotations

import contextlib
import math
from fractions import Fraction

from lpm import expr
from lpm.algebra.forms.atoms import Atoms, Exposure, exposures, operands
from lpm.algebra.forms.candidates import DEEPEST_SEARCH, Candidates
from lpm.algebra.forms.length import Lengths
from lpm.algebra.forms.products import arranged, positive_first, without_minus
from lpm.algebra.forms.spelling import Spelling
from lpm.base.errors import TooManyTerms
from lpm.base.walk import postorder
from lpm.expr import MINUS_ONE, ONE, TIME, Expr, Op, add, is_denominator, mul, number, split_number

# Work is counted in terms and nodes, never in seconds, so that a formula is the same on every machine.
_MOST_WORK = 5000
_LARGEST_PART = 1500


class Chooser:
    """Remembers its choices, so that a part looks the same in every formula. Each formula has its own budget; when
    that is spent, the remaining parts stay as they are. With a `depth` of 0, no sum is collected or split."""

    def __init__(
        self, spelling: Spelling | None = None, most_work: int = _MOST_WORK, depth: int = DEEPEST_SEARCH
    ) -> None:
        self._spelling = spelling or Spelling()
        self.length = Lengths(self._spelling.blends)
        self._chosen: dict[Expr, Expr] = {blend: blend for blend in self._spelling.blends}
        self._exposures: dict[Expr, dict[Exposure, Fraction]] = {}
        self._decays: dict[frozenset[tuple[Exposure, Fraction]], Expr] = {}
        self._depth = depth
        self._most_work = self._work_left = most_work

    def best(self, *forms: Expr, slack: float = 1.5) -> Expr:
        """The best that can be made of any of some equal forms. The earlier wins a tie.

        A form is passed over if it is more than `slack` times as long as the best so far.
        """
        self._work_left = self._most_work
        best = self._improved(forms[0])
        for form in forms[1:]:
            if self.length(form) <= slack * self.length(best):
                best = min(best, self._improved(form), key=self.length)
        return best

    def _improved(self, root: Expr) -> Expr:
        chosen = self._chosen
        for node in postorder([root], lambda node: () if node in chosen or node.op is Op.EXP else node.args):
            if node not in chosen:
                chosen[node] = best = self._choice(node)
                chosen.setdefault(best, best)
        return chosen[root]

    def _choice(self, node: Expr) -> Expr:
        if node.op is Op.EXP:
            return self._exponential(node)
        given = expr.rebuilt(node, tuple(self._chosen[arg] for arg in node.args))
        if given.op is Op.EXP:
            return self._exponential(given)
        if given.op is Op.MUL:
            factors = (self._exponential(factor) if factor.op is Op.EXP else factor for factor in given.args)
            given = arranged(mul(*factors), self._spelling)
        elif given.op is Op.ADD:
            given = positive_first(_constants_first(given))
        forms = [given, *_reflected(given)]
        if self._work_left > 0 and given.size <= _LARGEST_PART and _may_gain(given):
            with contextlib.suppress(TooManyTerms, ZeroDivisionError):
                # A plain polynomial has no order worth keeping, so it loses a tie.
                forms.insert(0 if _is_plain_polynomial(given) else len(forms), self._rewritten(given))
        best = min(*forms, node, key=self.length)
        return positive_first(sorted(best.args, key=self._stage_order)) if _is_in_stages(best) else best

    def _stage_order(self, term: Expr) -> tuple[float, list[tuple[int, list[str]]]]:
        return self.length(split_number(term)[1][0]), self._spelling.key(term)

    def _rewritten(self, part: Expr) -> Expr:
        self._work_left -= 5 + part.size // 4
        atoms = Atoms(part, self._spelling, self._exposures)
        candidates = Candidates(atoms, self._spelling, self.length, self._decay)
        best = candidates.best(atoms.ratio(part), self._depth)
        self._work_left -= candidates.work
        return best

    def _exponential(self, node: Expr) -> Expr:
        if node.size > _LARGEST_PART or self._work_left <= 0:
            return node
        if node not in self._exposures:
            self._exposures[node] = exposures(node.args[0], self._spelling)
        decay, multiples = self._decay(self._exposures[node]), self._exposures[node].values()
        is_over_phases = not node.timed and len(multiples) > 1 and min(multiples) > 0
        return decay if is_over_phases else min(decay, node, key=self.length)

    def _decay(self, multiples: dict[Exposure, Fraction]) -> Expr:
        """With one rate for t, and one for each other function of time."""
        key = frozenset(multiples.items())
        if key not in self._decays:
            rates: dict[Expr, list[Expr]] = {}
            for (rate, clock), scale in multiples.items():
                rates.setdefault(clock, []).append(number(scale) * rate)
            terms = (mul(MINUS_ONE, self._exposure(add(*parts), clock)) for clock, parts in rates.items())
            self._decays[key] = expr.exp(add(*terms))
        return self._decays[key]

    def _exposure(self, rate: Expr, clock: Expr) -> Expr:
        """One rate over several durations is written as λ(10t₁ + t₂ + 1/2), with the durations in their order."""
        terms = [split_number(term) for term in expr.terms_of(rate)]
        shared = [factor for factor in terms[0][1] if all(factor in factors for _, factors in terms)]
        if clock is not ONE or len(terms) == 1 or not shared or any(scale < 0 for scale, _ in terms):
            return arranged(self._rate(rate), self._spelling) if clock is ONE else self._rate(rate) * clock
        is_whole = all(scale.denominator == 1 for scale, _ in terms)
        outside = mul(number(math.gcd(*(scale.numerator for scale, _ in terms)) if is_whole else 1), *shared)
        spans = [arranged(expr.divide(term, outside), self._spelling) for term in rate.args]
        return outside * add(
            *sorted(spans, key=lambda span: (span.op is Op.NUMBER, sorted(self._spelling.key(span))[-1:]))
        )

    def _rate(self, rate: Expr) -> Expr:
        # A plain sum of rates reads best as it is, even where a number could be taken out of it.
        if rate.op is not Op.ADD or all(len(split_number(term)[1]) <= 1 and term.depth <= 1 for term in rate.args):
            return rate
        if self._work_left <= 0:
            return rate
        forms = [rate]
        with contextlib.suppress(TooManyTerms, ZeroDivisionError):
            atoms = Atoms(rate, self._spelling, self._exposures)
            candidates = Candidates(atoms, self._spelling, self.length, self._decay)
            forms += [candidates.best(ratio := atoms.ratio(rate)), candidates.product(ratio)]
            self._work_left -= candidates.work
        return min(forms, key=lambda form: self.length(form * TIME))


def _may_gain(node: Expr) -> bool:
    """Whether arithmetic can reach a sum in it, or a power of t."""
    return any(part.op is Op.ADD or operands(part) == (TIME,) for part in postorder([node], operands))


def _is_plain_polynomial(node: Expr) -> bool:
    factors = (factor for term in node.args for factor in split_number(term)[1])
    return node.op is Op.ADD and all(factor.op is Op.SYMBOL for factor in factors)


def _constants_first(total: Expr) -> list[Expr]:
    """The terms of a function of time, led by those that are constant and positive."""
    return sorted(total.args, key=lambda term: total.timed and (term.timed or split_number(term)[0] < 0))


def _is_in_stages(total: Expr) -> bool:
    """Whether it is like 1/a + 1/(a + b), which reads best from the shortest term to the longest."""
    terms = (split_number(term)[1] for term in total.args)
    return total.op is Op.ADD and all(len(factors) == 1 and is_denominator(factors[0]) for factors in terms)


def _reflected(total: Expr) -> list[Expr]:
    """1 - erfc(x)/2 as erfc(-x)/2."""
    if total.op is not Op.ADD or len(total.args) != 2 or total.args[0] is not ONE:
        return []
    scale, factors = split_number(total.args[1])
    if scale != Fraction(-1, 2) or len(factors) != 1 or factors[0].op is not Op.ERFC:
        return []
    return [expr.HALF * expr.make(Op.ERFC, (without_minus(MINUS_ONE * factors[0].args[0]),))]


def best_form(formula: Expr, spelling: Spelling | None = None) -> Expr:
    """An equal formula that reads as well as can be found within a budget, and is never longer."""
    return Chooser(spelling).best(formula)
