"""A figure and the requirements in a batch of samples: in arrays where the laws allow, else one sample at a time."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from lpm import laws
from lpm.analysis.availability.steady_batch import steady_states
from lpm.analysis.decisions.assessment import Assessment
from lpm.analysis.decisions.sweep import Varying, dependents
from lpm.analysis.indicators import needed_time
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.numerics.evaluation import Evaluation
from lpm.analysis.uncertainty.columns import Columns
from lpm.base.arrays import Array
from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.expr import TIME, ZERO, Expr, Op, complement, make, number, parts_of, symbol, symbols_in
from lpm.expr.constraints import Constraint, check_range
from lpm.expr.values import to_float
from lpm.logic.library import Library
from lpm.logic.sums import Weights
from lpm.logic.variables import Variable
from lpm.model.design import Design, Regime, Requirement

_CHANCES = ("unreliability", "reliability")
_CELLS_AT_ONCE = 1_000_000
_FEWEST_AT_ONCE = 16
_ROUNDING = 1e-12


class Asked(NamedTuple):
    """`figure` is one of the system's, or else a measure. `method` is the one for availability."""

    system: str
    figure: str
    is_measure: bool
    time: Fraction | None
    method: str

    def quantity(self, design: Design) -> Expr:
        if self.is_measure:
            return design.measures[self.figure].value
        return make(Op.INDICATOR, () if self.time is None else (number(self.time),), (self.figure, self.system, None))

    def value(self, assessment: Assessment) -> float:
        """NaN if there is none."""
        found = assessment.measures() if self.is_measure else assessment.figures(self.system, [self.figure], self.time)
        value = found[self.figure]
        return math.nan if value is None else to_float(value) if isinstance(value, Fraction) else float(value)


def outside(values: Array, kind: str) -> Array:
    """Which values break a constraint of this kind. Its range is an interval, so the search is from both ends."""

    def breaks(value: float) -> bool:
        try:
            check_range(Fraction(value), kind, "")
        except LpmError:
            return True
        return False

    if kind == "total":
        return np.asarray(~(np.abs(values - 1) < _ROUNDING))
    broken: Array = ~np.isfinite(values)
    finite = values[~broken]
    if len(finite) and (breaks(finite.min()) or breaks(finite.max())):
        distinct = np.unique(finite).tolist()
        low, high = (next((end for end in ends if not breaks(end)), math.nan) for ends in (distinct, distinct[::-1]))
        broken |= ~((low <= values) & (values <= high))
    return broken


