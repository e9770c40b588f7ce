"""Figures over the values of parameters, and the value that just meets a requirement."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from lpm.analysis.omissions import repair_notes
from lpm.api.answers.answer import Answer, Written
from lpm.api.loaded import LoadedModel
from lpm.api.origins import Value
from lpm.api.varying import sought, swept
from lpm.render.document import Heading
from lpm.render.sections import assessment as pages
from lpm.render.style import Style

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Axis(NamedTuple):
    """A parameter's values, and the power of time that they are shown with."""

    values: Sequence[Fraction]
    dimension: int | None = None


class Sweep:
    def __init__(
        self,
        model: LoadedModel,
        axes: Mapping[str, Axis],
        system: str | None,
        keys: Sequence[str],
        time: Value | None,
        method: str,
        executor: Executor | None,
    ) -> None:
        self._design, self._method, self._time_was_given = model.design, method, time is not None
        self._dimensions = {name: axis.dimension for name, axis in axes.items()}
        values = {name: axis.values for name, axis in axes.items()}
        self._rows = swept(model, values, system, keys, time, method, executor)

    def table(self, time_unit: str = "h") -> Answer:
        design, dimensions, rows = self._design, self._dimensions, self._rows
        _, first = rows[0]
        return Answer(
            lambda: [
                *pages.sweep_blocks(dimensions, rows, pages.measure_dimensions(design), Style(design, time_unit)),
                *pages.own_time_notes(first, self._time_was_given),
                *pages.method_notes(self._method),
            ],
            lambda: pages.sweep_data(dimensions, rows),
            lambda: pages.sweep_rows(dimensions, rows),
            repair_notes(design, first.without_repair, first.with_repair),
        )

    def plot(self, format: str, log: bool, time_unit: str) -> Written:
        """Of the first figure."""
        from lpm.analysis.availability.steady_state import SteadyState
        from lpm.api.answers.documents.plots import curves_file
        from lpm.render.plots.curves import sweep_plot

        _, first = self._rows[0]
        is_steady = next(iter(first.figures)) in (*SteadyState._fields, "pfd")
        notes = () if is_steady else repair_notes(self._design, first.without_repair)
        return curves_file(sweep_plot(self._dimensions, self._rows, log, Style(self._design, time_unit)), format, notes)


def seek(
    model: LoadedModel,
    name: str,
    method: str,
    span: tuple[Fraction, Fraction] | None = None,
    dimension: int | None = None,
    time_unit: str = "h",
) -> Answer:
    goals = []
    without_repair: set[str] = set()
    with_repair: set[str] = set()
    for requirement in model.design.requirements:
        goal, assessment = sought(model, name, requirement, span, method)
        goals.append(goal)
        without_repair |= assessment.without_repair
        with_repair |= assessment.with_repair
    return Answer(
        lambda: [
            Heading(f"Goal seek on {name}"),
            *pages.goals_blocks(name, dimension, goals, Style(model.design, time_unit)),
            *pages.method_notes(method),
        ],
        lambda: pages.goals_data(name, goals),
        lambda: pages.goals_rows(name, goals),
        repair_notes(model.design, without_repair, with_repair),
    )
