import itertools
import math

import numpy as np
import pytest
import sympy
from formulas import value
from pytest import approx
from random_models import random_model, seeds
from scipy import linalg

import lpm

YEAR = 8760


def markov_chain(model, suspended):
    """The generator over all states that can be reached from new, and which of them are up."""
    states, moves = [frozenset(model.parts)], []
    for state in states:
        for name, law in model.parts.items():
            target = state ^ {name}
            if suspended and not model.works(state) and (name in state or not model.works(target)):
                continue
            states += [target] * (target not in states)
            moves.append((states.index(state), states.index(target), float(law.value if name in state else law.repair)))
    matrix = np.zeros((len(states), len(states)))
    for source, target, rate in moves:
        matrix[source, target] += rate
        matrix[source, source] -= rate
    return matrix, np.array([model.works(state) for state in states])


def repairable(seed):
    return random_model(seed, size=5, monotone=True, laws=("exp",), repair=True)


@pytest.mark.parametrize("method", ["independent", "suspended"])
@pytest.mark.parametrize("seed", seeds(25))
def test_random_systems_agree_with_their_markov_chain(seed, method):
    model = repairable(seed)
    system = lpm.loads(model.text).system()
    matrix, up = markov_chain(model, method == "suspended")
    steady = np.linalg.solve(np.vstack([matrix.T[1:], np.ones(len(up))]), np.eye(len(up))[-1])
    frequency = steady[up] @ matrix[np.ix_(up, ~up)].sum(axis=1)
    found, formulas = system.availability(method), system.availability_formulas(method)
    assert (found["availability"], found["unavailability"]) == approx((steady[up].sum(), steady[~up].sum()), rel=1e-8)
    assert found["frequency"] == approx(frequency, rel=1e-8)
    if frequency:
        assert (found["mtbf"], found["mttr"]) == approx(
            (steady[up].sum() / frequency, steady[~up].sum() / frequency), rel=1e-8
        )
        assert found["failure_rate"] * found["mtbf"] == approx(1) == found["repair_rate"] * found["mttr"]
        parameters = {("lam" if name == "lambda" else name): v for name, v in lpm.loads(model.text).parameters.items()}
        assert {key: value(formulas[key], **parameters) for key in found} == approx(found, rel=1e-9)
    if frequency and method == "independent":
        expected = linalg.expm(matrix * 0.7)[0][up].sum()
        assert system.availability_at(0.7) == approx(expected, rel=1e-9)
        assert value(formulas["availability_at_time"], t=0.7, **parameters) == approx(expected, rel=1e-9)


def test_series_formulas_are_the_textbook_ones():
    model = lpm.loads(
        "param a; param b; param m; param n; component A: exp(a), repair(m); component B: exp(b), repair(n); Y = A & B"
    )
    a, b, m, n = sympy.symbols("a b m n")
    for method in ("suspended", "propagated"):
        formulas = model.system().availability_formulas(method)
        assert sympy.cancel(formulas["availability"] - 1 / (1 + a / m + b / n)) == 0
        assert formulas["failure_rate"] == a + b


def test_unavailability_keeps_its_digits():
    system = lpm.loads("component A[4]: exp(1e-9), repair(1); Y = parallel(A)").system()
    for method in ("independent", "suspended", "propagated"):
        found = system.availability(method)
        assert (found["unavailability"], found["mttr"]) == approx(((1e-9 / (1 + 1e-9)) ** 4, 0.25), rel=1e-13, abs=0)


def test_propagation_is_exact_for_a_vote_of_independent_units():
    parts = "; ".join(f"component x{i}: exp({i}/10), repair({7 - i})" for i in range(1, 6))
    system = lpm.loads(f"{parts}; Y = atleast(3, x1, x2, x3, x4, x5)").system()
    assert system.availability("propagated") == approx(system.availability("independent"), rel=1e-13)


