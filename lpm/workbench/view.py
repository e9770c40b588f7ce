"""What is shown of a model's text: its parts, each as blocks or with the reason why it is left out."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from lpm import files
from lpm.api.answers import availability, decisions
from lpm.api.answers.answer import Answer
from lpm.api.answers.documents import pictures, plots
from lpm.api.answers.figures import figures
from lpm.api.answers.proof_tests import on_demand
from lpm.api.answers.sequences import sequences
from lpm.api.answers.symbolic import formulas
from lpm.api.answers.symbolic.derivation import for_documents
from lpm.api.loaded import LoadedModel, Subject
from lpm.api.origins import Imported, Origin, from_text
from lpm.base.errors import LpmError
from lpm.base.phrases import phrase
from lpm.base.positions import Position
from lpm.logic.options import Options
from lpm.render.document import Block, Content, Heading, Picture, paragraph, remark, without_advice
from lpm.render.presentation import Presentation, presenting
from lpm.render.sections.symbolic.derivation import SCREEN, Derivation
from lpm.render.style import Style
from lpm.workbench.wording import say

_METHOD = "independent"
# The formulas grow quickly with the number of components, and so does the time that they take.
_MOST_REPAIRED_IN_SYMBOLS, _MOST_TESTED_IN_SYMBOLS = 6, 4


class ViewPart(NamedTuple):
    """`key` names its heading in `wording`. If it `is_left_out`, the blocks say why."""

    key: str
    blocks: list[Block]
    is_left_out: bool = False


class _LeftOut(Exception):
    """Holds the sentence to show in place of a part."""


def origin_of(text: str, name: str) -> Origin:
    """In any of the formats that lpm reads."""
    source = files.source_of(text, name)
    if not Position(source, 0).in_xml:
        return from_text(source)
    from lpm.formats.open_psa.reader import read_open_psa

    content = source.text.encode("utf-8", "replace")
    return Imported(read_open_psa([(name, content)], "utf-8"), content, "xml")


def model_of(origin: Origin, variant: str | None, repair: bool) -> LoadedModel:
    model = LoadedModel(origin, Options(), variant, {})
    return model.with_repair(repair and model.design.has_repair)


def _untitled(content: list[Content]) -> list[Content]:
    """A part has a heading of its own."""
    return content[1:] if content and isinstance(content[0], Heading) else content


def _content_of(answer: Answer) -> list[Content]:
    return [*_untitled(list(answer.blocks())), *map(remark, answer.notes or ())]


def _or_reason(make: Callable[[], list[Content]]) -> list[Content]:
    try:
        return make()
    except LpmError as error:
        return [remark(phrase("Left out: {reason}.", reason=error.message))]


class View:
    """One system of a model; by default the first. `curve` is the kind of figure to plot."""

    def __init__(self, model: LoadedModel, system: str | None, curve: str = "reliability") -> None:
        self.model, self._curve_kind = model, curve
        self.system = system or next(iter(model.design.systems), None)
        design = model.design
        # In the order of work. What can be hard comes last, so that it holds up nothing else.
        makers: list[tuple[str, Callable[[], list[Content]], object]] = [
            ("picture", self._picture, True),
            ("numbers", self._numbers, True),
            ("requirements", self._requirements, design.requirements or design.measures),
            ("sequences", self._sequences, design.event_trees),
            ("on_demand", self._on_demand, any(part.test for part in design.components.values())),
            ("curve", self._curve, True),
            ("closed_form", self._closed_form, True),
            ("polynomial", self._polynomial, True),
            ("sets", self._sets, True),
            ("availability", self._availability, design.has_repair),
        ]
        self._makers = {key: make for key, make, applies in makers if applies}

    @property
    def keys(self) -> list[str]:
        return list(self._makers)

    def part(self, key: str) -> ViewPart:
        try:
            with presenting(Presentation(on_paper=True)):
                return ViewPart(key, without_advice(self._makers[key]())[0])
        except LpmError as error:
            reason = remark(phrase("Left out: {reason}.", reason=error.message))
        except _LeftOut as sentence:
            reason = paragraph(str(sentence))
        except MemoryError:
            reason = paragraph(say("out_of_memory"))
        return ViewPart(key, without_advice([reason])[0], is_left_out=True)

    @cached_property
    def study(self) -> Subject:
        return Subject(self.model, self.system)

    @cached_property
    def _in_symbols(self) -> Subject:
        return for_documents(self.study)

    def _steps(self) -> Derivation:
        """New for each part, which so defines all the names that it uses."""
        return Derivation(self._in_symbols, Style(self._in_symbols.design), SCREEN, level=2)

    def _picture(self) -> list[Content]:
        return [Picture("", pictures.picture(self.study, "svg", None).data()["text"], "")]

    def _numbers(self) -> list[Content]:
        return _content_of(figures(self.study, None, (), False, "h"))

    def _requirements(self) -> list[Content]:
        return _content_of(decisions.check(self.model, _METHOD))

    def _sequences(self) -> list[Content]:
        answer = sequences(self.model, None, None)
        blocks = (item._replace(level=2) if isinstance(item, Heading) else item for item in answer.blocks())
        return [*blocks, *map(remark, answer.notes or ())]

    def _on_demand(self) -> list[Content]:
        parts = [self.model.design.components[name] for name in self.study.components]
        if len(parts) <= _MOST_TESTED_IN_SYMBOLS and not any(part.is_repaired for part in parts):
            return _content_of(on_demand(self._in_symbols, with_formula=True))
        return [*_content_of(on_demand(self.study)), paragraph(say("long_pfd", count=_MOST_TESTED_IN_SYMBOLS))]

    def _curve(self) -> list[Content]:
        if not self.study.ages:
            raise _LeftOut(say("nothing_ages"))
        image = plots.curves({self.study.name: self.study}, self._curve_kind, None, "svg", "h").content
        assert isinstance(image, bytes)
        return [Picture("", image.decode(), "")]

    def _availability_formula(self) -> list[Content]:
        if any(self.model.design.components[name].test for name in self.study.components):
            return []  # the numbers say why there is none
        if len(self.study.components) > _MOST_REPAIRED_IN_SYMBOLS:
            return [paragraph(say("long_availability", count=_MOST_REPAIRED_IN_SYMBOLS))]
        return _content_of(availability.one_formula(self._in_symbols, _METHOD, "availability", "h"))

    def _availability(self) -> list[Content]:
        """Its formula and its numbers, or whichever the model gives."""
        formula = _or_reason(self._availability_formula)
        numbers = _or_reason(lambda: _content_of(availability.steady(self.study, _METHOD)))
        return formula if formula == numbers else [*formula, *numbers]

    def _closed_form(self) -> list[Content]:
        if self.study.mission:
            return _content_of(formulas.closed_forms(self._in_symbols, "reliability"))
        if not self.study.ages:
            raise _LeftOut(say("nothing_ages"))
        return [*_untitled(self._steps().closed_form()), *map(remark, self.study.notes)]

    def _polynomial(self) -> list[Content]:
        if content := self._steps().polynomial():
            return _untitled(content)
        raise _LeftOut(say("one_part"))

    def _sets(self) -> list[Content]:
        content = self._steps().sets()
        if not content:
            raise _LeftOut(say("one_part"))
        return content if sum(isinstance(item, Heading) for item in content) > 1 else _untitled(content)
