import math
import random

import mpmath
import numpy as np
import pytest
import sympy
from formulas import read, value
from pytest import approx
from random_models import seeds
from scipy import integrate, linalg, stats

import lpm

x = sympy.Symbol("lambda") * sympy.Symbol("t")
e = sympy.exp(x)
half = sympy.Rational(1, 2)

# Equations (14)-(19) and (24)-(27) of Liu, Ai and Wu; then lambda times the MTTF and the life at 1/e, and
# Q at lambda t = 2.
PAPER = {
    (5, (5, 5)): (
        1 - half * e**-5 * (-627 + 750 * e - 125 * e**2 + 2 * e**5 - 30 * x * (17 + 5 * x)),
        "71/60",
        1.282828,
        0.9198697,
    ),
    (5, (5, 4)): (
        1 - e**-5 * (324 - 225 * e - 100 * e**2 + e**5 + 120 * x + 300 * e * x),
        "37/30",
        1.337804,
        0.9035288,
    ),
    (5, (5, 3)): (
        1 - e**-5 * (99 - 225 * e + 125 * e**2 + e**5 + 45 * x - 75 * e**2 * x),
        "79/60",
        1.427599,
        0.8711327,
    ),
    (5, (4, 4)): (1 - e**-5 * (-96 + e * (255 - 160 * e + e**4 + 60 * x * (1 + 2 * x))), "77/60", 1.392840, 0.8858618),
    (5, (4, 3)): (
        1 - e**-5 * (-36 - 225 * e + 260 * e**2 + e**5 - 180 * e * x - 120 * e**2 * x),
        "41/30",
        1.482878,
        0.8516950,
    ),
    (5, (3, 3)): (
        1 - half * e**-5 * (-27 + 270 * e - 245 * e**2 + 2 * e**5 + 210 * e**2 * x - 90 * e**2 * x**2),
        "29/20",
        1.573588,
        0.8153900,
    ),
    (7, ()): (1 - e**-7 * (e - 1) ** 5 * (15 + 5 * e + e**2), "153/140", 1.182311, 0.9431645),
    (6, (3,)): (
        1 - e**-6 * (-10 + 54 * e - 135 * e**2 + 90 * e**3 + e**6 - 60 * e**3 * x),
        "77/60",
        1.390569,
        0.8827401,
    ),
    (4, (3, 3, 3)): (
        1 - e**-4 * (-81 + 80 * e + e**4 - 84 * e * x + 36 * e * x**2 - 18 * e * x**3),
        "19/12",
        1.720029,
        0.7546973,
    ),
    (3, (3, 3, 3, 3)): (
        1 - e**-3 * (-8 + 8 * e**3 - 24 * x - 36 * x**2 - 36 * x**3 - 27 * x**4) / 8,
        "5/3",
        1.811364,
        0.7149435,
    ),
}


def alone(law, parameters=""):
    return lpm.loads(f"{parameters}\ncomponent unit: {law}\nsystem unit").system()


@pytest.mark.parametrize(("n", "policy"), PAPER)
def test_the_papers_formulas_and_tables(n, policy):
    formula, mean, life, fails = PAPER[n, policy]
    law = f"standby(k = 3, n = {n}, spares = {len(policy)}, life = exp(lambda), policy = {list(policy)})"
    system = alone(law, "param lambda = 1 /h")
    assert sympy.expand(system.formula() - formula) == 0
    assert system.mttf_formula() == sympy.Rational(mean) / sympy.Symbol("lambda")
    assert system.characteristic_life() == approx(life, abs=1e-6)
    assert system.unreliability(2) == approx(fails, abs=1e-7)


@pytest.mark.parametrize(("flags", "count"), [((), 6), (("--splits",), 5)])
def test_the_command_ranks_as_the_paper_does(cli, flags, count):
    rows = cli("standby", "3/5:2", "--time", 2, *flags, "--json").json["rows"]
    expected = [PAPER[row["n"], tuple(row["policy"])] for row in rows]
    assert len(rows) == count
    assert [sympy.Rational(mean) for _, mean, _, _ in expected] == sorted(
        (value_at_one(row) for row in rows), reverse=True
    )
    for row, (formula, _, life, fails) in zip(rows, expected, strict=True):
        assert sympy.expand(read(row["reliability"]) - formula) == 0
        assert (row["characteristic_life"], row["unreliability"]) == approx((life, fails), abs=1e-6)