@pytest.mark.parametrize(
    ("signal", "row"),
    [
        ("s8", (3.3, 2294.29, 110.6, 3.8, 99.856, 3.3)),
        ("s14", (3.3, 2294.29, 110.6, 3.8, 99.856, 3.3)),
        ("s17", (14.1, 3293.76, 25.9, 2.7, 99.574, 14.0)),
    ],
)
def test_table_4_of_the_paper(cli, examples, signal, row):
    found = cli("availability", examples / "go_laser.lpm", "--method", "propagated", "--json").json["signals"][
        f"laser.{signal}"
    ]
    assert (
        round(found["failure_rate"] * YEAR, 1),
        round(found["repair_rate"] * YEAR, 2),
        round(found["mtbf"] / 24, 1),
        round(found["mttr"], 1),
        round(found["availability"] * 100, 3),
        round(found["frequency"] * YEAR, 1),
    ) == row


def test_table_5_of_the_paper_is_one_command(cli, examples):
    over = "ktp_rate=3/a,2/a,1/a,0.5/a,0.3/a"
    rows = cli("sweep", examples / "go_laser.lpm", "--over", over, "--method", "propagated", "--json").json["rows"]

    def column(key, scale):
        return [row[key] * scale for row in rows]

    assert column("failure_rate", YEAR) == approx([14.5, 13.5, 12.5, 12, 11.8])
    assert column("repair_rate", YEAR) == approx([3351.45, 3294.15, 3230.1, 3195.1, 3180.6], abs=0.05)
    assert column("mtbf", 1 / 24) == approx([25.2, 27, 29.2, 30.4, 30.9], abs=0.05)
    assert column("mttr", 1) == approx([2.6, 2.7, 2.7, 2.7, 2.8], abs=0.05)  # the paper prints 2.8 for the third
    assert column("availability", 100) == approx([99.57, 99.59, 99.62, 99.63, 99.63], abs=0.006)
    assert column("frequency", YEAR) == approx([14.4, 13.4, 12.5, 12.0, 11.8], abs=0.05)
    assert [row["passed"] for row in rows] == [False, False, True, True, True]


def test_propagation_names_shared_signals_and_gives_the_exact_value_beside_its_own(cli, examples):
    run = cli("availability", examples / "go_laser.lpm", "--method", "propagated", "--json")
    assert sorted(run.json["shared"]) == sorted(f"laser.s{number}" for number in (1, 2, 3, 4, 9, 10, 15))
    assert "laser.s1 (11 times)" in run.err
    assert run.json["exact"]["failure_rate"] * YEAR == approx(10.5)


@pytest.mark.parametrize(
    ("text", "method", "words"),
    [
        *itertools.chain.from_iterable(
            [
                ("component C: exp(1)\nY = A & C", method, "2:11: component 'C' has no repair rate"),
                ("component C: prob(0.9)\nY = A & C", method, "2:11: component 'C' has no life"),
                ("veto = ~B\nY = A & veto", method, "2:8: gate 'veto' has a negation"),
            ]
            for method in ("independent", "suspended", "propagated")
        ),
        ("u = A | v; v = B & u; system u", "propagated", "loop"),
        ("network Y(s, t) { s -- t : A; s -- t : B }", "propagated", "a network"),
        ("go Y { a = type5(A); b = type5(B); c = type7(a, b, A); output c }", "propagated", "type 7"),
    ],
)
def test_what_a_method_cannot_treat_is_named(cli, saved, text, method, words):
    run = cli("availability", saved(f"component A, B: exp(1), repair(9)\n{text}"), "--method", method)
    assert run.status == 2 and words in run.err


def test_a_negation_that_leaves_the_system_monotone_is_no_obstacle():
    model = lpm.loads("component A, B: exp(1), repair(9); system Y = ~(~A ^ ~B ^ (~A & ~B)); system Z = A & B")
    for method in ("independent", "suspended"):
        assert model.system("Y").availability(method) == approx(model.system("Z").availability(method))


def test_a_system_that_never_fails():
    found = lpm.loads("component A: exp(1), repair(1); component B: perfect; Y = A | B").system().availability()
    assert (found["availability"], found["mtbf"], found["mttr"]) == (1, math.inf, None)
