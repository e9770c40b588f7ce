"""How the names of a model look in mathematics."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from functools import cached_property

from lpm.model.design import Design
from lpm.render.math.boxes import Box, joined, letter

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
    "phi chi psi omega"
).split()
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split()
GREEK = {
    name: unicodedata.lookup(f"GREEK {case} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")
    for case, names in (("SMALL", _GREEK_NAMES), ("CAPITAL", _CAPITALS))
    for name in names
}
# An array's member. While a product runs over the array, the index is a letter.
MEMBER = re.compile(r"(.+)\[([0-9]+|[a-z])\]")


def _parameter_parts(name: str) -> tuple[str, str]:
    """lambda2 and lambda_pump as a Greek letter with a subscript; k1 likewise; any other name whole."""
    match = re.fullmatch(r"([^\W\d_]+?)(?:([0-9]+)|_(.+))?", name)
    if match and len(base := GREEK.get(match[1], match[1])) == 1:
        subscript = match[2] or match[3] or ""
        return base, GREEK.get(subscript, subscript)
    return name, ""


def _event_parts(name: str) -> tuple[str, str]:
    match = MEMBER.fullmatch(name) or re.fullmatch(r"([A-Za-z])([0-9]+)", name)
    return (match[1], match[2]) if match else (name, "")


class TypesetNames:
    """Names that would look alike when typeset (lambda2 and lambda_2) are shown as they were typed."""

    def __init__(self, design: Design | None) -> None:
        self._design = design or Design({}, {}, ())

    @cached_property
    def _parameter_looks(self) -> Counter[tuple[str, str]]:
        design = self._design
        taken = [(base, name) for name in design.components for base in "RQ"] if design.parameters else []
        own = [(symbol.letter, symbol.subscript) for symbol in design.symbols.values()]
        return Counter(
            [*(_parameter_parts(name) for name in design.parameters if name not in design.symbols), *own, *taken]
        )

    @cached_property
    def _event_looks(self) -> Counter[tuple[str, str]]:
        return Counter(map(_event_parts, [*self._design.components, *self._design.definitions]))

    @cached_property
    def arrays(self) -> set[str]:
        return {member[1] for name in self._design.components if (member := MEMBER.fullmatch(name))}

    @cached_property
    def _index_is_enough(self) -> bool:
        """Whether there is one array, whose name would tell the reader nothing."""
        if len(self.arrays) != 1:
            return False
        return len(next(iter(self.arrays))) == 1 or all(map(MEMBER.fullmatch, self._design.components))

    @cached_property
    def _inner_names(self) -> Counter[str]:
        return Counter(name.rpartition(".")[2] for name in (*self._design.components, *self._design.definitions))

    def short(self, name: str) -> str:
        """A name inside a tree or chart without its owner's, unless another is called the same."""
        inner = name.rpartition(".")[2]
        return inner if inner != name and name in self._design.definitions and self._inner_names[inner] == 1 else name

    def parameter(self, name: str) -> Box:
        if own := self._design.symbols.get(name):
            return letter(name, own.letter, own.subscript)
        parts = _parameter_parts(name)
        return letter(name, *parts) if self._parameter_looks[parts] < 2 else letter(name)

    def _own(self, name: str) -> Box | None:
        """The symbol that the model gives a component or block. An array's members add their index to it."""
        symbols, member = self._design.component_symbols, MEMBER.fullmatch(name)
        if name in symbols:
            return letter(name, symbols[name].letter, symbols[name].subscript)
        if not member or member[1] not in symbols:
            return None
        own = symbols[member[1]]
        subscript = joined(",", map(letter, filter(None, (own.subscript, member[2]))))
        return Box("symbol", name, (*letter(own.letter).parts, subscript))

    def event(self, name: str) -> Box:
        if ":" in name:
            block = name.partition(":")[2]
            return self.subscripted(f"live({block})", "y", block)
        if own := self._own(name):
            return own._replace(text=name)
        parts = _event_parts(name) if self.short(name) == name else (self.short(name), "")
        return letter(name, *parts) if self._event_looks[parts] < 2 else letter(name)

    def subscripted(self, plain: str, base: str, about: str) -> Box:
        """A letter such as R, with a component or block (or any other text) as its subscript."""
        if own := self._own(about):
            return Box("symbol", plain, (*letter(base).parts, own))
        member = MEMBER.fullmatch(about)
        if not member:
            return letter(plain, base, self.short(about))
        if self._index_is_enough:
            return letter(plain, base, member[2])
        return Box("symbol", plain, (*letter(base).parts, joined(",", map(letter, member.groups()))))
