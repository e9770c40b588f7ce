import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx
from random_models import random_model, seeds
from scipy.integrate import quad

import lpm
from lpm.base import progress


@pytest.mark.parametrize("seed", seeds(40))
def test_random_models_agree_with_enumeration(seed):
    model = random_model(seed, monotone=seed % 2 == 0, laws=("prob", "exp", "weibull"))
    found = lpm.loads(model.text).system().simulate(1, runs=20_000, seed=seed)
    expected = float(model.reliability(1))
    assert found["reliability"] == approx(expected, abs=4.5 * math.sqrt(expected * (1 - expected) / 20_000) + 2e-4)


@pytest.mark.parametrize(
    "name", ["ship_power", "ring_main", "go_timed", "go_laser", "tank", "he_ne_laser", "fibre_laser", "rbd_laser"]
)
def test_the_examples_agree_with_their_exact_values(cli, examples, name):
    variant = ["--variant", "redundant_exact"] * (name == "rbd_laser")
    data = cli("simulate", examples / f"{name}.lpm", "--time", 1500, *variant, "--json").json
    assert data["reliability"] == approx(data["exact"]["reliability"], abs=0.007)
    assert data["mttf"] == (data["exact"]["mttf"] and approx(data["exact"]["mttf"], rel=0.015))


def test_the_intervals_cover_as_often_as_they_claim():
    system = lpm.loads("component A, B: exp(1); Y = A | B").system()
    runs = [system.simulate(1, runs=500, seed=seed) for seed in range(400)]
    for key, truth in (("interval", 1 - (1 - math.exp(-1)) ** 2), ("mttf_interval", 1.5)):
        assert 0.915 < sum(run[key][0] <= truth <= run[key][1] for run in runs) / 400 < 0.985


def test_it_never_builds_a_diagram(monkeypatch, examples):
    monkeypatch.setattr("lpm.logic.library.compile_structure", None)
    assert lpm.load(examples / "bridge.lpm").system().simulate()["reliability"] == approx(0.98056, abs=0.002)


def test_the_seed_decides_the_answer_and_the_jobs_do_not(cli, examples):
    command = "simulate", examples / "fibre_laser.lpm", "--runs", 170_000, "--json", "--seed"
    assert cli(*command, 5).json == cli(*command, 5, "--jobs", 2).json
    assert cli(*command, 5).json["mttf"] != cli(*command, 6).json["mttf"]


def test_progress_is_reported(examples):
    messages = []
    with progress.listening(messages.append):
        lpm.load(examples / "bridge.lpm").system().simulate(runs=100_000)
    assert messages == ["simulation: 50% of 100000 runs", "simulation: 100% of 100000 runs"]


def test_threads_and_a_dask_cluster_give_the_same_answers(examples):
    from distributed import Client, LocalCluster

    model = lpm.load(examples / "rbd_laser.lpm", variant="redundant_exact")

    def results(executor):
        return model.system().simulate(runs=120_000, executor=executor), model.sweep(
            {"derating": [0.2, 0.5, 1]}, executor=executor
        )

    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        ThreadPoolExecutor(2) as threads,
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        assert results(None) == results(threads) == results(client.get_executor())


PAIR = "component A, B: exp({rate}), repair(1); system S = A | B"


def simulated(text, time=1, repair=False, runs=20_000):
    return lpm.loads(text).system("S", repair=repair).simulate(time, runs=runs)


def assert_mean(found, mean):
    low, high = found["mttf_interval"]
    assert found["mttf"] == approx(mean, abs=high - low)
    assert high - low < 0.05 * mean


def weibull(time):
    return math.exp(-(time**2))


def test_a_repaired_pair_has_the_textbook_mean():
    assert_mean(simulated(PAIR.format(rate=0.1), repair=True), (3 * 0.1 + 1) / (2 * 0.1**2))
    assert_mean(simulated(PAIR.format(rate=0.1)), 15)


@pytest.mark.parametrize(
    "group", ["standby(k = 1, n = 1, spares = 1, life = {0})", "cold({0}, {0})", "cold(copy(W), copy(W))"]
)
def test_a_repaired_cold_pair_of_weibull_units(group):
    """Each life after the first is the last if it ends before the repair does."""
    law = "weibull(shape = 2, scale = 1)"
    text = f"component W: {law}; component S: {group.format(law)}, repair(2)"
    too_short = quad(lambda t: 2 * t * weibull(t) * math.exp(-2 * t), 0, math.inf)[0]
    assert_mean(simulated(text, repair=True), math.gamma(1.5) * (1 + 1 / too_short))


