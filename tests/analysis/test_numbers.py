import json
import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from formulas import value
from pytest import approx
from scipy import integrate, stats

import lpm


def close(expected, rel=1e-12):
    return approx(expected, rel=rel, abs=0)


def system_of(text):
    return lpm.loads(text).system()


def chain_of_bridges(count):
    lines = [f"param lambda = 1e-4; component A[{count}], B[{count}], C[{count}], D[{count}], E[{count}]: exp(lambda)"]
    for i in range(1, count + 1):
        lines.append(f"b{i} = A[{i}] & C[{i}] | B[{i}] & D[{i}] | E[{i}] & (A[{i}] & D[{i}] | B[{i}] & C[{i}])")
    return "\n".join([*lines, "system Y = " + " & ".join(f"b{i + 1}" for i in range(count))])


@pytest.mark.parametrize("time", [1e-12, 1.0, 1e6, 3e8])
def test_both_tails_for_scalars_and_arrays(time):
    system = system_of("component A[5]: exp(1e-6); Y = atleast(2, A)")
    with mpmath.workdps(300):
        p = mpmath.exp(-mpmath.mpf(time) / 10**6)
        fails = (1 - p) ** 5 + 5 * p * (1 - p) ** 4
        expected = float(fails), float(1 - fails), float(20 * p**2 * (1 - p) ** 3 / 10**6 / (1 - fails))
    assert (system.unreliability(time), system.reliability(time), system.hazard(time)) == close(expected)
    assert [method([time])[0] for method in (system.unreliability, system.reliability, system.hazard)] == close(
        expected
    )


def test_rounding_does_not_pile_up_over_many_components():
    system = system_of("component A[40000]: exp(1e-9); Y = series(A)")
    assert system.reliability(np.array([1.0, 7e6])) == close(np.exp([-4e-5, -280]))


def test_a_probability_below_the_range_of_floats_is_still_given(cli, saved):
    model = saved("component A[50]: prob(fail = 1e-9); Y = parallel(A)")
    assert "1 - 1e-450" in cli("eval", model).out
    assert json.loads(cli("eval", model, "--json").out, parse_float=Decimal)["unreliability"] == Decimal("1e-450")


@pytest.mark.parametrize(
    ("fails", "shown"), [("1e-7", "0.9999999 "), ("1.234e-11", "0.99999999998766 "), ("3e-18", "1 - 3e-18")]
)
def test_text_never_rounds_to_one(cli, saved, fails, shown):
    model = saved(f"component A: prob(fail = {fails}); system Y = A; require reliability(Y) > 0.9")
    assert all(shown in cli(command, model).out.replace("\n", " ") for command in ("eval", "solve", "check", "compare"))


def test_the_hazard_survives_cancellation_in_the_diagram():
    # Sharing keeps the likely failure C in one diagram with the unlikely A and B.
    system = system_of(
        "component A, B: exp(1e-30); component C, D, E: prob(0.5)\n"
        "Y = atleast(2, A & C, B & D, E & C & (A | B), C & D & B)"
    )
    density = system.formula("density")
    assert system.density(1) == close(value(density, t=1))
    assert system.density([1.0])[0] == close(value(density, t=1))


def test_lives_and_equivalent_figures(cli, saved):
    data = cli(
        "eval", saved("component A: weibull(shape = 2, scale = 100)"), "--time", 50, "--life", "B10", "--json"
    ).json
    assert data["characteristic_life"] == close(100)
    assert data["median_life"] == close(100 * math.log(2) ** 0.5)
    assert data["reliable_lives"]["0.9"] == close(100 * (-math.log(0.9)) ** 0.5)
    assert (data["hazard"], data["equivalent_rate"], data["equivalent_mtbf"]) == close((0.01, 0.005, 200))


def test_a_reliable_life_with_many_nines():
    assert system_of("component A[2]: exp(1); Y = parallel(A)").reliable_life("1 - 1e-24") == close(1e-12, 1e-11)


def test_a_life_with_no_finite_mean_says_so(cli, saved):
    model = saved("component A: exp(1); component B: prob(0.6); Y = A | B")
    data = cli("eval", model, "--json").json
    assert (data["mttf"], data["median_life"], data["reliability"]) == ("inf", "inf", None)
    assert cli("formula", model, "--json").json["mttf"] == "inf"
    assert "no finite mean" in cli("solve", model).out
    assert lpm.load(model).system().mttf_formula() == sympy.oo


def test_what_a_number_needs_is_named(cli, saved):
    model = saved("param k\ncomponent A: exp(k)\ncomponent B\nsystem Y = A\nsystem Z = B")
    assert "model.lpm:1:7: parameter 'k' has no value" in cli("eval", model).err
    assert "model.lpm:3:11: component 'B' has no law" in cli("eval", model, "--system", "Z").err
    solved = cli("solve", model, "--json").json
    assert (solved["formula"]["mttf"], solved["eval"]) == ("1/k", None) and "'k'" in solved["omitted"]["eval"]
    with pytest.raises(lpm.LpmError, match="give a time"):
        lpm.load(model, values={"k": 1}).system().reliability()


