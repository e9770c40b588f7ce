"""Laws and structures as closed forms in t."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from math import comb, prod
from typing import TYPE_CHECKING, assert_never

from lpm import expr, laws
from lpm.algebra.factored import Pair, Vote, declaration_ranks, factored
from lpm.algebra.forms import Spelling
from lpm.algebra.formula import too_long
from lpm.algebra.one_rate import HIGHEST_DEGREE
from lpm.algebra.packing import Packing
from lpm.algebra.symbols import Symbols
from lpm.algebra.wear import WearOut
from lpm.base import limits
from lpm.base.errors import LpmError, MissingValueError, NoClosedFormError, TooManyTerms, blaming
from lpm.base.phrases import phrase
from lpm.base.walk import postorder
from lpm.expr import ONE, ZERO, Expr, Op, add, complement, divide
from lpm.expr.convolution import sum_of_lives
from lpm.expr.expsum import ExpSum, Term, rate_of
from lpm.expr.ratio import in_lowest_terms
from lpm.laws import Law
from lpm.laws.chained import WORKS, Chain
from lpm.logic.library import Library
from lpm.logic.structure import Structure
from lpm.logic.variables import Variable
from lpm.model.design import Regime

_FUNCTIONS = {
    Op.NUMBER,
    Op.SYMBOL,
    Op.TIME,
    Op.PI,
    Op.ADD,
    Op.MUL,
    Op.POW,
    Op.EXP,
    Op.LOG,
    Op.GAMMA,
    Op.UPPERGAMMA,
    Op.ERFC,
}
_MOST_TERMS_COMBINED = 60
_MOST_STATES_JOINED = 250
_MANY_VARIABLES = 100
_SMALL_DIAGRAM = 200

if TYPE_CHECKING:
    from lpm.states.solution.exact import ExactChain


class ClosedForms:
    """Parameters stay symbols, except those defined from others. A subclass may put numbers in their place."""

    most_terms = 4 * limits.FORMULA_TERMS
    most_work = 40_000_000

    def __init__(self, library: Library) -> None:
        self.library = library
        self.design = library.design
        self.locations: dict[Expr, None] = {}
        self._quantities: dict[Expr, None] = {}
        self._wear = WearOut()
        self._survivals: dict[Law, ExpSum] = {}
        self._unknowns: dict[str, ExpSum] = {}
        self._too_large: set[Law] = set()
        self._derived: dict[Expr, Expr] = {}
        self._symbols: Symbols | None = None
        self._chances: dict[tuple[Chain, int], ExpSum] = {}
        self._chains: dict[Chain, ExactChain] = {}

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
                raise NoClosedFormError(
                    phrase("formulas have no function '{name}'; eval gives the numbers", name=part.op)
                )
        self._quantities[expanded] = None
        return expanded

    def spelling(self) -> Spelling:
        """How the model writes the quantities that have been used so far."""
        chances = (rule.value for rule in self.design.constraints if rule.kind.endswith("probability"))
        times = (time for part in self.library.written.components.values() for time in part.test or ())
        return Spelling(self._quantities, self.design.parameters, expr.symbols_in(*chances), expr.symbols_in(*times))

    def unknown(self, component: str) -> Expr:
        """What stands for a component without a law."""
        self._symbols = self._symbols or Symbols(self.design)
        return self._symbols.of("R", component)

    def equivalent_rate(self, life: Law) -> Expr:
        mean = self.mean(life)
        if mean is None:
            raise LpmError(phrase("equivalent(...) needs a life with a finite mean"))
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
                return self._in_turn([unit] * (len(law.policy) + 1), law.switch)
            case laws.Standby():
                return self._standby_survival(law)
            case laws.Cold(units, dormant, switch) if dormant is ZERO or len(units) == 1:
                return self._in_turn([self.survival(unit) for unit in units], switch)
            case laws.Cold():
                return self.chance(self.library.reducer.units.life(law), WORKS)
            case laws.Chained(chain):
                return self.chance(chain, WORKS)
            case laws.Copy(name):
                return self.expanded(self.library.structure(name))
            case laws.Curve(fails) if all(part.op in _FUNCTIONS for part in expr.parts_of(fails)):
                return ExpSum.of(complement(quantity(fails)))
            case laws.Curve() | laws.Discrete() | laws.Markov():
                raise NoClosedFormError(phrase("its law has no closed form; eval gives the numbers"))
            case _:
                assert_never(law)

    def unit_rate(self, group: laws.Standby) -> Expr:
        rate = self.survival(group.life).constant_rate
        if rate is None:
            remedy = phrase("eval or simulate") if group.is_sum_of_lives else "simulate"
            raise NoClosedFormError(
                phrase(
                    "standby of units that are not exponential has no closed form; {command} gives the numbers",
                    command=remedy,
                )
            )
        return rate

    def _in_turn(self, survivals: list[ExpSum], switch: Expr) -> ExpSum:
        if len(survivals) == 1:
            return survivals[0]
        if not all(survival.is_plain for survival in survivals):
            raise NoClosedFormError(
                phrase("a sum of lives that are not exponential has no closed form; eval gives the numbers")
            )
        chance = self.quantity(switch)
        spares = (
            ExpSum(term._replace(coefficient=chance * term.coefficient) for term in spare.terms)
            for spare in survivals[1:]
        )
        return sum_of_lives([survivals[0], *spares])

    def standby_chain(self, group: laws.Standby, rate: Expr | None = None) -> Chain:
        from lpm.states.standby import standby_chain

        group = group.replaced(dormant=self.quantity(group.dormant), switch=self.quantity(group.switch))
        return standby_chain(group, rate or self.unit_rate(group))

    def _standby_survival(self, group: laws.Standby) -> ExpSum:
        rate = self.unit_rate(group)
        if rate is ZERO:
            return ExpSum.of(ONE)
        if self.quantity(group.dormant) is not ZERO:
            return self.solved(self.standby_chain(group)).chance()
        # With cold spares the unit's rate only sets the pace, and the arithmetic can do without its symbol.
        return self.solved(self.standby_chain(group, ONE)).chance(pace=rate)

    def rate(self, rate: Expr) -> Expr:
        """A rate of a Markov chain as a quantity."""
        if rate.op is Op.NUMBER:
            return rate
        inner = (part for part in expr.parts_of(rate) if part.op is Op.RATE_OF_LAW)
        rates = {part: self.unit_rate(laws.Standby(2, 2, (), part.value)) for part in inner}
        return self.quantity(expr.substitute(rate, rates) if rates else rate)

    def solved(self, chain: Chain) -> ExactChain:
        from lpm.states.solution.exact import ExactChain

        if chain not in self._chains:
            self._chains[chain] = ExactChain(chain, self.rate)
        return self._chains[chain]

    def chance(self, chain: Chain, label: int) -> ExpSum:
        if (chain, label) not in self._chances:
            self._chances[chain, label] = self.solved(chain).chance([label])
        return self._chances[chain, label]

    def has_cycles(self, name: str) -> bool:
        """Whether some chain of the system can return to a state."""
        return any(self.solved(group.chain).has_cycles for group in self.library.groups_in(name).values())

    def whole_chain(self, name: str) -> ExactChain:
        structure, groups = self.library.structure(name), self.library.groups_in(name)
        if groups and not structure.modules:
            return self.solved(groups[structure.variables[structure.root].name].chain)
        # Like groups are counted, and a part in series adds no state.
        sizes = (comb(group.chain.size - 2 + count, count) for group, count in Counter(groups.values()).items())
        if prod(sizes) > _MOST_STATES_JOINED:
            raise TooManyTerms(
                phrase("one Markov chain for the whole system would be too large for a formula; eval gives the numbers")
            )
        return self.solved(self.library.derived(_joined_chain, name))

    def weights(self, variable: Variable) -> tuple[ExpSum, ...]:
        """The chance of each state but state 0, which takes the rest."""
        law = self.design.components[variable.name].law
        if isinstance(law, laws.Discrete):
            return tuple(self.survival(laws.Constant(chance)) for chance in law.probabilities[1:])
        if isinstance(law, laws.Chained) and not law.is_two_state:
            return tuple(self.chance(law.chain, label) for label in range(1, variable.states))
        return tuple(self._works(name) for name, _ in variable.components())

    def _works(self, component: str) -> ExpSum:
        law = self.design.components[component].law
        if law is None:
            if component not in self._unknowns:
                self._unknowns[component] = ExpSum.of(self.unknown(component))
            return self._unknowns[component]
        if law in self._survivals:
            return self._survivals[law]
        with blaming(component, self.design.components[component].position):
            return self.survival(law)

    def structured(
        self, structure: Structure, written: Callable[[ExpSum], Expr] = ExpSum.written, vote: Vote | None = None
    ) -> Pair:
        """Q(t) and R(t) with the structure's series and parallel parts kept."""
        weights = [self.weights(variable) for variable in structure.variables]
        chances = {states: [written(one_sum) for one_sum in states] for states in dict.fromkeys(weights)}
        pairs = {states: [complement(add(*works)), *works] for states, works in chances.items()}
        ranks = declaration_ranks(self.design, structure)
        return factored(structure, [pairs[states] for states in weights], ranks, vote)

    def is_long_and_simple(self, name: str) -> bool:
        """Whether it has many parts but only small diagrams, so that its structured form is the quicker to expand."""
        structure = self.library.structure(name)
        is_simple = all(module.diagram.size <= _SMALL_DIAGRAM for module in structure.modules if module.diagram)
        return is_simple and _MANY_VARIABLES < len(structure.variables) <= HIGHEST_DEGREE and not self.has_cycles(name)

    def expanded(self, structure: Structure, most_terms: int | None = None) -> ExpSum:
        """R(t) multiplied out. Raises TooManyTerms if that is too long."""
        weights = [self.weights(variable) for variable in structure.variables]
        sums = [one_sum for states in dict.fromkeys(weights) for one_sum in states]
        if not structure.modules:
            return weights[structure.root][0]
        packing = Packing(sums)
        ring = packing.ring(most_terms or self.most_terms, self.most_work)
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
            case laws.Cold(units, dormant, switch) if dormant is ZERO:
                first, *spares = (self.mean(unit) for unit in units)
                return _total([first, *(mean and self.quantity(switch) * mean for mean in spares)])
            case laws.Cold():
                return self._mean_of_chain(self.library.reducer.units.life(law))
            case laws.Chained(chain):
                return self._mean_of_chain(chain)
            case laws.Copy(name):
                return self.mean_of(name)
            case laws.Standby() if law.is_sum_of_lives:
                mean = self.mean(law.life)
                return mean and (ONE + expr.number(len(law.policy)) * self.quantity(law.switch)) * mean
            case laws.Standby() if self.unit_rate(law) is not ZERO:
                return self._mean_of_chain(self.standby_chain(law))
        return self.integral(self.survival(law))

    def _mean_of_chain(self, chain: Chain) -> Expr | None:
        solved = self.solved(chain)
        if solved.has_cycles:
            return solved.mean_working_time()
        mean = solved.mean_by_stages()
        return mean and min(in_lowest_terms(mean), mean, key=lambda form: form.size)

    def mean_of(self, name: str, expanded: Callable[[], ExpSum] | None = None) -> Expr | None:
        structure = self.library.structure(name)
        names = [name for variable in structure.variables for name, _ in variable.components()]
        for component in map(self.design.components.__getitem__, names):
            if component.law is None:
                raise MissingValueError(
                    phrase("component '{name}' has no law", name=component.name), component.position
                )
        if not structure.modules:
            component = self.design.components[structure.variables[structure.root].name]
            with blaming(component.name, component.position):
                return self.mean(component.law or laws.PERFECT)
        if self.has_cycles(name):
            return self.whole_chain(name).mean_working_time()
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

    def mean_square(self, survival: ExpSum) -> Expr:
        """Twice the integral of t R(t), for a life with a finite mean."""
        if not survival.is_plain:
            return self._wear.mean_square(survival)
        terms = (Term(expr.number(2) * coefficient, count + 1, rate) for coefficient, count, rate in survival.terms)
        total = ExpSum(terms).integral()
        return in_lowest_terms(total) if poles([survival]) else total


def _joined_chain(library: Library, name: str) -> Chain:
    return library.reducer.whole_chain(name, library.regime is Regime.FIRST_FAILURE, most=10 * _MOST_STATES_JOINED)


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
