"""What is typeset reads as the value that it stands for."""

import random
from fractions import Fraction

import mpmath
import pytest
import sympy
from random_models import seeds
from typeset_reader import latex_value, mathml_value

import lpm
from lpm import expr
from lpm.expr.to_sympy import to_sympy
from lpm.render.document import Equation
from lpm.render.math.boxes import letter
from lpm.render.math.notation import Notation
from lpm.render.math.tex_math import lines_of
from lpm.render.writers.html import to_html

VALUES = {"lambda": "0.31", "mu": "0.73", "a": "1.3", "b": "0.57", "t": "0.83"}
NUMBERS = [Fraction(text) for text in "2 3 3/2 1/3 1/43800 7/12 0.25 0.15 2.5e-5".split()]


def positive_expression(rng, depth):
    if depth == 0:
        name = rng.choice([*VALUES, None, None])
        return expr.number(rng.choice(NUMBERS)) if name is None else expr.TIME if name == "t" else expr.symbol(name)
    parts = [positive_expression(rng, rng.randrange(depth)) for _ in range(rng.randint(2, 4))]
    small = expr.divide(parts[0], expr.ONE + parts[0])
    return rng.choice(
        [
            lambda: expr.add(*parts),
            lambda: expr.mul(*parts),
            lambda: expr.mul(expr.divide(parts[0], parts[1]), *parts[2:]),
            lambda: expr.decay(expr.number(rng.choice(NUMBERS)) * small),
            lambda: expr.power(parts[1], expr.number(rng.choice(NUMBERS[:4]) * rng.choice([1, -1]))),
            lambda: expr.power(parts[1], small * expr.symbol("b")),
            lambda: expr.sqrt(parts[0]) * parts[1],
            lambda: expr.log(expr.ONE + parts[0]),
            lambda: expr.complement(small),
        ]
    )()


@pytest.mark.parametrize("seed", seeds(12))
def test_random_expressions_read_back(seed):
    rng = random.Random(seed)
    with mpmath.workdps(60):
        values = {name: mpmath.mpf(value) for name, value in VALUES.items()}
        for _ in range(15):
            formula = positive_expression(rng, 4)
            wanted = sympy.lambdify(sympy.symbols(list(VALUES)), to_sympy(formula), "mpmath")(*values.values())
            box = Notation().expression(formula)
            tex = " ".join(lines_of(box, rng.choice([25, 1000])))
            assert mpmath.almosteq(latex_value(tex, values), wanted, 1e-12, 0), tex
            html = to_html([Equation(letter("y"), box)])
            assert mpmath.almosteq(mathml_value(html, values), wanted, 1e-12, 0), tex


def test_the_reader_takes_a_slash_as_people_do():
    assert latex_value(r"3 / 2 \lambda t", {"lambda": 5, "t": 2}) == pytest.approx(3 / 20)


@pytest.mark.parametrize(("rate", "shown"), [("1.5*lambda", r"e^{-3 \lambda t / 2}"), ("0.2 /a", r"e^{-t / 43\,800}")])
def test_the_divisor_of_an_exponent_comes_last(rate, shown):
    assert shown in lpm.loads(f"param lambda; component A: exp({rate})").system().latex("reliability")
