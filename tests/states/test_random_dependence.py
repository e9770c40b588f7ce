"""Random models with repair and dependence against a chain that is built without any reduction."""

import math

import pytest
from dependent_models import VALUES, dependent_model
from formulas import value
from plain_chain import assert_simulated
from pytest import approx
from random_models import seeds

import lpm

pytestmark = pytest.mark.filterwarnings("ignore:(?s).*order of failures")
both_regimes = pytest.mark.parametrize("repair", [False, True])


def expected(model, repair):
    """R and Q at time 1, and the MTTF if the system has a life."""
    print(model.text)
    chain = model.repaired.to_first_failure() if repair else model.unrepaired
    return *chain.chances_at(1), chain.mean_working_time() if repair or model.is_monotone else None


def close(number):
    return approx(float(number), rel=1e-9, abs=1e-14)


def by_value(data, formula):
    values = {name: float(number) for name, number in VALUES.items()}
    for name, meaning in data["where"].items():
        values[name] = value(meaning, t=1, **values)
    return value(formula, t=1, **values)


@both_regimes
@pytest.mark.parametrize("seed", seeds(40))
def test_numbers(seed, repair):
    model = dependent_model(seed)
    works, fails, mttf = expected(model, repair)
    system = lpm.loads(model.text, variant="real").system(repair=repair)
    assert (system.reliability(1), system.unreliability(1)) == (close(works), close(fails))
    if mttf is not None and (found := system.mttf()) is not None:
        assert found == close(mttf)
    else:  # only what does not age has no mean
        assert mttf in (None, 0, math.inf)


@both_regimes
@pytest.mark.parametrize("seed", seeds(12))
def test_formulas(cli, saved, seed, repair):
    model = dependent_model(seed, most_states=16)
    works, _, mttf = expected(model, repair)
    data = cli("formula", saved(model.text), "--variant", "real", "--json", *["--repair"] * repair).json
    if data["reliability"] is None:
        assert repair or "markov" in model.text
    elif not data["conditions"]:
        assert by_value(data, data["reliability"]) == close(works)
    if mttf not in (None, math.inf):
        assert by_value(data, data["mttf"]) == close(mttf)


@pytest.mark.parametrize("seed", seeds(30))
def test_availability(cli, saved, seed):
    model = dependent_model(seed, all_repaired=True)
    print(model.text)
    run = cli("availability", saved(model.text), "--variant", "real", "--time", 1, "--json")
    if run.status:  # triggers can keep each other down for ever
        is_latched = ": failed" in model.text and "nothing repairs" in run.err
        assert is_latched or (not model.is_monotone and "monotone" in run.err), run.err
        return
    data, (works, frequency) = run.json, model.repaired.steady_state()
    at_time = model.repaired.chances_at(1)
    assert (data["availability"], data["unavailability"]) == (close(works), close(1 - works))
    assert (data["availability_at_time"], data["unavailability_at_time"]) == tuple(map(close, at_time))
    if model.is_monotone:
        assert data["frequency"] == close(frequency)


@both_regimes
@pytest.mark.parametrize("seed", seeds(40))
def test_simulation(seed, repair):
    model = dependent_model(seed)
    works, _, mttf = expected(model, repair)
    found = lpm.loads(model.text, variant="real").system(repair=repair).simulate(1, runs=10_000, seed=seed)
    is_compared = mttf is not None and (mttf < 100 or (mttf == math.inf and not found["notes"] and found["mttf"]))
    assert_simulated(found, works, mttf if is_compared else None)
