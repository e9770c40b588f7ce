import csv
import io
import math

import numpy as np
import pytest
from pytest import approx

import lpm
from lpm.render.writers.data import to_csv


def test_check_gives_value_margin_verdict_and_status(cli, examples):
    failing = cli("check", examples / "rbd_laser.lpm", "--json")
    (requirement,) = failing.json["requirements"]
    assert (failing.status, failing.json["passed"], requirement["requirement"]) == (1, False, "mttf(laser) >= 2000 h")
    assert (requirement["value"], requirement["margin"]) == approx((1 / 555.3e-6, 1 / 555.3e-6 - 2000))
    assert cli("check", examples / "rbd_laser.lpm", "--variant", "derated").status == 0


def test_the_hand_rules_fail_a_laser_that_passes(cli, examples):
    exact, by_hand = (
        cli("check", examples / "go_laser.lpm", "--method", method, "--json")
        for method in ("independent", "propagated")
    )
    assert (exact.status, by_hand.status) == (0, 1)
    assert [run.json["measures"]["pulses"] for run in (exact, by_hand)] == approx(
        [8760 * 360_000 / rate for rate in (10.5, 14.5)]
    )


@pytest.mark.parametrize(
    ("requirement", "passed"),
    [
        ("reliability(both) >= 0.81", True),
        ("reliability(both) > 0.81", False),
        ("mttf(aging) >= 1/3", True),
        ("mttf(aging) < 1/3", False),
        ("availability(aging) >= 2/3", True),
        ("availability(aging, 0) > 0.999", True),
        ("mttr(aging) <= 10 min", True),
        ("reliability(aging, 1e-45) >= 1 - 2e-45", False),
        ("reliability(aging, 1e-45) >= 1 - 4e-45", True),
        ("unreliability(aging, 1e-45) <= 2e-45", False),
        ("mttf(lasting) / 2 > 1e90 h", True),
    ],
)
def test_requirements_at_their_very_bounds(requirement, passed):
    text = "component A, B: prob(0.9); component aging: exp(3), repair(6); both = A & B; lasting = aging | A"
    assert lpm.loads(f"{text}\nrequire {requirement}").check()["passed"] is passed


def test_a_requirement_that_cannot_be_evaluated_is_an_error_at_its_line(cli, saved):
    run = cli("check", saved("component A: prob(0.9)\nrequire mttf(A) > 1"))
    assert run.status == 2 and "model.lpm:2:9: 'A' has no mttf" in run.err
    assert cli("check", saved("component A: prob(0.9)")).status == 2


def test_the_three_design_steps_of_the_block_diagram_paper(cli, examples):
    columns = cli("compare", examples / "rbd_laser.lpm", "--set", "kdp=22.8e-6", "--json").json["columns"]
    rates = {name: 1e6 / column["mttf"] for name, column in columns.items() if name != "redundant_exact"}
    assert rates == approx({"base": 555.3, "quality": 514.3, "derated": 487.3, "redundant": 441.7}, abs=0.05)
    assert [column["passed"] for column in columns.values()] == [False, False, True, True, True]
    assert [columns[name]["reliability"] for name in ("redundant", "redundant_exact")] == approx(
        [0.413, 0.446], abs=5e-4
    )


def test_systems_and_files_side_by_side(cli, examples):
    assert list(cli("compare", examples / "he_ne_laser.lpm", "--json").json["columns"]) == ["continuous", "pulsed"]
    files = cli("compare", examples / "bridge.lpm", examples / "ship_power.lpm", "--figure", "mttf", "--csv")
    header, (label, *means) = csv.reader(io.StringIO(files.out))
    assert (header[1:], label) == (["bridge.lpm", "ship_power.lpm"], "mttf")
    assert list(map(float, means)) == approx([49e4 / 60, 24533e4 / 72072])


MODEL = """mission 2
param k = 0.5 /h; param double = 2 * k; param p = 0.9; param spares = 1
component A: exp(k); component B: exp(double); component S: prob(p); component fixed: exp(0.1)
pair = A | B
component twin: cold(copy(pair), exp(0.3))
component group: standby(k = 1, n = 1, spares = spares, life = exp(k))
system Y = (twin | group) & S & fixed
measure doubled = 2 * mttf(pair)
require reliability(pair, 2) >= 0.5
"""


@pytest.mark.parametrize("axes", [{"k": np.linspace(0.1, 1, 4), "p": [0.5, "90 %"]}, {"spares": [0, 2], "k": [1, 2]}])
def test_each_point_of_a_sweep_is_what_setting_it_gives(axes):
    model = lpm.loads(MODEL)
    rows = model.sweep(axes)
    assert len(rows) == math.prod(map(len, axes.values()))
    for row in rows:
        alone = model.with_values(row["parameters"])
        assert (row["reliability"], row["mttf"]) == approx(
            (alone.system().reliability(), alone.system().mttf()), rel=1e-13
        )
        assert row["measures"] == approx(alone.check()["measures"], rel=1e-13)


def test_a_sweep_compiles_once(monkeypatch):
    from lpm.logic import library

    compiled, compile_structure = [], library.compile_structure
    monkeypatch.setattr(
        library, "compile_structure", lambda *args: compiled.append(args[1].data) or compile_structure(*args)
    )
    lpm.loads(MODEL).sweep({"k": range(1, 20)})
    assert sorted(compiled) == ["Y", "pair"]


