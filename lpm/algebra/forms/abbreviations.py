"""The names that a formula is worked out and shown with, and that its whole form does without."""

from __future__ import annotations

from collections.abc import Collection

from lpm.algebra.forms.choice import Chooser
from lpm.algebra.forms.roots import RootNames
from lpm.algebra.forms.votes import Votes
from lpm.algebra.formula import Named
from lpm.expr import Expr, substitute, symbols_in


class Abbreviations:
    """`taken` are the model's parameters, and `letter` names the roots."""

    def __init__(self, taken: Collection[str], letter: str = "s") -> None:
        self.roots = RootNames(letter, taken)
        self.votes = Votes(taken)

    def whole_and_outline(self, formula: Expr, chooser: Chooser) -> tuple[Expr, Named | None]:
        if not self.roots.values and not self.votes.tails:
            return formula, None
        sums, terms = self.votes.replacements(chooser)
        shown = substitute(formula, sums)
        used = set(symbols_in(shown))
        roots = {name: value for name, value in self.roots.values.items() if name in used}
        whole = substitute(substitute(formula, terms), roots)
        return whole, None if whole is shown else Named(shown, tuple(roots.items()))
