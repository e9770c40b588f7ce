"""The origin of a model whose laws' numbers are to be symbols."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from lpm.api.origins import Origin
from lpm.base.errors import LpmError
from lpm.base.suggest import did_you_mean, listing
from lpm.base.units import UNITS
from lpm.expr import number
from lpm.expr.values import Values
from lpm.language.quantities import Quantities, exact_number
from lpm.language.syntax import Node
from lpm.model.design import Design
from lpm.model.symbolic import with_symbols


def _units_in(nodes: Iterable[Node]) -> dict[tuple[Fraction, int], str]:
    units: dict[tuple[Fraction, int], str] = {}
    for node in nodes:
        if node.kind == "measured" and node.children[0].kind == "number":
            amount, unit = node.children
            factor, dimension = UNITS[unit.text.lower()]
            units.setdefault((exact_number(amount) * factor, dimension), unit.text)
    return units


class SymbolicOrigin:
    """A setting may be for one of the model's own parameters or for a new symbol."""

    def __init__(self, inner: Origin) -> None:
        self.inner = inner
        self.variants, self.content = inner.variants, inner.content
        self.parameters: Sequence[str] = inner.parameters

    def parts(self) -> Iterable[object]:
        return self.inner.parts()

    @cached_property
    def _telling_nodes(self) -> list[Node]:
        """The design knows neither what was declared together nor the units that were written."""
        return [part for part in self.parts() if isinstance(part, Node) and part.kind in ("declarations", "measured")]

    def _owners(self, design: Design) -> dict[str, str]:
        """For each component, the first that was declared with it."""
        statements = {
            (name.text, name.position and name.position.offset): place
            for place, node in enumerate(self._telling_nodes)
            if node.kind == "declarations"
            for name in (declaration.children[0] for declaration in node.children)
        }
        firsts: dict[int | str, str] = {}
        owners = {}
        for name, component in design.components.items():
            declared = name.partition("[")[0]
            statement = statements.get((declared, component.position and component.position.offset), declared)
            owners[name] = firsts.setdefault(statement, declared)
        return owners

    def design(self, variant: str | None, settings: Mapping[str, Node]) -> Design:
        own = self.inner.design(variant, {}).parameters if settings.keys() - set(self.parameters) else self.parameters
        written = self.inner.design(variant, {name: node for name, node in settings.items() if name in own})
        units = _units_in([*self._telling_nodes, *settings.values()])
        design = with_symbols(written, self._owners(written), units)
        if all(name in own for name in settings):
            return design
        parameters = dict(design.parameters)
        reader = Quantities.over(parameters)
        for name in (name for name in settings if name not in own):
            if name not in design.introduced:
                hint = did_you_mean(name, parameters) or f"; the model has {listing(parameters) or 'none'}"
                raise LpmError(f"there is no parameter '{name}' to set{hint}")
            value = reader.values(reader.value_for(name, settings[name]).value)
            parameters[name] = parameters[name]._replace(value=number(value))
        values = Values(parameters)
        for constraint in design.constraints:
            constraint.check(values)
        return design.replaced(parameters=parameters)
