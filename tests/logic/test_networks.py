"""Networks against a search for routes in every state of their components."""

import itertools
import random
from fractions import Fraction

import pytest
from random_models import Law, RandomModel, holds, random_formula, reached, seeds, spelled

import lpm


def random_network(seed, shared, looped=False):
    """With `shared`, links and nodes are formulas over a few components; with `looped`, over the network too."""
    rng = random.Random(seed)
    nodes = rng.sample(["s", "t", "a", "b", "node", "1", "2"], rng.randint(2, 6))
    one_way = rng.choice([0, 0.4, 1])
    pairs = [(rng.choice(nodes[:index]), nodes[index]) for index in range(1, len(nodes))]
    pairs += [rng.sample(nodes, 2) for _ in range(rng.randint(0, 8 - len(pairs)))]
    fallible = rng.sample(nodes, rng.randint(0, 2))
    terminals = [nodes[0], *rng.sample(nodes[1:], rng.randint(1, len(nodes) - 1))]
    names = [f"x{index}" for index in range(6 if shared else len(pairs) + len(fallible))]
    unused = iter(names)

    def condition():
        if not shared:
            return next(unused)
        return random_formula(rng, names, rng.randint(0, 1), negation=seed % 3 == 0, looped=["fed"] if looped else [])

    links = [(tail, "->" if rng.random() < one_way else "--", head, condition()) for tail, head in pairs]
    stations = {node: condition() for node in fallible}
    lines = [f"{tail} {arrow} {head} : {spelled(formula, rng)}" for tail, arrow, head, formula in links]
    lines += [f"node {node} : {spelled(formula, rng)}" for node, formula in stations.items()]
    rng.shuffle(lines)

    def joined(is_true):
        up = [(tail, arrow, head) for tail, arrow, head, formula in links if holds(formula, is_true)]
        edges = [(tail, head) for tail, _, head in up] + [(head, tail) for tail, arrow, head in up if arrow == "--"]
        return reached(nodes[0], edges, lambda node: holds(stations.get(node, ("&",)), is_true)) >= set(terminals)

    parts = {name: Law("prob", Fraction(rng.randint(1, 9), 10)) for name in names}
    text = "".join(f"component {name}{law}\n" for name, law in parts.items())
    text += f"network Y({', '.join(terminals)}) {{\n" + "\n".join(lines) + "\n}\nfed = Y | x0\nsystem Y\n"
    return RandomModel(text, parts, [], {}, [{"Y": joined, "fed": lambda is_true: is_true("Y") or is_true("x0")}])


def check(model, engine):
    print(model.text)
    system = lpm.loads(model.text, engine=engine).system()
    assert system.formula() == model.reliability()
    assert system.unreliability() == pytest.approx(float(model.unreliability()), rel=1e-12, abs=0)
    if len(model.parts) < 9:
        assert set(map(frozenset, system.minimal_paths())) == model.minimal_sets(True)
        assert set(map(frozenset, system.minimal_cuts())) == model.minimal_sets(False)


@pytest.mark.parametrize("seed", seeds(60))
def test_independent_links_and_nodes(seed):
    check(random_network(seed, shared=False), "oxidd")


@pytest.mark.parametrize("seed", seeds(30))
@pytest.mark.parametrize("looped", [False, True])
def test_shared_components_and_loops(looped, seed):
    check(random_network(seed, shared=True, looped=looped), "pyeda" if seed % 5 else "oxidd")


def test_a_grid_has_as_many_paths_as_it_has_self_avoiding_walks():
    cells = list(itertools.product(range(5), repeat=2))
    pairs = [(a, b) for a, b in itertools.combinations(cells, 2) if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
    random.Random(0).shuffle(pairs)
    links = "\n".join(f"n{a}{b} -- n{c}{d} : L[{i}]" for i, ((a, b), (c, d)) in enumerate(pairs, start=1))
    system = lpm.loads(f"component L[40]\nnetwork grid(n00, n44) {{\n{links}\n}}").system()
    assert system.minimal_paths().count == 8512  # OEIS A007764


@pytest.mark.parametrize(
    ("network", "message"),
    [
        ("n(s) { s -- t : A }", "two or more terminals"),
        ("n(s, t, s) { s -- t : A }", "all different"),
        ("n(s, sink) { s -- sinc : A }", "no link touches node 'sink'; did you mean 'sinc'"),
        ("n(s, t) { t -> s : A }", "no route leads from 's' to 't'"),
        ("n(s, t) { s -- t : A; t -- t : A }", "joins 't' to itself"),
        ("n(s, t) { s -- t : A; node s : A; node s : A }", "given a condition twice"),
        ("n(s, t) { s -- t : A & ~n }", "negation inside the loop n -> n"),
    ],
)
def test_faulty_networks(network, message):
    with pytest.raises(lpm.LpmError, match=message):
        lpm.loads(f"component A; network {network}")
