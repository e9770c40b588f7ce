"""Repair and dependence against textbook formulas and chains written out by hand."""

import itertools
import math
import pickle
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import mpmath
import pytest
import sympy
from pytest import approx

import lpm

PAIR = "param k, m; component A, B: exp(k), repair(m); S = A | B"
BLOCK = "param k, m; markov S { both -> one: 2*k; one -> both: m; one -> none: k; none -> one: m; down none }"
k, m, s, t = sympy.symbols("k m s t")


def system(text, repair=False, **values):
    return lpm.loads(text, values=values).system(repair=repair)


def exactly(value):
    return approx(value, rel=1e-10, abs=0)


def birth_and_death(failing, mending, time):
    """Q at a time and the mean time until the last step up, with failing[i] and mending[i] the rates out of state i."""
    size = len(failing)
    with mpmath.workdps(120):
        rates = mpmath.zeros(size + 1)
        for state in range(size):
            rates[state, state + 1] = failing[state]
            if state:
                rates[state, state - 1] = mending[state]
            rates[state, state] = -mpmath.fsum(rates[state, :])
        mean = mpmath.lu_solve(-rates[:size, :size], mpmath.ones(size, 1))[0]
        return float(mpmath.expm(rates * time)[0, size]), float(mean)


@pytest.mark.parametrize("pair", [system(PAIR, repair=True), system(BLOCK)])
def test_the_repairable_pair_in_closed_form(pair):
    assert sympy.cancel(pair.mttf_formula() - (3 * k + m) / (2 * k**2)) == 0
    transform = (s + 3 * k + m) / (s**2 + (3 * k + m) * s + 2 * k**2)
    assert sympy.cancel(pair.formula("reliability_transform") - transform) == 0
    fails, _ = birth_and_death([0.6, 0.3], [0, 2], 1.5)
    assert float(pair.formula("unreliability").subs({k: 0.3, m: 2, t: 1.5})) == exactly(fails)


@pytest.mark.parametrize(("rate", "time"), [(1e-10, 1e9), (1e-10, 1e-3), (1e-5, 1e9), (0.5, 3), (1e-7, 1)])
@pytest.mark.parametrize(("needed", "crews"), [(1, 1), (2, 2), (3, 4)])
def test_stiff_groups_keep_their_digits(rate, time, needed, crews):
    text = f"component M[5]: exp({rate}), repair(1); crew fifo({crews}): M; S = atleast({needed}, M)"
    failing = [(5 - down) * mpmath.mpf(str(rate)) for down in range(6)]
    mending = [min(down, crews) for down in range(6)]
    fails, mean = birth_and_death(failing[: 6 - needed], mending, time)
    group = system(text, repair=True)
    assert (group.unreliability(time), group.mttf()) == (exactly(fails), exactly(mean))
    assert group.unreliability([time, time]).tolist() == [exactly(fails)] * 2
    weights = list(
        itertools.accumulate(
            (up / down for up, down in zip(failing, mending[1:], strict=False)), mpmath.fmul, initial=1
        )
    )
    assert group.availability()["unavailability"] == exactly(float(sum(weights[6 - needed :]) / sum(weights)))


@pytest.mark.parametrize(("rate", "time"), [(1e-3, 50), (1e-7, 1e9)])
def test_a_large_chain_is_stepped_to_the_same_values(monkeypatch, rate, time):
    """Rates that differ in their thirteenth digit keep eight parts from being counted: 219 states."""
    parts = "; ".join(f"component C{i}: exp({rate} * (1 + {i}e-13)), repair(1)" for i in range(8))
    fails, mean = birth_and_death([(8 - down) * mpmath.mpf(str(rate)) for down in range(6)], range(6), time)
    monkeypatch.setattr("lpm.states.solution.numeric._MOST_ELIMINATED", 0)
    group = system(f"{parts}; S = atleast(3, {', '.join(f'C{i}' for i in range(8))})", repair=True)
    assert (group.unreliability(time), group.mttf()) == (exactly(fails), exactly(mean))


