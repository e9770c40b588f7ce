"""A component whose probability of being failed is any expression in t."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction

from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.expr import TIME, Expr
from lpm.expr.constraints import check_range
from lpm.expr.values import Values, short, to_decimal
from lpm.laws.life import Life, LifePoint
from lpm.model.design import Component


class CurveLife(Life):
    restored = True

    def __init__(self, fails: Expr, values: Values, component: Component) -> None:
        self._fails, self._values, self._component = fails, values, component

    def precise(self, time: Fraction) -> LifePoint:
        try:
            fails = self._values.given({TIME: time})(self._fails)
            check_range(fails, "probability", phrase("its probability"))
        except LpmError as error:
            name, _, position, *_ = self._component
            raise type(error)(
                phrase("'{name}' at {time} h: {reason}", name=name, time=short(time), reason=error.message), position
            ) from None
        return LifePoint(to_decimal(fails), to_decimal(1 - fails), Decimal("NaN"))
