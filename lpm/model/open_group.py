"""A group whose size is a parameter without a value. It has formulas, in lpm.algebra.any_size, but no numbers."""

from __future__ import annotations

from collections.abc import Callable
from typing import NoReturn

from lpm.base.errors import MissingValueError
from lpm.base.phrases import phrase
from lpm.base.positions import Position
from lpm.expr import ZERO, Expr
from lpm.laws.base import Description, Law, LawArguments, LifeLaw


def needs_value(parameter: str) -> str:
    return phrase("give '{name}' a value, in the model or with --set {name}=NUMBER", name=parameter)


class OpenGroup(LifeLaw):
    """k of n like units are needed. The cold spares come in at the first failures if `early`, else as late as can be.

    `array` names the array that the units are, if they are one. `parameter` is one that has no value.
    """

    k: Expr
    n: Expr
    unit: Law | None
    parameter: str
    spares: Expr = ZERO
    early: bool = False
    array: str = ""
    position: Position | None = None

    def _key(self) -> tuple[object, ...]:
        return tuple(value for name, value in self.fields().items() if name != "position")

    @property
    def inner_laws(self) -> tuple[Law, ...]:
        return (self.unit,) if self.unit else ()

    def describe(self) -> Description:
        spares = None if self.spares is ZERO else self.spares
        sizes = {
            phrase("needed"): self.k,
            phrase("units"): self.n,
            phrase("early spares") if self.early else phrase("spares"): spares,
        }
        if not isinstance(self.unit, LifeLaw):
            return Description(phrase("group of like units"), sizes)
        unit = self.unit.describe()
        return Description(phrase("group of {law} units", law=unit.name), {**sizes, **unit.arguments})

    def refuse(self) -> NoReturn:
        raise MissingValueError(
            phrase("this needs the size of the group; {remedy}", remedy=needs_value(self.parameter)), self.position
        )

    @classmethod
    def read(cls, arguments: LawArguments) -> NoReturn:
        raise TypeError("a group comes from an array or from standby(...), and is not a law of its own")

    def with_quantities(self, change: Callable[[Expr], Expr]) -> NoReturn:
        self.refuse()

    def survival(self) -> NoReturn:
        self.refuse()

    def mean(self) -> NoReturn:
        self.refuse()

    def life(self, values: object) -> NoReturn:
        self.refuse()

    def sample(self, random: object, runs: int) -> NoReturn:
        self.refuse()

    def stage_rates(self) -> NoReturn:
        self.refuse()
