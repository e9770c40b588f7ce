"""Open-PSA's random deviates as uncertain parameters, and back."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from lpm import expr
from lpm.base.errors import LpmError
from lpm.base.walk import postorder
from lpm.expr import HALF, MINUS_ONE, Expr, divide, mul
from lpm.expr.values import Parameter, Values, to_float
from lpm.formats.open_psa.declarations import Declarations
from lpm.formats.open_psa.operations import OPERATIONS
from lpm.formats.open_psa.xml_tree import Element
from lpm.formats.renaming import Renaming, identifier, parameter_identifier
from lpm.model.missions import Uncertainty

_LEVEL = Fraction(95, 100)
# The arguments that are in the parameter's unit. A beta deviate has none, and so cannot change its unit.
_IN_ITS_UNIT = {
    "uniform": slice(None),
    "normal": slice(None),
    "lognormal": slice(1),
    "gamma": slice(1, None),
    "histogram": slice(2, None, 2),
}
# What a deviate's new name begins with, by the element that it is the first thing in.
_ROLES = {"define-basic-event": "q", "distribution": "q", "exponential": "lambda", "factor": "factor"}


def is_deviate(element: Element) -> bool:
    return element.tag.endswith(("-deviate", "histogram"))


def _score(level: Fraction) -> Expr:
    """The standard normal quantile."""
    from statistics import NormalDist

    return expr.number(Fraction(repr(NormalDist().inv_cdf(float(level)))))


def _rounded(value: Expr, digits: int) -> Expr:
    """As a decimal number, if it is a constant."""
    if expr.symbols_in(value) or not math.isfinite(number := to_float(Values({})(value))):
        return value
    return expr.number(Fraction(f"{number:.{digits}g}"))


def _lognormal(args: Sequence[Expr], values: Values) -> tuple[Expr, Expr]:
    """The median and the factor at 95 %, from the mean, error factor and level, or from mu and sigma."""
    if len(args) == 2:
        return _rounded(expr.exp(args[0]), 13), _rounded(expr.exp(mul(args[1], _score(_LEVEL))), 13)
    mean, factor, level = args[0], args[1], values(args[2])
    if not 0.5 < to_float(level) < 1:
        raise LpmError("this level gives no lognormal distribution")
    sigma = divide(expr.log(factor), _score(level))
    median = mul(mean, expr.exp(mul(MINUS_ONE, HALF, sigma, sigma)))
    return _rounded(median, 13), _rounded(expr.power(factor, divide(_score(_LEVEL), _score(level))), 13)


def _has_spread(kind: str, args: Sequence[Fraction]) -> bool:
    match kind:
        case "uniform":
            return args[0] < args[1]
        case "normal":
            return args[1] > 0
        case "lognormal":
            return args[0] > 0 and args[1] > 1
    return kind == "histogram" or min(args) > 0


class DeviateParameters:
    """Makes a parameter of each deviate, named after where it stands. Its value is the deviate's mean."""

    def __init__(self, declarations: Declarations, parameters: dict[str, Parameter], values: Values) -> None:
        self._parameters, self._values = parameters, values
        self.uncertain: dict[str, Uncertainty] = {}
        self._made: dict[Element, str] = {}
        self._wishes: dict[Element, str] = {}
        declared = declarations.parameters.by_name
        symbols = Renaming(declared, parameter_identifier)
        self._names = Renaming([*(symbols[name] for name in declared), *map(identifier, declarations.events.by_name)])
        for namespace in (declarations.parameters, declarations.events, declarations.groups):
            for owner in namespace.by_name.values():
                for parent in postorder([owner.element], lambda element: element.children):
                    for place, child in enumerate(parent.children):
                        role = _ROLES.get(parent.tag, "x") if place == 0 else "x"
                        self._wishes[child] = identifier(f"{role}_{owner.name}")

    def symbol_for(self, deviate: Element, args: Sequence[Expr], mean: Expr) -> Expr | None:
        """None if its arguments change with time, or give no spread."""
        if deviate not in self._made:
            kind = deviate.tag.removesuffix("-deviate")
            if any(arg.timed for arg in args):
                return None
            try:
                args = _lognormal(args, self._values) if kind == "lognormal" else args
                if not _has_spread(kind, list(map(self._values, args))):
                    return None
            except LpmError:
                return None
            name = self._made[deviate] = self._names.fresh(self._wishes.get(deviate, "x"))
            self._parameters[name] = Parameter(name, mean, deviate.position)
            self.uncertain[name] = Uncertainty(kind, tuple(args), deviate.position)
        return expr.symbol(self._made[deviate])

    def hand_over(self, deviate: Element, name: str, unit: Expr) -> Expr | None:
        """Give a deviate's distribution, times `unit`, to the parameter that it defines. The result is its mean."""
        made = self._made.get(deviate)
        if made is None or (self.uncertain[made].kind not in _IN_ITS_UNIT and unit is not expr.ONE):
            return None
        kind, args, position = self.uncertain.pop(made)
        scaled, places = list(args), _IN_ITS_UNIT.get(kind, slice(0))
        scaled[places] = [mul(unit, arg) for arg in args[places]]
        self.uncertain[name] = Uncertainty(kind, tuple(scaled), position)
        return self._parameters.pop(made).value


def as_deviate(distribution: Uncertainty) -> tuple[str, Sequence[Expr], Expr]:
    """The element, its arguments and its mean, for a distribution of the model language."""
    kind, args, _ = distribution
    if kind == "lognormal":
        sigma = divide(expr.log(args[1]), _score(_LEVEL))
        args = (_rounded(mul(args[0], expr.exp(mul(HALF, sigma, sigma))), 16), args[1], expr.number(_LEVEL))
    tag = f"{kind}-deviate"
    return tag, args, OPERATIONS[tag][2](*args)
