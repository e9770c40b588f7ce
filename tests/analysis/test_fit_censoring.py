"""Counts, inspections, temperatures, fixed shapes and bounds on B-lives, against SciPy and direct maximisation."""

import math
import pickle

import numpy as np
import pytest
from scipy import constants, optimize, stats

import lpm
from lpm.analysis.fitting.weibull_fit import FAILURES
from lpm.analysis.fitting.weibull_sample import LifeSample, turnbull_positions

GROUPED = {"data": [100, 250, 400, 600, 1000], "censored": [0, 0, 0, 0, 1], "counts": [1, 2, 1, 3, 93]}
INSPECTED = "start,end,count\n0,100,2\n100,200,5\n200,300,6\n300,,7"
HOT_LIVES = np.array([5200, 7400, 9900, 1300, 1900, 2500, 380, 560, 760.0])
CELSIUS = np.repeat([40.0, 70, 100], 3)
BOLTZMANN = constants.k / constants.e


def maximum(function, start):
    best = optimize.minimize(
        lambda p: -function(p), start, method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-10}
    )
    return best.x, -best.fun


def log_likelihood(starts, times, censored, shape, scale):
    law = stats.weibull_min(shape, scale=scale)
    with np.errstate(divide="ignore", invalid="ignore"):
        failed = np.where(starts == times, law.logpdf(times), np.log(law.sf(starts) - law.sf(times)))
    return np.where(censored, law.logsf(times), failed).sum()


def inspected(lives, step, end):
    """Every third failure is seen as it happens, and the others at the next inspection."""
    censored, exact = lives > end, np.arange(len(lives)) % 3 == 0
    times = np.where(censored, end, np.where(exact, lives, np.ceil(lives / step) * step))
    return np.where(censored | exact, times, times - step), times, censored


@pytest.mark.parametrize("method", ["mle", "blue", "rank"])
def test_counts_are_repeated_rows(method):
    times, stresses = [10, 25, 40, 40, 3, 7, 9, 9, 5], [1, 1, 1, 1, 2, 2, 2, 2, 3]
    censored, counts = [0, 0, 0, 1, 0, 0, 0, 1, 0], [1, 2, 3, 9, 2, 2, 1, 4, 0]
    grouped = lpm.fit(times, stresses, censored, counts=counts, method=method)
    spelt = lpm.fit(*(np.repeat(column, counts) for column in (times, stresses, censored)), method=method)

    def figures(fit):
        bounds = fit.law.b_life_interval(10) or ()
        return fit.law.shape, fit.law.scale, fit.exponent, fit.levels[1].shape_p_value, fit.levels[0].units, *bounds

    assert figures(grouped) == pytest.approx(figures(spelt), rel=1e-6)


@pytest.mark.parametrize("shape", [0.5, 1, 4])
def test_every_kind_of_censoring_agrees_with_scipy(shape):
    starts, times, censored = inspected(np.random.default_rng(1).weibull(shape, 60) * 100, 40, 120)
    data = stats.CensoredData(interval=np.column_stack([starts, np.where(censored, np.inf, times)]))
    expected, _, scale = stats.weibull_min.fit(data, shape, floc=0, scale=100)
    law = lpm.fit(times, censored=censored, starts=starts).law
    assert (law.shape, law.scale) == pytest.approx((expected, scale), rel=1e-4)


def test_narrow_intervals_are_exact_failures():
    times = np.array([11.0, 20, 23, 28, 36])
    narrow, exact = lpm.fit(times, starts=times * (1 - 1e-13)).law, lpm.fit(times).law
    assert (narrow.shape, *narrow.scale_interval) == pytest.approx((exact.shape, *exact.scale_interval))


def test_two_inspections_are_met_exactly():
    law = lpm.fit([10, 10, 30, 30], censored=[0, 1, 0, 1], starts=[0, 10, 0, 30], counts=[2, 8, 7, 3]).law
    assert (law.b_life(20), law.b_life(70)) == pytest.approx((10, 30))


@pytest.mark.parametrize("shape", [None, 2])
def test_bounds_on_a_b_life_lie_on_the_profile_likelihood(shape):
    stresses = np.repeat([2.0, 3, 5], 12)
    starts, times, censored = inspected(np.random.default_rng(2).weibull(2, 36) * 300 / stresses, 40, 160)
    fit = lpm.fit(times, stresses, censored, starts=starts, shape=shape, use=1, confidence=0.9)

    def height(b5_life, exponent, free_shape):
        m = shape or free_shape
        return log_likelihood(starts, times, censored, m, b5_life / (-math.log(0.95)) ** (1 / m) / stresses**exponent)

    best, top = maximum(lambda p: height(*p), [60, 1, 2])
    assert (fit.law.b_life(5), fit.exponent) == pytest.approx(best[:2], rel=1e-4)
    failures = int((~censored).sum())
    corrected = failures * math.log1p(stats.t.ppf(0.95, failures - 2) ** 2 / (failures - 2))
    for end in fit.law.b_life_interval(5):
        _, profile = maximum(lambda p, end=end: height(end, *p), best[1:])
        assert 2 * (top - profile) == pytest.approx(stats.chi2.ppf(0.9, 1) if shape else corrected, rel=1e-5)


