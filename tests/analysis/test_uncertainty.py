"""Uncertain parameters, against closed forms, SciPy and quadrature."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import integrate, stats

import lpm
from lpm.analysis.uncertainty.batch import SampledModel

Z95 = stats.norm.ppf(0.95)
PAIR = "param q = 0.1; uncertain q: uniform(0, 0.2); component A, B: prob(fail = q); system S = A | B\n"
RATE = "mission 100 h; param k = 1e-3; uncertain k: uniform(1e-3, 5e-3)\n"


def spread(text, **options):
    return lpm.loads(text).system().uncertainty(**options)


def agrees(found, mean):
    return abs(found["mean"] - mean) <= 5 * found["mean_error"] < 0.03 * mean


@pytest.mark.parametrize(
    ("written", "law"),
    [
        ("uniform(0.1, 0.3)", stats.uniform(0.1, 0.2)),
        ("normal(0.3, 0.02)", stats.norm(0.3, 0.02)),
        ("lognormal(q, 3)", stats.lognorm(math.log(3) / Z95, scale=1e-3)),
        ("lognormal(1e-90, 3)", stats.lognorm(math.log(3) / Z95, scale=1e-90)),
        ("gamma(0.5, scale = 1e-3)", stats.gamma(0.5, scale=1e-3)),
        ("gamma(3, rate = 500)", stats.gamma(3, scale=1 / 500)),
        ("beta(2, 30)", stats.beta(2, 30)),
    ],
)
def test_each_distribution_is_scipys(written, law):
    found = spread(f"param q = 1e-3; uncertain q: {written}; component A: prob(fail = q); system A")
    assert agrees(found, law.mean()) and found["standard_deviation"] == pytest.approx(law.std(), rel=0.02, abs=0)
    for level, value in found["quantiles"].items():
        assert value == pytest.approx(law.ppf(float(level)), rel=0.01, abs=0)
    histogram = found["histogram"]
    assert np.array(histogram["counts"]) / 16384 == pytest.approx(np.diff(law.cdf(histogram["edges"])), abs=1e-3)
    assert sum(histogram["counts"]) + histogram["below"] + histogram["above"] == 16384
    assert found["point_value"] == pytest.approx(1e-3)


def test_the_standard_error_is_the_size_of_the_real_one():
    runs = [spread(PAIR, samples=1000, seed=seed) for seed in range(30)]
    real = math.sqrt(np.mean([(run["mean"] - 0.04 / 3) ** 2 for run in runs]))
    assert 0.6 < np.mean([run["mean_error"] for run in runs]) / real < 1.6
    assert real < runs[0]["standard_deviation"] / math.sqrt(1000) / 3


def test_shares_are_first_order_sobol_indices():
    factors = {"a": 2, "b": 5, "c": 3}
    lines = [f"param {name} = 1e-4; uncertain {name}: lognormal({name}, {factor})" for name, factor in factors.items()]
    lines += [f"component {name.upper()}: prob(fail = {name})" for name in factors]
    found = spread(
        "\n".join([*lines, "param idle = 1; uncertain idle: normal(0, 1); system S = A | B | C"]), samples=2e5
    )
    own = {name: math.expm1((math.log(factor) / Z95) ** 2) for name, factor in factors.items()}
    total = math.prod(1 + part for part in own.values()) - 1
    assert list(found["shares"]) == ["b", "c", "a", "idle"]
    assert found["shares"] == pytest.approx({name: own.get(name, 0) / total for name in found["shares"]}, abs=0.04)


def test_the_chance_of_each_requirement():
    text = PAIR + "require unreliability(S) <= 0.0025; require reliability(A) > 0.85; require q - q >= 0"
    assert [each["chance"] for each in spread(text, samples=1024)["requirements"]] == pytest.approx(
        [0.25, 0.75, 1], abs=5e-3
    )
    found = spread(RATE + "component A: exp(k); system A; require mttf(A) >= 500 h", samples=256)
    assert found["requirements"][0]["chance"] == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("component A[3]: exp(k); system S = atleast(2, A)", {}),
        ("component A: exp(k); system A", {"figure": "mttf"}),
        ("component A: gamma(shape = 2, rate = k); system A", {"time": 300}),
        ("component A, B: exp(k); when ~A { B: exp(3 * k) }; system S = A | B", {}),
        ("component A, B: exp(k), repair(0.1); system S = A | B", {"figure": "unavailability"}),
        ("component A, B: exp(k), repair(0.1); crew fifo(1): A, B; system S = A | B", {"figure": "mtbf"}),
        ("component A, B: exp(k)\nphases F {\n up for 10 h: A & B\n on for 1/(10*k): A | B\n}\nsystem F", {}),
    ],
)
def test_the_mean_is_the_integral_of_a_sweep(text, options):
    model, key = lpm.loads(RATE + text), options.get("figure", "unreliability")
    nodes, weights = np.polynomial.legendre.leggauss(12)
    rows = model.sweep({"k": list(3e-3 + 2e-3 * nodes)}, figures=[key], time=options.get("time"))
    found = model.system().uncertainty(samples=512, **options)
    assert agrees(found, weights @ [row[key] for row in rows] / 2)


def test_a_phased_mission_is_taken_at_its_end():
    found = spread("param k = 1; uncertain k: uniform(0, 1); component A: exp(k); phases F { on for 1 h: A }; system F")
    assert found["time"] == 1 and agrees(found, math.exp(-1))


def test_repair_until_the_first_failure():
    system = lpm.loads(RATE + "component A, B: exp(k), repair(0.1); system S = A | B").system(repair=True)
    mean = integrate.quad(lambda k: (3 * k + 0.1) / (2 * k * k), 1e-3, 5e-3)[0] / 4e-3
    assert agrees(system.uncertainty(figure="mttf", samples=512), mean)


def test_arrays_give_what_single_samples_do(monkeypatch):
    text = RATE + (
        "param m = 2; uncertain m: uniform(1, 3); param twice = 2 * k\n"
        "component A: weibull(shape = m, scale = 1 / k, location = 10 h); component B: exp(twice * 1e-12)\n"
        "component C: prob(1 - k); component D: lognormal(mu = 5, sigma = 1); block = A & C; component E: copy(block)\n"
        "system S = atleast(2, A, B, D) | (E & ~C) | (B & E)\nmeasure ratio = unreliability(S) / unreliability(B, 50 h)"
    )
    quick = [spread(text, samples=64, figure=figure) for figure in (None, "ratio")]
    monkeypatch.setattr(SampledModel, "suits_arrays", lambda *_: False)
    for figure, found in zip((None, "ratio"), quick, strict=True):
        singly = spread(text, samples=64, figure=figure)
        assert found["quantiles"] == pytest.approx(singly["quantiles"], rel=1e-11, abs=0)


def test_a_distribution_may_depend_on_another_and_on_its_own_value():
    text = "param a = 0.2, q = 0.1, most = q + a; uncertain q: uniform(0, most); uncertain a: uniform(0, 0.8)\n"
    assert agrees(spread(text + "component A: prob(fail = q); system A"), (0.1 + 0.4) / 2)


def test_a_parameter_needs_no_value():
    found = spread(PAIR.replace("q = 0.1;", "q;"))
    assert agrees(found, 0.04 / 3) and found["point_value"] is None


def test_samples_out_of_range_are_left_out_and_counted():
    found = spread("param q = 0.1; uncertain q: normal(0.1, 0.1); component A: prob(fail = q); system A")
    assert found["left_out"] / found["samples"] == pytest.approx(stats.norm.cdf(-1), abs=1e-3)
    assert agrees(found, stats.truncnorm(-1, 9, 0.1, 0.1).mean())
    assert f"left out: {found['left_out']} of 16384" in found["notes"][0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("param q = 0.1; component A: prob(q); system A", {}, "no parameter is uncertain"),
        (PAIR.replace("0, 0.2", "-2, 3"), {}, "out of its range"),
        (PAIR.replace("0, 0.2", "2, 3"), {}, "at its median"),
        (PAIR.replace("0, 0.2", "0, r") + "param r = 0.1; uncertain r: uniform(0, q)", {}, "depends on itself"),
        (PAIR, {"figure": "mttf"}, "no finite value"),
        (PAIR, {"figure": "mtff"}, "unknown figure"),
        (PAIR, {"samples": 3}, "from 32 up"),
        (PAIR, {"samples": 10**9}, "at most"),
        (PAIR, {"seed": "one"}, "whole number"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(lpm.LpmError, match=message):
        spread(text, **options)


@pytest.mark.parametrize(
    "text",
    [PAIR, RATE + "component A, B: exp(k); when ~A { B: exp(3 * k) }; system S = A | B"],
    ids=["arrays", "chain"],
)
def test_the_result_depends_on_the_seed_alone(text, cli, saved):
    found = spread(text, samples=100, seed=4)
    with ThreadPoolExecutor(2) as pool:
        assert spread(text, samples=100, seed=4, executor=pool) == found
    assert cli("uncertainty", saved(text), "--samples", 100, "--seed", 4, "--jobs", 2, "--json").json == found
    assert spread(text, samples=100, seed=5)["mean"] != found["mean"]


def test_what_has_no_effect_is_said(cli, saved):
    path = saved(PAIR + "component C: prob(0.9)")
    assert "is the same in all samples" in cli("uncertainty", path, "--system", "C").out
    assert "does not change the distribution" in cli("uncertainty", path, "--set", "q=0.3").out
    assert "loses digits" in spread(PAIR.replace("0.2", "1e-9"), figure="reliability")["notes"][0]


def test_the_histogram_in_text_and_pictures(cli, examples, tmp_path, typeset):
    model = examples / "uncertain_pumps.lpm"
    assert "#" * 40 in cli("uncertainty", model).out
    assert cli("uncertainty", model, "-o", tmp_path / "q.svg").status == 0
    assert "share of the samples" in (tmp_path / "q.svg").read_text(encoding="utf-8")
    assert "share of the samples" in typeset(cli("uncertainty", model, "--standalone").out)


def test_the_lines_of_a_fit_give_its_intervals():
    """With few failures the shape and the scale are strongly correlated, yet the lives keep their intervals."""
    lives = np.sort(1000 * np.random.default_rng(1).weibull(2, 400))
    fit = lpm.fit(np.minimum(lives, lives[40]), censored=lives >= lives[40], confidence=0.9)
    system = lpm.loads("\n".join([*fit.uncertain_lines(), "system unit"])).system()
    for percent in (1, 10, 50):
        low, high = fit.law.b_life_interval(percent)
        assert system.uncertainty(low)["quantiles"]["0.95"] == pytest.approx(percent / 100, rel=0.1)
        assert system.uncertainty(high)["quantiles"]["0.05"] == pytest.approx(percent / 100, rel=0.1)
        assert system.unreliability(fit.law.b_life(percent)) == pytest.approx(percent / 100, rel=1e-4)


def test_fit_prints_the_lines(cli, examples):
    data = examples / "he_ne_lives.csv"
    lines = cli("fit", data, "--uncertain", "--json").json["uncertain_lines"]
    assert len(lines) == 5 and all(line in cli("fit", data, "--uncertain").out for line in lines)
    assert "need the method mle" in cli("fit", data, "--uncertain", "--method", "rank").err
