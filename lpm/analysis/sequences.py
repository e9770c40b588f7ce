"""The chance of every sequence of an event tree, from one diagram with a root for each."""

from __future__ import annotations

from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from lpm.analysis.moment import Moment
from lpm.analysis.numeric_model import NumericModel
from lpm.analysis.numerics.evaluation import Evaluation
from lpm.expr.values import to_decimal, wide_context
from lpm.laws import Constant
from lpm.laws.life import DIGITS
from lpm.logic.compile.compiler import compile_together
from lpm.logic.sums import node_values
from lpm.model.design import Definition, Design
from lpm.model.event_trees import EventTree
from lpm.model.gates import FALSE, TRUE, ref

_MOST_NODES_IN_DECIMALS = 300_000


class SequenceChance(NamedTuple):
    """`rest` is the chance that it does not occur. One that is `impossible` has the chance 0 at every time."""

    chance: Decimal
    rest: Decimal
    impossible: bool


def _with_certainties(numbers: NumericModel) -> Design:
    """Events of probability 0 or 1 become constants. Plant models switch whole systems off with them."""
    design = numbers.library.written
    certain = {
        name: Definition(name, TRUE if works else FALSE)
        for name, component in design.components.items()
        if isinstance(component.law, Constant) and (works := numbers.values(component.law.works)) in (0, 1)
    }
    return design.replaced(definitions={**design.definitions, **certain})


def sequence_chances(numbers: NumericModel, tree: EventTree, time: Fraction | None) -> dict[str, SequenceChance]:
    """Times the tree's frequency, if it has one."""
    gates = [ref(system) for system in tree.systems]
    parts, top = compile_together(_with_certainties(numbers), gates, numbers.library.options)
    with localcontext(wide_context(DIGITS)):
        kind = Decimal if parts.size + top.size <= _MOST_NODES_IN_DECIMALS else float
        weights = [tuple(map(kind, pair)) for pair in Moment(time, False).weights(numbers, parts.variables)]
        slots = Evaluation(parts, weights, kind(1)).slots
        inputs = [slots[slot] for slot in top.inputs]
        fails, works = (node_values(top, inputs, ends) for ends in ((kind(1), kind(0)), (kind(0), kind(1))))
        scale = to_decimal(numbers.values(tree.frequency)) if tree.frequency else Decimal(1)
        return {
            sequence: SequenceChance(scale * Decimal(fails[root]), Decimal(works[root]), root == 1)
            for sequence, root in zip(tree.sequences, top.roots, strict=True)
        }
