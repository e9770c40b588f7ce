"""A model's own way of writing things, which its formulas follow."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction

from lpm.expr import ONE, Expr, Op, parts_of, symbols_in
from lpm.expr.expsum import Rate, rate_of


class Spelling:
    """`quantities` are the rates and the like as the model wrote them. `names` are its parameters in their order, and
    `chances` the symbols of probabilities, which lead a product as p does in pλ. `times` are those of test
    intervals, which follow a rate as t does."""

    def __init__(
        self,
        quantities: Iterable[Expr] = (),
        names: Iterable[str] = (),
        chances: Iterable[Expr] = (),
        times: Iterable[Expr] = (),
    ) -> None:
        quantities = list(quantities)
        self._places = {name: place for place, name in enumerate(names)}
        self.chances, self.times = set(chances), set(times)
        self.parameters = set(symbols_in(*quantities))
        # Rates with a difference in them, such as (1 - β)λ, which would be hard to recognise multiplied out.
        self.blends: dict[Expr, dict[Expr, Fraction]] = {}
        for quantity in quantities:
            if not quantity.timed and any(part.op is Op.ADD for part in parts_of(quantity)):
                terms = dict(sorted(rate_of(quantity), key=lambda term: (term[1] < 0, term[0].size, self.key(term[0]))))
                if ONE not in terms and terms and min(terms.values()) < 0 < max(terms.values()):
                    self.blends[quantity] = terms

    def key(self, atom: Expr) -> list[tuple[int, list[str]]]:
        """Orders symbols as they are declared, and others with x2 before x10."""
        return [
            (
                self._places.get(part.name, len(self._places)),
                [run.zfill(12) if run.isdigit() else run for run in re.findall(r"\d+|\D+", part.name)],
            )
            for part in symbols_in(atom)
        ]

    def in_blends(self, rate: Rate) -> dict[Expr, Fraction]:
        """The rate as multiples of the model's blends, and of monomials for what is left."""
        rest = dict(rate)
        found = {}
        for blend, terms in self.blends.items():
            lead = next(iter(terms))
            if lead in rest and (count := rest[lead] / terms[lead]) > 0:
                found[blend] = count
                for monomial, scale in terms.items():
                    rest[monomial] = rest.get(monomial, 0) - count * scale
        ordered = sorted(rest, key=lambda monomial: (monomial is ONE, self.key(monomial)))
        return found | {monomial: rest[monomial] for monomial in ordered if rest[monomial]}