def value_at_one(row):
    return read(row["mttf"]).subs(sympy.Symbol("lambda"), 1)


def test_too_many_policies_are_counted_and_only_the_extremes_shown(cli):
    data = cli("standby", "5/20:8", "--json").json
    assert (data["count"], data["truncated"]) == (math.comb(23, 8), True)
    assert [row["policy"] for row in data["rows"]] == [[5] * 8, [20] * 8]
    assert f"There are {math.comb(23, 8)} in all" in cli("standby", "5/20:8").out


@pytest.mark.parametrize("group", ["6/5:2", "0/3:1", "3/5:", "three", "3-5"])
def test_a_bad_group_is_refused(cli, group):
    run = cli("standby", group)
    assert (run.status, run.out) == (2, "")


@pytest.mark.parametrize(("k", "n", "spares"), [(3, 5, 2), (1, 1, 3), (2, 6, 0), (4, 4, 1)])
def test_general_formulas_agree_with_each_group(cli, k, n, spares):
    general = cli("standby", "k/n:M", "--json").json
    sizes = {"k": k, "n": n, "M": spares, "lam": 0.5}
    vote = lpm.loads(f"component A[{n}]: exp(0.5); Y = atleast({k}, A)").system()
    assert value(general["reliability_without_spares"], t=1.5, **sizes) == approx(vote.reliability(1.5), rel=1e-13)
    for policy in ("early", "late"):
        system = alone(f"standby(k = {k}, n = {n}, spares = {spares}, life = exp(0.5), policy = {policy})")
        transform = integrate.quad(lambda t: math.exp(-0.3 * t) * system.density(t), 0, 150)[0]  # noqa: B023
        assert value(general[f"mttf_{policy}"], **sizes) == approx(system.mttf(), rel=1e-13)
        assert value(general[f"transform_{policy}"], s=0.3, **sizes) == approx(transform, rel=1e-8)


def generator(k, n, policy, rate, dormant, switch):
    """The chain over the number of working units and the very spares that are left."""
    states, rates = [(n, tuple(range(len(policy))))], {}
    for working, spares in states:
        moves = [((working, tuple(s for s in spares if s != lost)), dormant) for lost in spares]
        flow, left = working * rate, spares
        while left and policy[left[0]] >= working:
            left = left[1:]
            moves.append(((working, left), flow * switch))
            flow *= 1 - switch
        moves += [((working - 1, left), flow)] if working > k else []
        rates[working, spares] = moves, working * rate + len(spares) * dormant
        states += [state for state in dict(moves) if state not in states]
    matrix = np.diag([-rates[state][1] for state in states])
    for row, state in enumerate(states):
        for target, flow in rates[state][0]:
            matrix[row, states.index(target)] += flow
    return matrix


@pytest.mark.parametrize("seed", seeds(30))
def test_random_groups_agree_with_their_markov_chain_and_the_simulator(seed):
    rng = random.Random(seed)
    n = rng.randint(1, 4)
    k = rng.randint(1, n)
    policy = sorted((rng.randint(k, n) for _ in range(rng.randint(0, 3))), reverse=True)
    rate, dormant, switch = 0.5, rng.choice([0, 0, 0.07, 0.25, 0.5]), rng.choice([1, 1, 0.8, 0])
    extras = f"dormant = {'mu' if dormant else 0}, switch = {'p' if switch == 0.8 else switch}"
    law = f"standby(k = {k}, n = {n}, spares = {len(policy)}, life = exp(lambda), policy = {policy}, {extras})"
    system = alone(law, f"param lambda = {rate}; param mu = {dormant}; param p = {switch}")
    matrix = generator(k, n, policy, rate, dormant, switch)
    works, mean = linalg.expm(1.5 * matrix)[0].sum(), -np.linalg.inv(matrix)[0].sum()
    assert system.reliability(1.5) == approx(works, rel=1e-10)
    assert system.reliability([1.5])[0] == approx(works, rel=1e-10)
    assert system.mttf() == approx(mean, rel=1e-10)
    values = {"lam": rate, "mu": dormant, "p": switch}
    assert value(system.mttf_formula(), **values) == approx(mean, rel=1e-10)
    given = {sympy.Symbol("lambda"): sympy.Rational(1, 2), sympy.Symbol("mu"): sympy.Rational(str(dormant))}
    if all(condition.subs(given) for condition in system.conditions()):
        assert value(system.formula(), t=1.5, **values) == approx(works, rel=1e-10)
    played = system.simulate(1.5, runs=40_000, seed=seed)
    assert played["reliability"] == approx(works, abs=0.011)
    assert played["mttf"] == approx(mean, rel=0.025)


