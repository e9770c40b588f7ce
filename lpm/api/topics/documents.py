"""A system as a picture, as LaTeX and in a notebook."""

from __future__ import annotations

from lpm.api.topics.base import Topic
from lpm.base.isolation import isolated_methods


@isolated_methods
class DocumentMethods(Topic):
    def draw(self, format: str = "svg", notation: str | None = None) -> str:
        """The structure as "svg", "dot" or "tikz".

        >>> system = lpm.loads("component A, B, C; Y = A & (B | C)").system()
        >>> "digraph" in system.draw("dot")
        True
        """
        from lpm.api.answers.pictures import picture

        return str(picture(self._study, format, notation).data()["text"])

    def latex(self, part: str | None = None, standalone: bool = False) -> str:
        """The whole derivation, or one part: "polynomial", "reliability", "unreliability", "density", "hazard" or
        "mttf".

        >>> system = lpm.loads("param k = 1e-3; component A, B: exp(k); Y = A | B").system()
        >>> "frac{3}{2 k}" in system.latex("mttf")
        True
        """
        from lpm.api.answers import derivation, formulas

        if part is None:
            answer = derivation.derivation(self._study)
        elif part == "polynomial":
            answer = formulas.polynomial(self._study)
        else:
            answer = formulas.closed_forms(self._study, part)
        document, _ = answer.latex(standalone)
        return document

    def _repr_latex_(self) -> str | None:
        from lpm.api.answers.derivation import for_notebook

        return for_notebook(self._study)
