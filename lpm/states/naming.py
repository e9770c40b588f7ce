"""What a state of a process is called: by the parts that are not as new."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from lpm import laws
from lpm.model.design import Design
from lpm.states.dynamics import STOPPED
from lpm.states.process import FAILED, SAFE, Process, Slots
from lpm.states.wiring import Kind


def _counted(names: list[str]) -> str:
    """The members of an array are told by their number, as in 2 × pump."""
    counts = Counter(name.partition("[")[0] for name in names)
    shown = (name if counts[array := name.partition("[")[0]] == 1 else f"{counts[array]} × {array}" for name in names)
    return ", ".join(dict.fromkeys(shown))


def state_namer(process: Process, names: dict[int, str], design: Design) -> Callable[[Slots], str]:
    elements = process.elements
    queued = {place.args[0]: slot for slot, place in process.of_kind(Kind.PLACE)}

    def unit_under(place: int) -> str:
        while elements[place].args:
            place = elements[place].args[0]
        return names.get(place, "true")

    def name(state: Slots) -> str:
        if state is STOPPED:
            return "down"
        down, others = [], []
        for unit in sorted(names, key=lambda unit: state[queued[unit]] if unit in queued else 0):
            chain = elements[unit].data
            own = chain.names[state[unit]] if chain.names else f"state {state[unit] + 1}"
            if len(names) == 1:
                return str(own)
            if isinstance(design.components[names[unit]].law, laws.Markov):
                others.append(f"{names[unit]}.{own}")
            elif own == "down":
                down.append(names[unit])
            elif state[unit]:
                others.append(f"{names[unit]}: {own}")
        for place, (kind, args, _) in process.of_kind(Kind.SPARE, Kind.PAND, Kind.POR):
            if kind is Kind.SPARE and state[place] not in (0, FAILED):
                others.append(f"{unit_under(args[state[place]])} stands in for {unit_under(args[0])}")
            elif state[place] == SAFE:
                others.append(f"{unit_under(args[0])} too late for {kind.name.lower()}")
        return "; ".join([f"{_counted(down)} down", *others] if down else others) or "all up"

    return name