def test_a_large_steady_state_by_stepping_is_that_by_elimination(monkeypatch):
    parts = "; ".join(f"component C{i}: exp({i + 1}e-3), repair(0.{i + 1})" for i in range(8))
    names = ", ".join(f"C{i}" for i in range(8))
    text = f"{parts}; crew priority(2): {names}; S = atleast(5, {names})"
    wanted = system(text).availability()
    monkeypatch.setattr("lpm.states.solution.numeric._MOST_ELIMINATED", 0)
    found = system(text)
    assert found.availability()["unavailability"] == exactly(wanted["unavailability"])
    assert found.availability()["mtbf"] == exactly(wanted["mtbf"])
    assert found.availability_at(1e9) == exactly(wanted["availability"])


def test_a_slow_part_beside_fast_repairs_is_squared():
    parts = "; ".join(f"component C{i}: exp(1e-3 * (1 + {i}e-13)), repair(1)" for i in range(7))
    text = f"{parts}; component X: exp(1e-9); S = X | parallel({', '.join(f'C{i}' for i in range(7))})"
    like = "component C[7]: exp(1e-3), repair(1); component X: exp(1e-9); S = X | parallel(C)"
    assert system(text, repair=True).unreliability(1e9) == exactly(system(like, repair=True).unreliability(1e9))


def test_modules_in_series_multiply_whatever_their_laws():
    text = f"{PAIR}; component W: weibull(shape = 2, scale = 10), repair(1); system T = W & S"
    fails, _ = birth_and_death([0.2, 0.1], [0, 1], 5)
    assert system(text, True, k=0.1, m=1).reliability(5) == exactly((1 - fails) * math.exp(-0.25))


@pytest.mark.parametrize(
    ("text", "repair", "mean"),
    [
        ("component A, B: exp(k); when ~A { B: exp(m) }; when ~B { A: exp(m) }; S = A | B", False, 1 / (2 * k) + 1 / m),
        ("component A: exp(k); component B: exp(m); when A { B: perfect }; S = A | B", False, 1 / k + 1 / m),
        ("component A: exp(k); component B: exp(m); when ~A { B: failed }; system B", False, 1 / (k + m)),
        ("component S: standby(1, 1, 1, exp(k)), repair(m)", True, (2 * k + m) / k**2),
        ("component S: cold(exp(k), exp(k)), repair(m, crews = 1)", True, (2 * k + m) / k**2),
        ("component S: cold(exp(k), exp(m), dormant = k, switch = 0.5)", False, 1 / k + 1 / (4 * m)),
        ("component A, B: exp(k), repair(m); P = A | B; component S: cold(copy(P), copy(P))", True, (3 * k + m) / k**2),
        ("component A, B, X: exp(k); S = spare(A, X) & spare(B, X)", False, 1 / k),
        ("component A: exp(k); component B: exp(m), dormant(k); S = spare(A, B)", False, 1 / k + 1 / (2 * m)),
    ],
)
def test_textbook_mean_lives(text, repair, mean):
    text = f"param k = 0.3, m = 0.7; {text}"
    assert sympy.cancel(system(text, repair).mttf_formula() - mean) == 0
    assert system(text, repair).mttf() == exactly(float(mean.subs({k: 0.3, m: 0.7})))


def test_a_group_with_two_outputs_shares_static_parts():
    """Each spare gate is in series with a Weibull part, so neither can join the chain."""
    text = """component A, B, X: exp(1); component V, W: weibull(shape = 2, scale = 2)
    system S = spare(A, X) & V | spare(B, X) & W"""
    p = math.exp(-0.25)
    both = system("component A, B, X: exp(1); S = spare(A, X) & spare(B, X)").reliability(1)
    one = lpm.loads("component A, B, X: exp(1); S = spare(A, X); T = spare(B, X)").system("S").reliability(1)
    assert both == exactly(3 * math.exp(-2))
    found = system(text)
    assert found.reliability(1) == exactly(2 * p * one - p * p * both) == float(found.formula().subs(t, 1))
    assert found.density(1) == exactly(float(-found.formula().diff(t).subs(t, 1)))