@pytest.mark.parametrize("other", ["0.001", "0.0010000000000001", "0.001 + 1e-40"])
def test_equal_and_nearly_equal_rates(other):
    system = alone(f"cold(exp(0.001), exp({other}))")
    assert system.reliability(1000) == approx(2 / math.e, rel=1e-12)
    assert system.reliability(np.array([1000.0, 0.0])) == approx([2 / math.e, 1], rel=1e-12)


def test_a_formula_states_the_condition_that_it_needs(cli, saved):
    data = cli("formula", saved("param a; param b; component pair: cold(exp(a), exp(b))"), "--json").json
    assert (data["conditions"], data["mttf"]) == (["a != b"], "1/a + 1/b")


@pytest.mark.parametrize("time", [1e-3, 1e-20, 1.0, 3e4, 2e5])
def test_tiny_probabilities_keep_their_digits(time):
    system = alone("standby(k = 3, n = 3, spares = 4, life = exp(0.001))")
    erlang = stats.gamma(5, scale=1 / 0.003)
    for times in (time, [time]):
        assert np.ravel(system.unreliability(times))[0] == approx(erlang.cdf(time), rel=1e-12, abs=0)
        assert np.ravel(system.reliability(times))[0] == approx(erlang.sf(time), rel=1e-12, abs=0)
        assert np.ravel(system.density(times))[0] == approx(erlang.pdf(time), rel=1e-11, abs=0)


def test_the_derivation_shows_the_stages_and_their_transform(cli, examples):
    out = " ".join(cli("solve", examples / "fibre_laser.lpm").out.split())
    assert "T = T5 + T4 + T3 + T3 + T3" in out
    assert "L(s) = 5*lambda/(s + 5*lambda)*4*lambda/(s + 4*lambda)*(3*lambda/(s + 3*lambda))^3" in out


def test_the_transform_of_warm_spares_behind_a_switch(cli, saved):
    model = saved(
        "component g: standby(k = 1, n = 2, spares = 2, life = exp(1), policy = [2, 1], dormant = 1/4, switch = 3/4)"
    )
    shown = " ".join(cli("solve", model).out.split()).partition("L(s) = ")[2].partition(" Closed form")[0]
    matrix = generator(1, 2, [2, 1], 1, 0.25, 0.75)
    expected = np.linalg.solve(2 * np.eye(len(matrix)) - matrix, -matrix.sum(axis=1))[0]
    assert float(sympy.sympify(shown).subs("s", 2)) == approx(expected, rel=1e-12)


def test_copies_are_independent_and_equivalent_keeps_the_mean():
    model = lpm.loads(
        """param k = 0.5
        component A, B: exp(k)
        pair = A | B
        component twin: copy(pair); component both: cold(copy(pair), copy(pair)); component flat: equivalent(copy(pair))
        system four = pair | twin"""
    )
    assert model.system().unreliability(1) == approx((1 - math.exp(-0.5)) ** 4, rel=1e-13)
    assert model.system("both").mttf_formula() == 3 / sympy.Symbol("k")
    pair = model.system("pair")
    late = integrate.quad(lambda u: pair.density(u) * pair.unreliability(3 - u), 0, 3)[0]
    assert model.system("both").unreliability(3) == approx(late, rel=1e-9)
    assert model.system("flat").reliability(3) == approx(1 / math.e, rel=1e-13)


def test_a_unit_that_may_be_dead_from_the_start():
    model = lpm.loads(
        "component A: exp(1); component S: prob(0.9); one = A & S; component g: cold(copy(one), exp(1)); system g"
    )
    assert model.system().reliability(2) == approx((1 + 0.9 * 2) * math.exp(-2), rel=1e-13)


