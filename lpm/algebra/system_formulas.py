"""R(t) of a system in its best form, with Q(t), the density, the hazard, and the life's mean and variance."""

from __future__ import annotations

import contextlib
from functools import cached_property

from lpm import expr
from lpm.algebra.closed_forms import ClosedForms, poles
from lpm.algebra.forms import Chooser
from lpm.algebra.forms.abbreviations import Abbreviations
from lpm.algebra.formula import Formula, Named, Proviso
from lpm.algebra.one_rate import mean_in_one_rate
from lpm.algebra.symbols import Symbols, transform_variable
from lpm.algebra.wear import variance_of
from lpm.base import limits
from lpm.base.errors import LimitError, NoClosedFormError, TooManyTerms
from lpm.base.phrases import phrase
from lpm.expr import (
    TIME,
    Expr,
    Op,
    add,
    complement,
    is_denominator,
    negated,
    number,
    power,
    split_number,
    subtract,
    terms_of,
)
from lpm.expr.calculus import Slopes
from lpm.expr.expsum import ExpSum
from lpm.laws import LifeLaw

_LONGEST_TIDIED = 60  # terms of an expanded form
_FEW_TERMS = 4
_LONGEST_UNREMARKED = 260
_PLAIN_SUM_BONUS, _PLAIN_SUM_RATIO = 1.5, 1.2


class LongMeanError(LimitError):
    def __init__(self) -> None:
        super().__init__(phrase("the exact mean life has too many terms; eval gives it by quadrature"))


def _nonzero(denominator: Expr) -> Proviso:
    terms = terms_of(denominator)
    minus = [term for term in terms if split_number(term)[0] < 0]
    return Proviso(add(*(term for term in terms if term not in minus)), "!=", negated(add(*minus)))


