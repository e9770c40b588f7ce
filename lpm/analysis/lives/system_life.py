"""A structure with a life for each variable: a system, or the block that a component copies."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from lpm.analysis.numerics.evaluation import Evaluation, Slope
from lpm.analysis.numerics.precision import Arithmetic, with_enough_digits
from lpm.analysis.numerics.roots import bracketed_root
from lpm.expr.values import to_decimal, wide_context
from lpm.laws.constant import ConstantLife
from lpm.laws.exponential import ExponentialLife
from lpm.laws.life import DIGITS, Life, LifePoint
from lpm.logic.structure import Structure
from lpm.logic.sums import Weights

if TYPE_CHECKING:
    from lpm.base.arrays import Array

# A variable is a life, or has many states. The chance of each is fixed, or is that of working in a life of its own.
VariableLife = Life | tuple[Fraction | Life, ...]

_CELLS_AT_ONCE = 4_000_000
_EARLIEST, _LATEST = 1e-300, 1e300


class SystemLife(Life):
    def __init__(self, structure: Structure, parts: Sequence[VariableLife]) -> None:
        self.structure = structure
        self.parts = parts
        each = (state for part in dict.fromkeys(parts) for state in (part if isinstance(part, tuple) else [part]))
        self.lives = [life for life in each if isinstance(life, Life)]
        self.timed = any(life.timed for life in self.lives)
        self.approximate = any(life.approximate for life in self.lives)
        self.restored = any(life.restored for life in self.lives)

    def weights(self, of_life: Callable[[Life], Weights], of_chance: Callable[[Fraction], Any]) -> list[Weights]:
        known = {life: of_life(life) for life in self.lives}

        def chance(state: Fraction | Life) -> Any:
            return known[state][1] if isinstance(state, Life) else of_chance(state)

        return [tuple(map(chance, part)) if isinstance(part, tuple) else known[part] for part in self.parts]

    def _changing(self, evaluation: Evaluation) -> Iterator[tuple[Life, Slope]]:
        """Each chance that changes with time, and how the system's R responds to it."""
        for part, slopes in zip(self.parts, evaluation.slopes(), strict=True):
            for state, slope in zip(part[1:] if isinstance(part, tuple) else [part], slopes, strict=True):
                if isinstance(state, Life):
                    yield state, slope

    def constant_rate(self) -> Fraction | None:
        """The sum of the rates, if this is nothing but exponential parts in series."""
        structure = self.structure
        if len(structure.modules) != 1 or structure.modules[0].kind != "and":
            return None
        counts = Counter(self.parts[slot] for slot in structure.modules[0].inputs)
        rates = [count * life.rate for life, count in counts.items() if isinstance(life, ExponentialLife)]
        return sum(rates, Fraction(0)) if len(rates) == len(counts) < 1000 else None

    def weights_at(self, time: Fraction) -> list[Weights]:
        return self.weights(lambda life: life.precise(time)[:2], to_decimal)

    def chances(self, time: Fraction) -> tuple[Decimal, Decimal]:
        """Q and R."""

        def compute(arithmetic: Arithmetic) -> tuple[Decimal, Decimal]:
            evaluation = arithmetic.evaluate(self.structure, self.weights_at(time))
            return Decimal(evaluation.fails), Decimal(evaluation.works)

        return with_enough_digits(self.structure, compute)

    def exact_chances(self, time: Fraction) -> tuple[Fraction, Fraction] | None:
        """Q and R as fractions, if nothing depends on time."""
        chances: dict[Life, Fraction] = {life: life.works for life in self.lives if isinstance(life, ConstantLife)}
        for life in self.lives:
            if isinstance(life, SystemLife) and (inner := life.exact_chances(time)):
                chances[life] = inner[1]
            elif life not in chances and not time and not life.restored and life.at(0) == (0, 1):
                chances[life] = Fraction(1)
            elif life not in chances:
                return None
        weights = self.weights(lambda life: (1 - chances[life], chances[life]), Fraction)
        evaluation = Evaluation(self.structure, weights, Fraction(1))
        return evaluation.fails, evaluation.works

    def precise(self, time: Fraction) -> LifePoint:
        def compute(arithmetic: Arithmetic) -> LifePoint:
            points = {life: life.precise(time) for life in self.lives}
            evaluation = arithmetic.evaluate(self.structure, self.weights(lambda life: points[life][:2], to_decimal))
            chances = Decimal(evaluation.fails), Decimal(evaluation.works)
            if self.restored or not self.timed:
                return LifePoint(*chances, Decimal("NaN" if self.restored else 0))
            density = bound = arithmetic.convert(Decimal(0))
            for part, slope in self._changing(evaluation):
                if points[part].density:
                    if points[part].density.is_infinite():  # 0 times infinity has no value
                        return LifePoint(*chances, points[part].density if slope.gain > 0 else Decimal("NaN"))
                    density += slope.gain * arithmetic.convert(points[part].density)
                    bound += slope.bound * arithmetic.convert(abs(points[part].density))
            return LifePoint(*chances, Decimal(arithmetic.trusted(density, bound)))

        return with_enough_digits(self.structure, compute)

    def at(self, time: float) -> tuple[float, float]:
        evaluation = Evaluation(self.structure, self.weights(lambda life: life.at(time), float), 1.0)
        return evaluation.fails, evaluation.works

    def _in_chunks(self, times: Array, rows: int, compute: Callable[[Evaluation, dict[Life, LifePoint]], Any]) -> Array:
        import numpy as np

        step = max(1, _CELLS_AT_ONCE // (self.structure.size + 3 * len(self.lives) + 1))
        result = np.empty((rows, len(times)))
        for start in range(0, len(times), step):
            ones = np.ones(len(chunk := times[start : start + step]))
            points = {life: life.over(chunk) for life in self.lives}
            weights = self.weights(lambda life: points[life][:2], lambda chance: float(chance) * ones)  # noqa: B023
            result[:, start : start + step] = compute(Evaluation(self.structure, weights, ones), points)
        return result

    def chances_over(self, times: Array) -> Array:
        """A row of Q and a row of R."""
        return self._in_chunks(times, 2, lambda evaluation, _: (evaluation.fails, evaluation.works))

    def estimate(self, times: Array) -> tuple[LifePoint, Array]:
        def compute(evaluation: Evaluation, points: dict[Life, LifePoint]) -> Any:
            density = bound = 0 * evaluation.works
            for part, slope in self._changing(evaluation):
                density = density + slope.gain * points[part].density
                bound = bound + slope.bound * abs(points[part].density)
            return evaluation.fails, evaluation.works, density, bound

        fails, works, density, bound = self._in_chunks(times, 4, compute)
        return LifePoint(fails, works, density), ~(bound <= 1e3 * abs(density)) & (not self.restored)

    def hazard_over(self, times: Array) -> Array:
        """NaN where the system has surely failed."""
        import numpy as np

        point = self.over(times)
        with np.errstate(all="ignore"):
            hazard: Array = point.density / point.works
        for index in np.flatnonzero(point.works < 1e-250):
            with localcontext(wide_context(DIGITS)):
                _, works, density = self.precise(Fraction(times[index]))
                hazard[index] = density / works if works else math.nan
        return hazard

    def forever(self) -> tuple[Decimal, Decimal]:
        def compute(arithmetic: Arithmetic) -> tuple[Decimal, Decimal]:
            evaluation = arithmetic.evaluate(self.structure, self.weights(lambda life: life.forever(), to_decimal))
            return Decimal(evaluation.fails), Decimal(evaluation.works)

        return with_enough_digits(self.structure, compute)

    def landmarks(self) -> list[float]:
        return [mark for life in self.lives for mark in life.landmarks()]

    def life_at(self, works: float, fails: float, monotone: bool) -> float:
        """The first time at which R has fallen to a level, given as both R and Q so that neither loses digits."""

        def hazard_of(fails: float, works: float) -> float:
            return -math.log1p(-fails) if fails < 0.5 else -math.log(works) if works > 0 else math.inf

        def excess(time: float) -> float:
            """ln of the cumulative hazard over its target: nearly linear in ln t."""
            hazard = hazard_of(*self.at(time))
            return math.log(hazard) - math.log(hazard_of(fails, works)) if hazard else -math.inf

        def between(place: float) -> float:
            return excess(time * factor ** (place - 1))

        marks = self.landmarks()
        if excess(0) >= 0:
            return 0.0
        if not marks or (monotone and self.forever()[1] >= works):
            return math.inf
        time = math.sqrt(min(marks)) * math.sqrt(max(marks)) / 9 if monotone else min(marks) / 100 / len(self.parts)
        found = excess(time)
        # A system that can come back is searched in small steps, so as not to pass its first fall.
        factor = (4.0 if monotone else 1.1) if found < 0 else 0.25
        while _EARLIEST < time < (_LATEST if monotone else max(marks)):
            beyond = excess(time * factor)
            if (beyond < 0) != (found < 0):
                return time * math.pow(factor, bracketed_root(between, 1.0, 2.0, found, beyond, 2e-15) - 1)
            time, found = time * factor, beyond
            factor **= 1.3 if monotone and 1e-4 < factor < 1e4 else 1
        return math.inf if found < 0 else 0.0
