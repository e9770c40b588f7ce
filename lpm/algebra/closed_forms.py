"""Laws and structures as closed forms in t."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import assert_never

from lpm import expr, laws
from lpm.algebra.convolution import standby_survival, sum_of_lives
from lpm.algebra.formula import too_long
from lpm.algebra.packing import Packing
from lpm.algebra.symbols import Symbols
from lpm.algebra.wear import WearOut
from lpm.base import limits
from lpm.base.errors import LpmError, MissingValueError, NoClosedFormError, TooManyTerms, blaming
from lpm.base.walk import postorder
from lpm.expr import ONE, ZERO, Expr, Op, add, complement, divide
from lpm.expr.expsum import ExpSum, Term, rate_of
from lpm.expr.ratio import in_lowest_terms
from lpm.laws import Law
from lpm.logic.library import Library
from lpm.logic.structure import Structure
from lpm.logic.variables import Variable
from lpm.states.standby import StandbyChain

_FUNCTIONS = {Op.NUMBER, Op.SYMBOL, Op.TIME, Op.PI, Op.ADD, Op.MUL, Op.POW, Op.EXP, Op.LOG, Op.GAMMA, Op.ERFC}
_MOST_TERMS_COMBINED = 60


class ClosedForms:
    """Parameters stay symbols, except those defined from others. A subclass may put numbers in their place."""

    most_terms = 4 * limits.FORMULA_TERMS
    most_work = 40_000_000

    def __init__(self, library: Library) -> None:
        self.library = library
        self.design = library.design
        self.locations: dict[Expr, None] = {}
        self._wear = WearOut()
        self._survivals: dict[Law, ExpSum] = {}
        self._too_large: set[Law] = set()
        self._derived: dict[Expr, Expr] = {}
        self._symbols: Symbols | None = None

    def quantity(self, quantity: Expr) -> Expr:
        def needs(name: Expr) -> list[Expr]:
            value = self.design.parameters[name.name].value
            return expr.symbols_in(value) if value and name not in self._derived else []

        for name in postorder(expr.symbols_in(quantity), needs):
            if needs(name):
                self._derived[name] = expr.substitute(self.design.parameters[name.name].value or name, self._derived)
                if self._derived[name].size > limits.FORMULA_SIZE or self._derived[name].depth > limits.NESTING:
                    raise too_long()
        expanded = expr.substitute(quantity, self._derived) if self._derived else quantity
        for part in expr.parts_of(expanded):
            if part.op not in _FUNCTIONS:
                raise NoClosedFormError(f"formulas have no function '{part.op}'; eval gives the numbers")
        return expanded

    def unknown(self, component: str) -> Expr:
        """What stands for a component without a law."""
        self._symbols = self._symbols or Symbols(self.design)
        return self._symbols.of("R", component)

    def equivalent_rate(self, life: Law) -> Expr:
        mean = self.mean(life)
        if mean is None:
            raise LpmError("equivalent(...) needs a life with a finite mean")
        return divide(ONE, mean)

    def survival(self, law: Law) -> ExpSum:
        if law not in self._survivals:
            if law in self._too_large:
                raise TooManyTerms
            try:
                self._survivals[law] = self._survival(law)
            except TooManyTerms:
                self._too_large.add(law)
                raise
        return self._survivals[law]

    def _of_life(self, law: laws.LifeLaw) -> ExpSum:
        self._wear.note(law)
        if law.holds_from is not ZERO:
            self.locations[law.holds_from] = None
        return ExpSum(Term(coefficient, count, rate_of(rate)) for coefficient, count, rate in law.survival())

    def _survival(self, law: Law) -> ExpSum:
        quantity = self.quantity
        self.library.require_lives(law)
        match law := laws.known(law):
            case laws.LifeLaw():
                return self._of_life(law.with_quantities(quantity))
            case laws.Equivalent(life):
                return ExpSum.of(ONE, self.equivalent_rate(life))
            case laws.Standby() if law.is_sum_of_lives and _is_staged(unit := self.survival(law.life)):
                spare = ExpSum(
                    term._replace(coefficient=quantity(law.switch) * term.coefficient) for term in unit.terms
                )
                return sum_of_lives([unit, *[spare] * len(law.policy)])
            case laws.Standby():
                return standby_survival(law, self.unit_rate(law), quantity(law.dormant), quantity(law.switch))
            case laws.Cold(units):
                survivals = [self.survival(unit) for unit in units]
                if len(units) > 1 and not all(survival.is_plain for survival in survivals):
                    raise NoClosedFormError(
                        "a sum of lives that are not exponential has no closed form; eval gives the numbers"
                    )
                return sum_of_lives(survivals) if len(units) > 1 else survivals[0]
            case laws.Copy(name):
                return self.expanded(self.library.structure(name))
            case laws.Curve(fails) if all(part.op in _FUNCTIONS for part in expr.parts_of(fails)):
                return ExpSum.of(complement(quantity(fails)))
            case laws.Curve() | laws.Discrete():
                raise NoClosedFormError("its law has no closed form; eval gives the numbers")
            case _:
                assert_never(law)

    def unit_rate(self, group: laws.Standby) -> Expr:
        rate = self.survival(group.life).constant_rate
        if rate is None:
            remedy = "eval or simulate" if group.is_sum_of_lives else "simulate"
            raise NoClosedFormError(
                f"standby of units that are not exponential has no closed form; {remedy} gives the numbers"
            )
        return rate

    def chain(self, group: laws.Standby) -> StandbyChain:
        return StandbyChain(group, self.unit_rate(group), self.quantity(group.dormant), self.quantity(group.switch))

    def weights(self, variable: Variable) -> tuple[ExpSum, ...]:
        """The chance of each state but state 0, which takes the rest."""
        law = self.design.components[variable.name].law
        if isinstance(law, laws.Discrete):
            return tuple(self.survival(laws.Constant(chance)) for chance in law.probabilities[1:])
        return tuple(self._works(name) for name, _ in variable.components())

    def _works(self, component: str) -> ExpSum:
        law = self.design.components[component].law
        if law is None:
            return ExpSum.of(self.unknown(component))
        if law in self._survivals:
            return self._survivals[law]
        with blaming(component, self.design.components[component].position):
            return self.survival(law)

    def expanded(self, structure: Structure) -> ExpSum:
        """R(t) multiplied out. Raises TooManyTerms if that is too long."""
        weights = [self.weights(variable) for variable in structure.variables]
        sums = [one_sum for states in dict.fromkeys(weights) for one_sum in states]
        if not structure.modules:
            return weights[structure.root][0]
        packing = Packing(sums)
        ring = packing.ring(self.most_terms, self.most_work)
        packed = {}
        for states in dict.fromkeys(weights):
            chances = [packing.pack(one_sum) for one_sum in states]
            packed[states] = [ring.one - sum(chances), *chances]
        return packing.unpack(ring.expand(structure, [packed[states] for states in weights]))

    def mean(self, law: Law) -> Expr | None:
        """The mean life; None if it is infinite."""
        match law:
            case laws.LifeLaw():
                return law.with_quantities(self.quantity).mean()
            case laws.Cold(units):
                return _total([self.mean(unit) for unit in units])
            case laws.Copy(name):
                return self.mean_of(self.library.structure(name))
            case laws.Standby() if law.is_sum_of_lives:
                mean = self.mean(law.life)
                return mean and (ONE + expr.number(len(law.policy)) * self.quantity(law.switch)) * mean
            case laws.Standby() if self.unit_rate(law) is not ZERO:
                mean = self.chain(law).mean()
                return min(in_lowest_terms(mean), mean, key=lambda form: form.size)
        return self.integral(self.survival(law))

    def mean_of(self, structure: Structure, expanded: Callable[[], ExpSum] | None = None) -> Expr | None:
        names = [name for variable in structure.variables for name, _ in variable.components()]
        for component in map(self.design.components.__getitem__, names):
            if component.law is None:
                raise MissingValueError(f"component '{component.name}' has no law", component.position)
        if not structure.modules:
            component = self.design.components[structure.variables[structure.root].name]
            with blaming(component.name, component.position):
                return self.mean(component.law or laws.PERFECT)
        return self.integral(expanded() if expanded else self.expanded(structure))

    def integral(self, survival: ExpSum) -> Expr | None:
        if any(not term.rate and not part.timed for term in survival.terms for part in expr.terms_of(term.coefficient)):
            return None
        if not survival.is_plain:
            return self._wear.integral(survival)
        total = survival.integral()
        if total.op is not Op.ADD or len(total.args) > _MOST_TERMS_COMBINED:
            return total
        # Term by term, the integral keeps the poles at equal rates that the whole does not have.
        combined = in_lowest_terms(total)
        return combined if poles([survival]) or 2 * combined.size <= total.size else total


def _is_staged(survival: ExpSum) -> bool:
    return survival.is_plain and survival.constant_rate is None


def _total(means: Sequence[Expr | None]) -> Expr | None:
    finite = [mean for mean in means if mean is not None]
    return add(*finite) if len(finite) == len(means) else None


def poles(sums: Sequence[ExpSum]) -> list[Expr]:
    """The denominators of coefficients that can be zero for rates that are in range."""
    found: dict[Expr, None] = {}
    for term in (term for one_sum in sums for term in one_sum.terms):
        for part in expr.terms_of(term.coefficient):
            for factor in expr.split_number(part)[1]:
                if factor.op is Op.POW and factor.args[1].op is Op.NUMBER and factor.args[1].value < 0:
                    base = factor.args[0]
                    if base.op is Op.SYMBOL or any(expr.split_number(piece)[0] < 0 for piece in expr.terms_of(base)):
                        found[base] = None
    return list(found)
