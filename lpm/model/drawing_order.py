"""The order in which uncertain parameters are drawn, since one's distribution may depend on another."""

from __future__ import annotations

from lpm.base.errors import LpmError
from lpm.base.walk import find_cycle, postorder
from lpm.expr import Expr, substitute, symbol, symbols_in
from lpm.model.design import Design
from lpm.model.missions import Uncertainty


def in_drawing_order(design: Design) -> dict[str, Uncertainty]:
    """Each distribution, with no parameter in its arguments but uncertain ones that come before it."""
    parameters, uncertain = design.parameters, design.uncertain

    def used(name: str) -> list[str]:
        value = parameters[name].value
        return [part.name for part in symbols_in(value)] if value else []

    opened: dict[Expr, Expr] = {}
    for name in postorder(parameters, used):
        if name not in uncertain and (value := parameters[name].value):
            opened[symbol(name)] = substitute(value, opened)
    found = {}
    for name, distribution in uncertain.items():
        own = {symbol(name): substitute(value, opened)} if (value := parameters[name].value) else {}
        arguments = tuple(substitute(substitute(argument, opened), own) for argument in distribution.arguments)
        found[name] = distribution._replace(arguments=arguments)
    needs = {name: [part.name for part in symbols_in(*found[name].arguments) if part.name in found] for name in found}
    if cycle := find_cycle(needs, needs.__getitem__):
        route = " -> ".join(cycle[:12])
        raise LpmError(f"the distribution of '{cycle[0]}' depends on itself: {route}", found[cycle[0]].position)
    return {name: found[name] for name in postorder(needs, needs.__getitem__)}
