"""Figures over many values of some parameters, with the structure compiled once."""

from __future__ import annotations

import functools
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import TYPE_CHECKING

from lpm import laws
from lpm.analysis.availability.steady_batch import steady_states
from lpm.analysis.decisions.assessment import Summary, summary
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.numerics.batches import in_order
from lpm.base import progress
from lpm.base.errors import LpmError
from lpm.base.isolation import isolated
from lpm.base.walk import postorder
from lpm.expr import Expr, symbol, symbols_in
from lpm.expr.values import Values, short
from lpm.laws import Law
from lpm.laws.life import Life
from lpm.logic.library import Library
from lpm.model.design import Design

if TYPE_CHECKING:
    from concurrent.futures import Executor

SweepPoint = tuple[Fraction, ...]

_POINTS_A_BATCH = 500


def dependents(design: Design, names: Collection[str]) -> set[str]:
    """These parameters and all that are defined from them."""
    users: dict[str, list[str]] = {}
    for name, parameter in design.parameters.items():
        for used in symbols_in(parameter.value) if parameter.value else ():
            users.setdefault(used.name, []).append(name)
    return set(postorder(names, lambda name: users.get(name, ())))


class Varying:
    """Numbers for one point after another. Lives and checks that the parameters do not touch are kept."""

    def __init__(self, library: Library, names: Sequence[str]) -> None:
        self._library, self._names = library, names
        self._changing = dependents(library.design, names)
        self._constraints = [constraint for constraint in library.design.constraints if self._varies(constraint.value)]
        self._symbols = [symbol(name) for name in names]
        self._keeps = keeps = functools.cache(self._is_fixed)
        self.components = {
            name
            for name, part in library.design.components.items()
            if (part.law and not keeps(part.law)) or (part.repair and self._varies(part.repair))
        }
        self._lives: dict[Law, Life] = {}

    def _varies(self, *quantities: Expr) -> bool:
        return any(used.name in self._changing for used in symbols_in(*quantities))

    def _is_fixed(self, law: Law) -> bool:
        copies = any(isinstance(part, laws.Copy) for part in laws.nested_laws(law))
        return not copies and not self._varies(*laws.quantities_of(law))

    def at(self, point: SweepPoint) -> NumericModel:
        values = Values(self._library.design.parameters, dict(zip(self._symbols, point, strict=True)))
        for constraint in self._constraints:
            constraint.check(values)
        return NumericModel(self._library, values, self._lives, self._keeps)


@contextmanager
def at_point(names: Sequence[str], point: SweepPoint) -> Iterator[None]:
    """Say in an error at which values it arose."""
    try:
        yield
    except LpmError as error:
        where = ", ".join(f"{name} = {short(value)}" for name, value in zip(names, point, strict=True))
        raise type(error)(f"with {where}: {error.message}", error.problems[0].position) from None


@isolated
def _batch(
    library: Library,
    names: Sequence[str],
    points: Sequence[SweepPoint],
    system: str,
    keys: Sequence[str],
    time: Fraction | None,
    method: str,
) -> list[Summary]:
    varying = Varying(library, names)
    at_points: list[NumericModel] = []
    for point in points:
        with at_point(names, point):
            at_points.append(varying.at(point))
    states = functools.cache(lambda name: steady_states(at_points, varying.components, name, method))
    found = []
    for place, (point, numbers) in enumerate(zip(points, at_points, strict=True)):
        with at_point(names, point):
            found.append(summary(numbers, system, keys, time, method, lambda name: states(name)[place]))  # noqa: B023
        numbers.forget()
    return found


def sweep(
    library: Library,
    names: Sequence[str],
    points: Sequence[SweepPoint],
    request: tuple[str, Sequence[str], Fraction | None, str],
    executor: Executor | None,
) -> Iterator[Summary]:
    """`request` is the system, the figures, the time and the availability method."""
    # The first point compiles, here, everything that the others need.
    yield from _batch(library, names, points[:1], *request)
    sent = library.portable() if executor else library
    size = max(1, min(_POINTS_A_BATCH, len(points) // 16))
    jobs = ((sent, names, points[start : start + size], *request) for start in range(1, len(points), size))
    for done, batch in enumerate(in_order(_batch, jobs, executor), start=1):
        progress.report(f"sweep: {min(1, done * size / len(points)):.0%} of {len(points)} points")
        yield from batch