def test_ranges_jobs_and_csv(cli, saved):
    command = "sweep", saved(MODEL), "--over", "k=0.01..100", "--log", "--points", 5, "--figure", "hazard", "--csv"
    rows = list(csv.DictReader(io.StringIO(cli(*command).out)))
    assert [float(row["k"]) for row in rows] == [0.01, 0.1, 1, 10, 100]
    assert cli(*command).out == cli(*command, "--jobs", 2).out


@pytest.mark.parametrize(
    ("over", "words"),
    [
        ("p=0.5,1.5", "with p = 1.5: a probability must be between 0 and 1"),
        ("kk=1,2", "did you mean 'k'"),
        ("k=1,2,3/a", "give every value of 'k' its unit"),
        ("k=1h..2h", "is a rate, but this is a time"),
        ("k", "NAME=VALUE"),
    ],
)
def test_bad_sweeps(cli, saved, over, words):
    run = cli("sweep", saved(MODEL), "--over", over)
    assert (run.status, run.out) == (2, "") and words in run.err


def test_goal_seek(cli, examples, saved):
    (goal,) = lpm.load(examples / "go_laser.lpm").seek("ktp_rate")
    assert (goal["value"] * 8760, goal["met"]) == (approx(8760 * 360_000 / 2.5e8 - 7.5, rel=1e-12), "below")
    assert "at most  5.1144 /a" in cli("sweep", examples / "go_laser.lpm", "--seek", "ktp_rate", "--time-unit", "a").out
    model = saved("param p = 0.6; component A, B: prob(p); Y = A & B; require reliability(Y) >= 0.9999; require p > -1")
    for option in ("p", "p=0..1"):
        goals = cli("sweep", model, "--seek", option, "--json").json["goals"]
        assert [(goal["value"], goal["met"]) for goal in goals] == [
            (approx(0.9999**0.5, rel=1e-14), "above"),
            (None, "always"),
        ]
    printed = cli("sweep", model, "--seek", "p").out.split("at least")[1].split()[0]
    assert cli("check", model, "--set", f"p={printed}").status == 0


def test_a_csv_cell_never_becomes_a_formula(cli, saved):
    assert to_csv([["=1+1", "@x", "+2", "-y", -3.0, "plain"]]) == "'=1+1,'@x,'+2,'-y,-3.0,plain\n"
    files = [saved("component A: prob(0.9)", name) for name in ("=cmd.lpm", "b.lpm")]
    assert cli("compare", *files, "--csv").out.startswith("figure,'=cmd.lpm,b.lpm\n")


VOTE = """mission 100; param k = 1; param rate = 1e-3; param share = 5 %
component x[4]: exp(rate), repair(0.5)
Y = atleast(k, x)
require reliability(Y) >= 0.5
variant unattended { component x[4]: exp(rate) }
"""


def test_a_range_of_a_whole_number_takes_each(cli, saved):
    rows = cli("sweep", saved(VOTE), "--over", "k=1..4", "--json").json["rows"]
    assert [row["parameters"]["k"] for row in rows] == [1, 2, 3, 4]
    assert rows[-1]["reliability"] == approx(math.exp(-0.4))


def test_a_range_with_half_its_percent_signs_is_refused(cli, saved):
    assert "a bare 1 would be 100 %" in cli("sweep", saved(VOTE), "--over", "share=1..10%").err


@pytest.mark.parametrize(("span", "met", "words"), [("1e-6..1e-5", "always", "every"), ("1..2", "never", "no")])
def test_a_goal_that_never_turns_gives_its_verdict(cli, saved, span, met, words):
    line = ["sweep", saved(VOTE), "--seek", f"rate={span}"]
    assert [(goal["value"], goal["met"]) for goal in cli(*line, "--json").json["goals"]] == [(None, met)]
    assert f"{words} value that was tried" in cli(*line).out


def test_designs_with_and_without_repair_share_their_mttf(cli, saved):
    columns = cli("compare", saved(VOTE), "--json").json["columns"]
    assert [column["mttf"] for column in columns.values()] == approx([25_000 / 12] * 2)
    assert list(cli("compare", saved(VOTE), "--variant", "unattended", "--json").json["columns"]) == ["unattended"]


@pytest.mark.parametrize("line", ["compare", "report", "sweep --over rate=1,2"])
def test_another_time_says_that_requirements_keep_theirs(cli, saved, line):
    command, *options = line.split()
    runs = (cli(command, saved(VOTE), *options, *time) for time in ([], ["--time", "5"]))
    assert ["at their own times" in run.out for run in runs] == [False, True]


def test_the_api_takes_symbols_one_figure_and_b_lives():
    import sympy

    model, rate = lpm.loads("mission 1; param rate = 1; component A: exp(rate)"), sympy.Symbol("rate")
    assert model.with_values({rate: 2}).system().reliable_life("B10") == approx(-math.log(0.9) / 2)
    assert model.sweep({rate: [2]}, figures="mttf")[0]["mttf"] == 0.5
    with pytest.raises(lpm.LpmError, match="pairs"):
        lpm.Builder().rbd("Y", "in -> A -> out")
