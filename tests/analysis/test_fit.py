"""Weibull fits against SciPy, simulation and the He-Ne life test."""

import dataclasses
import math
import shutil

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import lpm
from lpm.analysis.fitting.order_statistics import moments
from lpm.analysis.fitting.weibull_fit import LEVELS
from lpm.analysis.fitting.weibull_likelihood import Likelihood
from lpm.analysis.fitting.weibull_linear import BLUE_UNITS, best_linear_unbiased
from lpm.analysis.fitting.weibull_sample import LifeSample, plotting_positions
from lpm.analysis.fitting.weibull_shapes import ShapeEvidence, same_shape_p_value
from lpm.api.fit import fit

# By current: the BLUE shape and scale, then those of maximum likelihood.
HE_NE = {
    "7": (2.270, 27810, 3.3483, 26801),
    "11": (2.391, 16226, 3.4987, 15666),
    "15": (1.912, 10413, 3.0593, 9980),
    "20": (1.751, 9327, 2.5580, 8892),
    "25": (0.968, 1707, 1.3122, 1586),
}
METHODS = ["mle", "blue", "rank"]


@pytest.fixture
def he_ne(examples):
    return examples / "he_ne_lives.csv"


def sample(times, failed):
    return LifeSample(times, failed, np.ones(len(times)), times)


def log_likelihood(times, censored, shape, scale):
    law = stats.weibull_min(shape, scale=scale)
    return np.where(censored, law.logsf(times), law.logpdf(times)).sum()


def test_he_ne_levels_and_power_law(cli, he_ne):
    blue, mle = (cli("fit", he_ne, "--method", method, "--exclude", 25, "--json").json for method in ("blue", "mle"))
    for level, expected in HE_NE.items():
        found = [result["levels"][level][key] for result in (blue, mle) for key in ("shape", "scale")]
        assert found == pytest.approx(expected, rel=6e-4)
    assert blue["exponent"] == pytest.approx(1.081, abs=5e-4)
    assert (mle["exponent"], mle["shape"]) == pytest.approx((1.044539, 2.96227), rel=2e-6)
    assert (mle["units"], mle["stress"], mle["warnings"]) == (19, 7, [])


@pytest.mark.parametrize("method", METHODS)
def test_only_25_ma_has_another_shape(cli, he_ne, method):
    run = cli("fit", he_ne, "--method", method, "--json")
    assert [name for name, level in run.json["levels"].items() if level["shape_differs"]] == ["25"]
    assert run.err.count("warning") == 1 and "--exclude 25" in run.err


def test_an_odd_level_does_not_taint_the_others():
    quantiles = stats.expon.ppf((np.arange(30) + 0.5) / 30)
    times = np.concatenate([quantiles ** (1 / shape) / level for level, shape in enumerate([3, 0.5, 3, 3], 1)])
    levels = fit(times, np.repeat([1, 2, 3, 4], 30), method="rank").levels
    assert [level.shape_differs for level in levels] == [False, True, False, False]


def test_the_shape_test_keeps_its_significance_level():
    rng = np.random.default_rng(1)
    p_values = []
    for _ in range(400):
        first, *others = (ShapeEvidence(sample(scale * rng.weibull(2, 5), np.ones(5, bool))) for scale in (1, 10, 100))
        p_values.append(same_shape_p_value(first, others))
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


@pytest.mark.parametrize("shape", [0.4, 1, 6])
def test_censored_likelihood_agrees_with_scipy(shape):
    lives, stops = np.random.default_rng(2).weibull(shape, (2, 40)) * 900
    times, censored = np.minimum(lives, stops), stops < lives
    expected, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(times, censored), floc=0)
    law = fit(times, censored=censored).law
    assert (law.shape, law.scale) == pytest.approx((expected, scale), rel=1e-4)
    reference = stats.weibull_min(law.shape, scale=law.scale)
    assert (law.mttf, law.median_life, law.b10_life) == pytest.approx((reference.mean(), *reference.ppf([0.5, 0.1])))


def test_joint_likelihood_learns_from_a_level_without_failures():
    stresses = np.repeat([1.0, 4, 8], 8)
    lives = np.random.default_rng(3).weibull(2, 24) * 100 / stresses**2
    times, censored = np.minimum(lives, 6), lives > 6
    best = optimize.minimize(
        lambda p: -log_likelihood(times, censored, p[0], p[1] / stresses ** p[2]),
        [2, 100, 2],
        method="Nelder-Mead",
        options={"xatol": 1e-5},
    )
    result = fit(times, stresses, censored)
    assert (result.law.shape, result.law.scale, result.exponent) == pytest.approx(best.x, rel=1e-4)
    assert result.levels[0].law is None and "no fit of its own" in result.warnings[0]


