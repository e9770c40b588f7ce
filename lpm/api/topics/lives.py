"""A system's reliability and lives as numbers, without repair."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import localcontext
from fractions import Fraction
from typing import TYPE_CHECKING, Any, overload

from lpm.analysis.indicators import CHARACTERISTIC, needed_time, phase_chances, reliable_life
from lpm.api.amounts import amount, reliability_level
from lpm.api.origins import Value
from lpm.api.topics.base import Topic
from lpm.base.errors import LpmError
from lpm.base.isolation import isolated_methods
from lpm.expr.values import wide_context
from lpm.laws.life import DIGITS

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import numpy as np
    from numpy.typing import NDArray

    from lpm.analysis.residual import ResidualLife

    Floats = NDArray[np.float64]
    Times = Sequence[float] | NDArray[Any]


@isolated_methods
class LifeMethods(Topic):
    def _at(self, time: Value | Times | None, one: Callable[[Fraction], Any], many: Callable[[Floats], Any]) -> Any:
        study = self._study
        if time is None or isinstance(time, str) or not hasattr(time, "__len__"):
            with localcontext(wide_context(DIGITS)):
                return float(one(needed_time(study.numbers, study.name, study.time(time))))
        import numpy as np

        try:
            times = np.asarray(time, dtype=float)
        except (TypeError, ValueError):
            raise LpmError("an array of times must hold numbers, in hours") from None
        if not (np.isfinite(times) & (times >= 0)).all():
            raise LpmError("times must be finite and 0 or more")
        return many(times.ravel()).reshape(times.shape)

    def _from_age(self, age: Value) -> ResidualLife:
        from lpm.analysis.residual import ResidualLife

        study = self._study
        return ResidualLife(study.numbers, study.name, amount(study.numbers, age, "the age"))

    @overload
    def reliability(self, time: Value | None = None, *, age: Value | None = None) -> float: ...
    @overload
    def reliability(self, time: Times, *, age: Value | None = None) -> Floats: ...
    def reliability(self, time: Value | Times | None = None, *, age: Value | None = None) -> Any:
        """R(t), without repair: a float for one time, an array for an array of hours.

        With `age`, it is the chance of lasting that much longer, given survival to the age.

        Source: Barlow and Proschan, Statistical Theory of Reliability and Life Testing, 1975.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> system.reliability(1000)
        0.600423599...
        >>> system.reliability(2000, age=1000)
        0.161711472...
        """
        if age is not None:
            life = self._from_age(age)
            return self._at(time, lambda time: life.precise(time).works, lambda times: life.over(times).works)
        block = self._study.numbers.system_life(self._study.name)
        return self._at(time, lambda time: block.chances(time)[1], lambda times: block.chances_over(times)[1])

    @overload
    def unreliability(self, time: Value | None = None, *, age: Value | None = None) -> float: ...
    @overload
    def unreliability(self, time: Times, *, age: Value | None = None) -> Floats: ...
    def unreliability(self, time: Value | Times | None = None, *, age: Value | None = None) -> Any:
        """Q(t) = 1 - R(t), worked out on its own so that a small value keeps its digits.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> system.unreliability("1 s")
        7.716047...e-14
        """
        if age is not None:
            life = self._from_age(age)
            return self._at(time, lambda time: life.precise(time).fails, lambda times: life.over(times).fails)
        block = self._study.numbers.system_life(self._study.name)
        return self._at(time, lambda time: block.chances(time)[0], lambda times: block.chances_over(times)[0])

    @overload
    def density(self, time: Value | None = None) -> float: ...
    @overload
    def density(self, time: Times) -> Floats: ...
    def density(self, time: Value | Times | None = None) -> Any:
        """The density of the life, -dR/dt, per hour.

        Source: Rausand and Høyland, System Reliability Theory, 2nd edition, 2004.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> system.density(1000)
        0.000465088...
        """
        block = self._study.numbers.system_life(self._study.name)
        return self._at(time, lambda time: block.precise(time).density, lambda times: block.over(times).density)

    @overload
    def hazard(self, time: Value | None = None) -> float: ...
    @overload
    def hazard(self, time: Times) -> Floats: ...
    def hazard(self, time: Value | Times | None = None) -> Any:
        """The density over R(t), per hour. NaN where the system has surely failed.

        Source: Rausand and Høyland, System Reliability Theory, 2nd edition, 2004.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> system.hazard(1000)
        0.000774600...
        """
        block = self._study.numbers.system_life(self._study.name)

        def at_one(time: Fraction) -> Any:
            _, works, density = block.precise(time)
            return density / works if works else math.nan

        return self._at(time, at_one, block.hazard_over)

    def mttf(self, *, age: Value | None = None) -> float | None:
        """The mean life without repair: `math.inf` if it is not finite, and None where no component ages.

        With `age`, it is the mean residual life, given survival to the age.

        Source: Rausand and Høyland, System Reliability Theory, 2nd edition, 2004.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> system.mttf()
        1500.0
        >>> round(system.mttf(age=1000), 3)
        1112.7
        """
        with localcontext(wide_context(DIGITS)):
            mean = self._study.numbers.mean(self._study.name) if age is None else self._from_age(age).mean()
        return float(mean.value) if mean else None

    def reliable_life(self, reliability: Value) -> float | None:
        """The time at which R falls to this level: 0.9 gives B10 and 0.5 the median.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> round(system.reliable_life(0.75), 3)
        693.147
        """
        level = reliability_level(self._study.numbers, reliability, "the reliability")
        return reliable_life(self._study.numbers, self._study.name, level)

    def characteristic_life(self) -> float | None:
        """The time at which R falls to 1/e.

        >>> system = lpm.loads("component A: exp(1e-3); system A").system()
        >>> round(system.characteristic_life(), 6)
        1000.0
        """
        return reliable_life(self._study.numbers, self._study.name, CHARACTERISTIC)

    def phases(self) -> dict[str, float]:
        """Of a phased mission, the chance of getting through each phase and all before it. Else it is empty.

        Source: Esary and Ziehms, Reliability analysis of phased missions, 1975.

        >>> text = "component A, B: prob(0.5); phases S { wait for 8 h: A | B; land for 1 h: A & B }"
        >>> lpm.loads(text).system().phases()
        {'wait': 0.75, 'land': 0.25}
        """
        return {phase.name: float(phase.works) for phase in phase_chances(self._study.numbers, self._study.name)}

    def simulate(
        self, time: Value | None = None, *, runs: int = 100_000, seed: int = 0, executor: Executor | None = None
    ) -> dict[str, Any]:
        """Monte Carlo with 95 % intervals. The result is the same on any `concurrent.futures` executor, or none.

        Source: Zio, The Monte Carlo Simulation Method for System Reliability and Risk Analysis, 2013.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> low, high = system.simulate(1000, runs=10_000)["interval"]
        >>> low < system.reliability(1000) < high
        True
        """
        from lpm.api.answers.simulation import simulation

        found = simulation(self._study, time, runs, seed, executor, with_exact=False).floats()
        del found["exact"]
        return found
