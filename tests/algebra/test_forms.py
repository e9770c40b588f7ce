"""The forms that formulas are given in: equal to the numbers, short, and as books have them."""

import json
import math
import random
import re

import pytest
import sympy
from formulas import read, value
from random_models import random_model, seeds

import lpm
from lpm import expr
from lpm.algebra.forms import Chooser, best_form
from lpm.api.answers.symbolic.formulas import closed_forms
from lpm.render.writers.data import formula_text

PAIR = "param lambda; component A, B: exp(lambda); system S = A | B"
BRIDGE = "component A, B, C, D, E; system S = A & C | B & D | A & E & D | B & E & C"
REPAIRED = "param lambda = 0.01, mu = 0.3; component A[{}]: exp(lambda), repair(mu); system S = parallel(A)"
LAWS = [
    "exp(a)",
    "exp(2*a)",
    "exp(b)",
    "exp((1 - p)*a)",
    "exp(p*a + (1 - p)*b)",
    "exp(mtbf = c)",
    "prob(p)",
    "weibull(shape = m, scale = c)",
    "cold(exp(a), exp(a))",
    "cold(exp(a), exp(b))",
    "standby(k = 1, n = 1, spares = 1, life = exp(a), dormant = b, switch = p)",
]
VALUES = {"a": "0.003", "b": "0.0007", "c": "410", "m": "1.7", "p": "0.85"}
PARAMETERS = "param " + ", ".join(f"{name} = {number}" for name, number in VALUES.items())


def study_of(text, **options):
    return lpm.loads(text).system(**options)._study


def numbers_of(system, time):
    return {kind: getattr(system, kind)(time) for kind in ("reliability", "unreliability", "density", "hazard")}


def written(text, form="json", only=None, **options):
    content = closed_forms(study_of(text, **options), only).written(form).content
    return json.loads(content) if form == "json" else content


def symbolic_model(seed, laws, repair=""):
    rng = random.Random(seed)
    names = list("ABCDE"[: rng.randint(2, 5)])
    chosen = [rng.choice(laws[:3]), *rng.sample(laws, 2)]
    lines = [f"component {name}: {rng.choice(chosen) if name != 'A' else chosen[0]}{repair}" for name in names]
    paths = [" & ".join(rng.sample(names, rng.randint(1, 2))) for _ in range(3)]
    return "\n".join(
        [
            PARAMETERS,
            *lines,
            f"system S = A & ({' | '.join(paths)}) | {' & '.join(names)}"
            if seed % 2
            else f"system S = {' | '.join(paths)} | A & B",
        ]
    )


@pytest.mark.parametrize("seed", seeds(25))
def test_each_form_has_the_value_of_eval_and_is_no_longer_than_the_plainest(seed):
    system = lpm.loads(symbolic_model(seed, LAWS)).system()
    study = system._study
    for kind, number in numbers_of(system, 120).items():
        assert value(formula_text(study.formula(kind).expression), t=120, **VALUES) == pytest.approx(number, rel=1e-11)
    expanded = study.forms.expanded(study.structure)
    length = Chooser(study.forms.spelling()).length
    assert length(study.formula("reliability").expression) <= length(expanded.written())
    if expanded.is_plain and (mean := study.mean_formula()):
        assert value(formula_text(mean.expression), **VALUES) == pytest.approx(system.mttf(), rel=1e-9)
        assert length(study.formula("density").expression) <= length(expanded.decline().written())


@pytest.mark.parametrize("seed", seeds(8))
def test_availability_formulas_have_the_values_of_the_numbers(seed):
    system = lpm.loads(symbolic_model(seed, LAWS[:6], ", repair(m)")).system()
    numbers = system.availability() | {"availability_at_time": system.availability_at(2)}
    for key, formula in system.availability_formulas().items():
        assert value(formula, t=2, **VALUES) == pytest.approx(numbers[key], rel=1e-11)


@pytest.mark.parametrize("seed", seeds(20))
def test_the_polynomials_of_failure_and_the_disjoint_one_agree_with_enumeration(seed):
    model = random_model(seed, laws=("prob",), groups=False)
    system, chances = lpm.loads(model.text).system(), model.chances(0)
    values = {f"R_{name}": chance for name, chance in chances.items()}
    failures = {f"Q_{name}": 1 - chance for name, chance in chances.items()}
    works = float(model.probability(chances))
    assert value(system.polynomial("disjoint"), **values, **failures) == pytest.approx(works)
    assert value(system.polynomial("disjoint", failure=True), **values, **failures) == pytest.approx(1 - works)
    for form in ("expanded", "factored"):
        assert value(system.polynomial(form, failure=True), **failures) == pytest.approx(1 - works)


