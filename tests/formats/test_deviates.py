"""Open-PSA's deviates as uncertain parameters, in conversions and in the report."""

import math
import subprocess
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from open_psa_samples import TIME, define, event, gate, group, model, one_event, parameter, tag, use
from scipy import stats

import lpm

SIGMA = math.log(3) / stats.norm.ppf(0.9)
TREE = model(
    gate("top", tag("or", tag("and", use("A", "B")), tag("and", use("C", "D")), tag("and", use("P", "Q")), use("E"))),
    event("A", parameter("shared")),
    event("B", parameter("shared")),
    event("C", tag("exponential", tag("lognormal-deviate", 2e-5, 3, 0.95), TIME)),
    event("D", tag("beta-deviate", 2, 20)),
    event("E", tag("mul", tag("gamma-deviate", 2, 0.002), tag("normal-deviate", 1, 0.1))),
    define("parameter", "shared", tag("uniform-deviate", 0, 0.2)),
    group("beta-factor", "PQ", tag("lognormal-deviate", -4, 0.5), tag("uniform-deviate", 0.05, 0.5)),
)


@pytest.mark.parametrize(
    ("deviate", "law"),
    [
        (tag("uniform-deviate", 0.1, 0.4), stats.uniform(0.1, 0.3)),
        (tag("normal-deviate", 0.3, 0.01), stats.norm(0.3, 0.01)),
        (tag("lognormal-deviate", 0.001, 3, 0.9), stats.lognorm(SIGMA, scale=0.001 * math.exp(-(SIGMA**2) / 2))),
        (tag("lognormal-deviate", -7, 0.5), stats.lognorm(0.5, scale=math.exp(-7))),
        (tag("gamma-deviate", 2, 0.001), stats.gamma(2, scale=0.001)),
        (tag("beta-deviate", 2, 998), stats.beta(2, 998)),
        (
            tag(
                "histogram",
                0,
                tag("bin", 1, tag("uniform-deviate", 0, 0.1)),
                tag("bin", 4, tag("uniform-deviate", 0.1, 0.2)),
            ),
            stats.rv_histogram(([1, 3], [0, 0.1, 0.2]), density=False),
        ),
    ],
)
@pytest.mark.parametrize("unit", [None, "years-1"])
def test_each_deviate_inline_and_as_a_parameter(deviate, law, unit, saved):
    text = one_event(parameter("p"), define("parameter", "p", deviate, unit=unit)) if unit else one_event(deviate)
    system = lpm.load(saved(text, "m.xml")).system()
    found = system.uncertainty()
    assert found["mean"] == pytest.approx(law.mean(), rel=2e-3)
    assert found["point_value"] == system.unreliability() == pytest.approx(law.mean())
    assert list(found["quantiles"].values()) == pytest.approx(law.ppf([0.05, 0.5, 0.95]), rel=0.01)


def test_a_tree_agrees_with_scram(cli, saved, program):
    path = saved(TREE, "m.xml")
    options = "--bdd --probability true --ccf true --uncertainty true --num-trials 100000 --seed 1".split()
    done = subprocess.run([program("scram"), *options, path], capture_output=True, check=True, timeout=100)
    theirs = next(ElementTree.fromstring(done.stdout).iter("measure"))
    run = cli("uncertainty", path, "--json")
    assert run.err == ""
    assert set(run.json["shares"]) == {"shared", "lambda_C", "q_D", "x_E", "x_E_2", "q_pumps", "factor_pumps"}
    for key in ("mean", "standard-deviation"):
        assert run.json[key.replace("-", "_")] == pytest.approx(float(theirs.find(key).get("value")), rel=0.02)


def test_other_commands_keep_the_mean(cli, saved):
    run = cli("formula", saved(one_event(tag("exponential", tag("uniform-deviate", 0, 0.002), TIME)), "m.xml"))
    assert "taken at their mean" in run.err and "lambda" not in run.out and "λ_A" not in run.out


def test_any_operation_may_hold_a_deviate(saved):
    capped = tag("min", tag("uniform-deviate", 0, 0.4), 0.2)
    chosen = tag("ite", tag("lt", tag("uniform-deviate", 0, 1), 0.25), 0.5, 0.1)
    tiny = tag("GLM", 0, tag("uniform-deviate", 0, 2e-20), 1e-20, TIME)
    for probability, mean in ((capped, 0.15), (chosen, 0.2), (tiny, 8760e-20)):
        found = lpm.load(saved(one_event(probability), "m.xml")).system().uncertainty(samples=1024)
        assert found["mean"] == pytest.approx(mean, rel=2e-3, abs=0)


def test_a_deviate_without_spread_is_named(cli, saved):
    run = cli("uncertainty", saved(one_event(tag("normal-deviate", 0.1, 0)), "m.xml"))
    assert run.status == 2 and "have no spread" in run.err


def test_conversion_keeps_the_distributions_both_ways(cli, saved, tmp_path):
    first = saved(TREE, "first.xml")
    paths = [first, tmp_path / "second.lpm", tmp_path / "third.xml"]
    for source, target in pairwise(paths):
        assert cli("convert", source, "-o", target).status == 0
    original, *others = (cli("uncertainty", path, "--json").json for path in paths)
    for found in others:
        assert found["point_value"] == pytest.approx(original["point_value"], rel=1e-12)
        assert found["quantiles"] == pytest.approx(original["quantiles"], rel=0.02)


def test_a_value_that_is_not_the_mean_is_kept_and_named(cli, examples, tmp_path, program):
    source, xml, back = examples / "uncertain_pumps.lpm", tmp_path / "m.xml", tmp_path / "m.lpm"
    assert "not the value of 'pump_rate'\n" in cli("convert", source, "-o", xml).err
    subprocess.run([program("scram"), "--validate", xml], check=True, timeout=60)
    assert cli("convert", xml, "-o", back).err == ""
    assert "uncertain pump_rate: lognormal(median = 1e-4, factor = 3)" in back.read_text(encoding="utf-8")
    assert len({cli("eval", path, "--json").json["unreliability"] for path in (source, xml, back)}) == 1


def test_what_a_format_cannot_hold_is_named(cli, saved, examples):
    assert (
        "uncertainty of 'pump_rate', 'valve_sticks'"
        in cli("convert", examples / "uncertain_pumps.lpm", "--to", "dft").err
    )
    histogram = one_event(tag("histogram", 0, tag("bin", 1, 0.1), tag("bin", 2, 0.3)))
    assert "histograms of 'q_A'" in cli("convert", saved(histogram, "m.xml")).err


def test_the_report_has_a_section(cli, saved, examples, tmp_path):
    for path, name in ((examples / "uncertain_pumps.lpm", "valve_sticks"), (saved(TREE, "m.xml"), "factor_pumps")):
        assert cli("report", path, "-o", tmp_path / "r.html").status == 0
        section = (tmp_path / "r.html").read_text(encoding="utf-8").partition(">Uncertainty<")[2]
        assert name in section and "The histogram of the samples." in section
