"""The signals of a GO chart."""

from __future__ import annotations

from typing import Any

from lpm.analysis.decisions.importance import importance
from lpm.analysis.moment import Moment, moment_for
from lpm.analysis.signals import distributions
from lpm.api.answers.answer import Answer
from lpm.api.answers.cautions import idle_settings, notes_at
from lpm.api.charts import chart_named, signal_formulas
from lpm.api.loaded import LoadedModel, Subject
from lpm.api.origins import Value
from lpm.base.errors import LimitError
from lpm.logic.repair.repairable import require_independent
from lpm.render.document import Content, Heading, Listing, paragraph, remark
from lpm.render.sections.importance import ranking_blocks
from lpm.render.sections.signals import distributions_blocks, signal_formulas_blocks, signal_formulas_data
from lpm.render.sections.symbolic.sets import set_text
from lpm.render.style import Style

_MOST_CUTS = 50
_MOST_UNITS = 10
_QUICK_STEPS = 1_000_000


def chart_subject(model: LoadedModel, system: str | None) -> Subject:
    """The system if one is named, and else the chart that is meant."""
    name, _ = chart_named(model.design, system)
    return Subject(model, system or name)


def _lowest_cuts(study: Subject) -> tuple[dict[str, Any], list[Content]]:
    heading = Heading(f"Lowest-order cuts of {study.name}")
    try:
        family = study.family(False, _QUICK_STEPS)
    except LimitError as error:
        return {"lowest_cuts": None, "lowest_cuts_count": None}, [heading, remark(f"Left out: {error.message}.")]
    order = min(family.by_size, default=0)
    cuts = [list(map(str, literals)) for literals in family.page(_MOST_CUTS, order).sets]
    count = family.by_size.get(order, 0)
    about = f"{count} of order {order}" + (f"; the first {len(cuts)} are shown." if len(cuts) < count else ".")
    data = {"lowest_cuts": cuts, "lowest_cuts_count": count}
    return data, [heading, paragraph(about), Listing([set_text(cut) for cut in cuts])]


def formulas(study: Subject) -> Answer:
    name, chart = chart_named(study.design, study.name)
    cuts, about_cuts = _lowest_cuts(study)
    require_independent(study.library, name, "the analysis of signals")
    found = signal_formulas(study.library, chart)
    return Answer(
        lambda: [*signal_formulas_blocks(name, found, Style(study.design)), *about_cuts],
        lambda: {**signal_formulas_data(found), **cuts},
        warnings=idle_settings(study.model, with_laws=True),
    )


def chances(study: Subject, time: Value | None, steady: bool, time_unit: str = "h") -> Answer:
    """The distribution of every signal."""
    name, chart = chart_named(study.design, study.name)
    moment = moment_for(study.numbers, name, study.time(time), steady)
    require_independent(moment.library(study.numbers), name, "the analysis of signals")
    found = distributions(study.numbers, chart, moment)
    return Answer(
        lambda: distributions_blocks(name, chart, found, moment, Style(study.design, time_unit)),
        lambda: {"time": moment.time, "steady": moment.steady, "signals": found},
        notes=notes_at(Subject(study.model, name), moment),
    )


def analysis(study: Subject, time: Value | None, steady: bool, time_unit: str) -> Answer:
    """The distributions, the lowest-order cuts, and the units that contribute most."""
    cuts, about_cuts = _lowest_cuts(study)
    signals = chances(study, time, steady, time_unit)
    data = signals.data()
    ranking = importance(study.numbers, study.name, Moment(data["time"], data["steady"]), fussell_vesely=False)
    leading = {unit: measures.criticality for unit, measures in list(ranking.components.items())[:_MOST_UNITS]}
    return signals._replace(
        blocks=lambda: [
            *signals.blocks(),
            *about_cuts,
            Heading("Units that contribute most"),
            *ranking_blocks(ranking, Style(study.design, time_unit), _MOST_UNITS, ("criticality", "birnbaum")),
        ],
        data=lambda: {**data, **cuts, "contributors": leading},
    )
