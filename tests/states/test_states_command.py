import random
from itertools import product

import numpy as np
import pytest
import sympy
from scipy.linalg import expm

import lpm
from lpm.render.document import Equation, Picture, without_advice
from lpm.render.sections.symbolic.states import chain_steps
from lpm.render.style import Style
from lpm.render.writers.latex import to_latex
from lpm.render.writers.text import to_text

PAIR = "param k, m\nmarkov pair { both -> one: 2*k; one -> both: m; one -> none: k; none -> one: m; down none }\n"
REPAIRED = "param k, m\ncomponent A, B, C, x[3]: exp(k), repair(m)\n"


def names_of(text, **options):
    return [state["name"] for state in lpm.loads(text).system(**options).states()["state_list"]]


def generator_of(chain):
    matrix = sympy.diag(*(-sympy.sympify(rate) for rate in chain["exit_rates"]))
    for arrow in chain["transition_list"]:
        matrix[arrow["from"], arrow["to"]] = sympy.sympify(arrow["rate"])
    return matrix


def test_a_block_is_shown_as_written(cli, saved):
    chain = cli("states", saved(PAIR), "--json").json
    k, m = sympy.symbols("k m")
    assert (chain["states"], chain["transitions"], chain["merged"]) == (3, 4, False)
    assert [tuple(state.values()) for state in chain["state_list"]] == [
        ("both", True, "1"),
        ("one", True, "0"),
        ("none", False, "0"),
    ]
    assert generator_of(chain) == sympy.Matrix([[-2 * k, 2 * k, 0], [m, -k - m, k], [0, m, -m]])
    assert cli("states", saved(PAIR), "--repair", "--json").json["exit_rates"][2] == "0"
    assert "P_both'(t) = -2*k*P_both(t) + m*P_one(t)" in cli("states", saved(PAIR)).out
    twins = "markov M { a -> b: 1; a -> c: 1; b -> d: 2; c -> d: 2; down d }"
    assert names_of(twins) == ["a", "b", "c", "d"]


@pytest.mark.parametrize("seed", range(8))
def test_the_equations_give_the_availability_that_enumeration_does(seed):
    rng = random.Random(seed)
    rates = [(rng.choice([1, 2]), rng.choice([3, 3, 5])) for _ in range(4)]
    needed = rng.randint(1, 4)
    parts = "".join(f"component c{at}: exp({k}), repair({m})\n" for at, (k, m) in enumerate(rates))
    chain = lpm.loads(f"{parts}system Y = atleast({needed}, c0, c1, c2, c3)").system().states()
    chances = sympy.symbols(f"p:{chain['states']}")
    flows = sympy.Matrix([sympy.sympify(side, {"P": chances}) for side in chain["equations"]]).jacobian(chances)
    assert generator_of(chain) == flows.T
    at_t = expm(0.3 * np.array(flows, float)) @ [float(state["start"]) for state in chain["state_list"]]
    up = [(m + k * np.exp(-0.3 * (k + m))) / (k + m) for k, m in rates]
    expected = sum(
        np.prod(np.where(works, up, 1 - np.array(up))) for works in product([0, 1], repeat=4) if sum(works) >= needed
    )
    assert at_t @ [state["up"] for state in chain["state_list"]] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("system Y = parallel(x)", ["all up", "1 × x down", "2 × x down", "3 × x down"]),
        ("crew priority(1): B, A\nsystem Y = A & B", ["all up", "A down", "B in repair; A queued"]),
        ("crew fifo(1): A, B\nsystem Y = A | B", ["all up", "A down", "A in repair; B queued"]),
    ],
)
def test_names(text, expected):
    assert set(names_of(REPAIRED + text)) == set(expected)


def test_unlike_members_of_an_array_keep_their_numbers():
    names = names_of(REPAIRED + "system Y = x[1] & (x[2] | x[3])")
    assert {"x[1] down", "x[2] down", "x[2], x[3] down"} <= set(names)
    assert names_of(REPAIRED + "system Y = A | B", repair=True) == ["all up", "A down", "failed"]


def test_dynamic_gates_are_not_repaired(cli, saved):
    tree = 'toplevel "T"; "T" csp "A" "S"; "A" lambda=1 dorm=0; "S" lambda=2 dorm=0;'
    chain = cli("states", saved(tree, "tree.dft"), "--json").json
    assert [state["name"] for state in chain["state_list"]] == ["all up", "A down; S replaces A", "failed"]
    assert chain["exit_rates"] == ["1", "2", "0"]


def test_a_long_list_says_that_it_is_cut_off(cli, saved):
    path = saved("param k, m\ncomponent x[30]: exp(k), repair(m)\nsystem Y = atleast(20, x)")
    chain = cli("states", path, "--limit", "4", "--json").json
    assert (chain["states"], chain["transitions"], chain["truncated"], chain["equations"]) == (31, 60, True, None)
    assert (len(chain["state_list"]), len(chain["transition_list"])) == (4, 7)
    assert "Only the first 4 states" in cli("states", path, "--limit", "4").out
    whole = cli("states", path).out
    assert "Transitions" in whole and "Generator" not in whole and "P_30'(t)" in whole
    with pytest.raises(lpm.LpmError, match="limit"):
        lpm.load(path).system().states(-1)


def test_a_law_without_a_chain_is_refused(cli, saved):
    run = cli("states", saved("component A: weibull(shape = 2, scale = 100)\nsystem A"))
    assert run.status == 2 and "not exponential" in run.err


def test_like_groups_are_shown_once_in_a_derivation(typeset):
    text = "param k, m\ncomponent A, B, C, D: exp(k), repair(m)\nP = A | B\nQ = C | D\nsystem Y = P & Q"
    study = lpm.loads(text).system(repair=True)._study
    blocks = chain_steps(study, Style(study.design), 1)
    assert [sum(isinstance(block, kind) for block in blocks) for kind in (Picture, Equation)] == [1, 3]
    assert "The same chain serves (Q)" in " ".join(to_text(blocks).split())
    assert "all up" in typeset(to_latex(without_advice(blocks)[0], standalone=True))
    plain = lpm.loads(text).system()._study
    assert chain_steps(plain, Style(plain.design), 1) == []