class SampledModel:
    """A library whose parameters of these `names` vary. `centre` is one point within all ranges."""

    def __init__(self, library: Library, names: Sequence[str], centre: Sequence[float]) -> None:
        self._library, self._design = library, library.design
        self._symbols = [symbol(name) for name in names]
        self._changing = dependents(self._design, names)
        self._varying = Varying(library, names)
        self._centre = self._at(centre)

    def _at(self, point: Sequence[float]) -> NumericModel:
        return self._varying.at(tuple(map(Fraction, point)))

    def varies(self, *quantities: Expr) -> bool:
        return any(part.name in self._changing for part in symbols_in(*quantities))

    def _columns(
        self, values: Array, time: Fraction | None, indicator: Callable[[Expr], Array] | None = None
    ) -> Columns:
        given = {**dict(zip(self._symbols, values, strict=True)), TIME: np.float64(time or 0)}
        return Columns(self._design.parameters, given, values.shape[1], indicator)

    def out_of_range(self, values: Array, time: Fraction | None) -> list[tuple[str, Array]]:
        """Each quantity that has a range, and the samples that break it. Curves are checked at the time."""
        constraints = list(self._design.constraints)
        for name, law, position, *_ in self._design.components.values():
            if isinstance(law, laws.Curve) and time is not None:
                constraints.append(
                    Constraint(law.fails, "probability", phrase("the probability of '{name}'", name=name), position)
                )
        columns = self._columns(values, time)
        return [
            (
                phrase("{what} on line {line}", what=what, line=position.line) if position else what,
                outside(columns(value), kind),
            )
            for value, kind, what, position in constraints
            if self.varies(value) and self._has_values(value)
        ]

    def _has_values(self, quantity: Expr) -> bool:
        return all(Constraint(part, "finite", "", None).check(self._centre.values) for part in symbols_in(quantity))

    def suits_arrays(self, *quantities: Expr) -> bool:
        """Whether they need only R and Q at fixed times, of systems whose varying laws are simple formulas."""
        for node in (part for part in parts_of(*quantities) if part.op is Op.INDICATOR):
            kind, name, repair = node.value
            if kind not in _CHANCES or name in self._design.missions:
                return False
            times = node.args or (self._design.mission or ZERO,)
            other_regime = repair is not None and Regime.of(repair) is not self._library.regime
            if other_regime or self.varies(*times) or not self._has_formulas(name):
                return False
        return True

    def _is_varied(self, variable: Variable) -> bool:
        return any(name in self._varying.components for name, _ in variable.components())

    def _has_formulas(self, name: str) -> bool:
        for variable in filter(self._is_varied, self._library.structure(name).variables):
            law = self._design.components[variable.name].law
            simple = isinstance(law, laws.Constant | laws.Exponential | laws.Weibull | laws.Curve)
            if variable.members or not (simple or (isinstance(law, laws.Copy) and self._has_formulas(law.name))):
                return False
        return True

    def _weights(self, name: str, values: Array, columns: Columns, time: Fraction) -> Weights:
        match law := self._design.components[name].law:
            case laws.Constant(works):
                return columns(complement(works)), columns(works)
            case laws.Copy(block):
                return self._chances(block, values, time)
            case laws.Curve(fails):
                if outside(columns(fails), "probability").any():
                    message = phrase(
                        "in some samples the probability of '{name}' at {time} h is not from 0 to 1",
                        name=name,
                        time=f"{float(time):g}",
                    )
                    raise LpmError(message, self._design.components[name].position)
                return columns(fails), columns(complement(fails))
            case laws.Weibull(shape, scale, location):
                with np.errstate(over="ignore"):
                    hazard = (np.maximum(float(time) - columns(location), 0) / columns(scale)) ** columns(shape)
            case _:
                assert isinstance(law, laws.Exponential)
                hazard = columns(law.rate) * float(time)
        return -np.expm1(-hazard), np.exp(-hazard)

    def _chances(self, name: str, values: Array, time: Fraction) -> Weights:
        """A row of Q and a row of R."""
        block, size, columns = self._centre.system_life(name), values.shape[1], self._columns(values, time)
        structure = block.structure
        weights = [
            np.array(self._weights(variable.name, values, columns, time))
            if self._is_varied(variable)
            else np.broadcast_to(np.array(fixed)[:, None], (len(fixed), size))
            for variable, fixed in zip(
                structure.variables, block.weights(lambda life: life.at(float(time)), float), strict=True
            )
        ]
        step = max(_FEWEST_AT_ONCE, _CELLS_AT_ONCE // (structure.size + 1))
        chances = np.empty((2, size))
        for start in range(0, size, step):
            chunk = [tuple(states[:, start : start + step]) for states in weights]
            evaluation = Evaluation(structure, chunk, np.ones(min(step, size - start)))
            chances[:, start : start + step] = evaluation.fails, evaluation.works
        return tuple(chances)

    def evaluated(self, asked: Asked, values: Array, in_arrays: Sequence[bool]) -> Array:
        """A row of the figure, and for each requirement one that is 1 where it is met. `in_arrays` is by row."""
        chances = functools.cache(lambda name, time: self._chances(name, values, time))

        def indicator(node: Expr) -> Array:
            kind, name, _ = node.value
            time = needed_time(self._centre, name, self._centre.values(node.args[0]) if node.args else None)
            return np.asarray(chances(name, time)[_CHANCES.index(kind)])

        columns = self._columns(values, None, indicator)
        rows = np.full((len(in_arrays), values.shape[1]), np.nan)
        if in_arrays[0]:
            rows[0] = columns(asked.quantity(self._design))
        for row, requirement in enumerate(self._design.requirements, start=1):
            if in_arrays[row]:
                rows[row] = _met(requirement, columns)
        try:
            self._fill_singly(asked, values, rows)
        except LpmError as error:
            raise type(error)(
                phrase("in one of the samples, {reason}", reason=error.message), error.problems[0].position
            ) from None
        return rows

    def _fill_singly(self, asked: Asked, values: Array, rows: Array) -> None:
        """What is still NaN, as a sweep works it out."""
        samples = np.flatnonzero(np.isnan(rows).any(axis=0))
        points = [self._at(values[:, sample].tolist()) for sample in samples]
        states = functools.cache(lambda name: steady_states(points, self._varying.components, name, asked.method))
        for place, (sample, numbers) in enumerate(zip(samples, points, strict=True)):
            assessment = Assessment(numbers, asked.method, lambda name: states(name)[place])  # noqa: B023
            for row in np.flatnonzero(np.isnan(rows[:, sample])):
                rows[row, sample] = (
                    assessment.verdict(self._design.requirements[row - 1]).passed if row else asked.value(assessment)
                )
            numbers.forget()


def _met(requirement: Requirement, columns: Columns) -> Array:
    """NaN where floats cannot tell."""
    value, bound = columns(requirement.value), columns(requirement.bound)
    with np.errstate(invalid="ignore"):
        margin = value - bound if requirement.comparison.startswith(">") else bound - value
    return np.where(np.abs(margin) > _ROUNDING * np.abs(bound), margin > 0, np.nan)
