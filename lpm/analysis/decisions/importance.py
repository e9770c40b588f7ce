"""Importance of every component, from one pass down the structure."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from lpm.analysis.moment import Moment
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.numerics.evaluation import Slope
from lpm.analysis.numerics.precision import Arithmetic, with_enough_digits
from lpm.analysis.omissions import group_notes
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.laws import Discrete
from lpm.laws.life import INFINITY
from lpm.logic.diagrams.forest import Budget
from lpm.logic.sets.cut_unions import cut_unions
from lpm.logic.structure import Structure
from lpm.logic.sums import Weights

# Fussell-Vesely needs a diagram for each component, so unless it is asked for it gets only this much.
_QUICK_STEPS = 60_000
_QUICK_NODES = 1500


class Importance(NamedTuple):
    """None is a value that is undefined (0/0) or, for Fussell-Vesely, was skipped."""

    birnbaum: Decimal
    structural: Decimal
    positive_contribution: Decimal
    negative_contribution: Decimal
    criticality: Decimal | None
    fussell_vesely: Decimal | None
    raw: Decimal | None
    rrw: Decimal | None


class Ranking(NamedTuple):
    """Components by criticality, then by Birnbaum's measure."""

    moment: Moment
    fails: Decimal
    works: Decimal
    components: dict[str, Importance]
    notes: tuple[str, ...]

    @property
    def skips_fussell_vesely(self) -> bool:
        return any(note.startswith("Fussell-Vesely") for note in self.notes)


def _ratio(top: Any, bottom: Any) -> Decimal | None:
    return Decimal(top) / Decimal(bottom) if bottom else INFINITY.copy_sign(Decimal(top)) if top else None


def _birnbaum(slopes: Sequence[Slope], weights: Weights, working: frozenset[int], arithmetic: Arithmetic) -> Any:
    """R given that the component works, less R given that it does not."""
    if len(slopes) == 1:
        return arithmetic.trusted(*slopes[0])
    gain = bound = weights[0] - weights[0]
    for sign, states in ((1, working), (-1, frozenset(range(len(weights))) - working)):
        total = sum(weights[state] for state in states)
        for state in states - {0}:
            share = weights[state] / total if total else arithmetic.convert(Decimal(1) / len(states))
            gain += sign * share * slopes[state - 1].gain
            bound += share * slopes[state - 1].bound
    return arithmetic.trusted(gain, bound)


def _structural(structure: Structure) -> dict[str, Decimal]:
    """Birnbaum's measure when all states are equally likely."""

    def compute(arithmetic: Arithmetic) -> dict[str, Decimal]:
        even = {count: [Decimal(1) / count] * count for count in {variable.states for variable in structure.variables}}
        evaluation = arithmetic.evaluate(structure, [even[variable.states] for variable in structure.variables])
        return {
            name: Decimal(_birnbaum(slopes, weights, working, arithmetic))
            for variable, slopes, weights in zip(
                structure.variables, evaluation.slopes(), evaluation.slots, strict=False
            )
            for name, working in variable.components()
        }

    return with_enough_digits(structure, compute)


def _fussell_vesely(
    numbers: NumericModel, structure: Structure, moment: Moment, insist: bool
) -> dict[str, Decimal | None]:
    steps = numbers.library.options.nodes_that_fit(1) // 5 if insist else _QUICK_STEPS
    budget = Budget(steps, "Fussell-Vesely needs more than --max-nodes and --max-memory allow")
    budget.spend(
        steps + 1 if not insist and any(m.diagram and m.diagram.size > _QUICK_NODES for m in structure.modules) else 0
    )

    def compute(arithmetic: Arithmetic) -> dict[str, Decimal | None]:
        evaluation = arithmetic.evaluate(structure, moment.weights(numbers, structure.variables))
        zero, one = arithmetic.convert(Decimal(0)), arithmetic.convert(Decimal(1))
        unions = cut_unions(structure, evaluation.slots, zero, one, budget)
        names = (name for variable in structure.variables for name, _ in variable.components())
        return {name: _ratio(unions.get(name, zero), evaluation.fails) for name in names}

    return with_enough_digits(structure, compute)


def importance(numbers: NumericModel, name: str, moment: Moment, fussell_vesely: bool | None = None) -> Ranking:
    """Fussell-Vesely is left out if `fussell_vesely` is false, or if it is None and the system is large."""
    library = moment.library(numbers)
    structure = library.structure(name)
    structural = _structural(structure)
    unions: dict[str, Decimal | None] = {}
    notes: tuple[str, ...] = ()
    try:
        unions = {} if fussell_vesely is False else _fussell_vesely(numbers, structure, moment, bool(fussell_vesely))
    except LimitError:
        if fussell_vesely:
            raise
        notes = (phrase("Fussell-Vesely is skipped for size; --fussell-vesely works it out."),)
    notes += group_notes(library, name)

    def compute(arithmetic: Arithmetic) -> Ranking:
        evaluation = arithmetic.evaluate(structure, moment.weights(numbers, structure.variables))
        fails, found = evaluation.fails, {}
        for variable, slopes, weights in zip(structure.variables, evaluation.slopes(), evaluation.slots, strict=False):
            law = numbers.design.components[variable.name].law
            for part, working in (
                variable.components() if not (isinstance(law, Discrete) and law.kind == "draw") else ()
            ):
                birnbaum = _birnbaum(slopes, weights, working, arithmetic)
                gain = birnbaum * sum(weight for state, weight in enumerate(weights) if state not in working)
                loss = birnbaum * sum(weights[state] for state in working)
                found[part] = Importance(
                    birnbaum=Decimal(birnbaum),
                    structural=structural[part],
                    positive_contribution=Decimal(gain),
                    negative_contribution=-Decimal(loss),
                    criticality=_ratio(gain, fails),
                    fussell_vesely=unions.get(part),
                    raw=_ratio(arithmetic.trusted(fails + loss, fails), fails),
                    rrw=_ratio(fails, arithmetic.trusted(fails - gain, fails)),
                )
        # Ranked on rounded values, so that like components stay in the order of the model.
        ranked = sorted(
            (part for part in numbers.design.components if part in found),
            key=lambda part: [
                -Decimal(f"{value or 0:.11e}") for value in (found[part].criticality, found[part].birnbaum)
            ],
        )
        return Ranking(moment, Decimal(fails), Decimal(evaluation.works), {part: found[part] for part in ranked}, notes)

    return with_enough_digits(structure, compute)
