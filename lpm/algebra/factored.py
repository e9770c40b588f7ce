"""The probability of a structure as a formula that keeps its series and parallel parts."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from math import comb
from typing import Any, NamedTuple

from lpm.algebra.formula import too_long
from lpm.base import limits
from lpm.expr import ONE, ZERO, Expr, add, complement, mul, number, power
from lpm.logic.structure import Module, Structure
from lpm.model.design import Design
from lpm.model.diagram import Diagram

# Looking for the best pivots takes time that grows quickly with the inputs.
_MOST_PIVOTED_INPUTS = 9

Pair = Sequence[Expr]
Vote = Callable[[int, int, Pair], Pair]


class _Shape(NamedTuple):
    """An "input", the "and" or "or" of independent parts, or a "pivot" with its parts if it works and if it fails."""

    kind: str
    input: int = 0
    parts: tuple[_Shape, ...] = ()


def _independent_parts(polynomial: Any) -> list[Any]:
    """The factors of a monotone function's polynomial are the functions whose AND it is."""
    ones = [1] * polynomial.context().nvars()
    return [factor / factor(*ones) for factor, _ in polynomial.factor()[1]]


def _dual(polynomial: Any) -> Any:
    return 1 - polynomial.compose(*(1 - generator for generator in polynomial.context().gens()))


def _split(polynomial: Any) -> tuple[str, list[Any]]:
    if len(parts := _independent_parts(polynomial)) > 1:
        return "and", parts
    return "or", [_dual(part) for part in _independent_parts(_dual(polynomial))]


def _inputs_of(polynomial: Any) -> list[int]:
    return [index for index, degree in enumerate(polynomial.degrees()) if degree > 0]


def _shape(polynomial: Any) -> _Shape:
    inputs = _inputs_of(polynomial)
    if len(inputs) == 1:
        return _Shape("input", inputs[0])
    kind, parts = _split(polynomial)
    if len(parts) > 1:
        return _Shape(kind, 0, tuple(map(_shape, parts)))

    def branches(pivot: int) -> list[Any]:
        return [polynomial.subs({pivot: value}) for value in (1, 0)]

    def tangle(pivot: int) -> int:
        return sum(len(_inputs_of(part)) ** 2 for branch in branches(pivot) for part in _split(branch)[1])

    pivot = min(inputs, key=tangle)
    return _Shape("pivot", pivot, tuple(map(_shape, branches(pivot))))


def _shape_of(diagram: Diagram) -> _Shape:
    from flint import fmpq_mpoly_ctx

    ring = fmpq_mpoly_ctx.get(("x", len(diagram.levels)), "lex")
    values = [ring.constant(0), ring.constant(1)]
    for height, (low, high) in diagram.nodes():
        values.append(values[low] + ring.gen(height) * (values[high] - values[low]))
    return _shape(values[diagram.roots[0]])


class _Part(NamedTuple):
    """`rank` is the earliest declaration under the part, by which factors are ordered."""

    weights: Pair
    rank: int


def _junction(kind: str, parts: Sequence[_Part]) -> _Part:
    ordered = sorted(parts, key=lambda part: part.rank)
    if kind == "and":
        works = mul(*(part.weights[1] for part in ordered))
        weights = complement(works), works
    else:
        fails = mul(*(part.weights[0] for part in ordered))
        weights = fails, complement(fails)
    return _Part(weights, ordered[0].rank if ordered else 0)


def _working(works: Expr, parts: Sequence[_Part]) -> _Part:
    return _Part((complement(works), works), min(part.rank for part in parts))


def _filled(shape: _Shape, inputs: Sequence[_Part]) -> _Part:
    if shape.kind == "input":
        return inputs[shape.input]
    parts = [_filled(part, inputs) for part in shape.parts]
    if shape.kind != "pivot":
        return _junction(shape.kind, parts)
    fails, works = inputs[shape.input].weights
    return _working(works * parts[0].weights[1] + fails * parts[1].weights[1], [inputs[shape.input], *parts])


def binomial_terms(low: int, high: int, n: int, weights: Pair) -> Expr:
    """The chance that from `low` to `high` of n like inputs work."""
    fails, works = weights
    counts = range(low, high + 1)
    return add(*(mul(number(comb(n, j)), power(works, number(j)), power(fails, number(n - j))) for j in counts))


def _vote_by_terms(k: int, n: int, weights: Pair) -> Pair:
    works = binomial_terms(k, n, n, weights)
    return complement(works), works


def shannon(diagram: Diagram, inputs: Sequence[Pair]) -> list[Expr]:
    """Every node's probability, expanded on its own input."""
    if diagram.size > limits.FORMULA_SIZE // 4:
        raise too_long()
    values = [ZERO, ONE]
    for height, children in diagram.nodes():
        leading: dict[int, list[Expr]] = {}
        for child, weight in reversed(list(zip(children, inputs[height], strict=True))):
            leading.setdefault(child, []).insert(0, weight)
        values.append(add(*(mul(add(*weights), values[child]) for child, weights in leading.items())))
    return values


def declaration_ranks(design: Design, structure: Structure) -> list[int]:
    ranks = {name: rank for rank, name in enumerate(design.components)}
    return [ranks[variable.name] for variable in structure.variables]


def factored(structure: Structure, weights: Sequence[Pair], ranks: Sequence[int], vote: Vote | None = None) -> Pair:
    """The formulas for failing and for working, from each variable's weights and place in the model.

    `vote` gives them for k out of n like inputs.
    """
    shapes: dict[Hashable, _Shape] = {}

    def combine(module: Module, inputs: list[_Part]) -> _Part:
        if module.kind == "not":
            return inputs[0]._replace(weights=inputs[0].weights[::-1])
        if module.diagram is None:
            return _junction(module.kind, inputs)
        if module.threshold and len({tuple(part.weights) for part in inputs}) == 1:
            pair = (vote or _vote_by_terms)(module.threshold, len(inputs), inputs[0].weights)
            return _Part(pair, min(part.rank for part in inputs))
        if module.monotone and len(inputs) <= _MOST_PIVOTED_INPUTS and not module.threshold:
            key = module.diagram.roots[0], *((height, *children) for height, children in module.diagram.nodes())
            if key not in shapes:
                shapes[key] = _shape_of(module.diagram)
            return _filled(shapes[key], inputs)
        return _working(shannon(module.diagram, [part.weights for part in inputs])[module.diagram.roots[0]], inputs)

    return structure.fold(list(map(_Part, weights, ranks)), combine).weights
