import math
import random
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import pytest
from drawing.test_drawing import check_geometry, overlap, symbols_of, texts_of

import lpm
from lpm.analysis.state_space import system_states
from lpm.base.errors import LimitError, LpmError
from lpm.drawing import shapes
from lpm.drawing.scenes import scene_of
from lpm.drawing.shapes import Polyline, Text, bounds
from lpm.render.math.notation import Notation
from lpm.render.state_picture import state_scene

PAIR = """param lambda, mu, lambda_full
markov pair { both -> one: 2*lambda; one -> both: mu; one -> none: lambda_full; none -> one: mu; down none }
"""
TIED = f"""{PAIR}component A, B, C, supply, idle: exp(lambda), repair(mu)
when ~A {{ B: exp(lambda_full) }}
when ~supply {{ B, C: failed }}
when ~C {{ idle: failed }}
crew priority(1): A, B
system Y = (A | B) & (pair | C)
Z = pair.both | A & pair.one
network N(s, t) {{ s -- t : pair.one & A; s -- t : B }}
"""
DYNAMIC = """toplevel "T"; "T" or "G1" "G2" "P" "Q"; "G1" wsp "A" "S"; "G2" wsp "B" "S";
"P" pand "C" "D" "G2" "E" "H" "K" "L"; "Q" por-excl "D" "E"; "F" fdep "X" "A" "C"; "SQ" seq "E" "H"; "MX" mutex "B" "D";
""" + "".join(f'"{name}" lambda=1 dorm=0.5;' for name in "ABCDEHKLSX")


def graph_of(text):
    study = lpm.loads(text).system()._study
    return state_scene(system_states(study), study.name, Notation(study.design))


def inputs_of(scene, shape):
    graph = scene.graph
    return [
        [graph.vertices[edge.tail].inside[0].text for edge in graph.edges if edge.head == at]
        for at, vertex in enumerate(graph.vertices)
        if vertex.shape == shape
    ]


def test_a_birth_death_chain_is_one_row():
    scene = graph_of(PAIR)
    check_geometry(scene)
    assert len({round(bounds([symbol])[1]) for symbol in symbols_of(scene)}) == 1
    assert [symbol.pen for symbol in symbols_of(scene)] == [shapes.SYMBOL, shapes.SYMBOL, shapes.SHADED]
    assert {"2λ", "μ", "λ_full"} <= set(texts_of(scene))


@pytest.mark.parametrize("seed", range(10))
def test_random_chains_are_clear_and_each_arrow_ends_at_its_state(seed):
    rng = random.Random(seed)
    size = rng.randint(3, 8)
    arrows = {(rng.randrange(state), state) for state in range(1, size)}
    arrows |= {tuple(rng.sample(range(size), 2)) for _ in range(size)}
    lines = [f"s{tail} -> s{head}: {rate}" for rate, (tail, head) in enumerate(sorted(arrows), 1)]
    scene = graph_of(f"markov M {{ {'; '.join(lines)}; down s{size - 1} }}")
    check_geometry(scene)
    texts = [shape for shape in scene.shapes if isinstance(shape, Text)]
    assert not [pair for pair in combinations(texts, 2) if overlap(*(bounds([text]) for text in pair))]
    assert sorted(int(text) for text in texts_of(scene) if text.isdigit()) == list(range(1, len(arrows) + 1))
    states = zip(scene.graph.vertices[:size], symbols_of(scene), strict=True)
    boxes = {vertex.inside[0].text: bounds([box]) for vertex, box in states}

    def state_at(x, y):
        def away(name):
            left, top, right, bottom = boxes[name]
            return math.hypot(max(left - x, x - right, 0), max(top - y, y - bottom, 0))

        name = min(boxes, key=away)
        assert away(name) < 1
        return name

    tips = [shape.points[0] for shape in scene.shapes if isinstance(shape, Polyline) and shape.pen == shapes.INK]
    assert sorted(state_at(*tip) for tip in tips) == sorted(["s0", *(f"s{head}" for _, head in arrows)])


