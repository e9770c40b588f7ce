"""Where a model comes from, and how its design is made for a variant and some settings."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, Any, Protocol

from lpm import expr, files
from lpm.base.errors import LpmError, Problem
from lpm.base.positions import Position, Source
from lpm.base.suggest import did_you_mean
from lpm.base.walk import postorder
from lpm.expr.values import Values
from lpm.language.syntax import Node
from lpm.model.design import Design

if TYPE_CHECKING:
    from lpm.language.parser import Parsed

# A number in hours or per hour, or text in the model language such as "30 d".
Value = int | float | Fraction | Decimal | str

_MOST_STATEMENTS_RECHECKED = 100_000


class Origin(Protocol):
    variants: tuple[str, ...]
    content: bytes
    parameters: Sequence[str]

    def design(self, variant: str | None, settings: Mapping[str, Node]) -> Design: ...

    def parts(self) -> Iterable[object]:
        """The nodes of its deep graph, each after those under it."""


def nodes_under(roots: Iterable[Node]) -> list[Node]:
    """Each after its children. They are told apart by identity, since hashing one would walk all of it."""
    nodes = {id(root): root for root in roots}

    def children(key: int) -> list[int]:
        nodes.update((id(child), child) for child in nodes[key].children)
        return [id(child) for child in nodes[key].children]

    return [nodes[key] for key in postorder(list(nodes), children)]


def _is_symbolic(value: Any) -> bool:
    """Whether it is a SymPy fraction or an expression in symbols, which a float would not hold."""
    return bool(getattr(value, "free_symbols", None) or getattr(value, "is_Rational", False))


def value_node(value: Value, name: str, parameters: Sequence[str] = ()) -> Node:
    """`name` says in an error where the value was given."""
    if isinstance(value, Fraction):
        value = f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"  # str refuses a very long int
    elif _is_symbolic(value):
        value = str(value).replace("**", "^")
    elif hasattr(value, "__float__") and not isinstance(value, str | bool):
        with contextlib.suppress(TypeError, ValueError):  # an array or a complex number, refused below
            value = str(Decimal(value) if isinstance(value, int | Decimal) else float(value))
    if not isinstance(value, str):
        raise LpmError(f"{name} must be a number or a text such as '30 d', not {value!r}")
    if value.isascii() and value.replace(".", "", 1).isdigit():
        return Node("number", Position(Source(name, value), 0), (), value)  # spares loading the parser
    from lpm.language.parser import parse_quantity

    return parse_quantity(value, name, parameters)


class Statements:
    """A model file, or what the builder has put together."""

    def __init__(self, parsed: Parsed, content: bytes, warnings: tuple[Problem, ...] = ()) -> None:
        from lpm.language.variants import Variants

        self._parsed = parsed
        self._warnings = warnings
        with self._syntax_first():
            self._variants = Variants(parsed.statements)
        self._checked = False
        self.variants = self._variants.names
        self.content = content
        self.parameters: Sequence[str] = [
            node.children[0].text for node in self._variants.statements(None) if node.kind == "param"
        ]

    @contextlib.contextmanager
    def _syntax_first(self) -> Iterator[None]:
        """A variant or parameter may be missing only because its statement could not be read."""
        try:
            yield
        except LpmError as error:
            if self._parsed.problems and self._parsed.problems[0] not in error.problems:
                raise LpmError(self._parsed.problems) from None
            raise

    def design(self, variant: str | None, settings: Mapping[str, Node]) -> Design:
        from lpm.language.parser import MOST_PROBLEMS
        from lpm.language.reader import read_design

        with self._syntax_first():
            statements = self._variants.statements(variant)
            design = read_design(statements, settings, self._parsed.problems, self._parsed.unread)
        size = len(statements) + len(design.components) + len(self.variants)
        if not self._checked and 0 < size * len(self.variants) < _MOST_STATEMENTS_RECHECKED:
            self._warnings += tuple(islice(self._variants.slips(), MOST_PROBLEMS))
            for other in (self._variants.statements(name) for name in self.variants if name != variant):
                # The settings are meant for the chosen variant, but another may need one for the size of an array.
                valueless = {node.children[0].text for node in other if node.kind == "param" and not node.children[1:]}
                read_design(other, {name: node for name, node in settings.items() if name in valueless})
        self._checked = True
        warned = {problem.position for problem in self._warnings if problem.position}
        own = (problem for problem in design.warnings if problem.position not in warned)
        return design.replaced(warnings=(*self._warnings, *own))

    def parts(self) -> Iterable[object]:
        return nodes_under(self._parsed.statements)


class Imported:
    """A design that another program's files gave whole. `extension` is "xml" or "dft"."""

    variants: tuple[str, ...] = ()

    def __init__(self, design: Design, content: bytes, extension: str) -> None:
        self._design = design
        self.extension = extension
        self.content = content
        self.parameters: Sequence[str] = list(design.parameters)

    def design(self, variant: str | None, settings: Mapping[str, Node]) -> Design:
        if variant is not None:
            kind = "an Open-PSA" if self.extension == "xml" else "a Galileo"
            raise LpmError(f"unknown variant '{variant}'; {kind} model has none")
        if not settings:
            return self._design
        from lpm.language.quantities import Quantities

        parameters = dict(self._design.parameters)
        reader = Quantities.over(parameters)
        for name, node in settings.items():
            if name not in parameters:
                raise LpmError(f"there is no parameter '{name}' to set{did_you_mean(name, parameters)}")
            quantity = reader.value_for(name, node)
            parameters[name] = parameters[name]._replace(value=expr.number(reader.values(quantity.value)))
        values = Values(parameters)
        for constraint in self._design.constraints:
            constraint.check(values)
        return self._design.replaced(parameters=parameters)

    def parts(self) -> Iterable[object]:
        return postorder((definition.gate for definition in self._design.definitions.values()), lambda gate: gate.args)


def from_text(source: Source, warnings: tuple[Problem, ...] = ()) -> Origin:
    content = source.text.encode("utf-8", "replace")
    if source.is_galileo:
        from lpm.formats.galileo.reader import read_galileo

        return Imported(read_galileo(source, warnings), content, "dft")
    from lpm.language.parser import parse

    return Statements(parse(source), content, warnings)


def _is_xml(name: str, data: bytes) -> bool:
    return name.lower().endswith(".xml") or data[:400].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")


def from_files(paths: Sequence[files.Path], encoding: str | None) -> Origin:
    contents = [(files.name_of(path), files.read_bytes(path)) for path in paths]
    if contents and all(_is_xml(*content) for content in contents):
        from lpm.formats.open_psa.reader import read_open_psa

        return Imported(read_open_psa(contents, encoding), b"".join(data for _, data in contents), "xml")
    if len(contents) != 1:
        raise LpmError("a model is one .lpm or .dft file, or one or more Open-PSA .xml files")
    name, data = contents[0]
    origin = from_text(*files.decode(data, name, encoding))
    origin.content = data
    return origin
