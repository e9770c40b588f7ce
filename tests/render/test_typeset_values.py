"""What is typeset reads as the value that it stands for."""

import random
from fractions import Fraction

import mpmath
import pytest
import sympy
from random_models import random_model, seeds
from typeset_reader import latex_equations, latex_value, mathml_equations, mathml_value, text_equations, text_value

import lpm
from lpm import expr
from lpm.algebra.formula import Formula
from lpm.expr.to_sympy import to_sympy
from lpm.render.code.functions import to_code
from lpm.render.document import Equation
from lpm.render.math.boxes import letter
from lpm.render.math.notation import Notation
from lpm.render.math.tex_math import lines_of
from lpm.render.writers.html import to_html
from lpm.render.writers.latex import to_latex
from lpm.render.writers.text import to_text
from lpm.render.writers.word import to_mathml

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


LEFT_SIDES = {"reliability": "R(t)", "unreliability": "Q(t)", "density": "f(t)", "hazard": "h(t)"}
READERS = {"text": text_equations, "latex": latex_equations, "mathml": mathml_equations}


def values_of(model, **others):
    return {name: mpmath.mpf(value) for name, value in {**model.parameters, **others}.items()}


@pytest.mark.parametrize("symbols", [False, True])
@pytest.mark.parametrize("seed", seeds(5))
def test_every_printed_form_of_a_random_model_has_its_value(cli, saved, seed, symbols):
    made = random_model(seed, laws=("prob", "exp", "weibull"))
    model = lpm.loads(made.text).with_symbols() if symbols else lpm.loads(made.text)
    path, flags = saved(made.text), ["--system", "Y", *["--symbols"] * symbols]
    figures = cli("eval", path, "--system", "Y", "--time", 100, "--json").json
    assert figures["reliability"] == pytest.approx(float(made.reliability(100)), abs=1e-12)
    wanted = {kind: figures[kind] for kind in ("reliability", "unreliability", "hazard") if figures[kind] is not None}
    with mpmath.workdps(60):
        values = values_of(model, t=100)
        data = cli("formula", path, *flags, "--json").json
        found = {"json": {kind: text_value(data[kind], values) for kind in wanted}}
        for form, read in READERS.items():
            choice = {"text": [], "latex": ["--latex"], "mathml": ["--format", "mathml"]}[form]
            shown = read(cli("formula", path, *flags, "--exact", *choice).out, values)
            if "R(t)" in shown:
                found[form] = {kind: shown[LEFT_SIDES[kind]] for kind in wanted}
            else:
                found[form] = {"reliability": shown["R"], "unreliability": shown["Q"]}
            if "MTTF" in shown and figures["mttf"] != "inf":
                assert float(shown["MTTF"]) == pytest.approx(figures["mttf"], rel=1e-7), form
    for form, results in found.items():
        assert {kind: float(value) for kind, value in results.items()} == pytest.approx(
            {kind: wanted[kind] for kind in results}, rel=1e-9, abs=1e-15
        ), form


@pytest.mark.parametrize("form", READERS)
@pytest.mark.parametrize(
    "law",
    [
        "lognormal(mu = 5, sigma = 0.8)",
        "normal(mean = 150 h, sd = 60 h)",
        "gamma(shape = 2.5, rate = 0.02)",
        "weibull(shape = 1.5, t0 = 2000)",
    ],
)
def test_special_functions_read_back(form, law):
    model = lpm.loads(f"component A, B: {law}; component C: exp(0.002); Y = C & (A | B)")
    for each in (model, model.with_symbols()):
        for kind in ("reliability", "hazard"):
            printed = each.system().export(kind, form)
            shown = READERS[form](printed, values_of(each, t=100))[LEFT_SIDES[kind]]
            assert float(shown) == pytest.approx(getattr(model.system(), kind)(100), rel=1e-10)
            assert "erfc" not in printed


def test_sums_and_products_read_back():
    j, n, a = map(expr.symbol, "jna")

    def over(op, term):
        return expr.make(op, (term, expr.make(expr.Op.RANGE, (j, expr.ONE, n))))

    term = expr.make(expr.Op.BINOMIAL, (n, j)) * expr.power(a, j)
    total, product = over(expr.Op.SUM, term), over(expr.Op.PRODUCT, j + a)
    steps = over(expr.Op.SUM, expr.divide(a, expr.make(expr.Op.FACTORIAL, (j + expr.ONE,))))
    cases = [
        (total * a + expr.ONE, 80 * 2 + 1),
        (total * product, 80 * 360),
        (expr.power(total, expr.number(2)), 6400),
        (expr.divide(product, total) * expr.HALF, 360 / 160),
        (expr.decay(steps * expr.HALF), mpmath.exp(-(1 / 2 + 1 / 6 + 1 / 24 + 1 / 120))),
    ]
    values = {"n": mpmath.mpf(4), "a": mpmath.mpf(2), "t": 1}
    for formula, wanted in cases:
        equation = Equation(letter("y"), Notation().expression(formula), formula=Formula(formula))
        functions = {}
        exec(to_code([equation], "python"), functions)
        found = [
            text_equations(to_text([equation]), values)["y"],
            latex_equations(to_latex([equation]), values)["y"],
            mathml_equations(to_mathml([equation]), values)["y"],
            functions["y"](*[1] * formula.timed, a=2, n=4),
        ]
        assert list(map(float, found)) == pytest.approx([float(wanted)] * 4)


@pytest.mark.parametrize("form", READERS)
def test_a_product_over_an_array(form):
    system = lpm.loads("component x[6], y[2]; Y = parallel(x) & series(y)").system()
    values = {f"R_x_{index}": mpmath.mpf(index) / 10 for index in range(1, 7)} | {"R_y_1": 0.5, "R_y_2": 0.25}
    printed = system.export("reliability", form)
    assert any(sign in printed for sign in ("Product(", r"\prod_{i=1}^{6}", "&#8719;"))
    assert float(READERS[form](printed, values)["R"]) == pytest.approx((1 - 0.9 * 0.8 * 0.7 * 0.6 * 0.5 * 0.4) / 8)


@pytest.mark.parametrize("form", READERS)
def test_named_parts_are_defined_once_in_reading_order(cli, saved, form):
    links = [(row * 3 + column, row * 3 + column + step) for row in range(3) for column in range(3) for step in (1, 3)]
    links = [(tail, head) for tail, head in links if head < 9 and (head - tail == 3 or head % 3)]
    lines = "; ".join(f"n{tail} -- n{head} : L{index}" for index, (tail, head) in enumerate(links))
    parts = "".join(f"component L{index}: exp({index + 1}e-3)\n" for index in range(len(links)))
    text = f"{parts}network Y(n0, n8) {{ {lines} }}"
    model = lpm.loads(text).with_symbols()
    choice = {"text": [], "latex": ["--latex"], "mathml": ["--format", "mathml"]}[form]
    printed = cli("formula", saved(text), "--symbols", "--only", "reliability", *choice).out
    shown = READERS[form](printed, values_of(model, t=50))
    names = [name for name in shown if name.startswith("S_")]
    assert len(names) > 2 and names == [f"S_{index + 1}" for index in range(len(names))]
    assert float(shown["R(t)"]) == pytest.approx(model.system().reliability(50), rel=1e-10)
