"""The design assessment in three stages: the model, the calculation, the conclusion."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from lpm.analysis.availability.methods import steady_state
from lpm.analysis.decisions.assessment import summary
from lpm.analysis.decisions.breakdown import breakdown
from lpm.analysis.decisions.comparison import compared, comparison_notes
from lpm.analysis.decisions.importance import importance
from lpm.analysis.indicators import time_or_mission
from lpm.analysis.moment import Moment, moment_for
from lpm.analysis.omissions import repair_notes
from lpm.analysis.sequences import sequence_chances
from lpm.analysis.study import Study
from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.logic.repair.hidden import is_tested
from lpm.logic.repair.repairable import is_repairable
from lpm.model.design import Regime
from lpm.model.event_trees import EventTree
from lpm.render.document import Block, Content, Heading, Picture, Table, paragraph, remark, sentence
from lpm.render.labels import FIGURES
from lpm.render.math.boxes import word
from lpm.render.picture import picture_of
from lpm.render.plots.curves import curves_image
from lpm.render.plots.tikz_plot import curves_tikz
from lpm.render.sections.assessment import comparison_blocks, measure_dimensions, own_time_notes, requirements_blocks
from lpm.render.sections.curves import SAW_TOOTH, curves_of
from lpm.render.sections.importance import breakdown_blocks, ranking_blocks
from lpm.render.sections.proof_tests import report_blocks
from lpm.render.sections.sequences import sequences_blocks
from lpm.render.sections.steady_state import state_blocks
from lpm.render.sections.symbolic.derivation import PAGES, Derivation
from lpm.render.style import Style

_WEAK_LINKS = 10
_MEASURES = ("criticality", "birnbaum", "fussell_vesely", "raw", "rrw")
_FLAT_CURVE_BELOW = 0.05


def _section(title: str, make: Callable[[], Sequence[Content]]) -> list[Content]:
    """A section that the model cannot give says why; an empty one is dropped."""
    try:
        blocks = make()
    except LpmError as error:
        blocks = [remark(phrase("Left out: {reason}.", reason=error.message))]
    return [Heading(title, 2), *blocks] if blocks else []


class Provenance(NamedTuple):
    """lpm's version, the model's bytes (none if it was built in Python), its variant, and what was set."""

    version: str
    content: bytes
    variant: str | None
    settings: Sequence[str]


class Report:
    """`variants` gives the same system in the base design and in each variant, or nothing if there are none."""

    def __init__(
        self,
        study: Study,
        provenance: Provenance,
        variants: Callable[[], Mapping[str, Study]],
        time: Fraction | None,
        method: str,
        style: Style,
        uncertainty: Callable[[], Sequence[Content]] = tuple,
    ) -> None:
        self._uncertainty = uncertainty
        self._study, self._provenance, self._variant_studies = study, provenance, variants
        self._time, self._method, self._style = time, method, style
        self._derivation = Derivation(study, style, PAGES, level=2)

    def blocks(self) -> list[Content]:
        return [
            *self._derivation.title(),
            self._record(),
            Heading(phrase("1. Model")),
            *self._stage_one(),
            Heading(phrase("2. Calculation")),
            *map(remark, self._study.notes),
            *self._derivation.calculation(self._time),
            *self._availability(),
            *_section(phrase("Proof tests"), lambda: report_blocks(self._study, self._time, self._style)),
            *_section(phrase("Event tree"), self._event_tree),
            *_section(phrase("Sequences"), self._sequences),
            *_section(phrase("Curves"), self._curves),
            Heading(phrase("3. Conclusion")),
            *_section(phrase("Requirements"), self._requirements),
            *_section(phrase("Uncertainty"), self._uncertainty),
            *_section(phrase("Weak links"), self._weak_links),
            *_section(phrase("Variants"), self._variants),
        ]

    def _record(self) -> Block:
        version, content, variant, settings = self._provenance
        layout = self._style.notation.expression
        digest = hashlib.sha256(content).hexdigest() if content else phrase("none (built in Python)")
        parts = sentence(
            "Design assessment made with lpm {version}. SHA-256 of the model: {digest}.",
            version=version,
            digest=word(digest),
        )
        if variant:
            parts.append(" " + phrase("Variant: {variant}.", variant=variant))
        for name in settings:
            if value := self._study.design.parameters[name].value:
                parts += [" ", *sentence("Set: {name} = {value}.", name=name, value=layout(value))]
        return paragraph(*parts)

    def _stage_one(self) -> list[Content]:
        design, style = self._study.design, self._style
        cycle = [[kind, style.number(self._study.numbers.values(period), 1)] for kind, period in design.maintenance]
        return [
            *_section(
                phrase("Classification"),
                lambda: (
                    [Table([phrase("Feature"), phrase("Value")], design.classification)]
                    if design.classification
                    else []
                ),
            ),
            *_section(
                phrase("Maintenance cycle"),
                lambda: [Table([phrase("Kind of work"), phrase("Period")], cycle)] if cycle else [],
            ),
            *self._derivation.components(),
            *_section(phrase("Structure"), lambda: [picture_of(design, self._study.name)]),
            *self._derivation.equations(),
        ]

    def _availability(self) -> list[Content]:
        study = self._study
        if any(study.design.components[name].test for name in study.components):
            return []
        if not any(study.design.components[name].is_repaired for name in study.components):
            return []
        return _section(
            phrase("Availability"),
            lambda: state_blocks(
                study.name, self._method, {"": steady_state(study.numbers, study.name, self._method)}, self._style
            )[1:],
        )

    def _own_trees(self) -> list[EventTree]:
        """The one that the system is a sequence of, if it is one."""
        return [tree for tree in self._study.design.event_trees.values() if self._study.name in tree.systems]

    def _event_tree(self) -> list[Content]:
        return [picture_of(self._study.design, self._study.name, "eventtree") for _ in self._own_trees()]

    def _sequences(self) -> list[Content]:
        numbers = self._study.numbers
        time = time_or_mission(numbers, self._time, self._study.name)
        return [
            block
            for tree in self._own_trees()
            for block in sequences_blocks(tree, sequence_chances(numbers, tree, time), time, self._style)
        ]

    def _curve(self, studies: Mapping[str, Study], kind: str) -> Block:
        curves = curves_of(studies, kind, None, self._style)
        is_unrepaired = self._study.design.has_repair and self._study.library.regime is Regime.UNREPAIRED
        if kind == SAW_TOOTH:
            caption = phrase("The probability of failure on demand over time, with proof tests and repair.")
        elif is_unrepaired and kind != "availability":
            caption = phrase("The {figure} over time, without repair.", figure=FIGURES[kind].label)
        else:
            caption = phrase("The {figure} over time.", figure=FIGURES[kind].label)
        return Picture(caption, curves_image(curves, "svg").decode(), curves_tikz(curves))

    def _curves(self) -> list[Content]:
        study = self._study
        if not study.ages:
            return []
        block, mission = study.numbers.system_life(study.name), time_or_mission(study.numbers, None, study.name)
        # Of a very reliable system, R(t) shows nothing at the mission.
        reliable = bool(mission and 0 < block.chances(mission)[0] < _FLAT_CURVE_BELOW)
        if study.mission:
            return [self._curve({study.name: study}, "reliability")]
        if is_tested(study.library, study.name):
            kinds = [SAW_TOOTH]
        elif block.restored:
            kinds = ["unreliability"]
        else:
            kinds = ["reliability", "unreliability", "hazard"] if reliable else ["reliability", "hazard"]
        if is_repairable(study.library, study.name):
            kinds.append("availability")
        return [self._curve({study.name: study}, kind) for kind in kinds]

    def _requirements(self) -> list[Content]:
        study = self._study
        found = summary(study.numbers, study.name, (), None, self._method)
        return [
            *requirements_blocks(study.design, found, self._style),
            *own_time_notes(found, self._time is not None),
            *map(remark, repair_notes(study.design, found.without_repair, found.with_repair)),
        ]

    def _weak_links(self) -> list[Content]:
        study = self._study
        moment = moment_for(study.numbers, study.name, self._time, False)
        ranking = importance(study.numbers, study.name, moment)
        rankings = [ranking]
        if not moment.steady and is_repairable(study.library, study.name):
            rankings.insert(0, importance(study.numbers, study.name, Moment(None, True)))
        blocks = [block for each in rankings for block in ranking_blocks(each, self._style, _WEAK_LINKS, _MEASURES)]
        if not moment.steady:
            blocks += map(remark, study.notes)
        try:
            rates = breakdown(study.numbers, study.name, ranking) if study.ages else []
        except LpmError as error:
            return [*blocks, remark(phrase("The failure rate by block is left out: {reason}.", reason=error.message))]
        has_blocks = any(entry.name in study.design.definitions for entry in rates[1:])
        return [*blocks, *(breakdown_blocks(rates, moment, self._style, 2) if has_blocks else [])]

    def _variants(self) -> list[Content]:
        studies = self._variant_studies()
        if not studies:
            return []
        columns = compared(studies, (), dict.fromkeys(studies, self._time), self._method)
        measures = measure_dimensions(*(study.design for study in studies.values()))
        blocks = [*comparison_blocks(columns, measures, self._style), *map(remark, comparison_notes(studies, columns))]
        kind = SAW_TOOTH if all("pfd" in found.figures for found in columns.values()) else "reliability"
        return [*blocks, self._curve(studies, kind)] if self._study.ages else blocks
