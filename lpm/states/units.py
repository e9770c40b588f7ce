"""The chain of one component on its own, from its law and its repair."""

from __future__ import annotations

from collections.abc import Callable
from typing import assert_never

from lpm import laws
from lpm.base.errors import MissingValueError, NoClosedFormError, blaming
from lpm.base.phrases import phrase
from lpm.expr import ONE, ZERO, Expr, add, complement
from lpm.laws import Law
from lpm.laws.chained import FAILS, WORKS, Chain, rate_of_law
from lpm.model.design import Component, Design
from lpm.states.lumping import lumped
from lpm.states.standby import Workshop, cold_chain, standby_chain


class NotMarkovError(NoClosedFormError):
    """A law is not made of constant rates, and so cannot be part of a chain."""


def in_stages(rates: tuple[Expr, ...]) -> Chain:
    arrows = [(stage, stage + 1, rate) for stage, rate in enumerate(rates)]
    names = [
        phrase("up"),
        *(phrase("stage {number}", number=stage + 1) for stage in range(1, len(rates))),
        phrase("down"),
    ]
    return Chain.of([(0, ONE)], arrows, [WORKS] * len(rates) + [FAILS], names)


def _renewed(chain: Chain, rate: Expr) -> Chain:
    """With a repair from each down state back to the start."""
    down = [state for state, label in enumerate(chain.labels) if label == FAILS]
    repairs = [(state, fresh, rate * chance) for state in down for fresh, chance in chain.start if fresh != state]
    return Chain.of(chain.start, [*chain.transitions(), *repairs], chain.labels, chain.names)


class UnitChains:
    """Like components get the very same chain. `of_block(name, until_failure)` gives that of a block that is copied."""

    def __init__(self, design: Design, repairs: bool, of_block: Callable[[str, bool], Chain]) -> None:
        self._design, self._repairs, self._of_block = design, repairs, of_block
        self._exclusive = {group[0]: group for group in design.exclusive}
        self._known: dict[tuple[Law, Expr | None, int | None], Chain] = {}

    def of(self, name: str) -> Chain:
        if name in self._exclusive:
            return self._one_of(self._exclusive[name])
        component = self._design.components[name]
        key = self._law(name), component.repair if self._repairs else None, component.crews
        if key not in self._known:
            with blaming(name, component.position):
                self._known[key] = self._repaired(key[0], component) if key[1] else self._unrepaired(key[0])
        return self._known[key]

    def _law(self, name: str) -> Law:
        component = self._design.components[name]
        if component.law is None:
            raise MissingValueError(phrase("component '{name}' has no law", name=name), component.position)
        return component.law

    def _one_of(self, members: tuple[str, ...]) -> Chain:
        chances = [law.works for law in map(self._law, members) if isinstance(law, laws.Constant)]
        start = enumerate([complement(add(*chances)), *chances])
        return Chain.of(start, (), [FAILS] + [WORKS] * len(members), ["none", *members])

    def _repaired(self, law: Law, component: Component) -> Chain:
        assert component.repair
        workshop = Workshop(component.repair, component.crews)
        if isinstance(law, laws.Standby):
            return standby_chain(law, _unit_rate(law.life), workshop)
        if isinstance(law, laws.Cold):
            return lumped(cold_chain([self.life(unit) for unit in law.units], law.dormant, law.switch, workshop))
        return _renewed(self.life(law), component.repair)

    def _unrepaired(self, law: Law) -> Chain:
        if isinstance(law, laws.Copy):
            return self._of_block(law.name, False)
        if isinstance(law, laws.Markov):
            arrows = [arrow for arrow in law.arrows if self._repairs or not law.is_repair(*arrow[:2])]
            labels = [FAILS if state in law.down else WORKS for state in range(len(law.states))]
            return Chain.of(law.start, arrows, labels, law.states)
        if isinstance(law, laws.Discrete):
            return Chain.of(
                enumerate(law.probabilities), (), [FAILS, *[WORKS] * (len(law.states) - 2), FAILS], law.states
            )
        return self.life(law)

    def life(self, law: Law) -> Chain:
        """Up to the first failure."""
        match law := laws.known(law):
            case laws.Constant(works) if works is not ONE:
                return Chain.of(
                    [(0, works), (1, complement(works))], [(0, 1, ZERO)], [WORKS, FAILS], [phrase("up"), phrase("down")]
                )
            case laws.LifeLaw():
                if rates := law.stage_rates():
                    return in_stages(rates)
                kind = law.describe().name
            case laws.Equivalent():
                return in_stages((rate_of_law(law),))
            case laws.Standby() if law.n == 1 and not isinstance(law.life, laws.Exponential):
                return self.life(laws.Cold((law.life,) * (len(law.policy) + 1), law.dormant, law.switch))
            case laws.Standby():
                return standby_chain(law, _unit_rate(law.life))
            case laws.Cold(units, dormant, switch):
                return lumped(cold_chain([self.life(unit) for unit in units], dormant, switch))
            case laws.Copy(name):
                return self._of_block(name, True)
            case laws.Curve() | laws.Discrete() | laws.Markov() | laws.Chained():
                kind = type(law).__name__.lower()
            case _:
                assert_never(law)
        raise _not_exponential(kind)


def _not_exponential(kind: str) -> NotMarkovError:
    return NotMarkovError(
        phrase(
            "its {law} law is not exponential, as it must be in a Markov chain; lpm simulate gives an estimate",
            law=kind,
        )
    )


def _unit_rate(life: Law) -> Expr:
    if not isinstance(life, laws.LifeLaw):
        return rate_of_law(life)
    rates = life.stage_rates()
    if len(rates) != 1:
        raise _not_exponential(life.describe().name)
    return rates[0]
