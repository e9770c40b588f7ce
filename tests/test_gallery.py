"""The gallery's page is current, and its formulas, read as they are printed, have the textbooks' values."""

import inspect

import pytest
from gallery import GALLERY, PAGE, latex_of, page
from mpmath import mpf
from typeset_reader import latex_equations

# No two are equal, and none is a small multiple of another.
VALUES = {
    name: mpf(value)
    for name, value in dict(
        a=0.7, b=1.9, c=0.93, p=0.85, t=0.8, t_1=0.23, t_2=1.3, m=1.7, k=3, n=5, M=2, T=1.2, lambda_1=1.45,
        alpha=2.6, beta=0.15, eta=2.3, mu=1.1, nu=0.27, sigma=0.55, **{"lambda": 0.6},
    ).items()
}  # fmt: skip


@pytest.mark.parametrize("exhibit", [each for group in GALLERY.values() for each in group], ids=lambda each: each.title)
def test_a_formula_has_the_textbook_value(exhibit):
    names = inspect.signature(exhibit.expected).parameters
    expected = exhibit.expected(*(VALUES["lambda" if name == "lam" else name] for name in names))
    printed = latex_equations(latex_of(exhibit), VALUES)
    shown = {left: float(value) for left, value in printed.items() if not left.startswith("s_")}  # but for named roots
    assert shown == pytest.approx({left: float(value) for left, value in expected.items()}, rel=1e-9)


def test_the_page_is_current():
    assert PAGE.read_text(encoding="utf-8") == page(), "run: python tests/gallery.py"