def test_the_formats_of_a_state_graph(cli, saved, typeset, program):
    path = saved(PAIR)
    svg = ElementTree.fromstring(cli("draw", path).out)
    assert "State graph of pair" in "".join(svg.itertext())
    assert cli("draw", path, "--as", "states").out == cli("draw", path, "--notation", "states").out
    assert "full" in typeset(cli("draw", path, "--standalone").out)
    dot = lpm.load(path).system().draw("dot", "states")
    assert "2λ" in subprocess.run([program("dot"), "-Tsvg"], input=dot.encode(), capture_output=True).stdout.decode()


def test_a_large_chain_is_left_to_graphviz_or_refused():
    def parallel(count):
        return lpm.loads(f"component x[{count}]: exp(1), repair(2)\nsystem Y = parallel(x)").system()

    with pytest.raises(LimitError, match="51 states"):
        parallel(50).draw(notation="states")
    assert parallel(50).draw("dot", "states").count("->") == 101
    with pytest.raises(LimitError, match="lpm states"):
        parallel(400).draw("dot", "states")


@pytest.mark.parametrize("notation", ["rbd", "scheme"])
def test_ties_without_a_symbol_are_noted(notation):
    scene = scene_of(lpm.loads(TIED).system()._study.design, "Y", notation)
    check_geometry(scene)
    assert scene.graph.notes == [
        "While A is down: another failure rate for B.",
        "While supply is down: immediate failure of B, C.",
        "A, B share 1 repairer, with priority in that order.",
    ]
    assert "Markov block" in texts_of(scene) and scene.graph.notes[0] in texts_of(scene)


def test_the_states_of_a_block_are_named():
    design = lpm.loads(TIED).system()._study.design
    assert {"is both", "is one"} <= set(texts_of(scene_of(design, "Z")))
    assert "is one or none" in texts_of(scene_of(design, "Z", "faulttree"))
    assert "pair.one & A" in texts_of(scene_of(design, "N"))


def test_a_trigger_that_can_be_held_off_is_no_functional_dependency():
    scene = scene_of(lpm.loads(TIED).system()._study.design, "Y", "faulttree")
    check_geometry(scene)
    assert inputs_of(scene, "fdep") == [["supply", "C"]]
    assert "While supply is down: immediate failure of B." in scene.graph.notes


def test_a_dynamic_fault_tree(saved):
    model = lpm.load(saved(DYNAMIC, "tree.dft"))
    design = model.system()._study.design
    scene = scene_of(design, "T")
    check_geometry(scene)
    assert inputs_of(scene, "spare") == [["A", "S"], ["B", "S"]]
    assert inputs_of(scene, "pand") == [["C", "D", "G2", "E", "H", "K", "L"]]
    assert [inputs_of(scene, shape) for shape in ("fdep", "seq", "mutex")] == [
        [["X", "A", "C"]],
        [["E", "H"]],
        [["B", "D"]],
    ]
    assert texts_of(scene).count("strict") == 1
    last = [next(s for s in scene.shapes if isinstance(s, Text) and s.words.text == name) for name in "KL"]
    assert last[0].y == last[1].y and last[0].x < last[1].x
    assert "Parts are shared with spare(B, S), outside this system." in scene_of(design, "G1").graph.notes
    for notation in ("rbd", "scheme"):
        with pytest.raises(LpmError, match=r"order of failures.*faulttree or states"):
            scene_of(design, "T", notation)


def test_networkx_keeps_order_and_ties(saved):
    graph = lpm.load(saved(DYNAMIC, "tree.dft")).system("Q").to_networkx()
    (gate,) = [node for node, kind in graph.nodes(data="kind") if kind == "por"]
    assert graph.nodes[gate]["strict"]
    assert {tail: order for tail, _, order in graph.in_edges(gate, data="order")} == {"D": 0, "E": 1}
    assert "E, H fail only in that order." in graph.graph["dependence"]
    states = lpm.loads(TIED).system("Z").to_networkx().nodes(data="names")
    assert {names for _, names in states if names} == {("both",), ("one",)}
