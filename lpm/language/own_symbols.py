"""The `symbol` statement. Its LaTeX is read into plain text, so none of it ever reaches a document as a command."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator

from lpm.base.errors import Problem, Reported
from lpm.base.suggest import did_you_mean
from lpm.language.names import Names
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node, spelling
from lpm.model.design import OwnSymbol

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_GREEK = {
    **dict(zip(_SMALL.split(), "αβγδεζηθικλμνξπρστυφχψω", strict=True)),
    **dict(zip(_CAPITAL.split(), "ΓΔΘΛΞΠΣΥΦΨΩ", strict=True)),
    "varepsilon": "ε",
    "varphi": "φ",
}
_PIECE = re.compile(r"\\mathrm\s*\{(?P<upright>[^{}]*)\}|\\(?P<command>[A-Za-z]+)|(?P<sign>\S)")
_ALLOWED = r"a symbol has letters, digits, Greek commands, \mathrm{...} and one subscript, as in \lambda_{KTP}"
_LONGEST = 40


def _plain(latex: str, string: Node, signs: Collection[str] = ()) -> str:
    text = ""
    for piece in _PIECE.finditer(latex):
        if piece["upright"] is not None:
            text += _plain(piece["upright"], string, signs)
        elif command := piece["command"]:
            if command not in _GREEK:
                raise string.error(f"a symbol cannot use \\{command}{did_you_mean(command, _GREEK) or '; ' + _ALLOWED}")
            text += _GREEK[command]
        elif piece["sign"].isalpha() or piece["sign"] in (*"0123456789", *signs):
            text += piece["sign"]
        else:
            raise string.error(f"a symbol cannot have '{piece['sign']}' here; {_ALLOWED}")
    return text


def own_symbol(string: Node) -> OwnSymbol:
    main, mark, lower = (part.strip() for part in unicodedata.normalize("NFC", string.text).partition("_"))
    if lower.startswith("{") and lower.endswith("}"):
        lower = lower[1:-1]
    elif lower and _plain(lower, string) and not _PIECE.fullmatch(lower):
        raise string.error(f"a subscript of several letters needs braces: {main}_{{{lower}}}")
    symbol = OwnSymbol(_plain(main, string), _plain(lower, string, ","))
    if not symbol.letter[:1].isalpha():
        raise string.error(f"a symbol must begin with a letter; {_ALLOWED}")
    if mark and not symbol.subscript:
        raise string.error("this symbol's subscript is empty")
    if len(symbol.letter + symbol.subscript) > _LONGEST:
        raise string.error(f"a symbol may have at most {_LONGEST} letters and digits")
    return symbol


class SymbolReader:
    """A name that is both a parameter's and a component's gives the symbol to both."""

    def __init__(self, names: Names, quantities: Quantities) -> None:
        self._names, self._quantities = names, quantities
        self.of_parameters: dict[str, OwnSymbol] = {}
        self.of_components: dict[str, OwnSymbol] = {}
        self._given: dict[str, tuple[OwnSymbol, Node]] = {}

    def read(self, reference: Node, string: Node) -> None:
        name, symbol = spelling(reference), own_symbol(string)
        is_parameter = reference.kind == "name" and name in self._quantities.parameters
        is_part = name in self._names
        if reference.kind != "name":
            used = set(self._names.used)  # to have a symbol is no use of a component
            name = self._names.one(reference)
            self._names.used &= used
        elif not is_parameter and not is_part:
            if self._quantities.knows(name):
                raise Reported
            hint = did_you_mean(name, [*self._quantities.parameters, *self._names])
            raise reference.error(f"there is no parameter, component or block '{name}' to give a symbol{hint}")
        if name in self._given:
            raise reference.error(f"'{name}' is given a symbol twice")
        self._given[name] = symbol, string
        if is_parameter:
            self.of_parameters[name] = symbol
        if is_part:
            self.of_components[name] = symbol

    def clashes(self) -> Iterator[Problem]:
        """Symbols that another name has too. The time and the other parameters are typeset by their very names."""
        owners = {}
        for name in ("t", *(name for name in self._quantities.parameters if name not in self._given)):
            letter, _, subscript = name.partition("_")
            owners[OwnSymbol(_GREEK.get(letter, letter), subscript)] = name
        for name, (symbol, string) in self._given.items():
            if (owner := owners.setdefault(symbol, name)) != name:
                message = f"'{name}' and '{owner}' have the same symbol, so a reader cannot tell them apart"
                yield Problem(message, string.position)