def test_a_repaired_weibull_part_is_as_new():
    """B is mended almost at once, so its failure counts only in the share of the time that A is down."""
    text = "component A: weibull(shape = 2, scale = 1), repair(2); component B: exp(0.02), repair(1000); S = A | B"
    found = simulated(text, time=50, repair=True, runs=4000)
    assert found["reliability"] == approx(math.exp(-0.02 * 50 * 0.5 / (math.gamma(1.5) + 0.5)), abs=0.03)


def test_weibull_parts_in_a_condition_and_under_gates():
    parts = "component A, B: weibull(shape = 2, scale = 1); component C: exp(1)\n"
    assert_mean(simulated(parts + "S = spare(A, B)"), 2 * math.gamma(1.5))
    assert_mean(simulated(parts + "when A { C: perfect }; S = C"), math.gamma(1.5) + 1)
    found = simulated(parts + "faulttree S { top = pand(A, C) }")
    in_order = quad(lambda t: (1 - weibull(t)) * math.exp(-t), 0, 1)[0]
    assert (found["unreliability"], found["mttf"]) == (approx(in_order, abs=0.01), math.inf)


def test_loops_and_networks_are_played_out_too(examples):
    for name in ("ship_power", "ring_main"):
        text = (examples / f"{name}.lpm").read_text(encoding="utf-8")
        model = lpm.loads(text)
        wrapped = f"{text}\ncomponent never: prob(0)\nS = spare({model.systems[0]}, never)"
        found = simulated(wrapped, time=1500)
        assert found["reliability"] == approx(model.system().reliability(1500), abs=0.015)


def test_a_mean_that_takes_too_many_events_is_left_out(cli, saved):
    command = "simulate", saved(PAIR.format(rate=1e-7)), "--repair"
    data = cli(*command, "--time", 1000, "--json").json
    assert (data["reliability"], data["mttf"], data["mttf_interval"]) == (1, None, None)
    assert "MTTF is left out" in data["notes"][0]
    run = cli(*command)
    assert (run.status != 0, "too many events" in run.err, "--time" in run.err) == (True, True, True)
    assert "to reach the time" in cli(*command, "--time", 1e15, "--runs", 1e7).err


@pytest.mark.parametrize(
    "text",
    [
        "component A: exp(1), repair(1); component B: prob(0.01); S = A | B",
        "markov S { new -> lost: 1; new -> idle: 1; idle -> busy: 1; busy -> idle: 1; down lost }",
    ],
)
def test_a_run_that_goes_on_for_ever_gives_an_infinite_mean(text):
    assert simulated(text, repair="repair" in text)["mttf"] == math.inf


def test_repair_under_a_dynamic_gate_is_refused():
    with pytest.raises(lpm.LpmError, match=r"spare.*--repair"):
        simulated("component A, B: exp(1), repair(1); S = spare(A, B)", repair=True)


def test_events_are_the_same_for_any_jobs(cli, saved):
    text = PAIR.format(rate=1) + "; crew fifo(1): A, B; component G: cold(copy(S), exp(1)), repair(0.1); T = S & G"
    command = (
        "simulate",
        saved(text),
        "--system",
        "T",
        "--repair",
        "--runs",
        21_000,
        "--time",
        1,
        "--no-exact",
        "--json",
    )
    assert cli(*command).json == cli(*command, "--jobs", 2).json


def test_tests_of_states_have_a_life_if_they_cannot_hold_again():
    block = "markov K { a -> b: 1; b -> c: 1; down c }\n"
    assert_mean(simulated(block + "S = K.a | K.b"), 2)
    found = simulated(block + "S = K.b")
    assert (found["reliability"], found["mttf"]) == (approx(math.exp(-1), abs=0.015), None)


def test_a_named_gate_joins_a_spare_to_its_module_and_a_when_does_not():
    parts = "component A, B, Z: exp(1); component X: perfect; S = spare(A, B) & X\n"
    assert_mean(simulated(parts + "when ~B | ~Z { X: failed }"), 0.5 + 0.5 * 0.5)
    assert_mean(simulated(parts + "both = B & Z; when ~both { X: failed }"), 1 + 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S = spare(A & C, B & C)", "wait alone"),
        ("S = spare(A, B) | spare(A, C)", "same first unit"),
        ("component K: copy(A); when ~K { A: failed }; S = A", "copy of itself"),
    ],
)
def test_models_without_a_meaning_are_refused(text, message):
    with pytest.raises(lpm.LpmError, match=message):
        simulated(f"component A, B, C: exp(1); {text}")
