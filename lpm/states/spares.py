"""Which parts wait as spares, and what wakes them.

A spare's module is all that is connected to it, up or down, without crossing a spare gate (as in Storm). It sleeps
until a gate that is itself awake takes it. A module that the system also uses directly never sleeps.
"""

from __future__ import annotations

from collections.abc import Collection

from lpm.base.errors import LpmError
from lpm.base.walk import postorder
from lpm.expr import ZERO
from lpm.model.design import Component
from lpm.states.wiring import CONDITIONS, RESTRICTIONS, Kind, Wiring


def _first_part(wiring: Wiring, place: int) -> Component | None:
    under = (wiring.elements[part] for part in postorder([place], lambda part: wiring.elements[part].args))
    return next((wiring.design.components[name] for kind, _, name in under if kind is Kind.UNIT), None)


def _refusal(wiring: Wiring, message: str, *units: int) -> LpmError:
    """The message has a {} for each unit's name."""
    parts = [_first_part(wiring, unit) for unit in units]
    names = (wiring.names.get(unit) or (part.name if part else "true") for unit, part in zip(units, parts, strict=True))
    return LpmError(message.format(*names), parts[-1].position if parts[-1] else None)


def _modules(wiring: Wiring, spares: Collection[int]) -> dict[int, list[int]]:
    """The members of the module of each spare that can sleep."""
    components = wiring.design.components
    causes = {wiring.units[cause] for name in wiring.units if (cause := components[name].cause) in wiring.units}
    neighbours: dict[int, list[int]] = {}
    # A gate that is only written in the condition of a `when` joins nothing.
    restrictions = (place for place, element in enumerate(wiring.elements) if element.kind in RESTRICTIONS)
    for place in postorder(
        [wiring.root, *wiring.names, *spares, *restrictions], lambda place: wiring.elements[place].args
    ):
        kind, args, _ = wiring.elements[place]
        for arg in args if kind in CONDITIONS and kind is not Kind.SPARE else ():
            is_constant = wiring.elements[arg].kind is Kind.VOTE and not wiring.elements[arg].args
            if arg not in causes and not is_constant:
                neighbours.setdefault(place, []).append(arg)
                neighbours.setdefault(arg, []).append(place)
    always_awake = set(postorder([wiring.root], lambda place: neighbours.get(place, ())))
    modules: dict[int, list[int]] = {}
    owners: dict[int, int] = {}
    for spare in spares:
        if spare in owners:
            message = "the units '{}' and '{}' of spare gates are joined by a part or a gate, so neither can wait alone"
            raise _refusal(wiring, message, owners[spare], spare)
        if spare not in always_awake:
            modules[spare] = list(postorder([spare], lambda place: neighbours.get(place, ())))
            owners.update(dict.fromkeys(modules[spare], spare))
    return modules


def add_dormancy(wiring: Wiring) -> None:
    users: dict[int, list[tuple[int, int]]] = {}
    for gate, (kind, args, _) in enumerate(wiring.elements):
        for place, spare in enumerate(args) if kind is Kind.SPARE else ():
            users.setdefault(spare, []).append((gate, place))
    if not users:
        return
    for spare, claims in users.items():
        if sum(place == 0 for _, place in claims) > 1:
            raise _refusal(wiring, "'{}' is the first unit of two spare gates, and can serve only one", spare)
    for spare, members in _modules(wiring, users).items():
        gates, places = zip(*users[spare], strict=True)
        awake = wiring.add(Kind.AWAKE, gates, places)
        for member in members:
            kind, _, name = wiring.elements[member]
            if kind is Kind.UNIT:
                wiring.add(Kind.SLEEPS, (member, awake), wiring.design.components[name].dormant or ZERO)
            elif kind is Kind.SPARE:
                wiring.add(Kind.SLEEPS, (member, awake))
