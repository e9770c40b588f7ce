import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from pytest import approx
from random_models import random_model, seeds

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
