"""Monte Carlo beside the exact values."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from lpm.analysis.indicators import Indicators, indicators
from lpm.analysis.simulation.monte_carlo import simulate
from lpm.api.answers.answer import Answer
from lpm.api.loaded import Subject
from lpm.api.origins import Value
from lpm.base.errors import LimitError, NoClosedFormError
from lpm.render.sections.simulation import simulation_blocks, simulation_data
from lpm.render.style import Style

if TYPE_CHECKING:
    from concurrent.futures import Executor


def _exact(study: Subject, time: Fraction | None) -> tuple[Indicators | None, list[str]]:
    try:
        exact = indicators(study.numbers, study.name, time, with_lives=False)
    except (LimitError, NoClosedFormError) as error:
        return None, [f"No exact value: {error.message.partition(';')[0]}."]
    notes = list(exact.notes)
    if exact.mttf_is_numeric:
        notes.append("The MTTF beside the simulated one is numeric, by quadrature.")
    return exact, notes


def simulation(
    study: Subject,
    time: Value | None,
    runs: int,
    seed: int,
    executor: Executor | None,
    with_exact: bool,
    time_unit: str = "h",
) -> Answer:
    when = study.time(time)
    found = simulate(study.numbers, study.name, when, runs, seed, executor)
    exact, notes = _exact(study, when) if with_exact else (None, [])
    notes = [*found.notes, *notes]
    return Answer(
        lambda: simulation_blocks(study.name, found, exact, notes, Style(study.design, time_unit)),
        lambda: simulation_data(found, exact, notes),
        notes=study.notes,
    )
