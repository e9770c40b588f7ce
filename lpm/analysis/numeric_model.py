"""A design with values for its parameters: the life of every law and system, and their means."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, assert_never, cast

from lpm import laws
from lpm.analysis.lives.system_life import SystemLife, VariableLife
from lpm.base.errors import LimitError, LpmError, MissingValueError, NoClosedFormError, blaming
from lpm.base.phrases import phrase
from lpm.expr import Op
from lpm.expr.values import Values, to_decimal, wide_context
from lpm.laws import Law
from lpm.laws.chained import WORKS, Chain
from lpm.laws.constant import ConstantLife
from lpm.laws.exponential import ExponentialLife
from lpm.laws.life import DIGITS, INFINITY, Life
from lpm.logic.library import Library
from lpm.logic.variables import Variable
from lpm.model.design import Regime

if TYPE_CHECKING:
    from lpm.analysis.lives.chained import ChainLife
    from lpm.analysis.lives.exact_forms import ExactForms

_MOST_LAWS_EXPANDED = 20_000


class Mean(NamedTuple):
    """`exact` is the value as a fraction where it is rational. A `numeric` value comes from quadrature."""

    value: Decimal
    exact: Fraction | None = None
    numeric: bool = False


class NumericModel:
    def __init__(
        self,
        library: Library,
        values: Values | None = None,
        shared: dict[Law, Life] | None = None,
        is_shared: Callable[[Law], bool] = lambda law: False,
    ) -> None:
        """The points of a sweep keep in `shared` the lives of the laws that are the same for them all."""
        self.library = library
        self.design = library.design
        self.values = values or Values(self.design.parameters)
        self._shared, self._is_shared = {} if shared is None else shared, is_shared
        self.forget()

    def forget(self) -> None:
        """Let go of everything that has been worked out."""
        self._lives: dict[Law, Life] = {}
        self._systems: dict[str, SystemLife] = {}
        self._means: dict[str, Mean | None] = {}
        self._forms: ExactForms | None = None
        self._chains: dict[Chain, tuple[ChainLife, ...]] = {}
        self._others: dict[Regime, NumericModel] = {}

    def under(self, regime: Regime) -> NumericModel:
        """The same values under another regime."""
        if regime is self.library.regime:
            return self
        if regime not in self._others:
            self._others[regime] = NumericModel(self.library.under(regime), self.values)
        return self._others[regime]

    def chain_lives(self, chain: Chain, labels: int = 2) -> tuple[ChainLife, ...]:
        """One for each label."""
        from lpm.analysis.lives.chained import ChainLife
        from lpm.analysis.lives.staged import StagedLife
        from lpm.states.solution.numeric import NumericChain

        if chain not in self._chains:
            numeric = NumericChain(chain, labels, lambda rate: self.forms.rate(rate).value)
            try:
                closed = [StagedLife(self.forms.chance(chain, label)) for label in range(labels)]
            except (NoClosedFormError, LimitError):
                closed = []
            self._chains[chain] = tuple(
                ChainLife(numeric, label, closed[label] if closed else None) for label in range(labels)
            )
        return self._chains[chain]

    @property
    def forms(self) -> ExactForms:
        if self._forms is None:
            from lpm.analysis.lives.exact_forms import ExactForms

            self._forms = ExactForms(self.library, self.values, lambda law: self.mean_of_law(law).value)
        return self._forms

    def law_of(self, name: str) -> Law:
        component = self.design.components[name]
        if component.law is None:
            example = (
                phrase('<float value="0.01"/> in its <define-basic-event>') if self.design.from_xml else "prob(0.99)"
            )
            raise MissingValueError(
                phrase(
                    "component '{name}' has no law, so there is no number; give it one, such as {example}",
                    name=name,
                    example=example,
                ),
                component.position,
            )
        return component.law

    def component(self, name: str) -> Life:
        law = self.law_of(name)
        if life := self._lives.get(law) or self._shared.get(law):
            return life
        if isinstance(law, laws.Curve):
            from lpm.analysis.lives.given_curve import CurveLife

            return self._lives.setdefault(law, CurveLife(law.fails, self.values, self.design.components[name]))
        with blaming(name, self.design.components[name].position):
            return self.life(law)

    def part(self, variable: Variable) -> VariableLife:
        if variable.members:
            chances = [
                self.values(law.works) for law in map(self.law_of, variable.members) if isinstance(law, laws.Constant)
            ]
            return 1 - sum(chances, Fraction(0)), *chances
        if variable.state_names and isinstance(law := self.law_of(variable.name), laws.Discrete):
            return tuple(map(self.values, law.probabilities))
        if variable.state_names and isinstance(law := self.law_of(variable.name), laws.Chained):
            return self.chain_lives(law.chain, variable.states)
        return self.component(variable.name)

    def system_life(self, name: str) -> SystemLife:
        if name not in self._systems and name in self.design.missions:
            self._systems[name] = self._mission_life(name)
        if name not in self._systems:
            structure = self.library.structure(name)
            self._systems[name] = SystemLife(structure, [self.part(variable) for variable in structure.variables])
        return self._systems[name]

    def _mission_life(self, name: str) -> SystemLife:
        from lpm.analysis.lives.phased import MissionLife, RatesByPhase, states_of
        from lpm.logic.phases import mission_structures

        mission = self.design.missions[name]
        structures, phases_of = mission_structures(self.library, name)
        ends = [self.values(end) for end in mission.ends]
        states: dict[str, VariableLife] = {}
        for part, phases in phases_of.items():
            life = self.component(part)
            if rates := mission.rates_of(self.design.components[part].law, part):
                life = RatesByPhase(ends, [self.values(rate) for rate in rates])
            states[part] = states_of(life, [ends[phase] for phase in phases])
        stages = [SystemLife(each, [states.get(v.name) or self.part(v) for v in each.variables]) for each in structures]
        return MissionLife(stages, ends)

    def life(self, law: Law) -> Life:
        lives = self._shared if self._is_shared(law) else self._lives
        if law not in lives:
            lives[law] = self._life(law)
        return lives[law]

    def _life(self, law: Law) -> Life:
        value = self.values
        match law := laws.known(law):
            case laws.LifeLaw():
                return law.life(value)
            case laws.Copy(name):
                return self.system_life(name)
            case laws.Equivalent(life):
                return ExponentialLife(value(self.forms.equivalent_rate(life)))
            case laws.Cold() | laws.Standby():
                return self._spared(law)
            case laws.Chained(chain):
                return self.chain_lives(chain)[WORKS]
            case laws.Curve() | laws.Discrete() | laws.Markov():
                raise LpmError(phrase("this law has no life"))
            case _:
                assert_never(law)

    def _spared(self, law: laws.Cold | laws.Standby) -> Life:
        from lpm.analysis.lives.staged import StagedLife

        if isinstance(law, laws.Cold) and len(law.units) == 1:
            return self.life(law.units[0])
        inner = law.units if isinstance(law, laws.Cold) else (law.life,)
        try:
            return StagedLife(self.forms.survival(law))
        except (NoClosedFormError, LimitError):
            if isinstance(law, laws.Standby) and not law.is_sum_of_lives and law.n > 1:
                return self.chain_lives(self.forms.standby_chain(law))[WORKS]
        try:
            return self.chain_lives(self.library.reducer.units.life(law))[WORKS]
        except (NoClosedFormError, LimitError):
            if self.values(law.dormant):
                raise
        if any(self.life(part).approximate for part in inner):
            raise LimitError(
                phrase(
                    "a sum of sums that have no closed form is too much for quadrature; use one cold(...), or simulate"
                )
            )
        from lpm.analysis.lives.convolved import sum_of, switched_sum

        if isinstance(law, laws.Cold):
            return sum_of([self.life(unit) for unit in law.units], self.values(law.switch))
        return switched_sum(self.life(law.life), len(law.policy), self.values(law.switch))

    def mean_of_law(self, law: Law) -> Mean:
        return self._mean(law, self.life(law))

    def mean(self, name: str) -> Mean | None:
        """None where nothing has a life: every law is a plain probability, or some part can come back."""
        if name in self.design.missions:
            return None
        if name not in self._means:
            block = self.system_life(name)
            ageless = all(isinstance(part, ConstantLife) and part.works == 1 for part in block.parts)
            has_life = (block.timed or ageless) and not block.restored
            self._means[name] = self._mean(laws.Copy(name), block) if has_life else None
        return self._means[name]

    def _mean(self, law: Law, life: Life) -> Mean:
        with localcontext(wide_context(DIGITS)):
            if isinstance(life, SystemLife) and (rate := life.constant_rate()):
                return Mean(to_decimal(1 / rate), 1 / rate if self.values.exact else None)
            if life.forever()[1] > 0:
                return Mean(INFINITY)
            if not isinstance(life, SystemLife) or len(life.lives) <= _MOST_LAWS_EXPANDED:
                with contextlib.suppress(NoClosedFormError, LimitError):
                    if (mean := self.forms.mean(law)) and mean.op is Op.NUMBER:
                        return Mean(to_decimal(mean.value), mean.value if self.values.exact else None)
                    if mean:
                        from lpm.expr.balls import constant_value

                        return Mean(constant_value(mean))
        if (mean_time := _mean_of_lone_chain(life)) is not None:
            return Mean(mean_time)
        with localcontext(wide_context(DIGITS)):
            if life.has_infinite_mean():
                return Mean(INFINITY)
        if not (marks := life.landmarks()):
            return Mean(Decimal(0))
        from lpm.analysis.numerics.quadrature import mean_life

        curve = life.chances_over if isinstance(life, SystemLife) else life.over
        return Mean(Decimal(mean_life(lambda times: curve(times)[1], marks)), numeric=True)


def _mean_of_lone_chain(life: Life) -> Decimal | None:
    from lpm.analysis.lives.chained import ChainLife

    while (
        isinstance(life, SystemLife)
        and not life.structure.modules
        and isinstance(life.parts[life.structure.root], Life)
    ):
        life = cast(Life, life.parts[life.structure.root])
    return life.chain.mean_working_time() if isinstance(life, ChainLife) else None