def test_the_steady_state_needs_only_mean_lives(cli, saved):
    text = "mission 5; component A, B: weibull(shape = 2, scale = 1000), repair(mttr = 10); S = A | B"
    down = 10 / (10 + 1000 * math.gamma(1.5))
    assert cli("availability", saved(text), "--json").json["unavailability"] == exactly(down**2)
    assert "no A(t)" in cli("availability", saved(text), "--time", "5").err


def test_a_requirement_chooses_repair_for_itself():
    text = f"{PAIR}; measure a = mttf(S); measure b = mttf(S, repair = true)"
    assert lpm.loads(text, values={"k": 1e-3, "m": 0.1}).check()["measures"] == {
        "a": exactly(1500),
        "b": exactly(51500),
    }


def test_chains_go_to_other_processes():
    text = f"{PAIR}; crew fifo(1): A, B; measure life = mttf(S, repair = true)"
    model = lpm.loads(text, values={"k": 1, "m": 1})
    assert pickle.loads(pickle.dumps(model.system(repair=True))).mttf() == exactly(2)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        rows = model.sweep({"m": [1, 2, 3]}, executor=pool)
    assert [row["measures"]["life"] for row in rows] == [exactly(2), exactly(2.5), exactly(3)]
    assert [row["unavailability"] for row in rows] == [
        exactly(float(Fraction(2, rate**2 + 2 * rate + 2))) for rate in (1, 2, 3)
    ]


def test_the_order_of_simultaneous_failures_is_as_written():
    parts = "component X: exp(1); component A, B: perfect; faulttree T { top = pand(A, B) }"
    with pytest.warns(UserWarning, match="order"):
        assert system(f"{parts}; when ~X {{ A, B: failed }}").unreliability(1) == exactly(1 - math.exp(-1))
    with pytest.warns(UserWarning, match="order"):
        assert system(f"{parts}; when ~X {{ B, A: failed }}").unreliability(1) == 0


SHARING = "component A, B: exp(1), repair(0.5); component C: exp(1), repair(1); when ~A { B: exp(2) }; S = (A | B) & C"


@pytest.mark.parametrize("command", ["poly", "importance --time 1", "importance --formula", "importance --steady"])
def test_dependent_parts_are_given_as_one_module(cli, saved, command):
    name, *options = command.split()
    assert "A, B, which depend on each other" in " ".join(cli(name, saved(SHARING), *options).out.split())


@pytest.mark.parametrize(
    ("command", "text", "words"),
    [
        ("importance --blocks --time 1", SHARING, "the failure rate by block needs independent parts"),
        ("availability --method suspended", SHARING, "the suspended method needs independent parts"),
        ("availability --method propagated", SHARING, "the propagated method needs independent parts"),
        ("convert --to xml", SHARING, "when"),
        ("eval --repair", "component A, B: weibull(shape = 2, scale = 1), repair(1); S = A | B", "not exponential"),
        ("eval --repair", "component A, B: exp(1), repair(1); S = spare(A, B)", "no rule for repair"),
        ("availability", "markov M { a -> b: 1; b -> c: 1; down c }", "nothing repairs"),
        ("eval", "markov M { a -> b: 1 }", "no down state"),
        ("eval", "markov M { a -> lsot: 1; down lost }", "did you mean 'lsot'"),
        ("eval", "markov M { start a: 0.5, b: 0.4; a -> b: 1; down b }", "must be 1"),
        ("eval", "markov M { a <-> b: 1; down b }", "one direction"),
        ("eval", "component A, B: exp(1); crew fifo(1): A, B; S = A | B", "needs a repair"),
        ("eval", "component A: exp(1), repair(1, crews = 2)", "only a standby group"),
        ("eval", "component A: exp(1); component B: prob(0.5); when A { B: perfect }; S = A | B", "must be exp"),
        ("eval", "component A, B: exp(1); when A { B: prob(0.5) }; S = A | B", "must be exponential"),
        ("eval", "component A, B: exp(1); S = pand(A, B)", "inside a faulttree"),
        ("eval", "component A, B: exp(1); S = spare(A, ~B)", "cannot have a negation"),
        ("eval", "component A, B, C: exp(1); S = spare(A, B) & spare(A, C)", "first unit of two"),
    ],
)
def test_what_cannot_be_done_is_refused_at_its_place(cli, saved, command, text, words):
    name, *options = command.split()
    run = cli(name, saved(text), *options)
    assert run.status == 2 and words in run.err and "model.lpm:1:" in run.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("markov M { a -> b: 1; c -> b: 1; down b }", "'c' cannot be reached"),
        ("markov M { a -> worn: 1; a -> b: 1; wron -> b: 0; b -> wron: 1; down b }", "nothing leaves the state 'worn'"),
        ("component A, B: exp(1); when A & ~A { B: perfect }; S = A | B", "can never hold"),
        ("component A: perfect; component B: exp(1); when ~A { B: failed }; S = A & B", "can never hold"),
        ("component A, B: exp(1); when ~B { B: exp(2) }; S = A | B", "only once 'B' has failed"),
        ("component A, B, C: exp(1); when ~A { B: exp(2) }; when ~A & C { B: exp(3) }; S = A | B", "an earlier `when`"),
        ("component A: exp(1), dormant(0.1)", "in no spare"),
    ],
)
def test_what_has_no_effect_gets_a_warning(text, words):
    (warning,) = lpm.loads(text).warnings
    assert words in warning


