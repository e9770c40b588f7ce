"""A system's failure rate by named block."""

from __future__ import annotations

from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from lpm.analysis.availability.methods import steady_state
from lpm.analysis.decisions.importance import Ranking
from lpm.analysis.numeric_model import NumericModel
from lpm.base.errors import LimitError
from lpm.base.phrases import phrase
from lpm.base.walk import postorder
from lpm.expr.values import wide_context
from lpm.laws.life import DIGITS
from lpm.logic.repair.repairable import require_independent
from lpm.model.design import Chart, Design
from lpm.model.gates import Gate
from lpm.structures.copies import components_under

_MOST_BLOCKS = 300


class BlockRate(NamedTuple):
    """`rate` and `mean` are the block's own: its hazard and MTTF, or in the steady state its failure rate and MTBF.
    `share` is the part of the system's failures that its components set off."""

    name: str
    depth: int
    rate: Decimal | None
    mean: Decimal | None
    share: Decimal | None


def _named_parts(design: Design, name: str) -> list[str]:
    """The names that a block's own definition uses, looking through the inner names of diagrams and charts."""

    def is_named(gate: Gate) -> bool:
        owner = design.definitions[gate.data].owner if gate.op == "ref" and gate.data in design.definitions else None
        return (
            gate.op == "ref"
            and ":" not in gate.data
            and not (owner and isinstance(design.definitions[owner].scheme, Chart))
        )

    gates = postorder([design.definitions[name].gate], lambda gate: () if is_named(gate) else design.inputs_of(gate))
    return list(dict.fromkeys(gate.data for gate in gates if is_named(gate)))


def _tree(design: Design, system: str) -> dict[str, int]:
    """Each block once, with its depth. Components are listed only beside blocks, or if there is nothing else."""
    depths: dict[str, int] = {}
    pending = [(system, 0)]
    while pending:
        name, depth = pending.pop()
        if name not in depths:
            depths[name] = depth
            parts = _named_parts(design, name) if name in design.definitions else []
            if not depth or any(part in design.definitions for part in parts):
                pending += [(part, depth + 1) for part in reversed(parts)]
        if len(depths) > _MOST_BLOCKS:
            raise LimitError(
                phrase("a breakdown may have at most {most} rows; choose a part with --system", most=_MOST_BLOCKS)
            )
    return depths


def breakdown(numbers: NumericModel, system: str, ranking: Ranking) -> list[BlockRate]:
    design, moment = numbers.design, ranking.moment
    require_independent(moment.library(numbers), system, phrase("the failure rate by block"))
    variables = numbers.library.structure(system).variables
    rows = []
    with localcontext(wide_context(DIGITS)):
        flows = {
            variable.name: density * ranking.components[variable.name].birnbaum
            for variable, density in zip(variables, moment.densities(numbers, variables), strict=True)
            if density.is_normal()
        }
        total = sum(flows.values())
        for name, depth in _tree(design, system).items():
            if moment.steady:
                state = steady_state(numbers, name)
                rate, mean = state.failure_rate, state.mtbf
            else:
                _, works, density = numbers.system_life(name).precise(moment.time or Fraction(0))
                life = numbers.mean(name)
                rate, mean = density / works if life and works and not density.is_nan() else None, life and life.value
            share = (
                sum(flows.get(part, Decimal(0)) for part in components_under(design, name)) / total if total else None
            )
            rows.append(BlockRate(name, depth, rate, mean, None if share is None else Decimal(share)))
    return rows
