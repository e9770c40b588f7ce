"""An answer, and the forms that it is written in."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, assert_never

from lpm.api.results import with_floats
from lpm.base.errors import Problem

if TYPE_CHECKING:
    from lpm.render.document import Content

Form = Literal["text", "json", "csv", "latex", "standalone"]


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

    def _content(self) -> list[Content]:
        from lpm.render.document import remark

        return [*self.blocks(), *map(remark, self.notes or ())]

    def _noted_data(self) -> dict[str, Any]:
        data = self.data()
        return data if self.notes is None else {**data, "notes": [*data.get("notes", ()), *self.notes]}

    def floats(self) -> dict[str, Any]:
        """The JSON's keys with plain floats, as the API gives them."""
        return dict(with_floats(self._noted_data()))

    def latex(self, standalone: bool = False) -> tuple[str, tuple[str, ...]]:
        """The document, and the advice that it does not hold."""
        from lpm.render.document import without_advice
        from lpm.render.writers.latex import to_latex

        blocks, advice = without_advice(self._content())
        return to_latex(blocks, standalone), advice

    def written(self, form: Form, ascii_only: bool = False) -> Written:
        from lpm.render.writers.data import to_csv, to_json
        from lpm.render.writers.text import to_text

        match form:
            case "text":
                return Written(to_text(self._content()))
            case "json":
                return Written(to_json(self._noted_data(), ascii_only))
            case "csv":
                assert self.rows, "only a command with rows offers CSV"
                return Written(to_csv(self.rows()), self.notes or ())
            case "latex" | "standalone":
                return Written(*self.latex(form == "standalone"))
        assert_never(form)
