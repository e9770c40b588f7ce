"""The laws of components as the keys of basic events."""

from __future__ import annotations

from decimal import localcontext
from fractions import Fraction

from lpm import expr, laws
from lpm.base.errors import LpmError, MissingValueError, Problem
from lpm.base.positions import Position
from lpm.base.suggest import listing
from lpm.base.walk import postorder
from lpm.expr import ZERO, Expr, Op
from lpm.expr.values import Values, to_decimal, wide_context
from lpm.formats.lpm_quantities import QuantityWriter
from lpm.model.design import Component, Design

_ARITHMETIC = (Op.NUMBER, Op.SYMBOL, Op.ADD, Op.MUL, Op.POW)
_ROUNDED_DIGITS = 17


class KeyWriter:
    """A parameter has no value in Galileo, so one that has is replaced by it. The others are `symbols`."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._folded: dict[Expr, Expr] = {}
        self._replaced: dict[str, None] = {}
        self._rounded: Problem | None = None
        self.symbols: dict[str, None] = {}

    @property
    def warnings(self) -> list[Problem]:
        replaced = f"a Galileo parameter has no value, so numbers are written for {listing(map(repr, self._replaced))}"
        return [*([Problem(replaced)] if self._replaced else []), *([self._rounded] if self._rounded else [])]

    def keys(self, component: Component) -> str:
        return " ".join(f"{key}={self._text(value, component.position)}" for key, value in _keys(component).items())

    def _text(self, value: Expr, position: Position | None) -> str:
        folded = self._fold(value, position)
        if op := next((part.op for part in expr.parts_of(folded) if part.op not in _ARITHMETIC), None):
            names = listing(symbol.name for symbol in expr.symbols_in(folded))
            raise LpmError(f"it has no function {op}; give a value to {names} with --set")
        self.symbols.update((symbol.name, None) for symbol in expr.symbols_in(folded))
        # Storm ends a value at the first space.
        return QuantityWriter(Values({})).text(folded, position).replace(" ", "")

    def _parts(self, node: Expr) -> tuple[Expr, ...]:
        if node in self._folded:
            return ()
        value = self._design.parameters[node.name].value if node.op is Op.SYMBOL else None
        return (value,) if value else node.args

    def _fold(self, root: Expr, position: Position | None) -> Expr:
        """The expression with a number for each part that has a value."""
        values = Values(self._design.parameters)
        try:
            number = values(root)
        except MissingValueError:
            for node in postorder([root], self._parts):
                if node not in self._folded:
                    self._folded[node] = self._with_folded_parts(node, position)
            return self._folded[root]
        self._replaced.update((symbol.name, None) for symbol in expr.symbols_in(root))
        if values.exact:
            return expr.number(number)
        message = f"irrational values such as this one are rounded to {_ROUNDED_DIGITS} digits"
        self._rounded = self._rounded or Problem(message, position)
        with localcontext(wide_context(_ROUNDED_DIGITS)):
            return expr.number(Fraction(to_decimal(number)))

    def _with_folded_parts(self, node: Expr, position: Position | None) -> Expr:
        parts = tuple(self._folded[part] for part in self._parts(node))
        if node.op is Op.SYMBOL and parts:
            self._replaced[node.name] = None
            return parts[0]
        if node.op is not Op.SYMBOL and all(part.op is Op.NUMBER for part in parts):
            return self._fold(node, position)
        return expr.rebuilt(node, parts)


def _keys(component: Component) -> dict[str, Expr]:
    law, repair = component.law, {"repair": component.repair} if component.repair else {}
    if law is None:
        raise LpmError(f"'{component.name}' has no law, and every basic event needs one")
    rates = law.stage_rates() if isinstance(law, laws.LifeLaw) else ()
    if len(set(rates)) == 1:
        if component.dormant and component.dormant is not ZERO and rates[0] is ZERO:
            raise LpmError(f"'{component.name}' fails only while it waits, but 'dorm' is a share of 'lambda'")
        dorm = ZERO if rates[0] is ZERO else expr.divide(component.dormant or ZERO, rates[0])
        return {
            "lambda": rates[0],
            **({"phases": expr.number(len(rates))} if rates[1:] else {}),
            "dorm": dorm,
            **repair,
        }
    match law:
        case laws.Constant(works):
            return {"prob": expr.complement(works), "dorm": ZERO}
        case laws.Weibull(shape, scale, location) if location is ZERO:
            return {"shape": shape, "rate": scale, "dorm": ZERO, **repair}
        case laws.Weibull():
            raise LpmError(f"the Weibull law of '{component.name}' has a location")
        case laws.Lognormal(mu, sigma):
            return {"mean": mu, "stddev": sigma, "dorm": ZERO, **repair}
        case laws.Curve():
            raise LpmError(f"the probability of '{component.name}' changes with time by none of its laws")
    raise LpmError(f"this {type(law).__name__.lower()} law of '{component.name}' has no counterpart")