def test_intervals_cover_with_inspections():
    rng, covered = np.random.default_rng(3), []
    for _ in range(80):
        starts, times, censored = inspected(rng.weibull(2, 20) * 100, 30, 120)
        law = lpm.fit(times, censored=censored, starts=starts, confidence=0.8).law
        pairs = (2, law.shape_interval), (100 * (-math.log(0.9)) ** 0.5, law.b_life_interval(10))
        covered.append([low < truth < high for truth, (low, high) in pairs])
    assert np.mean(covered, axis=0) == pytest.approx(0.8, abs=0.1)


def test_one_failure_among_later_survivors():
    times, censored = np.array([900, 400, 1500, 2000, 2000.0]), np.array([0, 1, 1, 1, 1], bool)
    best, _ = maximum(lambda p: log_likelihood(times, times, censored, *p), [1.5, 4000])
    fit = lpm.fit(times, censored=censored)
    assert (fit.law.shape, fit.law.scale) == pytest.approx(best, rel=1e-5)
    assert fit.law.scale_interval == (0, math.inf) and "too few failures" in fit.warnings[0]


@pytest.mark.parametrize("shape", [0.01, 1, 2, 100])
def test_a_fixed_shape_has_a_closed_form(shape):
    law = lpm.fit([0.9, 0.4, 1.5, 2], censored=[0, 1, 0, 1], shape=shape).law
    assert law.scale == pytest.approx((sum(time**shape for time in (0.9, 0.4, 1.5, 2)) / 2) ** (1 / shape))
    assert (law.shape, law.shape_interval) == (shape, None)


@pytest.mark.parametrize("method", ["mle", "blue", "rank"])
def test_a_suspension_at_0_is_counted_and_changes_nothing(method):
    fit = lpm.fit([0, 100, 250, 400], censored=[1, 0, 0, 0], method=method)
    assert fit.law == lpm.fit([100, 250, 400], method=method).law and fit.levels[0].units == 4


@pytest.mark.parametrize(("unit", "factor", "zero"), [("C", 1, 0), ("°F", 1.8, 32), ("K", 1, 273.15)])
def test_arrhenius_agrees_with_direct_maximisation(unit, factor, zero):
    gaps = (1 / (CELSIUS + 273.15) - 1 / 253.15) / BOLTZMANN
    best, _ = maximum(
        lambda p: log_likelihood(HOT_LIVES, HOT_LIVES, False, p[0], np.exp(p[1] + p[2] * gaps)), [4, 13, 0.4]
    )
    fit = lpm.fit(HOT_LIVES, CELSIUS * factor + zero, stress_unit=unit, use=-20 * factor + zero)
    assert (fit.law.shape, math.log(fit.law.scale), fit.activation_energy) == pytest.approx(best, rel=1e-5)
    assert fit.prefactor * math.exp(fit.activation_energy / BOLTZMANN / 253.15) == pytest.approx(fit.law.scale)
    assert fit.levels[0].acceleration_factor == pytest.approx(math.exp(-best[2] * gaps[0]), rel=1e-4)
    assert fit.exponent is None


@pytest.mark.parametrize("method", ["blue", "rank"])
def test_an_exact_arrhenius_law_is_recovered(method):
    times = np.tile([3, 5, 9], 3) * np.exp(0.7 / BOLTZMANN / (CELSIUS + 273.15))
    assert lpm.fit(times, CELSIUS, stress_unit="C", method=method).activation_energy == pytest.approx(0.7)


def test_a_power_of_celsius_is_given_only_on_request():
    fit = lpm.fit(HOT_LIVES, CELSIUS, stress_unit="C", acceleration="power")
    assert fit.exponent == lpm.fit(HOT_LIVES, CELSIUS).exponent and "range of temperature" in fit.warnings[0]


