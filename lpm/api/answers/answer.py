"""An answer, and the forms that it is written in."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from lpm.api.results import with_floats
from lpm.base.errors import LpmError, Problem
from lpm.base.translation import ENGLISH, current_language, speaking

if TYPE_CHECKING:
    from lpm.render.document import Block, Content
    from lpm.render.presentation import Presentation as Presentation

Form = Literal["text", "json", "csv", "latex", "standalone", "mathml", "typst", "python", "c", "octave"]
FORMULA_FORMATS: tuple[Form, ...] = ("mathml", "typst", "python", "c", "octave")
_ON_PAPER = ("latex", "standalone", "mathml", "typst")
FOR_READERS = ("text", *_ON_PAPER)


def presentation_of(
    digits: int | None = None, exact: bool = False, number: bool = False, label: str | None = None
) -> Presentation:
    from lpm.render.presentation import Presentation

    return Presentation(digits, exact, number, label)


class Written(NamedTuple):
    """The content of a file, and what has to be said beside it because the file cannot hold it."""

    content: str | bytes
    notes: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()


class Answer(NamedTuple):
    """Only the form that is asked for is worked out.

    `notes` qualify the figures and go with every form; None is for a question that never has any. `warnings` are about
    the request. `passed` is false if a requirement that was checked is not met.
    """

    blocks: Callable[[], Iterable[Content]]
    data: Callable[[], dict[str, Any]]
    rows: Callable[[], Iterable[Sequence[Any]]] | None = None
    notes: tuple[str, ...] | None = None
    warnings: tuple[Problem, ...] = ()
    passed: bool = True

    def _content(self, form: Form, presentation: Presentation) -> list[Content]:
        from lpm.render.document import remark
        from lpm.render.presentation import presenting

        with presenting(presentation.replaced(on_paper=form in _ON_PAPER)):
            return list(presentation.with_numbers([*self.blocks(), *map(remark, self.notes or ())]))

    def _noted_data(self) -> dict[str, Any]:
        data = self.data()
        return data if self.notes is None else {**data, "notes": [*data.get("notes", ()), *self.notes]}

    def floats(self) -> dict[str, Any]:
        """The JSON's keys with plain floats, as the API gives them."""
        return dict(with_floats(self._noted_data()))

    def latex(self, standalone: bool = False) -> tuple[str, tuple[str, ...]]:
        """The document, and the advice that it does not hold."""
        document, advice, _ = self.written("standalone" if standalone else "latex")
        return str(document), advice

    def written(self, form: Form, ascii_only: bool = False, presentation: Presentation | None = None) -> Written:
        """In the current language, unless the form is for programs."""
        with speaking(current_language() if form in FOR_READERS else ENGLISH):
            return self._written(form, ascii_only, presentation)

    def _written(self, form: Form, ascii_only: bool, presentation: Presentation | None) -> Written:
        from lpm.render.document import without_advice
        from lpm.render.writers.data import to_csv, to_json
        from lpm.render.writers.text import to_text

        presentation = presentation or presentation_of()
        if presentation.is_numbered and form not in ("text", "latex", "standalone", "typst"):
            raise LpmError(f"equations are numbered in text, LaTeX and Typst, not in {form}")
        match form:
            case "text":
                return Written(to_text(self._content(form, presentation)))
            case "json":
                return Written(to_json(self._noted_data(), ascii_only))
            case "csv":
                assert self.rows, "only a command with rows offers CSV"
                return Written(to_csv(self.rows()), self.notes or ())
        blocks, advice = without_advice(self._content(form, presentation))
        return Written(_document(blocks, form), advice)


def _document(blocks: list[Block], form: Form) -> str:
    match form:
        case "latex" | "standalone":
            from lpm.render.writers.latex import to_latex

            return to_latex(blocks, form == "standalone")
        case "mathml":
            from lpm.render.writers.word import to_mathml

            return to_mathml(blocks)
        case "typst":
            from lpm.render.writers.typst import to_typst

            return to_typst(blocks)
    from lpm.render.code.functions import to_code

    return to_code(blocks, form)
