"""Random dynamic fault trees against a chain that is built without any reduction."""

import math

import pytest
from dynamic_trees import dynamic_tree
from formulas import value
from plain_chain import assert_simulated
from pytest import approx
from random_models import seeds

import lpm

pytestmark = pytest.mark.filterwarnings("ignore:(?s).*order of failures")


@pytest.fixture
def tree(saved, seed):
    text, chain = dynamic_tree(seed)
    print(text)
    return saved(text, "tree.dft"), chain


@pytest.mark.parametrize("seed", seeds(60))
def test_numbers(tree):
    path, chain = tree
    system = lpm.load(path).system()
    assert (system.reliability(1), system.unreliability(1)) == approx(chain.chances_at(1), rel=1e-9, abs=1e-14)
    if (mttf := system.mttf()) is None:  # nothing in it ages
        assert chain.mean_working_time() == math.inf
    else:
        assert mttf == approx(float(chain.mean_working_time()), rel=1e-9)


@pytest.mark.parametrize("seed", seeds(15))
def test_formulas(cli, tree):
    path, chain = tree
    data = cli("formula", path, "--json").json
    assert value(data["reliability"], t=1) == approx(chain.chances_at(1)[0], rel=1e-9)
    if (mttf := chain.mean_working_time()) < math.inf:
        assert value(data["mttf"]) == approx(float(mttf), rel=1e-12)


@pytest.mark.parametrize("seed", seeds(60))
def test_simulation(tree, seed):
    path, chain = tree
    found = lpm.load(path).system().simulate(1, runs=20_000, seed=seed)
    assert_simulated(found, chain.chances_at(1)[0], chain.mean_working_time())
