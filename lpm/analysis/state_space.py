"""A Markov chain as it is shown: named states, and one rate for each pair of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from lpm import laws
from lpm.analysis.study import Study
from lpm.base import limits
from lpm.base.phrases import phrase
from lpm.expr import ZERO, Expr, add
from lpm.laws.chained import FAILS, WORKS, Chain, Transition
from lpm.model.design import Design, Regime
from lpm.states.wiring import REMEMBERING, RESTRICTIONS, Kind, Ties, Wiring

UP, DOWN = phrase("up"), phrase("down")


class StateSpace(NamedTuple):
    """A state's condition is UP or DOWN, or else the outcome that the rest of the system sees of a group."""

    names: Sequence[str]
    conditions: Sequence[str]
    start: dict[int, Expr]
    transitions: list[Transition]
    regime: Regime
    as_written: bool = False

    @property
    def size(self) -> int:
        return len(self.names)

    def key(self, state: int) -> str:
        """What stands for a state in equations and tables."""
        return self.names[state] if self.as_written else str(state)

    def generator(self) -> list[dict[int, Expr]]:
        """The entries off the diagonal, by row."""
        rows: list[dict[int, Expr]] = [{} for _ in self.names]
        for source, target, rate in self.transitions:
            rows[source][target] = rate
        return rows


def _told_apart(names: Sequence[str]) -> list[str]:
    """States can differ in more than their names say, such as the phase of a unit in a standby group."""
    total, seen = Counter(names), Counter[str]()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if total[name] == 1 else name + f" ({seen[name]})")
    return distinct


def _shown(study: Study, chain: Chain, regime: Regime, is_two_state: bool = True) -> StateSpace:
    quantities = [study.forms.rate(rate) for rate in chain.rates]
    rates: dict[tuple[int, int], Expr] = {}
    for source, target, kind in zip(chain.sources, chain.targets, chain.kinds, strict=True):
        if (rate := quantities[kind]) is not ZERO:
            rates[source, target] = add(rates[source, target], rate) if (source, target) in rates else rate
    return StateSpace(
        _told_apart(chain.names),
        [
            (UP if label == WORKS else DOWN) if is_two_state else phrase("outcome {number}", number=label)
            for label in chain.labels
        ],
        {state: study.forms.rate(chance) for state, chance in chain.start},
        [(*pair, rates[pair]) for pair in sorted(rates)],
        regime,
    )


def lone_block(design: Design, name: str) -> laws.Markov | None:
    """The Markov block that a system is, if nothing else bears on it."""
    if not design.has_dependence:
        return None
    wiring = Wiring(design, Ties(design), name, repairs=True)
    if [element.kind for element in wiring.elements] != [Kind.UNIT]:
        return None
    law = design.components[wiring.elements[0].data].law
    return law if isinstance(law, laws.Markov) else None


def _regime_of(study: Study) -> Regime:
    if study.library.regime is Regime.FIRST_FAILURE:
        return Regime.FIRST_FAILURE
    wiring = Wiring(study.design, Ties(study.design), study.name, repairs=True)
    is_dynamic = any(element.kind in REMEMBERING | RESTRICTIONS for element in wiring.elements)
    is_repaired = any(map(study.library.reducer.is_repaired, wiring.units))
    return Regime.AVAILABILITY if is_repaired and not is_dynamic else Regime.UNREPAIRED


def system_states(study: Study, most: int = limits.CHAIN_STATES) -> StateSpace:
    """With every repair, or under `repair` up to the first failure. Dynamic gates have no repair."""
    regime = _regime_of(study)
    until_failure = regime is Regime.FIRST_FAILURE
    if block := lone_block(study.design, study.name):
        arrows = [arrow for arrow in block.arrows if not (until_failure and arrow[0] in block.down)]
        labels = [FAILS if state in block.down else WORKS for state in range(len(block.states))]
        return _shown(study, Chain.of(block.start, arrows, labels, block.states), regime)._replace(as_written=True)
    chain = study.library.under(regime).reducer.whole_chain(study.name, until_failure, named=True, most=most)
    return _shown(study, chain, regime)


def group_states(study: Study, group: str, most: int) -> StateSpace:
    """Of one of `study.groups`."""
    law = study.library.reducer.group_chain(study.name, group, most)
    return _shown(study, law.chain, study.library.regime, law.is_two_state)
