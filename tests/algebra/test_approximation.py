"""Approximations against SymPy's series, and variances against quadrature."""

import math

import pytest
import sympy
from formulas import read, value
from scipy.integrate import quad

import lpm
from lpm.api.answers.symbolic.approximations import Orders
from lpm.api.answers.symbolic.formulas import closed_forms

VOTE = "param lambda = 1e-4; mission 100 h; component M[3]: exp(lambda); system S = atleast(2, M)"
REPAIRED = "param k = 0.01, m = 0.3; component A, B: exp(k), repair(m); system S = A | B"


@pytest.mark.parametrize(
    "model",
    [
        "component A: exp(a); component B, C: exp(b); system S = A & (B | C)",
        "component S: cold(exp(a), exp(b))",
        "component S: standby(k = 1, n = 2, spares = 1, life = exp(a), dormant = b)",
    ],
)
@pytest.mark.parametrize("kind", ["unreliability", "hazard"])
def test_the_orders_are_those_of_the_taylor_series(model, kind):
    system = lpm.loads(f"param a, b; {model}").system()
    a, b, t = (system.symbols[name] for name in "abt")
    exact, short = (system.formula(kind, approximate=orders).subs({a: 2, b: 7}) for orders in (None, 2))
    terms = sympy.Poly(exact.series(t, 0, 5).removeO(), t).terms()
    assert sympy.expand(short) == sum(scale * t**degree for (degree,), scale in terms[-2:])


@pytest.mark.parametrize(
    ("model", "options", "wanted"),
    [
        (VOTE, {}, "3*(lambda*t)**2"),
        ("param T; component A, B: exp(mtbf = T); system S = A | B", {}, "(t/T)**2"),
        ("param q; component M[3]: prob(fail = q); system S = atleast(2, M)", {}, "3*q**2"),
        ("param p; component M[3]: prob(p); system S = atleast(2, M)", {}, "3*(1 - p)**2"),
        ("param k, beta; component M[2]: exp(k); common beta(beta): M; system S = parallel(M)", {}, "beta*k*t"),
        ("component A, B: exp(0.001); system S = A | B", {}, "t**2/1000000"),
        (
            "param a, b; component A: exp(a); component B: exp(b); system S = A | B",
            {"small": ["a"]},
            "a*t*(1 - exp(-b*t))",
        ),
    ],
)
def test_what_counts_as_small(model, options, wanted):
    found = lpm.loads(model).system().formula("unreliability", approximate=1, **options)
    assert sympy.expand(found - read(wanted)) == 0


def test_with_repair():
    assert lpm.loads(REPAIRED).system(repair=True).formula("mttf", approximate=1) == read("m/(2*k**2)")
    assert lpm.loads(REPAIRED).system().availability_formulas(approximate=1)["unavailability"] == read("k**2/m**2")


def test_it_is_marked_and_its_error_is_shown():
    system = lpm.loads(VOTE).system()
    shown = closed_forms(system._study, "unreliability", orders=Orders(1)).written("text").content
    assert "Q(t) ≈ 3*(lambda*t)^2" in shown
    assert f"{100 * (3e-4 / system.unreliability() - 1):+.2g}%" in shown


@pytest.mark.parametrize("options", [{"approximate": 0}, {"approximate": 1.5}, {"small": ["lamda"]}])
def test_bad_requests_are_refused(options):
    with pytest.raises(lpm.LpmError):
        lpm.loads(VOTE).system().formula(**options)


@pytest.mark.parametrize(
    ("model", "repair"),
    [
        ("component A: exp(k); component B: cold(exp(k), exp(m)); system S = A | B", False),
        ("component A, B: weibull(shape = 1 + m, scale = 1/k); system S = A | B", False),
        ("component A: weibull(shape = 1 + m, scale = 1/k, location = 2)", False),
        ("component A: lognormal(mu = k, sigma = m)", False),
        ("component A, B: exp(k), repair(m); system S = A | B", True),
    ],
)
def test_the_variance_is_that_of_quadrature(model, repair):
    system = lpm.loads(f"param k = 0.5, m = 0.3; {model}").system(repair=repair)
    square = quad(lambda t: 2 * t * system.reliability(t), 0, 200, points=[2, 10])[0]
    assert value(system.formula("variance"), k=0.5, m=0.3) == pytest.approx(square - system.mttf() ** 2, rel=1e-6)


def test_positive_symbols_let_sympy_integrate():
    system = lpm.loads(VOTE).system()
    t = system.positive_symbols["t"]
    assert sympy.integrate(system.formula(positive=True), (t, 0, math.inf)) == system.formula("mttf", positive=True)