def test_exact_fractions_only_where_they_exist(cli, saved):
    data = cli("eval", saved("component A, B: prob(0.9); Y = A | B"), "--exact", "--json").json
    assert (data["reliability"], data["unreliability"]) == ("99/100", "1/100")
    data = cli(
        "eval", saved("component A: exp(0.09); component B: exp(0.12); Y = A | B"), "--exact", "--time", 1, "--json"
    ).json
    assert data["mttf"] == "925/63" and isinstance(data["reliability"], float)
    data = cli("eval", saved("component A: exp(reliability = 0.5, at = 1)"), "--exact", "--json").json
    assert data["mttf"] == close(1 / math.log(2))


def test_two_hundred_bridges():
    system = system_of(chain_of_bridges(200))
    p = sympy.Symbol("p")
    coefficients = (sympy.Poly(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5) ** 200).terms()
    mean = sum(Fraction(int(coefficient), power) for (power,), coefficient in coefficients)
    assert system.mttf_formula() == sympy.Rational(mean) / sympy.Symbol("lambda")
    assert system.mttf() == close(float(mean * 10**4), 1e-15)
    assert system.minimal_paths().count == 4**200
    assert system.formula().exp == 200


def test_quadrature_takes_over_when_the_expansion_is_too_long(cli, saved):
    rates = [Fraction(1, 10) + Fraction(1, prime) for prime in sympy.primerange(2, 60)]
    parts = "\n".join(f"component x{index}: exp({rate})" for index, rate in enumerate(rates))
    model = saved(f"{parts}\nY = " + " | ".join(f"x{index}" for index in range(len(rates))))
    data = cli("eval", model, "--json").json
    expected = mpmath.quad(
        lambda t: 1 - mpmath.fprod(1 - mpmath.exp(-float(rate) * t) for rate in rates), [0, 20, 100, 600]
    )
    assert data["mttf_is_numeric"] and data["mttf"] == close(float(expected), 1e-10)
    formulas = cli("formula", model, "--json").json
    assert formulas["mttf"] is None and any("too many terms" in note for note in formulas["notes"])


LAWS = {
    "weibull(shape = 0.4, scale = 50)": stats.weibull_min(0.4, 0, 50),
    "weibull(shape = 3.5, scale = 50, location = 20)": stats.weibull_min(3.5, 20, 50),
    "weibull(shape = 2, t0 = 2500)": stats.weibull_min(2, 0, 50),
    "weibull(shape = 60, scale = 50)": stats.weibull_min(60, 0, 50),
    "lognormal(mu = ln(50 h), sigma = 1.5)": stats.lognorm(1.5, 0, 50),
    "lognormal(mu = ln(50), sigma = 0.01)": stats.lognorm(0.01, 0, 50),
}


@pytest.mark.parametrize("law", LAWS)
def test_wearing_laws_against_scipy(law):
    system, reference = system_of(f"component A: {law}"), LAWS[law]
    times = reference.ppf([1e-9, 0.1, 0.7, 1 - 1e-9])
    for method, kind, expected in (
        (system.reliability, "reliability", reference.sf),
        (system.unreliability, "unreliability", reference.cdf),
        (system.density, "density", reference.pdf),
    ):
        assert method(times) == close(expected(times), 1e-10)
        assert method(times) == close([method(time) for time in times], 1e-11)
        assert value(system.formula(kind), t=times[2]) == close(expected(times[2]), 1e-10)
    assert (system.mttf(), value(system.mttf_formula())) == close((reference.mean(),) * 2)
    assert system.reliable_life(0.9) == close(reference.ppf(0.1))


@pytest.mark.parametrize("first", LAWS)
@pytest.mark.parametrize(
    "second", ["exp(0.02)", "weibull(shape = 2, scale = 80)", "weibull(shape = 3.5, scale = 9, location = 20)"]
)
@pytest.mark.parametrize("sign", "&|")
def test_the_mean_of_a_mix_by_formula_or_by_quadrature(cli, saved, first, second, sign):
    model = saved(f"component A: {first}; component B: {second}; Y = A {sign} B")
    system = lpm.load(model).system()
    logs = np.log([1e-14, 1, 20, 40, 48, 50, 52, 60, 1e3, 1e5, 1e10])
    expected = integrate.quad(
        lambda x: system.reliability([math.exp(x)])[0] * math.exp(x),
        *logs[[0, -1]],
        points=logs[1:-1],
        epsrel=1e-11,
        limit=200,
    )[0]
    data, formula = cli("eval", model, "--json").json, cli("formula", model, "--json").json["mttf"]
    assert data["mttf"] == close(expected, 1e-9)
    assert data["mttf_is_numeric"] == (formula is None)
    assert formula is None or value(formula) == close(expected, 1e-9)


def test_gamma_for_a_common_shape():
    mean = system_of(
        "param m; param a; param b; component A: weibull(shape = m, scale = a)\n"
        "component B: weibull(shape = m, scale = b); Y = A & B"
    ).mttf_formula()
    assert value(mean, m=1.5, a=2, b=3) == close(math.gamma(1 + 1 / 1.5) * (2**-1.5 + 3**-1.5) ** (-1 / 1.5))


@pytest.mark.parametrize("times", [[-1], [math.nan], ["soon"], "-3", "5 /h"])
def test_bad_times_are_refused(times):
    with pytest.raises(lpm.LpmError):
        system_of("component A: exp(1)").reliability(times)


def test_arrays_keep_their_shape():
    times = np.arange(6.0).reshape(2, 3)
    assert system_of("component A: exp(1)").reliability(times) == close(np.exp(-times))
