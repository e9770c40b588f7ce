"""Models as Python objects: pickles, SymPy values and networkx graphs."""

import decimal
import itertools
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
import sympy

import lpm


def sent(thing):
    return pickle.loads(pickle.dumps(thing))


def test_a_pickle_keeps_the_variant_and_the_settings(examples):
    model = lpm.load(examples / "rbd_laser.lpm", variant="derated", values={"derating": 0.3})
    assert sent(model).check() == model.check() != model.variant(None).check()
    assert sent(model).parameters["derating"] == 0.3
    assert sent(model).variant(None).check() == model.variant(None).check()


@pytest.mark.parametrize("name", ["bridge.lpm", "cooling.xml", "go_timed.lpm", "fibre_laser.lpm"])
def test_systems_and_sets_are_pickled(examples, name):
    system = lpm.load(examples / name).system()
    assert sent(system.reliability)(100) == system.reliability(100)
    assert list(sent(system.minimal_cuts())) == list(system.minimal_cuts())


def test_deep_models_are_pickled(saved):
    depth = 3000
    a, b = lpm.names("A B")
    condition = a
    for _ in range(depth):
        condition = (condition & a) | (condition & b)
    built = lpm.Builder().component("A", "B", law=0.9).system("Y", condition).build()
    assert sent(built).system().reliability() == pytest.approx(0.9)
    gates = "".join(
        f'<define-gate name="g{i}"><or><basic-event name="e"/><gate name="g{i + 1}"/></or></define-gate>'
        for i in range(depth)
    )
    tree = (
        f'<opsa-mef><define-fault-tree name="T">{gates}'
        f'<define-gate name="g{depth}"><basic-event name="e"/></define-gate>'
        '<define-basic-event name="e"><float value="0.1"/></define-basic-event></define-fault-tree></opsa-mef>'
    )
    assert sent(lpm.load(saved(tree, "deep.xml"))).system().reliability() == pytest.approx(0.9)


def test_pools_give_the_same_figures(examples):
    times = [10, 100, 1000] * 3
    expected = [lpm.load(examples / "bridge.lpm").system().reliability(time) for time in times]
    for pool in (ThreadPoolExecutor(4), ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))):
        with pool:
            assert list(pool.map(lpm.load(examples / "bridge.lpm").system().reliability, times)) == expected


def test_a_worker_compiles_a_model_once(examples):
    system = lpm.load(examples / "bridge.lpm").system()
    assert sent(system)._study.structure is sent(system)._study.structure


def test_sympy_values_and_names():
    k, m, p = sympy.symbols("k m p")
    model = lpm.loads("param k, m; component A: exp(k); system A")
    assert model.with_values({k: 2 * m}).system().formula("mttf") == 1 / (2 * m)
    assert model.with_values({k: sympy.Rational(1, 3)}).system().formula("mttf") == 1 / k
    assert lpm.Builder().parameter(p).component(sympy.Symbol("A"), law=p**2).build().system().formula() == p**2
    for bad in (sympy.Symbol("unknown"), sympy.I):
        with pytest.raises(lpm.LpmError):
            model.with_values({k: bad})


def test_the_length_of_sets():
    a, b = lpm.names("A B")
    system = lpm.Builder().component("A", "B").system("Y", lpm.atleast(1, [a, b])).build().system()
    assert (len(system.minimal_paths()), len(system.minimal_cuts())) == (2, 1)
    many = lpm.loads("component A[70]; Y = atleast(35, A)").system().minimal_paths()
    assert many and len(next(iter(many))) == 35
    with pytest.raises(lpm.LimitError, match="use count"):
        len(many)


@pytest.mark.parametrize(
    ("graph", "terminals"),
    [
        (nx.grid_2d_graph(2, 3), [(0, 0), (1, 2), (0, 2)]),
        (nx.MultiGraph([(0, 1), (0, 1), (1, 2), (0, 2)]), [0, 2]),
        (nx.DiGraph([("s", "a"), ("a", "t"), ("b", "a"), ("s", "b"), ("t", "b")]), ["s", "t"]),
    ],
)
def test_a_network_against_enumeration(graph, terminals):
    edges = list(graph.edges())
    expected = 0
    for states in itertools.product([False, True], repeat=len(edges)):
        working = type(graph)(list(itertools.compress(edges, states)))
        working.add_nodes_from(graph)
        if all(nx.has_path(working, terminals[0], other) for other in terminals):
            expected += 0.8 ** sum(states) * 0.2 ** states.count(False)
    model = lpm.Builder().network("N", graph, terminals, law=0.8).build()
    assert model.system().reliability() == pytest.approx(expected)
    back = model.system().to_networkx()
    assert nx.is_isomorphic(back, nx.MultiDiGraph(graph) if graph.is_directed() else nx.MultiGraph(graph))


def test_conditions_of_links_and_nodes_go_out_and_in():
    lines = "s -- a: A & ~B; a -> t: atleast(2, A, B, C); s -- t: B; node a: C"
    text = f"component A, B, C: prob(0.7)\nnetwork N(s, t) {{ {lines} }}"
    system = lpm.loads(text + "\nsystem Y = N").system()
    graph = system.to_networkx()
    again = lpm.Builder().component("A", "B", "C", law=0.7).network("N", graph, graph.graph["terminals"]).build()
    assert again.system().polynomial() == system.polynomial()


def test_a_block_diagram_goes_out_and_in(examples):
    system = lpm.load(examples / "bridge.lpm").system()
    again = lpm.Builder().component(*"ABCDE").rbd("Y", system.to_networkx()).build().system()
    assert again.polynomial() == system.polynomial()


def test_the_graph_of_equations():
    graph = lpm.loads("component A, B, C; Y = A & atleast(2, A, B, C)").system().to_networkx()
    kinds = nx.get_node_attributes(graph, "kind")
    edges = sorted((kinds[tail], kinds[head]) for tail, head in graph.edges())
    assert edges == [("and", "definition"), ("atleast", "and"), ("component", "and"), *[("component", "atleast")] * 3]


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda builder: builder.rbd("Y", nx.path_graph(["in", "A", "out"])), "needs a DiGraph"),
        (lambda builder: builder.network("Y", [(0, 1)], [0, 1]), "takes a networkx graph"),
        (lambda builder: builder.network("Y", nx.path_graph(2), [0, 5]), "terminal 5"),
        (lambda builder: builder.network("Y", nx.path_graph([1, "1"]), [1, "1"]), "both be called"),
    ],
)
def test_bad_graphs(add, message):
    with pytest.raises(lpm.LpmError, match=message):
        add(lpm.Builder())


def test_the_settings_of_the_host_change_no_figure(examples):
    def figures():
        model = lpm.load(examples / "fibre_laser.lpm")
        system = model.system()
        return (
            system.characteristic_life(),
            system.importance(100),
            system.reliability([1, 1e9]).tolist(),
            model.check(),
        )

    expected = figures()
    with decimal.localcontext(prec=3, traps=[decimal.FloatOperation, decimal.Inexact]), np.errstate(all="raise"):
        assert figures() == expected
        assert (decimal.getcontext().prec, np.geterr()["under"]) == (3, "raise")