def test_intervals_cover_in_small_censored_tests():
    rng = np.random.default_rng(4)
    stresses = np.repeat([2.0, 4], 4)
    covered = []
    for _ in range(120):
        lives = np.sort(rng.weibull(2, (2, 4)))
        times = np.minimum(lives, lives[:, 2:3]).ravel() / stresses**1.5
        found = Likelihood(sample(times, np.tile([True, True, True, False], 2)), np.log(stresses))
        ends = found.shape_interval(0.8), found.log_life_interval(0.8, 0.0), found.slope_interval(0.8)
        ends += (found.log_life_interval(0.8, 0.0, -2.25),)
        covered.append([low < truth < high for truth, (low, high) in zip((2, 0, 1.5, -2.25 / 2), ends, strict=True)])
    assert np.mean(covered, axis=0) == pytest.approx(0.8, abs=0.09)


def test_intervals_approach_those_of_fisher_information():
    size = 4000
    law = fit(np.random.default_rng(5).weibull(2, size)).law
    half_widths = [math.log(high / low) / 2 for low, high in (law.shape_interval, law.scale_interval)]
    errors = np.sqrt([6 / math.pi**2, (1 + 6 * (1 - np.euler_gamma) ** 2 / math.pi**2) / law.shape**2])
    assert half_widths == pytest.approx(1.96 * errors / math.sqrt(size), rel=0.02)


@pytest.mark.parametrize("size", [2, 7, BLUE_UNITS])
def test_order_statistics_add_up_to_the_whole_sample(size):
    means, covariances = moments(size, size)
    variance = math.pi**2 / 6
    assert (means[0], covariances[0, 0]) == pytest.approx((-np.euler_gamma - math.log(size), variance), rel=1e-10)
    assert (means.mean(), covariances.sum() / size) == pytest.approx((-np.euler_gamma, variance), rel=1e-10)


def test_a_covariance_agrees_with_the_joint_density():
    def integrand(y, x):  # the second and fourth of five
        early, late = -math.expm1(-math.exp(x)), -math.expm1(-math.exp(y))
        return x * y * 120 * early * (late - early) * (1 - late) * math.exp(x + y - math.exp(x) - math.exp(y))

    means, covariances = moments(5, 4)
    expected = integrate.dblquad(integrand, -20, 4, lambda x: x, 4)[0]
    assert covariances[1, 3] + means[1] * means[3] == pytest.approx(expected, rel=1e-7)


def test_blue_is_unbiased_under_type_two_censoring():
    lives = np.sort(np.random.default_rng(6).weibull(2, (500, 10))) * math.e
    lines = [best_linear_unbiased(sample(np.minimum(row, row[5]), np.arange(10) < 6)) for row in lives]
    found = np.array([(line.log_scale, line.spread, line.shape) for line in lines])
    assert np.all(abs(found.mean(axis=0) - (1, 0.5, 2)) < 3 * stats.sem(found))
    stated = [0.25 / lines[0].scale_weight, 0.25 / lines[0].spread_weight]
    assert found[:, :2].var(axis=0) == pytest.approx(stated, rel=0.2)


def test_rank_regression_adjusts_ranks_for_censored_units():
    times, censored = np.array([10.0, 30, 45, 49, 82, 90, 96, 100]), np.array([1, 0, 1, 0, 0, 0, 0, 1], bool)
    ranks, rank = [], 0
    for place in np.flatnonzero(~censored):
        rank += (9 - rank) / (9 - place)
        ranks.append(rank)
    fractions = (np.array(ranks) - 0.3) / 8.4
    line = stats.linregress(np.log(-np.log(1 - fractions)), np.log(times[~censored]))
    law = fit(times[::-1], censored=censored[::-1], method="rank").law
    assert (law.shape, law.scale) == pytest.approx((1 / line.slope, math.exp(line.intercept)))


def test_a_unit_censored_at_a_failure_outlived_it():
    _, fractions = plotting_positions(sample(np.array([5.0, 5.0]), np.array([False, True])))
    assert fractions == pytest.approx([0.7 / 2.4])


