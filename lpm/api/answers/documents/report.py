"""The design assessment."""

from __future__ import annotations

from lpm.api.answers.answer import Written
from lpm.api.loaded import Subject
from lpm.api.origins import Value
from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.base.version import VERSION
from lpm.render.document import Content, without_advice
from lpm.render.presentation import USUAL, Presentation, presenting
from lpm.render.sections.report import Provenance, Report
from lpm.render.style import Style
from lpm.render.writers.html import to_page
from lpm.render.writers.latex import to_latex
from lpm.render.writers.pdf import to_pdf

FORMATS = ("html", "tex", "pdf")


def _variants(study: Subject) -> dict[str, Subject]:
    model = study.model
    names = (None, *model.origin.variants) if model.origin.variants else ()
    return {name or phrase("base"): Subject(model.with_variant(name), study.name) for name in names}


def _uncertainty(study: Subject, time: Value | None, method: str, style: Style) -> list[Content]:
    if not (study.design.uncertain or study.design.with_deviates):
        return []
    from lpm.api.uncertain import Uncertain

    return Uncertain(study, None, time, method).section(style)


def report(
    study: Subject,
    format: str,
    time: Value | None = None,
    method: str = "independent",
    time_unit: str = "h",
    presentation: Presentation = USUAL,
) -> Written:
    if format not in FORMATS:
        raise LpmError(f"unknown format '{format}'; a report is {', '.join(FORMATS)}")
    model = study.model
    provenance = Provenance(VERSION, model.origin.content, model.variant, list(model.settings))
    style = Style(study.design, time_unit, with_legend=False)
    composed = Report(
        study,
        provenance,
        lambda: _variants(study),
        study.time(time),
        method,
        style,
        lambda: _uncertainty(study, time, method, style),
    )
    with presenting(presentation.replaced(on_paper=True)):
        blocks, advice = without_advice(presentation.with_numbers(composed.blocks()))
    if format == "html":
        return Written(
            to_page(blocks, study.design.title or phrase("Design assessment")).encode("utf-8", "replace"), advice
        )
    tex = to_latex(blocks, standalone=True)
    return Written(to_pdf(tex) if format == "pdf" else tex.encode("utf-8", "replace"), advice)
