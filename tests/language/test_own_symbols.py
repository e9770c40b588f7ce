"""The symbol statement."""

import pytest

import lpm
from lpm.language.own_symbols import own_symbol
from lpm.language.syntax import Node

MODEL = "param rate = 1e-3, mu = 1\ncomponent A, x[2]: exp(rate*mu)\nS = A & parallel(x)\n"


@pytest.mark.parametrize(
    ("latex", "parts"),
    [
        (r"\lambda_{KTP}", ("λ", "KTP")),
        (r"\lambda_\mathrm{KTP}", ("λ", "KTP")),
        (r"\mathrm{PSU}_{1, \alpha}", ("PSU", "1,α")),
        (r"\Delta t", ("Δt", "")),
        ("μ_0", ("μ", "0")),
    ],
)
def test_latex_becomes_plain_text(latex, parts):
    assert own_symbol(Node("string", None, text=latex)) == parts


@pytest.mark.parametrize("latex", ["", r"\input{x}", "a^2", "a_1_2", "a_", "a_bc", "a_{b", "$a$", "1", "a" * 41, "a%"])
def test_anything_else_is_a_located_error(latex):
    with pytest.raises(lpm.LpmError, match=":4:14:"):
        lpm.loads(f'{MODEL}symbol rate: "{latex}"')


@pytest.mark.parametrize("lines", ['symbol B: "b"', 'symbol x[3]: "b"', 'symbol A: "a"; symbol A: "b"'])
def test_the_name_must_be_known_and_have_one_symbol(lines):
    with pytest.raises(lpm.LpmError, match=":4:"):
        lpm.loads(MODEL + lines)


def test_the_symbol_reaches_the_document():
    assert r"\kappa_{7}" in lpm.loads(MODEL + r'symbol rate: "\kappa_7"').system().latex().replace("_7", "_{7}")


@pytest.mark.parametrize(
    ("lines", "count"),
    [
        ('symbol A: "a"; symbol S: "a"', 1),
        (r'symbol rate: "\mu"', 1),
        (r'symbol rate: "\mu"; symbol mu: "m"', 0),
        ('symbol x: "y"; symbol x[1]: "z"', 0),
    ],
)
def test_two_names_with_one_symbol_get_a_warning(lines, count):
    assert sum("same symbol" in str(warning) for warning in lpm.loads(MODEL + lines).warnings) == count


def test_the_keyword_is_still_a_name():
    assert lpm.loads("component A: prob(0.9)\nsymbol = A\nS = A &\n symbol").system().reliability() == 0.9