def test_a_block_that_can_come_back_has_no_life_to_add():
    model = lpm.loads("component A, B: exp(1); odd = A ^ B; component g: cold(copy(odd), exp(1)); system g")
    with pytest.raises(lpm.LpmError, match="'odd' has a negation"):
        model.system().reliability(1)


def test_sums_of_weibull_lives_have_numbers_but_no_formula(cli, saved):
    model = saved("component g: cold(weibull(shape = 0.5, scale = 2, location = 1), lognormal(mu = 0, sigma = 0.5))")
    refusal = cli("formula", model)
    assert refusal.status == 2 and "model.lpm:1:11" in refusal.err and "no closed form" in refusal.err
    data = cli("eval", model, "--time", 4, "--json").json
    # The Weibull life is 1 + 2 v^2 with v exponential.
    fails = mpmath.quad(lambda v: mpmath.exp(-v) * mpmath.ncdf(2 * mpmath.log(3 - 2 * v * v)), [0, 0.5, 1, 1.2247])
    assert data["unreliability"] == approx(float(fails), rel=1e-9)
    assert data["mttf"] == approx(5 + math.exp(0.125), rel=1e-12)
    assert any("solved numerically" in note for note in data["notes"])


@pytest.mark.parametrize("switch", [1, 0.75])
def test_numerical_convolution_against_the_erlang_law(switch):
    # With a location the shape-1 Weibull is not taken for an exponential, so this goes through quadrature.
    system = alone(
        f"standby(k = 1, n = 1, spares = 2, life = weibull(shape = 1, scale = 2, location = 1), switch = {switch})"
    )
    for time in (3.01, 8.0, 60.0):
        parts = [(stats.binom.pmf(used, 2, switch), stats.gamma(used + 1, used + 1, 2)) for used in range(3)]
        assert system.unreliability(time) == approx(
            sum(chance * law.cdf(time) for chance, law in parts), rel=1e-9, abs=0
        )
        assert system.reliability(time) == approx(sum(chance * law.sf(time) for chance, law in parts), rel=1e-9, abs=0)


def test_other_standby_groups_of_weibull_units_are_left_to_the_simulator(cli, saved):
    model = saved("component g: standby(k = 2, n = 2, spares = 1, life = weibull(shape = 2, scale = 1))")
    assert all("simulate" in cli(command, model).err for command in ("formula", "eval"))
    first, second, spare = np.random.default_rng(1).weibull(2, (3, 400_000))
    lives = np.minimum(np.maximum(first, second), np.minimum(first, second) + spare)
    data = cli("simulate", model, "--time", 1, "--json").json
    assert data["exact"] is None
    assert (data["reliability"], data["mttf"]) == approx(((lives > 1).mean(), lives.mean()), abs=0.007)


def test_a_large_warm_group_is_solved_numerically():
    system = alone("standby(k = 20, n = 50, spares = 15, life = exp(1), dormant = 0.013)")
    # Late spares that age: the states are the units at work and the spares left.
    states = [(working, left) for working in range(50, 19, -1) for left in range(15, -1, -1)]
    matrix = np.diag([-(working + 0.013 * left) for working, left in states])
    for row, (working, left) in enumerate(states):
        if left:
            matrix[row, row + 1] = 0.013 * left + working * (working == 20)
        if working > 20:
            matrix[row, row + 16] = working
    for time in (1.5, 4.0):
        assert system.reliability(time) == approx(linalg.expm(time * matrix)[0].sum(), rel=1e-9, abs=0)
    assert system.mttf() == approx(-np.linalg.inv(matrix)[0].sum(), rel=1e-12)
    with pytest.raises(lpm.LimitError):
        system.formula()


def test_spares_that_are_whole_blocks_keep_a_closed_form():
    model = lpm.loads(
        "component A, B: exp(1); pair = A | B; component g: standby(1, 1, 1, copy(pair), switch = 0.5)\n"
        "component two: cold(copy(pair), copy(pair))\nsystem g"
    )
    mixed = (model.system("pair").formula() + model.system("two").formula()) / 2
    assert sympy.expand(model.system().formula() - mixed) == 0
