"""R, Q, the density and the hazard as sums of products of the components' own, which floats evaluate accurately."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from lpm import expr, laws
from lpm.algebra.closed_forms import ClosedForms
from lpm.base.walk import postorder
from lpm.expr import HALF, MINUS_ONE, ONE, ZERO, Expr, Op, add, make, symbol
from lpm.expr.calculus import Slopes
from lpm.logic.structure import Module, Structure
from lpm.model.diagram import Diagram

KINDS = ("reliability", "unreliability", "density", "hazard")
# The density of a diagram takes a step for each pair of its nodes.
_MOST_NODES, _MOST_NODES_PAIRED = 20_000, 300


class _Chances(NamedTuple):
    """The chance of each state, failed first, and the density of failing."""

    states: Sequence[Expr]
    density: Expr


def _junction(kind: str, inputs: Sequence[_Chances]) -> _Chances:
    needed = 1 if kind == "and" else 0
    every, some_other, density = ONE, ZERO, ZERO
    for part in reversed(inputs):
        kept, other = part.states[needed], part.states[1 - needed]
        every, some_other, density = kept * every, other + kept * some_other, part.density * every + kept * density
    return _Chances((some_other, every) if needed else (every, some_other), density)


def _weighted(weights: Sequence[Expr], values: Sequence[Expr]) -> Expr:
    return add(*(weight * value for weight, value in zip(weights, values, strict=True)))


def _of_diagram(diagram: Diagram, inputs: Sequence[_Chances]) -> _Chances:
    nodes = dict(enumerate(diagram.nodes(), start=2))
    fails, works, density = [ONE, ZERO], [ZERO, ONE], [ZERO, ZERO]
    gaps: dict[tuple[int, int], Expr] = {}

    def branches(pair: tuple[int, int]) -> list[tuple[int, int]]:
        if pair in gaps or min(pair) < 2 or pair[0] == pair[1]:
            return []
        height, children = nodes[max(pair)]
        sides = (nodes[node][1] if nodes[node][0] == height else [node] * len(children) for node in pair)
        return list(zip(*sides, strict=True))

    def gap(first: int, second: int) -> Expr:
        """The chance that the first node holds and the second does not."""
        for pair in postorder([(first, second)], branches):
            if below := branches(pair):
                gaps[pair] = _weighted(inputs[nodes[max(pair)][0]].states, [gaps[each] for each in below])
            elif pair not in gaps:
                gaps[pair] = ZERO if pair[0] == pair[1] else works[pair[0]] * fails[pair[1]]
        return gaps[first, second]

    for height, children in nodes.values():
        part = inputs[height]
        for column in (fails, works, density):
            column.append(_weighted(part.states, [column[child] for child in children]))
        if part.density is not ZERO:
            low, high = children
            density[-1] += part.density * (gap(high, low) + MINUS_ONE * gap(low, high))
    root = diagram.roots[0]
    return _Chances((fails[root], works[root]), density[root])


def _combined(module: Module, inputs: list[_Chances]) -> _Chances:
    if module.kind == "not":
        return _Chances(inputs[0].states[::-1], MINUS_ONE * inputs[0].density)
    return _of_diagram(module.diagram, inputs) if module.diagram else _junction(module.kind, inputs)


def _rest(works: Expr) -> Expr:
    scale, factors = expr.split_number(works)
    if scale == HALF.value and len(factors) == 1 and factors[0].op is Op.ERFC:
        return HALF * make(Op.ERFC, (MINUS_ONE * factors[0].args[0],))
    return expr.complement(works)


def float_form(forms: ClosedForms, structure: Structure, kind: str) -> Expr | None:
    """None if the structure is too large, or a part with many states changes with time."""
    with_density = kind in ("density", "hazard")
    largest = max((module.diagram.size for module in structure.modules if module.diagram), default=0)
    if structure.size > _MOST_NODES or (with_density and largest > _MOST_NODES_PAIRED):
        return None
    # Stand-ins keep each 1 - exp(x) in one piece while sums are collected.
    stand_ins: dict[Expr, Expr] = {}

    def stand_in(value: Expr) -> Expr:
        return value if value in (ZERO, ONE) else stand_ins.setdefault(value, symbol(f"#{len(stand_ins)}"))

    leaves = []
    for variable in structure.variables:
        chances = [weight.written() for weight in forms.weights(variable)]
        if isinstance(law := forms.design.components[variable.name].law, laws.Exponential):
            chances = [expr.decay(forms.quantity(law.rate))]  # with its rate as the model wrote it, not multiplied out
        works = add(*chances)
        if with_density and len(chances) > 1 and any(chance.timed for chance in chances):
            return None
        falling = MINUS_ONE * Slopes(works)[works] if with_density and works.timed else ZERO
        leaves.append(_Chances([stand_in(chance) for chance in (_rest(works), *chances)], stand_in(falling)))
    states, density = structure.fold(leaves, _combined)
    root = {"reliability": states[1], "unreliability": states[0]}.get(kind, density)
    if kind == "hazard":
        root = expr.divide(density, states[1])
    written = {name: value for value, name in stand_ins.items()}
    for node in expr.parts_of(root):
        written.setdefault(node, make(node.op, tuple(written[arg] for arg in node.args), node.value))
    return written[root]