@pytest.mark.parametrize("method", METHODS)
def test_an_exact_power_law_is_recovered(method):
    stresses = np.repeat([2.0, 4, 10], 4)
    times = np.tile([3.0, 5, 6, 9], 3) * 1e40 / stresses**1.5
    result, alone = fit(times, stresses, method=method, use=1), fit([3, 5, 6, 9], method=method)
    assert (result.exponent, result.law.scale) == pytest.approx((1.5, alone.law.scale * 1e40))
    assert result.coefficient * result.law.scale == pytest.approx(1)
    assert [level.acceleration_factor for level in result.levels] == pytest.approx([2**1.5, 8, 10**1.5])


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([],), {}, "no lives"),
        (([5],), {}, "no shape without --shape"),
        (([5],), {"method": "rank"}, "at least 2 failures"),
        (([5, 6], None, [1, 1]), {}, "there are none"),
        (([5, 5, 5],), {}, "all 3 failures are at 5 h"),
        (([5, 0],), {}, r"times\[1\] must be positive"),
        (([5, math.nan],), {}, "must be positive"),
        (([5, "x"],), {}, "must be a number"),
        (([5, 6], [1]), {}, "stresses has 1"),
        (([5, 6], None, [0, 2]), {}, "only True"),
        (([5, 6],), {"use": 5}, "need stresses"),
        (([5, 6],), {"method": "bleu"}, "did you mean 'blue'"),
        (([5, 6],), {"confidence": 95}, "from 0.5"),
        (([5, 6],), {"sheet": "a"}, "only to a file"),
        (([5, 6], [1, 1]), {"use": 2}, "two stress levels"),
        (([5, 6], [1, 1]), {"exclude": [3]}, "no stress level 3"),
        (([5, 6], [1, 1]), {"exclude": [1]}, "every stress level"),
        (([5, 6, 7], [1, 1, 2]), {"method": "rank"}, "at stress 2, .* --exclude"),
        (([5, 6, 7, 8], [1, 1, 1, 2], [0, 0, 0, 1]), {}, "two stress levels"),
        (([8, 4, 2], [1, 2, 4]), {}, "no scatter"),
        (([5, 6, 7], None, [0, 1, 0]), {"method": "blue"}, "type II"),
    ],
)
def test_what_cannot_be_fitted_is_refused(arguments, options, message):
    with pytest.raises(lpm.LpmError, match=message):
        fit(*arguments, **options)


def test_limits():
    with pytest.raises(lpm.LimitError, match="BLUE"):
        fit(range(1, BLUE_UNITS + 2), method="blue")
    with pytest.raises(lpm.LimitError, match="stress levels"):
        fit(range(1, LEVELS + 2), range(1, LEVELS + 2))


def test_doubtful_results_carry_a_warning():
    assert "not accelerated" in fit([1, 2, 3, 6], [1, 1, 2, 2]).warnings[0]
    assert "will not take the component line" in fit([1000, 1000.1, 1000.2]).warnings[0]


def test_the_component_line_loads_and_matches_the_example(cli, he_ne, examples):
    line = cli("fit", he_ne, "--exclude", 25, "--use", 5, "--time-unit", "d").out.splitlines()[-1]
    pasted = lpm.loads(f"{line}\nsystem Y = unit").system()
    assert pasted.mttf() == pytest.approx(fit(he_ne, exclude=[25], use=5).law.mttf, rel=1e-5)
    example = cli("eval", examples / "he_ne_tube.lpm", "--set", "current=20", "--json").json
    assert example["mttf"] == pytest.approx(fit(he_ne, exclude=[25], use=20).law.mttf, rel=1e-5)


def test_json_without_stresses(cli, saved):
    data = cli("fit", saved("time\n11500\n20900\n23400\n28200\n36000", "a.csv"), "--confidence", "90%", "--json").json
    assert (data["shape"], data["scale"]) == pytest.approx(HE_NE["7"][2:], rel=1e-4)
    assert (data["confidence"], data["levels"], data["exponent"]) == (0.9, {}, None)


def test_results_are_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit([1, 2, 4]).law.shape = 1


def test_latex_compiles(cli, he_ne, typeset):
    text = typeset(cli("fit", he_ne, "--exclude", 25, "--use", 5, "--standalone").out)
    assert "1.0445" in text and "26801" in text.replace(" ", "")


@pytest.mark.parametrize(("extension", "mark"), [("png", b"\x89PNG"), ("svg", b"25 (excluded)"), ("pdf", b"%PDF")])
def test_plot(cli, he_ne, tmp_path, extension, mark):
    path = tmp_path / f"plot.{extension}"
    assert cli("fit", he_ne, "--method", "rank", "--exclude", 25, "--use", 5, "--plot", path).status == 0
    assert mark in path.read_bytes()


@pytest.mark.parametrize(("option", "name"), [("--plot", "lives.svg"), ("-o", "lives.txt")])
def test_the_data_is_never_overwritten(cli, he_ne, tmp_path, option, name):
    path = shutil.copy(he_ne, tmp_path / name)
    run = cli("fit", path, option, path)
    assert run.status == 2 and "is an input" in run.err
    assert path.read_bytes() == he_ne.read_bytes()