@pytest.mark.parametrize(
    ("model", "kind", "wanted"),
    [
        (PAIR, "unreliability", "(1 - exp(-lambda*t))**2"),
        (PAIR, "hazard", "2*lambda*(1 - exp(-lambda*t))/(2 - exp(-lambda*t))"),
        ("param k; component S: cold(exp(k), exp(k))", "reliability", "(1 + k*t)*exp(-k*t)"),
        ("param a, b; component S: cold(exp(a), exp(b))", "mttf", "1/a + 1/b"),
        (
            "param k, w; component S: standby(k = 1, n = 1, spares = 2, life = exp(k), dormant = w)",
            "mttf",
            "1/k + 1/(k + w) + 1/(k + 2*w)",
        ),
        (
            "param k, beta; component M[2]: exp(k); common beta(beta): M; system S = parallel(M)",
            "reliability",
            "2*exp(-k*t) - exp(-(2 - beta)*k*t)",
        ),
        (
            "param on, off, d; component A, B: exp(d*on + (1 - d)*off); system S = A | B",
            "mttf",
            "3/(2*(d*on + (1 - d)*off))",
        ),
        (
            "param a, k; component A: exp(a); component P: cold(exp(k), exp(k)); system S = A & P",
            "hazard",
            "a + k**2*t/(1 + k*t)",
        ),
    ],
)
def test_textbook_forms(model, kind, wanted):
    assert written(model)[kind] == wanted


def test_a_component_without_a_law_is_a_symbol():
    system = lpm.loads("param k; component A; component B: exp(k); system S = A | B").system()
    assert sympy.expand(system.formula("unreliability") - read("(1 - R_A)*(1 - exp(-k*t))")) == 0


def test_any_formula_can_be_given_its_best_form():
    x = expr.symbol("x")
    square = expr.add(expr.ONE, expr.number(-2) * x, x * x)
    assert formula_text(best_form(square * square)) == "(1 - x)**4"


def test_the_bridge_has_five_disjoint_products_and_its_known_signature():
    system = lpm.loads(BRIDGE).system()
    assert len(system.polynomial("disjoint").args) == 5
    assert list(map(str, system.signature())) == ["0", "1/5", "3/5", "1/5", "0"]


def test_a_system_that_is_not_monotone_has_no_signature():
    with pytest.raises(lpm.LpmError, match="monotone"):
        lpm.loads("component A, B; system S = A & ~B").system().signature()


def test_a_large_vote_is_shown_as_a_sum_and_is_whole_in_json():
    text = "param k = 0.01; component A[40]: exp(k); system S = atleast(20, A)"
    numbers, data = numbers_of(lpm.loads(text).system(), 60), written(text)
    shown = re.sub(r"\s+", " ", written(text, "text", "reliability")).split("=")[1].replace("^", "**")
    assert "Sum(binomial(40, j)" in shown and "Sum" not in str(data) and "binomial" not in str(data)
    assert value(shown.strip(), k=0.01, t=60) == pytest.approx(numbers["reliability"])
    for kind in ("reliability", "unreliability", "hazard"):
        assert value(data[kind], k=0.01, t=60) == pytest.approx(numbers[kind])


def test_a_repaired_pair_is_written_in_its_roots():
    text = REPAIRED.format(2)
    assert "(s_1*exp(s_2*t) - s_2*exp(s_1*t))/(s_1 - s_2)" in written(text, "text", repair=True)
    numbers, data = numbers_of(lpm.loads(text).system(repair=True), 50), written(text, repair=True)
    for kind in ("reliability", "unreliability", "hazard"):
        assert value(data[kind], lam=0.01, mu=0.3, t=50) == pytest.approx(numbers[kind], rel=1e-8)


def test_three_repaired_parts_give_a_sum_over_roots():
    text = REPAIRED.format(3)
    assert written(text, only="reliability", repair=True)["reliability"] is None
    shown = written(text, "text", "reliability", repair=True)
    s, given = sympy.Symbol("s"), {sympy.Symbol("lambda"): 0.01, sympy.Symbol("mu"): 0.3}
    top, bottom = (read(re.search(rf"{name}\(s\) = (.*)", shown)[1].replace("^", "**")).subs(given) for name in "ND")
    total = sum((top / bottom.diff(s) * sympy.exp(s * 5000)).subs(s, root) for root in sympy.nroots(bottom))
    assert float(total) == pytest.approx(lpm.loads(text).system(repair=True).reliability(5000))


def test_the_mean_of_a_long_chain_is_exact():
    count = 150
    pairs = " & ".join(f"(A[{i}] | B[{i}])" for i in range(1, count + 1))
    mean = written(f"param k; component A[{count}], B[{count}]: exp(k); system S = {pairs}")["mttf"]
    terms = (sympy.Rational(math.comb(count, j) * 2 ** (count - j) * (-1) ** j, count + j) for j in range(count + 1))
    assert read(mean) == sum(terms) / sympy.Symbol("k")


def test_a_mean_with_too_many_terms_is_an_integral_with_its_value():
    parts = "; ".join(f"param k{i} = {i}e-3; component A{i}: exp(k{i})" for i in range(1, 21))
    text = f"{parts}; system S = {' | '.join(f'A{i}' for i in range(1, 21))}"
    shown = written(text, "text", "mttf")
    assert "integral of R(t)" in shown and "R(t) = 1 - " in shown
    assert float(re.search(r"MTTF ≈ ([\d.]+)", shown)[1]) == pytest.approx(lpm.loads(text).system().mttf())
