"""A system as a picture, as LaTeX and in a notebook."""

from __future__ import annotations

from lpm.api.topics.base import Topic
from lpm.base.errors import LpmError
from lpm.base.isolation import isolated_methods
from lpm.base.translation import speaking


@isolated_methods
class DocumentMethods(Topic):
    def draw(self, format: str = "svg", notation: str | None = None) -> str:
        """The structure as "svg", "dot" or "tikz".

        >>> system = lpm.loads("component A, B, C; Y = A & (B | C)").system()
        >>> "digraph" in system.draw("dot")
        True
        """
        from lpm.api.answers.documents.pictures import picture

        return str(picture(self._study, format, notation).data()["text"])

    def latex(self, part: str | None = None, standalone: bool = False, *, language: str = "en") -> str:
        """The whole derivation, or one `part`, as a fragment or a document. `export` has more choices.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> "frac{3}{2 k}" in system.latex("mttf")
        True
        """
        return self.export(part, "standalone" if standalone else "latex", language=language)

    def export(
        self,
        part: str | None = None,
        format: str = "latex",
        *,
        digits: int | None = None,
        exact: bool = False,
        number: bool = False,
        label: str | None = None,
        language: str = "en",
    ) -> str:
        """The whole derivation, or one part: "polynomial", a kind of `formula`, or a figure of `availability`.

        The `format` is "text", "latex", "standalone", "mathml", "typst", "python", "c" or "octave". Figures have
        so many `digits`, and `exact` writes long fractions out. Equations can have a `number`, and a `label` that
        begins with this prefix. The `language` of the words is "en", "ru" or "zh"; code is always in English.

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> print(system.export("unreliability", "python"))
        # Written by lpm...
        def unreliability(t, k):
            s1 = -math.expm1(-k*t)
        ...
        >>> "label{pair:MTTF}" in system.export("mttf", label="pair")
        True
        >>> print(system.export(format="text", language="ru"))
        Y
          Система Y из 2 элементов.
        ...
        """
        from lpm.api.answers import availability
        from lpm.api.answers.answer import FORMULA_FORMATS, presentation_of
        from lpm.api.answers.symbolic import derivation, formulas

        forms = ("text", "latex", "standalone", *FORMULA_FORMATS)
        if format not in forms:
            raise LpmError(f"unknown format '{format}'; the formats are {', '.join(forms)}")
        presentation = presentation_of(digits, exact, number, label)
        if part is None:
            answer = derivation.derivation(derivation.for_documents(self._study))
        elif part == "polynomial":
            answer = formulas.polynomial(self._study)
        elif part in availability.FORMULA_KINDS:
            answer = availability.one_formula(self._study, "independent", part, "h")
        else:
            answer = formulas.closed_forms(self._study, part)
        with speaking(language):
            return str(answer.written(format, presentation=presentation).content)

    def _repr_latex_(self) -> str | None:
        from lpm.api.answers.symbolic.derivation import for_notebook

        return for_notebook(self._study)
