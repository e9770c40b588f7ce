"""survival(...) and hazard(...), and all the newer laws inside systems, against SciPy."""

import math

import pytest
import sympy
from scipy import integrate, stats

import lpm
from lpm.expr.balls import certified
from lpm.laws import given_life

CURVES = {
    "survival(1/(1 + t/100)^3)": stats.lomax(3, scale=100).sf,
    "survival(0.3*exp(-t/10) + 0.7*2^(-t/50))": lambda t: 0.3 * math.exp(-t / 10) + 0.7 * 2 ** (-t / 50),
    "survival((1 - exp(-t/9))*9/t*exp(-t/80))": lambda t: -math.expm1(-t / 9) * 9 / t * math.exp(-t / 80),
    "hazard(1e-3 /h + 1e-4*t)": lambda t: math.exp(-1e-3 * t - 5e-5 * t * t),
    "hazard(0.01*exp(t/50))": stats.gompertz(0.5, scale=50).sf,
    "hazard(0.1/sqrt(t))": stats.weibull_min(0.5, scale=25).sf,
    "hazard(3*t^2/(1e6 + t^3))": stats.fisk(3, scale=100).sf,
    "hazard(0.01*ln(1 + t))": lambda t: math.exp(-0.01 * ((1 + t) * math.log1p(t) - t)),
    "gamma(shape = 3, scale = 20 h)": stats.gamma(3, scale=20).sf,
    "gamma(shape = 2.5, rate = 0.02)": stats.gamma(2.5, scale=50).sf,
    "normal(mean = 50, sd = 40)": stats.truncnorm(-1.25, math.inf, 50, 40).sf,
}


def system(text):
    return lpm.loads(text).system()


def area(curve, end=math.inf):
    return integrate.quad(curve, 0, end, epsabs=0, epsrel=1e-10, limit=300)[0]


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize("law", CURVES)
def test_a_pair_has_the_figures_of_its_curve(law):
    def works(time):
        return CURVES[law](time) * (2 - CURVES[law](time))

    pair = system(f"component A: {law}; component B: copy(A); system S = A | B")
    assert pair.reliability(60) == pytest.approx(works(60), rel=1e-11)
    assert pair.density(60) == pytest.approx((works(59.999) - works(60.001)) / 0.002, rel=1e-6)
    assert pair.mttf() == pytest.approx(area(works), rel=1e-8)
    assert pair.simulate(60, runs=20_000)["reliability"] == pytest.approx(works(60), abs=0.015)
    if "ln" not in law:
        at_sixty = {sympy.Symbol("t"): 60}
        assert float(pair.formula().subs(at_sixty)) == pytest.approx(works(60), rel=1e-11)
        assert float(pair.formula("hazard").subs(at_sixty)) == pytest.approx(pair.hazard(60), rel=1e-10)


@pytest.mark.parametrize("law", ["hazard(0.01*ln(1 + t))", "gamma(shape = 2.5, rate = 0.02)", "normal(50, 40)"])
def test_a_cold_spare_adds_its_life(law):
    works = CURVES.get(law, CURVES["normal(mean = 50, sd = 40)"])
    wanted = math.exp(-0.6) + area(lambda time: 0.01 * math.exp(-0.01 * time) * works(60 - time), 60)
    assert system(f"component A: cold(exp(0.01), {law})").reliability(60) == pytest.approx(wanted, rel=1e-8)
    assert system(f"component A: equivalent({law})").mttf() == pytest.approx(area(works), rel=1e-8)


@pytest.mark.parametrize(
    ("law", "fails"),
    [("survival(1/(1 + t/100)^3)", 3e-42), ("hazard(2*t)", 1e-80), ("hazard(ln(1 + t))", 5e-81)],
)
def test_a_small_chance_of_failure_keeps_its_digits(law, fails):
    assert system(f"component A: {law}").unreliability(1e-40) == pytest.approx(fails, rel=1e-12, abs=0)


def test_a_slow_tail_has_a_mean_only_where_it_converges():
    parts = "component A, B: survival(1/(1 + t)); system S = "
    assert system(parts + "A | B").mttf() == math.inf
    assert system(parts + "A & B").mttf() == pytest.approx(1, rel=1e-10)
    assert system("component A: hazard(exp(-t))").mttf() == math.inf


def test_a_constant_in_the_formula_is_not_taken_for_its_limit():
    with pytest.raises(lpm.LpmError, match="no closed form"):
        system("component A: survival(1 - t^2/(1 + t^2)); component B: prob(0.5); S = A & B").mttf_formula()


@pytest.mark.parametrize(
    ("law", "complaint"),
    [
        ("survival(1 + t)", "between 0 and 1"),
        ("survival(1 - t/100)", "between 0 and 1"),
        ("survival(0.9*exp(-t))", "1 at t = 0"),
        ("survival((1 + t^2)/(1 + t)^2)", "cannot rise"),
        ("hazard(1 - t)", "0 or more"),
        ("hazard(sqrt(5 - t))", "has no value"),
        ("hazard(1/t)", "too large near t = 0"),
        ("exp(t)", "cannot depend on the time"),
    ],
)
def test_what_is_no_law_is_refused_at_its_place(law, complaint):
    with pytest.raises(lpm.LpmError, match=rf":2:\d+: .*{complaint}"):
        lpm.loads(f"\ncomponent A: {law}")


def test_stages_of_a_gamma_law_take_the_rate_of_a_when():
    text = "component A: prob(0); component B: gamma(shape = 3, rate = 1); when ~A { B: exp(5) }; system S = A | B"
    assert system(text).reliability(0.7) == pytest.approx(stats.gamma(3, scale=0.2).sf(0.7), rel=1e-10)


@pytest.mark.parametrize(
    ("law", "cumulative"),
    [
        ("hazard(1e-6 + 2e-11*t)", lambda t: 1e-6 * t + 1e-11 * t**2),
        ("survival(1/(1 + (t/1e8)^2))", lambda t: math.log1p((t / 1e8) ** 2)),
        ("survival(exp(-t/1e9)/(1 + t/1e7)^1.5)", lambda t: t / 1e9 + 1.5 * math.log1p(t / 1e7)),
        ("survival(2*exp(-t/1e9) - exp(-2*t/1e9))", lambda t: -math.log1p(-(math.expm1(-t / 1e9) ** 2))),
        ("hazard(1e-6/(1 + t/1e9))", lambda t: 1e3 * math.log1p(t / 1e9)),
    ],
)
def test_many_times_at_once_keep_their_digits(law, cumulative):
    times = [0, *(10.0**power for power in range(-8, 8))]
    found = lpm.loads(f"component A: {law}").system().unreliability(times)
    assert list(found) == pytest.approx([-math.expm1(-cumulative(time)) for time in times], rel=1e-12, abs=0)


def test_a_hazard_is_followed_through_many_tests_without_ball_arithmetic(monkeypatch):
    def pfd(law):
        return lpm.loads(f"mission 50000; component A: {law}, test(every = 100)").system().pfd()["pfd"]

    calls = []
    monkeypatch.setattr(given_life, "certified", lambda compute: calls.append(compute) or certified(compute))
    assert pfd("hazard(2e-10*t)") == pytest.approx(pfd("weibull(shape = 2, scale = 1e5)"), rel=1e-10)
    assert len(calls) < 100


def test_a_rate_below_the_floats_is_refused():
    group = system("component A: cold(survival(exp(-1e-999*t)), exp(1))")
    with pytest.raises(lpm.LimitError, match="too far from 1 /h"):
        group.reliable_life(0.5)
