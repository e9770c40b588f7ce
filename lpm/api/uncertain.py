"""The spread of a figure over uncertain parameters."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, Any

from lpm.analysis.decisions.assessment import FIGURE_KEYS
from lpm.analysis.uncertainty.batch import Asked
from lpm.analysis.uncertainty.spread import Spread, spread_of
from lpm.api.answers.answer import Answer, Written
from lpm.api.loaded import Subject
from lpm.api.origins import Value
from lpm.base import limits
from lpm.base.errors import LimitError, LpmError
from lpm.base.phrases import phrase
from lpm.base.suggest import did_you_mean, listing
from lpm.expr import symbol, symbols_in
from lpm.model.design import Design
from lpm.render.document import Content, Heading, remark
from lpm.render.spread import histogram_curves, spread_blocks, spread_data, spread_notes
from lpm.render.style import Style

if TYPE_CHECKING:
    from concurrent.futures import Executor

_FEWEST_SAMPLES = 32


def _whole(value: Any, name: str, least: int) -> int:
    try:
        whole = operator.index(int(value) if isinstance(value, float) and value.is_integer() else value)
    except TypeError:
        whole = least - 1
    if whole < least:
        raise LpmError(f"{name} must be a whole number from {least} up, not {value!r}")
    return whole


def _refuse_certainty(design: Design) -> None:
    if design.uncertain:
        return
    if design.from_xml:
        raise LpmError("nothing in this model is uncertain; give some value as a deviate, such as <lognormal-deviate>")
    first = "use lpm convert, then " if design.from_galileo else ""
    name = next(iter(design.parameters), "q")
    raise LpmError(f"no parameter is uncertain; {first}add a line such as: uncertain {name}: lognormal({name}, 3)")


class Uncertain:
    def __init__(
        self,
        study: Subject,
        figure: str | None = None,
        time: Value | None = None,
        method: str = "independent",
        samples: int | None = None,
        seed: int = 0,
        executor: Executor | None = None,
    ) -> None:
        if (model := study.model.with_deviates()) is not study.model:
            study = Subject(model, study.name)
        self._study, design = study, study.design
        _refuse_certainty(design)
        known = [*FIGURE_KEYS, *design.measures]
        if figure is not None and figure not in known:
            hint = did_you_mean(str(figure), known) or f"; there are {', '.join(known)}"
            raise LpmError(f"unknown figure '{figure}'{hint}")
        if samples is not None and (samples := _whole(samples, "samples", _FEWEST_SAMPLES)) > limits.SWEEP_POINTS:
            raise LimitError(f"there may be at most {limits.SWEEP_POINTS} samples")
        is_measure = figure in design.measures and figure not in FIGURE_KEYS
        asked = Asked(study.name, figure or "", is_measure, study.time(time), method)
        self._found: Spread = spread_of(study.numbers, asked, samples, _whole(seed, "seed", 0), executor)
        self._notes = (*spread_notes(self._found), *self._request_notes(time is not None))

    def _request_notes(self, time_was_given: bool) -> list[str]:
        design, notes = self._study.design, []
        arguments = symbols_in(*(part for spread in design.uncertain.values() for part in spread.arguments))
        idle = [
            name for name in self._study.model.settings if name in design.uncertain and symbol(name) not in arguments
        ]
        if idle:
            notes.append(
                phrase(
                    "Setting a value does not change the distribution of these parameters: {names}.",
                    names=listing(idle),
                )
            )
        if time_was_given and (design.requirements or self._found.asked.is_measure):
            notes.append("Measures and requirements are taken at their own times, by default the mission.")
        return notes

    def section(self, style: Style) -> list[Content]:
        """For the report, which has its own heading."""
        return [*spread_blocks(self._found, self._study.design, style), *map(remark, self._notes)]

    def table(self, time_unit: str = "h") -> Answer:
        found, design = self._found, self._study.design
        return Answer(
            lambda: [
                Heading(f"Uncertainty of {self._study.name}"),
                *spread_blocks(found, design, Style(design, time_unit)),
            ],
            lambda: spread_data(found),
            notes=self._notes,
        )

    def plot(self, format: str, time_unit: str = "h") -> Written:
        from lpm.render.plots.curves import curves_image

        found, design = self._found, self._study.design
        if found.histogram is None:
            raise LpmError("the figure is the same in all samples, so there is no histogram")
        curves = histogram_curves(found, found.histogram, design, Style(design, time_unit))
        return Written(curves_image(curves, format), self._notes)
