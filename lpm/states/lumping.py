"""Merging the states that have the same future: the coarsest ordinary lumping (Kemeny and Snell).

It is exact for all values of the parameters, because rates are compared as sums of their symbolic terms.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm

from lpm.expr import ZERO, Expr, add, split_number, terms_of
from lpm.laws.chained import Chain

# Lumping only saves work later, so it is given up once it has read this many transitions.
_MOST_WORK = 1_500_000
_LARGEST = 150_000


def _as_integers(rates: Sequence[Expr], most_added: int) -> list[int]:
    """Integers that add as the rates do: each distinct term has a field of bits for its coefficient."""
    terms = [[split_number(term) for term in terms_of(rate)] for rate in rates]
    scales = [scale for parts in terms for scale, _ in parts]
    unit = lcm(*(scale.denominator for scale in scales))
    width = int(max(map(abs, scales), default=0) * unit * most_added).bit_length() + 2
    fields: dict[frozenset[Expr], int] = {}
    return [
        sum(int(scale * unit) << width * fields.setdefault(frozenset(factors), len(fields)) for scale, factors in parts)
        for parts in terms
    ]


def _blocks(chain: Chain) -> Sequence[int] | None:
    amounts = _as_integers(chain.rates, len(chain.sources))
    rows: list[list[tuple[int, int]]] = [[] for _ in range(chain.size)]
    for source, target, kind in zip(chain.sources, chain.targets, chain.kinds, strict=True):
        rows[source].append((target, amounts[kind]))
    blocks, count = chain.labels, len(set(chain.labels))
    for _ in range(_MOST_WORK // (len(chain.sources) + 1)):
        found: dict[tuple[int, frozenset[tuple[int, int]]], int] = {}
        refined = []
        for own, row in zip(blocks, rows, strict=True):
            totals: dict[int, int] = {}
            for target, amount in row:
                if (block := blocks[target]) != own:
                    totals[block] = totals.get(block, 0) + amount
            refined.append(found.setdefault((own, frozenset(totals.items())), len(found)))
        if len(found) == chain.size:
            return None
        if len(found) == count:
            return refined
        blocks, count = refined, len(found)
    return None


def lumped(chain: Chain) -> Chain:
    """A merged state takes the name of its first member. A very large chain is left as it is."""
    if len(chain.sources) > _LARGEST:
        return chain
    blocks = _blocks(chain) or range(chain.size)
    firsts: dict[int, int] = {}
    for state, block in enumerate(blocks):
        firsts.setdefault(block, state)
    rates: dict[tuple[int, int], list[Expr]] = {}
    for source, target, rate in chain.transitions():
        if firsts[blocks[source]] == source and blocks[source] != blocks[target]:
            rates.setdefault((blocks[source], blocks[target]), []).append(rate)
    start: dict[int, Expr] = {}
    for state, chance in chain.start:
        start[blocks[state]] = add(start.get(blocks[state], ZERO), chance)
    return Chain.of(
        start.items(),
        ((*pair, add(*parts) if len(parts) > 1 else parts[0]) for pair, parts in rates.items()),
        [chain.labels[state] for state in firsts.values()],
        [chain.names[state] for state in firsts.values()] if chain.names else (),
    )