def test_turnbull_is_kaplan_meier_without_intervals_and_pools_violators_with_them():
    times, failed = np.array([1.0, 2, 3, 3, 5, 8]), np.array([1, 0, 1, 0, 1, 0], bool)
    ends, fractions = turnbull_positions(LifeSample(times, failed, np.ones(6), times))
    assert fractions == pytest.approx(
        stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).cdf.evaluate(ends), abs=1e-4
    )
    times, failed = np.repeat([1.0, 2, 3], 2), np.tile([True, False], 3)
    ends, fractions = turnbull_positions(LifeSample(times, failed, np.array([4.0, 6, 2, 8, 7, 3]), times * ~failed))
    assert ends.tolist() == [1, 3] and fractions == pytest.approx([0.3, 0.7], abs=1e-4)


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([5, 3], {"censored": [0, 1]}, "no shape without --shape"),
        ([5, 9], {"starts": [0, 5]}, "no shape without --shape"),
        ([5, 9], {"starts": [0, 0], "shape": 2}, "no scale"),
        ([1, 1, 3, 3], {"starts": [0, 1, 0, 3], "censored": [0, 1, 0, 1], "counts": [7, 3, 2, 8]}, "no shape"),
        ([9, 8, 5, 4], {"starts": [7, 6, 3, 2], "stresses": [1, 1, 2, 2]}, "no shape"),
        ([5, 9, 12], {"starts": [0, 7, 10], "method": "rank"}, "need --method mle"),
        ([5, 9], {"starts": [6, 9]}, r"starts\[0\] must not be after"),
        ([5, 9], {"starts": [5, 2], "censored": [0, 1]}, "has not failed"),
        ([5, 9], {"counts": [1, 1.5]}, "whole number"),
        ([5, 9], {"counts": [0, 0]}, "every count is 0"),
        ([5, 9], {"counts": [1, FAILURES]}, "the limit is"),
        ([5, 9], {"shape": 0}, "shape must be"),
        ([5, 9], {"shape": 2, "method": "rank"}, "needs --method mle"),
        ([5, 9], {"acceleration": "power"}, "need stresses"),
        (HOT_LIVES, {"stresses": CELSIUS, "acceleration": "arrhenius"}, "--stress-unit"),
        (HOT_LIVES, {"stresses": CELSIUS, "acceleration": "arhenius"}, "did you mean"),
        (HOT_LIVES, {"stresses": CELSIUS, "stress_unit": "C", "use": -300}, "absolute zero"),
        (HOT_LIVES, {"stresses": CELSIUS - 50, "stress_unit": "C", "acceleration": "power"}, "positive stresses"),
    ],
)
def test_what_has_no_estimate_is_refused(times, options, message):
    with pytest.raises(lpm.LpmError, match=message):
        lpm.fit(times, **options)


@pytest.mark.parametrize("method", ["mle", "blue", "rank"])
def test_the_hosts_float_errors_neither_matter_nor_change(method, tmp_path):
    def figures(**options):
        fit = lpm.fit([1e-9, 1000, 1001, 1003, 100, 101, 104], [1, 1, 1, 1, 2, 2, 2], method=method, **options)
        return fit, fit.levels[1].law.b_life_interval(1e-9)

    with np.errstate(all="raise"):
        strict = figures(plot=tmp_path / "a.svg")
        assert set(np.geterr().values()) == {"raise"}
    assert strict == figures()


def test_a_pickled_fit_keeps_its_bounds():
    fit = lpm.fit(**GROUPED)
    assert pickle.loads(pickle.dumps(fit)).law.b_life_interval(1) == fit.law.b_life_interval(1)


def test_b_lives_and_their_bounds_in_every_output(cli, saved, tmp_path, typeset):
    path = saved(INSPECTED.replace("end", "end (km)"), "a.csv")
    data = cli("fit", path, "--life", "B1", "--json", "--plot", tmp_path / "a.svg").json
    law = lpm.fit(path).law
    assert (data["unit"], data["units"], data["failures"]) == ("km", 20, 13)
    assert data["b_lives"] == [{"percent": 1, "life": law.b_life(1), "interval": list(law.b_life_interval(1))}]
    assert data["b10_life_interval"] == list(law.b_life_interval(10))
    drawn = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "95% bounds" in drawn and "life, km" in drawn
    text = cli("fit", path, "--life", "B1").out
    assert "293.86 km" in text and "B1 life" in text and "13 at an unknown time" in text
    assert lpm.loads(f"{text.splitlines()[-1]}\nsystem Y = unit").system().mttf() == pytest.approx(law.mttf, rel=1e-5)
    assert "293.86km" in typeset(cli("fit", path, "--standalone").out).replace(" ", "")
    assert "--time-unit does not apply" in cli("fit", path, "--time-unit", "d").err


def test_a_temperature_column_needs_its_unit(cli, saved, typeset):
    rows = "".join(f"{life},{level}\n" for life, level in zip(HOT_LIVES, CELSIUS, strict=True))
    path = saved(f"time,temperature\n{rows}", "a.csv")
    assert "--stress-unit" in cli("fit", path).err
    data = cli("fit", path, "--stress-unit", "C", "--use", 25, "--json").json
    assert (data["scale"], data["activation_energy"]) == pytest.approx((18541, 0.431), rel=2e-3)
    assert "Arrhenius" in typeset(cli("fit", path, "--stress-unit", "C", "--standalone").out)