def test_the_limits_on_states_and_formulas(cli, saved):
    def model(count):
        rates = "; ".join(
            f"param k{i} = {i + 1}e-3, m{i} = 1; component C{i}: exp(k{i}), repair(m{i})" for i in range(count)
        )
        return saved(f"{rates}; S = parallel({', '.join(f'C{i}' for i in range(count))})")

    run = cli("eval", model(100), "--repair")
    assert run.status == 3 and "more than 100000 states" in run.err
    run = cli("formula", model(7), "--repair", "--only", "mttf")
    assert run.status == 3 and "eval gives the numbers" in run.err
    assert cli("eval", model(7), "--repair", "--json").json["mttf"] > 1e15


def test_new_keywords_stay_good_names():
    text = "component when, markov, crew, start, down, spare, dormant: prob(0.5)\npand = when &\n  crew\n"
    assert system(text + "failed = pand & markov & start & down & spare & dormant").reliability() == 0.5**7


_SPARES = "component A, B, C, D: exp(1); component W, V: exp(1), dormant(0.5); "


@pytest.mark.filterwarnings("ignore:.*the order of failures")
@pytest.mark.parametrize(
    ("text", "mean"),
    [
        ("L = W & V; component K: copy(L); S = spare(L, K)", 1),
        ("common beta(0.5): A, B; T = spare(B, C); S = spare(A, C)", 4 / 3),
        ("common beta(0.5): A, B; S = spare(A, C); T = spare(B, C)", 5 / 3),
        ("S = spare(A, B) & D; when ~B | ~C { D: failed }", 4 / 9),
        ("S = spare(A, B); when ~B & ~A { A: failed }", 2),
    ],
)
def test_spares_with_copies_races_and_conditions(text, mean):
    assert lpm.loads(_SPARES + text).system("S").mttf() == pytest.approx(mean)


def test_a_part_cannot_depend_on_its_own_copy():
    with pytest.raises(lpm.LpmError, match="depends on a copy of itself"):
        lpm.loads("component A: exp(1); component K: copy(A); when ~K { A: failed }; S = A").system("S").mttf()


def test_a_group_that_takes_in_the_gate_over_its_outputs():
    """The value is that of the chain over all 16 states."""
    text = "component X, Y, Z: exp(0.8), repair(1.5 /h); common beta(0.25): X, Y, Z; when ~X { Z: perfect }"
    steady = lpm.loads(text + "; system S = Z & Y & X").system().availability()
    assert steady["availability"] == pytest.approx(0.34268644621223715, rel=1e-12)
