"""Parameters, which may be defined from each other in any order and overridden by settings."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import AbstractContextManager

from lpm.base.errors import LpmError, Problem
from lpm.base.suggest import did_you_mean, listing
from lpm.base.units import UNITS
from lpm.base.walk import find_cycle, postorder
from lpm.language.names import declared_twice
from lpm.language.quantities import Quantities
from lpm.language.syntax import Node

Guard = Callable[[], AbstractContextManager[None]]


def names_in(root: Node, indicators: Collection[str] = ()) -> Iterable[str]:
    """The parameters and measures that a quantity reads. The system that an indicator is of is neither."""
    pending = [root]
    while pending:
        node = pending.pop()
        if node.kind == "name":
            yield node.text
        elif node.kind == "call":
            name, *args = node.children
            of_system = name.text.lower() in indicators and args and args[0].kind != "keyword"
            pending += args[1:] if of_system else args
        elif node.kind != "keyword":
            pending += node.children
        elif node.children[0].text.lower() not in ("system", "repair"):
            pending.append(node.children[1])


def dependency_order(statements: Mapping[str, Node], needs: Mapping[str, list[str]], guard: Guard) -> list[str]:
    """Names after those that they are defined from. A circle is reported; its members then fail silently."""
    if cycle := find_cycle(needs, needs.__getitem__):
        with guard():
            raise statements[cycle[0]].error(f"'{cycle[0]}' is defined from itself: {' -> '.join(cycle[:12])}")
    return list(postorder(needs, needs.__getitem__))


def _bare_setting(statement: Node, setting: Node) -> list[Problem]:
    """A number without a unit is in hours, which one who declared the parameter in years may not expect."""
    name, value = statement.children
    unit = UNITS[value.children[1].text.lower()] if value.kind == "measured" else None
    if not unit or not unit.dimension or unit.factor == 1 or setting.kind != "number" or not float(setting.text):
        return []
    taken, declared = "in hours" if unit.dimension > 0 else "per hour", value.children[1].text
    return [Problem(f"'{name.text}' is set to {setting.text} {taken}; it was declared in {declared}", setting.position)]


def read_parameters(nodes: list[Node], settings: Mapping[str, Node], quantities: Quantities, guard: Guard) -> None:
    statements: dict[str, Node] = {}
    for statement in nodes:
        name = statement.children[0]
        with guard():
            if name.text in ("t", "pi"):
                raise name.error(f"a parameter cannot be called '{name.text}', which formulas use; rename it")
            if statements.setdefault(name.text, statement) is not statement:
                raise declared_twice(name, statements[name.text])
    for name_text in settings:
        if name_text not in statements:
            known = f"; the model has {listing(statements) or 'none'}"
            raise LpmError(f"there is no parameter '{name_text}' to set{did_you_mean(name_text, statements) or known}")
    sources = {
        name: [*statement.children[1:], *([settings[name]] if name in settings else [])]
        for name, statement in statements.items()
    }
    needs = {
        name: [used for node in nodes for used in names_in(node) if used in statements]
        for name, nodes in sources.items()
    }
    for name_text in dependency_order(statements, needs, guard):
        with guard():
            declared = [*map(quantities.read, sources[name_text])]
            quantity = declared.pop() if declared else None
            if quantity and declared:
                if not declared[0].loose and not quantity.fits(declared[0].dimension):
                    raise settings[name_text].error(f"'{name_text}' is {declared[0].kind}, but this is {quantity.kind}")
                if quantity.shown_dimension is None:
                    quantity = declared[0]._replace(value=quantity.value)
                    quantities.warnings += _bare_setting(statements[name_text], settings[name_text])
            quantities.define(statements[name_text].children[0], quantity)
    in_file_order = {name: quantities.parameters.pop(name) for name in statements if name in quantities.parameters}
    quantities.parameters.update(in_file_order)