class SystemFormulas:
    """Formulas are worked out with names for roots and long sums, which only the outlines keep."""

    def __init__(self, forms: ClosedForms, name: str) -> None:
        self._forms, self._name = forms, name
        self._structure = forms.library.structure(name)
        self._names = Abbreviations(forms.design.parameters, transform_variable(forms.design).name)

    @cached_property
    def _sums(self) -> dict[ExpSum, ExpSum]:
        """Each distinct chance of the variables, and the same with names for its roots."""
        sums = dict.fromkeys(each for variable in self._structure.variables for each in self._forms.weights(variable))
        return {each: self._names.roots.named(each) if self._has_cycles else each for each in sums}

    @cached_property
    def _has_cycles(self) -> bool:
        return self._forms.has_cycles(self._name)

    @cached_property
    def _chooser(self) -> Chooser:
        """Asked for only after the laws have been read, since it follows their spelling."""
        return Chooser(self._forms.spelling())

    @cached_property
    def _structured(self) -> tuple[Expr, ...]:
        """Q and R with the system's series and parallel parts kept. Empty if that is too long."""
        written = {each: named.written() for each, named in self._sums.items()}
        try:
            return tuple(self._forms.structured(self._structure, written.__getitem__, self._names.votes.weights))
        except LimitError:
            return ()

    @cached_property
    def _expanded(self) -> ExpSum | None:
        """R multiplied out, as long as that could be the shorter form."""
        if not self._structure.modules:
            return self._sums[self._forms.weights(self._structure.variables[self._structure.root])[0]]
        if self._structured and self._names.roots.values:
            return None
        most = min(100 + self._structured[1].size, self._forms.most_terms) if self._structured else None
        try:
            expanded = self._forms.expanded(self._structure, most)
        except TooManyTerms:
            if not self._structured:
                raise LimitError(
                    phrase("the formula would pass the limit of {most} symbols", most=limits.FORMULA_SIZE)
                ) from None
            return None
        return expanded if len(expanded.terms) <= limits.FORMULA_TERMS or not self._structured else None

    @cached_property
    def _rivals(self) -> tuple[Expr, ...]:
        """The structured Q and R, unless R has a few terms in one rate: factoring those finds as much, and sooner."""
        terms = self._expanded.terms if self._expanded else []
        is_short = 0 < len(terms) <= _FEW_TERMS and all(term.coefficient.op is Op.NUMBER for term in terms)
        has_one_rate = is_short and len({part for term in terms for part, _ in term.rate}) == 1
        return () if has_one_rate else self._structured

    def _best(self, structured: list[Expr], expanded: Expr | None, over_products: bool = False) -> Expr:
        """A plain sum of exponentials is what books give, so it wins over a nested sum that is a little shorter."""
        chooser = self._chooser
        if expanded is None:
            return chooser.best(*structured)
        if len(terms_of(expanded)) > _LONGEST_TIDIED:
            return min([chooser.best(*structured), expanded], key=chooser.length) if structured else expanded
        best = chooser.best(expanded, *structured)
        has_fractions = any(is_denominator(part) for term in terms_of(expanded) for part in split_number(term)[1])
        if expanded.timed and (best.op is Op.ADD or (over_products and not has_fractions)):
            plain = add(*map(chooser.best, terms_of(expanded)))
            allowed = max(chooser.length(best) + _PLAIN_SUM_BONUS, chooser.length(best) * _PLAIN_SUM_RATIO)
            if chooser.length(plain) <= min(allowed, chooser.length(expanded)):
                return plain
        return best

    @cached_property
    def _works(self) -> Expr:
        expanded = self._expanded.written() if self._expanded else None
        return self._best(list(self._rivals[1:]), expanded, over_products=True)

    @cached_property
    def _caveats(self) -> tuple[tuple[Proviso, ...], tuple[str, ...]]:
        notes = []
        if self._expanded is None and self._works.size > _LONGEST_UNREMARKED:
            notes.append(phrase("Multiplied out, R(t) would be too long, so it is given in factored form."))
        conditions = [_nonzero(denominator) for denominator in poles(list(self._sums))]
        if conditions:
            notes.append(
                phrase("Where rates coincide, use one parameter for both to get the formula; numbers hold as they are.")
            )
        if self._forms.locations:
            conditions += [Proviso(TIME, ">=", location) for location in self._forms.locations]
            notes.append(
                phrase("Before its location, a Weibull part does not fail: its term in the exponent is then 0.")
            )
        return tuple(conditions), tuple(notes)

    def _formula(self, chosen: Expr) -> Formula:
        whole, outline = self._names.whole_and_outline(chosen, self._chooser)
        return Formula(whole, *self._caveats, outline=outline)

    @cached_property
    def reliability(self) -> Formula:
        return self._formula(self._works)

    def by_groups(self) -> Named | None:
        """R(t) in the R(t) of each group of dependent parts. None where that would not break it up."""
        groups = self._forms.library.groups_in(self._name)
        if not groups or not self._structure.modules or self._has_cycles:
            return None
        symbols = Symbols(self._forms.design)
        names: dict[ExpSum, Expr] = {}
        for variable in self._structure.variables:
            if variable.name in groups and variable.states == 2:
                plain, letter, subscript = symbols.of("R", variable.name).value
                names.setdefault(self._forms.weights(variable)[0], expr.symbol(f"{plain}(t)", letter, subscript))
        works = self._forms.structured(self._structure, lambda each: names.get(each) or each.written())[1]
        used = set(expr.symbols_in(works))
        parts = tuple((name, self._chooser.best(each.written())) for each, name in names.items() if name in used)
        return Named(works, parts) if parts else None

    def unreliability(self) -> Formula:
        plain = complement(self._works)
        constants = [term for term in terms_of(plain) if not term.timed]
        if plain.timed and len(constants) > 1:
            plain = add(self._chooser.best(add(*constants)), *(term for term in plain.args if term.timed))
        best = self._chooser.best(plain, *self._rivals[:1])
        # One minus R is easier to check than another sum that is hardly shorter.
        is_no_gain = best.op is Op.ADD and self._chooser.length(plain) <= _PLAIN_SUM_RATIO * self._chooser.length(best)
        return self._formula(plain if is_no_gain else best)

    def _slopes(self, works: Expr) -> Slopes:
        known = {TIME: expr.ONE}
        for each in self._sums.values():
            if each.is_plain and len(each.terms) > 1:
                known[each.written()] = negated(each.decline().written())
        return Slopes(works, self._names.votes.slopes(known))

    @cached_property
    def _density(self) -> Expr:
        expanded = self._expanded
        is_short = expanded and expanded.is_plain and len(expanded.terms) <= self._works.size
        declined = expanded.decline().written() if expanded and is_short else None
        return self._best([negated(self._slopes(self._works)[self._works])], declined)

    def density(self) -> Formula:
        return self._formula(self._density)

    def hazard(self) -> Formula:
        """The hazards of parts in series add, which the structured form shows even where R(t) is multiplied out."""
        if self._density is expr.ZERO:  # R(t) may be 0 too
            return self.density()
        forms = [
            self._works,
            *(each for each in self._structured[1:] if each.op is Op.MUL and each.size <= _LONGEST_UNREMARKED),
        ]
        by_parts = [negated(self._slopes(works).relative(works)) for works in forms if works.op is not Op.ADD]
        return self._formula(
            self._chooser.best(*by_parts[:1], expr.divide(self._density, self._works), *by_parts[1:], slack=3)
        )

    def reliability_transform(self) -> Formula:
        return Formula(self._forms.whole_chain(self._name).transform(transform_variable(self._forms.design)))

    @cached_property
    def _all_terms(self) -> ExpSum | None:
        with contextlib.suppress(TooManyTerms):
            return self._forms.expanded(self._structure)
        return None

    def _multiplied_out(self) -> ExpSum:
        if self._all_terms is None:
            raise LongMeanError
        return self._all_terms

    def _moment(self, value: Expr) -> Formula:
        """With the conditions that its denominators still need."""
        # Without R(t), so that a chain's mean does not wait for its roots.
        best = Chooser(self._forms.spelling()).best(value)
        denominators = {part.args[0] for part in expr.parts_of(value) if part.op is Op.POW}
        sums = [self._multiplied_out()] if self._structure.modules and not self._has_cycles else []
        return Formula(
            best, tuple(_nonzero(pole) for pole in poles(sums) if pole in denominators and pole.op is Op.ADD)
        )

    def mean(self) -> Formula | None:
        """None if the mean life is infinite."""
        is_long = self._forms.is_long_and_simple(self._name) and self._structured
        if is_long and (mean := mean_in_one_rate(self._structured[1])):
            return Formula(mean)
        mean = self._forms.mean_of(self._name, self._multiplied_out)
        return self._moment(mean) if mean else None

    def variance(self) -> Formula | None:
        """None if the mean life is infinite."""
        if not self._forms.library.stays_failed(self._name):
            raise NoClosedFormError(
                phrase("the system can work again after it has failed, so R(t) is not that of one life")
            )
        if not self._structure.modules:
            law = self._forms.design.components[self._structure.variables[self._structure.root].name].law
            if isinstance(law, LifeLaw) and (own := variance_of(law.with_quantities(self._forms.quantity))):
                return Formula(own)
        mean = self.mean()
        if mean is None:
            return None
        if self._has_cycles:
            variable = transform_variable(self._forms.design)
            transform = self.reliability_transform().expression
            slope = Slopes(transform, {variable: expr.ONE})[transform]
            square = number(-2) * expr.substitute(slope, {variable: expr.ZERO})
        elif self._all_terms is None:
            raise LimitError("the exact variance has too many terms")
        else:
            square = self._forms.mean_square(self._all_terms)
        return self._moment(subtract(square, power(mean.expression, number(2))))
