"""What a life law must provide. To add one, write its module and list it in `LIFE_LAWS`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Protocol, Self

from lpm.base.record import Record
from lpm.expr import ZERO, Expr

if TYPE_CHECKING:
    from numpy.random import Generator

    from lpm.base.arrays import Array
    from lpm.expr.values import Values
    from lpm.laws.life import Life


class LawArguments(Protocol):
    """A law's arguments as the model gives them. Every error and warning points at the place in the file."""

    def __contains__(self, key: str) -> bool: ...

    def require(self, *forms: str, optional: str = "") -> None:
        """Refuse the call unless its arguments are those of one form, such as "shape scale"."""

    def value(self, key: str, dimension: int | None, kind: str, what: str, hint: str = "") -> Expr:
        """An argument with this power of time (None for any), in the range of a `Constraint` of this kind."""

    def checked(self, value: Expr, kind: str, what: str) -> Expr:
        """A value that follows from the arguments, kept to a range in the same way."""

    def function_of_time(self, key: str) -> Expr:
        """An argument that may use t, in hours."""

    def try_out(self, key: str, use: Callable[[Values], object]) -> None:
        """Report at the argument what `use` raises with the parameters' values."""

    def bare_number(self, key: str) -> str | None:
        """The argument's text, if it is one number without a unit."""

    def warn(self, key: str, message: str) -> None: ...


class SurvivalTerm(NamedTuple):
    """coefficient t^power exp(-rate t). What does not have that form is a coefficient that depends on t."""

    coefficient: Expr
    power: int = 0
    rate: Expr = ZERO


class Description(NamedTuple):
    """A law's name in documents, and its arguments by their labels."""

    name: str
    arguments: Mapping[str, Expr | None] = {}


class Law(Record):
    """How a component fails. Times are in hours and rates per hour."""

    def _key(self) -> tuple[object, ...]:
        return tuple(map(vars(self).__getitem__, self._names))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Law) and type(other) is type(self) and other._key() == self._key()

    def __hash__(self) -> int:
        return hash(self._key())

    @property
    def inner_laws(self) -> tuple[Law, ...]:
        return ()

    @property
    def quantities(self) -> tuple[Expr, ...]:
        return tuple(field for field in vars(self).values() if isinstance(field, Expr))


class LifeLaw(Law, ABC):
    """A law that needs nothing but its quantities."""

    signature: ClassVar[str]  # the names of the arguments; those before the bar may be given by position

    @classmethod
    @abstractmethod
    def read(cls, arguments: LawArguments) -> LifeLaw: ...

    @abstractmethod
    def survival(self) -> list[SurvivalTerm]:
        """R(t). Raises NoClosedFormError if it has no formula."""

    @abstractmethod
    def mean(self) -> Expr | None:
        """None if it is infinite."""

    @abstractmethod
    def life(self, values: Values) -> Life: ...

    @abstractmethod
    def sample(self, random: Generator, runs: int) -> Array:
        """Lives drawn at random. The law's quantities are numbers by then."""

    @abstractmethod
    def describe(self) -> Description: ...

    @property
    def holds_from(self) -> Expr:
        """The time before which the part cannot fail, and `survival` does not apply."""
        return ZERO

    def stage_rates(self) -> tuple[Expr, ...]:
        """The rates of the exponential stages that make up the life. Without any, it can be in no Markov chain."""
        return ()

    def with_quantities(self, change: Callable[[Expr], Expr]) -> Self:
        changed = {name: change(value) for name, value in vars(self).items() if isinstance(value, Expr)}
        return self.replaced(**changed)
