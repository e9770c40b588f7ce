"""Monte Carlo results beside the exact values."""

from __future__ import annotations

from typing import Any

from lpm.analysis.indicators import Indicators
from lpm.analysis.simulation.monte_carlo import Simulation
from lpm.render.document import Content, Heading, Inline, Table, paragraph, remark
from lpm.render.style import Style

_DIGITS = 6


def simulation_data(found: Simulation, exact: Indicators | None, notes: list[str]) -> dict[str, Any]:
    beside = exact and {key: getattr(exact, key) for key in ("reliability", "unreliability", "mttf")}
    return {**found._asdict(), "exact": beside, "notes": notes}


def simulation_blocks(
    name: str, found: Simulation, exact: Indicators | None, notes: list[str], style: Style
) -> list[Content]:
    rows: list[list[Inline]] = []
    if found.reliability is not None and found.interval:
        low, high = found.interval
        works, fails = (exact.reliability, exact.unreliability) if exact else (None, None)
        for label, values, beside in (
            ("R", (found.reliability, low, high), style.chance(works, fails)),
            ("Q", (found.unreliability or 0.0, 1 - high, 1 - low), style.chance(fails, works)),
        ):
            rows.append([label, *(style.chance(value, 1 - value, _DIGITS) for value in values), beside])
    if found.mttf is not None:
        lives = (found.mttf, *(found.mttf_interval or (None, None)))
        rows.append(
            ["MTTF", *(style.number(life, 1, _DIGITS) for life in lives), style.number(exact and exact.mttf, 1)]
        )
    header = ["", "Simulated", "95 % from", "to"]
    if exact:
        header.append("Exact")
    when = [] if found.time is None else [", R and Q at ", style.number(found.time, 1)]
    return [
        Heading(f"Simulation of {name}"),
        paragraph(f"{found.runs} runs, seed {found.seed}", *when, "."),
        Table(header, [cells[: len(header)] for cells in rows]),
        *map(remark, notes),
    ]
