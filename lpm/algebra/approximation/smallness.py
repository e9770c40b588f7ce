"""Which parameters of a model count as small."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from lpm import laws
from lpm.algebra.closed_forms import ClosedForms
from lpm.base.errors import LpmError
from lpm.base.suggest import did_you_mean
from lpm.base.walk import postorder
from lpm.expr import ONE, TIME, ZERO, Expr, Op, complement, divide, negated, parts_of, split_number, symbol, symbols_in
from lpm.expr.expsum import rate_of
from lpm.laws.gamma import Gamma
from lpm.model.design import Design, Regime


@dataclass
class Smallness:
    """`orders` holds 1 for a small symbol and -1 for a large one, such as a mean life. A symbol in `nearly_one` is a
    chance of working. Any power of one of the `ages`, such as t/η, is of the first order."""

    orders: dict[Expr, int] = field(default_factory=dict)
    nearly_one: dict[Expr, None] = field(default_factory=dict)
    ages: dict[Expr, None] = field(default_factory=dict)

    def parts(self, node: Expr) -> dict[int, Expr]:
        """The node's parts by their order, if it is one of those above."""
        if node in self.orders:
            return {self.orders[node]: node}
        if node in self.nearly_one:
            return {0: ONE, 1: negated(complement(node))}
        return {1: node} if node.op is Op.POW and node.args[0] in self.ages else {}

    def description(self) -> str:
        names = [("t" if part is TIME else part.name, order) for part, order in self.orders.items()]
        small = [name if order > 0 else f"1/{name}" for name, order in names]
        small += [f"1 - {part.name}" for part in self.nearly_one]
        small += ["each Weibull life's cumulative hazard"] if self.ages else []
        return ", ".join(small[:8]) + (f" and {len(small) - 8} more" if len(small) > 8 else "")


def _named(design: Design, forms: ClosedForms, names: Sequence[str]) -> Smallness:
    small = Smallness()
    for name in names:
        if name != "t" and name not in design.parameters:
            raise LpmError(f"unknown parameter '{name}' to be small{did_you_mean(name, list(design.parameters))}")
        part = symbol(name) if name in design.parameters else TIME
        if part is not TIME and forms.quantity(part) is not part:
            raise LpmError(f"'{name}' is defined from other parameters and is not in the formulas; name one of those")
        small.orders[part] = 1
    return small


class _Survey:
    """Goes through the laws, and picks one symbol in each term of each failure rate."""

    def __init__(self, forms: ClosedForms) -> None:
        self._forms = forms
        self._chances = forms.spelling().chances
        self.small = Smallness()
        self.has_plain_rates = False

    def law(self, law: laws.Law) -> None:
        quantity = self._forms.quantity
        match law:
            case laws.Exponential(rate) | Gamma(_, rate):
                self.rate(rate)
            case laws.Weibull(shape, scale) if shape.op is Op.NUMBER and shape.value.denominator == 1 and not law.t0:
                self.rate(divide(ONE, scale))
            case laws.Weibull():
                powers = (
                    part for part in parts_of(quantity(law.cumulative_hazard)) if part.op is Op.POW and part.timed
                )
                self.small.ages.update(dict.fromkeys(part.args[0] for part in powers))
            case laws.Constant(works):
                self._chance(quantity(works))
            case laws.Standby() | laws.Cold():
                self.rate(law.dormant)
                self._chance(quantity(law.switch))
            case laws.Markov():
                for source, target, rate in law.arrows:
                    if not law.is_repair(source, target):
                        self.rate(rate)

    def _chance(self, works: Expr) -> None:
        if works.op is Op.SYMBOL:
            self.small.nearly_one[works] = None
        elif works.op is not Op.NUMBER and ONE not in dict(rate_of(complement(works))):
            self._pick(complement(works), set())

    def rate(self, rate: Expr) -> None:
        rate = self._forms.quantity(rate)
        # A share such as the d of d a + (1 - d) b is not what makes the rate small.
        sums = (part for part in parts_of(rate) if part.op is Op.ADD and ONE in part.args)
        if rate is not ZERO and not self._pick(rate, self._chances.union(symbols_in(*sums))):
            self.has_plain_rates = True

    def _pick(self, quantity: Expr, shares: set[Expr]) -> bool:
        """Whether every term has a symbol to make it small."""
        parameters = self._forms.design.parameters
        found = True
        for monomial in sorted(
            (monomial for monomial, _ in rate_of(quantity)), key=lambda each: (each.size, repr(each))
        ):
            signs = {}
            for factor in split_number(monomial)[1]:
                base, exponent = factor.args if factor.op is Op.POW else (factor, ONE)
                if base.op is Op.SYMBOL and exponent.op is Op.NUMBER:
                    signs[base] = 1 if exponent.value > 0 else -1
            if any(base in self.small.orders for base in signs):
                continue
            if choices := [base for base in signs if base not in shares] or ([] if shares else list(signs)):
                chosen = max(
                    choices,
                    key=lambda base: (
                        bool(parameters[base.name].dimension),
                        base.name.startswith(("lambda", "λ")),
                        signs[base],
                    ),
                )
                self.small.orders[chosen] = signs[chosen]
            else:
                found = False
        return found


def small_parameters(forms: ClosedForms, components: Iterable[str], names: Sequence[str] = ()) -> Smallness:
    """Those that are named, or else those that set the components' failure rates and failure probabilities."""
    design = forms.library.written
    if names:
        return _named(design, forms, names)

    def inner(law: laws.Law) -> Iterable[laws.Law]:
        if not isinstance(law, laws.Copy):
            return law.inner_laws
        variables = forms.library.written_structure(law.name).variables
        return [
            own for variable in variables for name, _ in variable.components() if (own := design.components[name].law)
        ]

    parts = [design.components[name] for name in components]
    used = {part.name for part in parts}
    own = [*(part.law for part in parts), *(when.law for when in design.whens if when.component in used)]
    survey = _Survey(forms)
    for law in postorder(filter(None, own), inner):
        survey.law(law)
    for part in parts:
        survey.rate(part.dormant or ZERO)
        if part.law is None:
            survey.small.nearly_one[forms.unknown(part.name)] = None
    small = survey.small
    if survey.has_plain_rates and forms.library.regime is Regime.UNREPAIRED:
        # Without repair, small rates and a short time are the same thing.
        small.orders = {part: order for part, order in small.orders.items() if part in forms.spelling().chances} | {
            TIME: 1
        }
    elif survey.has_plain_rates or not (small.orders or small.nearly_one or small.ages):
        raise LpmError(
            "an approximation needs parameters for the failure rates and probabilities; "
            "use --symbols, or choose with --small"
        )
    return small
