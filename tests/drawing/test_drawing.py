import math
import random
import re
import subprocess
from collections import Counter
from itertools import combinations, pairwise, product
from xml.etree import ElementTree

import numpy as np
import pytest

from lpm.api.model import loads
from lpm.base.errors import LimitError, LpmError
from lpm.base.walk import postorder
from lpm.drawing import shapes
from lpm.drawing.parts import part_of
from lpm.drawing.scenes import scene_of
from lpm.drawing.shapes import Circle, Polyline, Text, bounds
from lpm.render.picture import drawn, picture_of
from lpm.render.writers.latex import to_latex

AWKWARD = r'\ { } % $ & < > "'
MIXED = r"""
component насос "\\ { } % $ & < > \"", 电源 "主电源 &amp; \\N", A, B, C, L[5]
j = true
pair = A | B
Y = 电源 & (насос | C) & pair & atleast(2, L)
rbd tangle { in -> A -> C -> out; in -> B, насос -> j -> 电源 -> out; A -> j; C <-> 电源 }
faulttree tree { top = g1 | (C ^ ring) | atleast(2, A, B, g2); g1 = насос & ~电源 & g2; g2 = L[1] | L[2] }
network ring(s, t) { s -- a : L[1]; s -- a : L[2]; a -> t : A & ~B; t -- s : насос; node a : 电源 }
go chart(never = 3) {
  a, b = type4([[1, 1, 0.5], [2, 3, 0.5]]); c, d = type12(a, [0.5, 0.4])
  e = type6(c, b, насос); f = type1(e, 电源); output f
}
"""
MIXED_SYSTEMS = [("Y", "rbd"), ("Y", "scheme"), ("tangle", None), ("tree", None), ("ring", None), ("chart", None)]
NAMES = [f"x{index}" for index in range(9)] + ["насос_охлаждения", "主电源", "W"]
DECLARED = f'component {", ".join(NAMES)} "A label that is long enough to need more than one line"\n'


def design_of(text):
    return loads(text)._numbers.design


def texts_of(scene):
    return [shape.words.text for shape in scene.shapes if isinstance(shape, Text)]


def symbols_of(scene):
    pens = (shapes.SYMBOL, shapes.SHADED, shapes.HEAVY)
    return [s for s in scene.shapes if not isinstance(s, Text) and s.pen in pens and getattr(s, "closed", True)]


def segments_of(scene):
    wires = [
        shape for shape in scene.shapes if isinstance(shape, Polyline) and shape.pen in (shapes.WIRE, shapes.FRAME)
    ]
    return [pair for w in wires if w.pen == shapes.FRAME or not w.closed for pair in pairwise(w.points)]


def distances(points, start, end):
    start, end = complex(*start), complex(*end)
    share = np.clip(((points - start) * np.conj(end - start)).real / (abs(end - start) ** 2 + 1e-12), 0, 1)
    return abs(points - start - share * (end - start))


def depths(symbol, points):
    """How far inside the symbol each point is; negative outside."""
    if isinstance(symbol, Circle):
        return symbol.radius - abs(points - complex(symbol.x, symbol.y))
    sides = list(pairwise((*symbol.points, symbol.points[0])))
    turned = sum(np.angle((complex(*b) - points) * np.conj(complex(*a) - points)) for a, b in sides)
    return np.where(abs(turned) > 3, 1, -1) * np.min([distances(points, *side) for side in sides], axis=0)


def overlap(a, b, by=0.1):
    return min(a[2], b[2]) - max(a[0], b[0]) > by and min(a[3], b[3]) - max(a[1], b[1]) > by


def check_geometry(scene):
    left, top, right, bottom = bounds(scene.shapes)
    assert min(left, top) > 1 and right < scene.width - 1 and bottom < scene.height - 1
    symbols, segments = symbols_of(scene), segments_of(scene)
    outlines = [bounds([symbol]) for symbol in symbols]
    texts = [(bounds([shape]), shape) for shape in scene.shapes if isinstance(shape, Text)]
    assert not [pair for pair in combinations(outlines, 2) if overlap(*pair)]
    assert not [(a, b) for (one, a), (other, b) in combinations(texts, 2) if overlap(one, other)]
    along = np.concatenate([np.linspace(complex(*a), complex(*b), int(math.dist(a, b) / 2) + 2) for a, b in segments])

    def within(box):
        return along[(along.real > box[0]) & (along.real < box[2]) & (along.imag > box[1]) & (along.imag < box[3])]

    for symbol, outline in zip(symbols, outlines, strict=True):
        assert not (depths(symbol, within(outline)) > 1).any(), f"a line runs through {symbol}"
        for box, text in texts:
            if overlap(box, outline):
                inside = depths(symbol, np.array([complex(x, text.y) for x in (box[0], text.x, box[2])]))
                assert (inside > -0.5).all() or (inside < 0).all(), f"{text} sticks out of its symbol"
    for box, text in texts:
        assert not len(within((box[0], box[1] + 0.7, box[2], box[3] - 0.7))), f"a line runs through {text}"


def wired_pairs(scene):
    """The pairs of symbols, by their first text, that the ink joins: lines meet at dots and at each other's corners."""
    wires = [shape.points for shape in scene.shapes if isinstance(shape, Polyline) and shape.pen == shapes.WIRE]
    dots = [shape for shape in scene.shapes if isinstance(shape, Circle) and shape.pen == shapes.INK]
    wires += [((dot.x, dot.y),) * 2 for dot in dots]
    owner = [index for index, wire in enumerate(wires) for _ in wire]
    ends = np.array([complex(*point) for wire in wires for point in wire])
    net = list(range(len(wires)))
    for index, wire in enumerate(wires):
        for end in np.flatnonzero(np.min([distances(ends, *pair) for pair in pairwise(wire)], axis=0) < 0.02):
            net = [net[index] if member == net[owner[end]] else member for member in net]
    texts = [shape for shape in scene.shapes if isinstance(shape, Text)]
    centres = np.array([complex(text.x, text.y) for text in texts])
    touched = {}
    for symbol in symbols_of(scene):
        name = texts[np.flatnonzero(depths(symbol, centres) > 0)[0]].words.text
        for end in np.flatnonzero(abs(depths(symbol, ends)) < 0.1):
            touched.setdefault(net[owner[end]], set()).add(name)
    return {frozenset(pair) for names in touched.values() for pair in combinations(names, 2)}


def check_wiring(scene):
    """Every edge is drawn, and the only other symbols that a wire joins are those that read the same signal."""
    names = [vertex.inside[0].text if vertex.shape != "plain" else None for vertex in scene.graph.vertices]
    edges, nets = set(), {}
    for edge in scene.graph.edges:
        if names[edge.head]:
            edges.add(frozenset((names[edge.tail], names[edge.head])))
            nets.setdefault((edge.tail, edge.signal), []).append(names[edge.head])
    siblings = {frozenset(pair) for heads in nets.values() for pair in combinations(heads, 2)}
    assert edges <= wired_pairs(scene) <= edges | siblings


def formula(rng, names, depth, negations):
    if not depth or rng.random() < 0.15:
        return "~" * (negations and rng.random() < 0.2) + rng.choice(names)
    args = [formula(rng, names, depth - 1, negations) for _ in range(rng.choice([2, 2, 3, 3, 8 if depth == 1 else 2]))]
    sign = rng.choice("&&||k" + "^" * negations)
    return f"atleast(2, {', '.join(args)})" if sign == "k" else f"({f' {sign} '.join(args)})"


def equations(rng, negations=False, loops=False, names=NAMES):
    inner = ["y1", "y2", "y3"]
    lines = [
        f"{y} = {formula(rng, names + (inner if loops else inner[:at]), 1, negations)}" for at, y in enumerate(inner)
    ]
    return "\n".join([*lines, f"system S = {formula(rng, names + inner * 2, 2, negations)}"])


def diagram(rng, names=NAMES):
    blocks = rng.sample(names, rng.randint(3, len(names)))
    lines = [f"in -> {blocks[0]} -> {blocks[-1]} -> out"]
    for at, block in enumerate(blocks[1:-1], 1):
        lines.append(f"{rng.choice(['in', *blocks[:at]])} -> {block} -> {rng.choice(['out', *blocks[at + 1 :]])}")
    lines += [rng.choice([" -> ", " <-> "]).join(rng.sample(blocks, 2)) for _ in range(rng.randint(0, 4))]
    return "rbd S {\n" + "\n".join(lines) + "\n}"


def chart(rng):
    lines, count = ["s0 = type5(x0)"], rng.randint(3, 30)
    for at in range(1, count):
        a, b, c = (f"s{max(0, at - rng.choice([1, 1, 2, 3, 7]))}" for _ in range(3))
        unit = rng.choice(NAMES)
        forms = [f"5({unit})", f"1({a}, {unit})", f"6({a}, {b}, {unit})", f"2({a}, {b})", f"11(2, {a}, {b}, {c})"]
        lines.append(f"s{at} = type{rng.choice(forms)}")
    return "go S {\n" + "\n".join(lines) + f"\noutput s{count - 1}\n}}"


def network(rng):
    count = rng.randint(2, 8)
    links = [(rng.randrange(at), "--", at) for at in range(1, count)]
    links += [(a, rng.choice(["--", "->"]), b) for a, b in (rng.sample(range(count), 2) for _ in range(count))]
    lines = [f"n{a} {arrow} n{b} : {rng.choice(NAMES)}" for a, arrow, b in links]
    return f"network S(n0, n{count - 1}) {{\n" + "\n".join(lines) + "\nnode n1 : x0\n}"


KINDS = {
    "nest": (equations, "rbd"),
    "diagram": (diagram, "rbd"),
    "chart": (chart, "go"),
    "network": (network, "network"),
    "tree": (lambda rng: equations(rng, negations=True), "faulttree"),
    "scheme": (lambda rng: equations(rng, negations=True), "scheme"),
    "loops": (lambda rng: equations(rng, loops=True), "scheme"),
}


def components_under(design, name):
    gates = postorder([design.definitions[name].gate], design.inputs_of)
    return {gate.data for gate in gates if gate.op == "ref" and gate.data in design.components}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_random_models_are_drawn_whole_and_clear(kind, seed):
    make, notation = KINDS[kind]
    design = design_of(DECLARED + make(random.Random(seed)))
    scene = scene_of(design, "S", notation)
    check_geometry(scene)
    shown = "".join(texts_of(scene))
    assert all(name in shown for name in components_under(design, "S"))
    if kind == "chart" or (kind == "diagram" and not part_of(design, "S")):
        check_wiring(scene)


def test_examples_are_clear(examples):
    for path in sorted(examples.glob("*.lpm")):
        design = design_of(path.read_text(encoding="utf-8"))
        for name in design.systems:
            check_geometry(scene_of(design, name))


def part_works(part, state):
    values = [part_works(inner, state) for inner in part.parts]
    if part.kind == "bridge":
        a, c, b, d, across = values
        return (a and c) or (b and d) or (across and (a or b) and (c or d))
    return (
        state[part.name]
        if part.kind == "block"
        else sum(values) >= {"parallel": 1, "vote": part.k}.get(part.kind, len(values))
    )


def works(design, state):
    """The least solution for S, straight from the gates."""
    values = dict.fromkeys(design.definitions, False) | state

    def holds(gate):
        if gate.op == "ref":
            return values[gate.data]
        count = sum(map(holds, gate.args))
        rules = {"and": count == len(gate.args), "or": count > 0, "not": not count, "xor": count % 2 == 1}
        return count >= gate.data if gate.op == "atleast" else rules[gate.op]

    for _ in design.definitions:
        values.update({name: holds(definition.gate) for name, definition in design.definitions.items()})
    return values["S"]


def scheme_works(graph, state):
    edges = [(e.tail, e.head, e.head_mark, e.tail_mark == "bar") for e in graph.edges]
    edges += [(e.head, e.tail, e.tail_mark, False) for e in graph.edges if e.tail_mark in ("arrow", "dot")]
    values = [False] * len(graph.vertices)
    for _, (at, vertex) in product(range(10), reversed(list(enumerate(graph.vertices)))):
        every, some = (
            [values[t] != bar for t, h, m, bar in edges if (h, m) == (at, mark)] for mark in ("dot", "arrow")
        )
        text = vertex.inside[0].text if vertex.inside else ""
        enough = sum(some) % 2 == 1 if text == "xor" else sum(some) >= (int(text[0]) if "/" in text else bool(some))
        values[at] = state.get(text, True) and all(every) and enough
    return values[-1]


def tree_fails(graph, state, at=0):
    shape, lines, _ = graph.vertices[at]
    causes = [tree_fails(graph, state, edge.tail) for edge in graph.edges if edge.head == at]
    if shape == "basic":
        return not state[lines[0].text]
    rules = {"and": all(causes), "not": not any(causes), "xor": sum(causes) % 2 == 1}
    return sum(causes) >= int(lines[0].text.partition("/")[0]) if shape == "vote" else rules.get(shape, any(causes))


@pytest.mark.parametrize("seed", range(6))
def test_a_picture_says_what_the_model_says(seed):
    rng, names = random.Random(seed), list("ABCDE")
    bridge = "rbd S { in -> A -> C -> out; in -> B -> D -> out; A, B -> E -> D, C }"
    written = equations(rng, names=names), equations(rng, True, names=names), equations(rng, loops=True, names=names)
    nest, negated, looped, blocks = (
        design_of("component A, B, C, D, E\n" + text) for text in (*written, diagram(rng, names) if seed else bridge)
    )
    parts = [(design, part) for design in (nest, blocks) if (part := part_of(design, "S"))]
    schemes = [(design, scene_of(design, "S", "scheme").graph) for design in (negated, looped)]
    tree = scene_of(negated, "S", "faulttree").graph
    assert len(parts) >= (1 if seed else 2)
    for values in product((False, True), repeat=5):
        state = dict(zip(names, values, strict=True))
        assert all(part_works(part, state) == works(design, state) for design, part in parts)
        assert all(scheme_works(graph, state) == works(design, state) for design, graph in schemes)
        assert tree_fails(tree, state) != works(negated, state)


def test_the_notation_follows_the_model():
    design = design_of(MIXED + "alias = chart\nnegated = A & ~B\nloop = A & (B | loop)")
    expected = {"Y": "rbd", "A": "rbd", "tangle": "rbd", "tree": "faulttree", "tree.g1": "faulttree", "ring": "network"}
    expected |= {"alias": "go", "chart.e": "go", "negated": "scheme", "loop": "scheme"}
    scenes = {name: scene_of(design, name) for name in expected}
    assert {name: scene.notation for name, scene in scenes.items()} == expected
    for scene in scenes.values():
        check_geometry(scene)
    assert {"4-1", "12-2", "6-3", "1-4", *"abcdef"} <= set(texts_of(scenes["alias"]))
    assert "1-4" not in texts_of(scenes["chart.e"])
    assert sum(getattr(shape, "pen", None) == shapes.HOLLOW for shape in scenes["alias"].shapes) == 1
    counts = Counter(texts_of(scenes["tree"]))
    assert (counts["g2"], counts["L[1]"], counts["1"]) == (2, 1, 2)  # developed once, with a pair of transfers
    refused = [("Y", "go"), ("Y", "network"), ("ring", "scheme"), ("negated", "rbd"), ("loop", "faulttree"), ("Y", "x")]
    for name, notation in refused:
        with pytest.raises(LpmError, match=r"--notation|unknown notation"):
            scene_of(design, name, notation)


def test_long_chains_wrap_to_a_page():
    steps = "; ".join(f"s{at} = type1(s{at - 1}, x[{at}])" for at in range(2, 61))
    design = design_of(f"component x[60]\nS = series(x)\ngo G {{ s1 = type5(x[1]); {steps}; output s60 }}")
    for name, notation in (("S", "rbd"), ("S", "faulttree"), ("G", "go")):
        scene = scene_of(design, name, notation)
        check_geometry(scene)
        assert scene.width < 620 and scene.height < 760
    check_wiring(scene)


@pytest.mark.parametrize("notation", [None, "rbd", "scheme", "faulttree"])
def test_size_is_limited_and_depth_is_not(notation):
    with pytest.raises(LimitError, match=r"400 symbols.*--system"):
        scene_of(design_of("component x[2000]\nS = series(x)"), "S", notation)
    chain = "\n".join(f"y{at} = y{at + 1}" for at in range(2000))
    assert {"A", "B"} <= set(texts_of(scene_of(design_of(f"component A, B\n{chain}\ny2000 = A | B"), "y0", notation)))


def test_a_deep_nest_becomes_a_scheme():
    steps = "\n".join(f"y{at} = y{at - 1} {'&|'[at % 2]} x[{at}]" for at in range(2, 41))
    design = design_of(f"component x[40]\ny1 = x[1]\n{steps}")
    assert scene_of(design, "y40").notation == "scheme"
    with pytest.raises(LimitError, match="30 deep"):
        scene_of(design, "y40", "rbd")


def test_a_document_takes_only_what_a_page_can_show():
    design = design_of("component x[100]\nS = parallel(x)")
    assert "x[100]" in drawn(design, "S", "svg")
    with pytest.raises(LimitError, match="limit for a page"):
        picture_of(design, "S")


@pytest.mark.parametrize(("name", "notation"), MIXED_SYSTEMS)
def test_text_stays_text_in_svg_and_dot(name, notation, program):
    design = design_of(MIXED)

    def check(svg):
        texts = [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]
        assert all(text in " ".join(texts) for text in ("насос", "电源", AWKWARD, r"主电源 &amp; \N"))

    check(svg := drawn(design, name, "svg", notation))
    assert not re.search(r" id=|href|url\(|<style", svg)
    dot = drawn(design, name, "dot", notation).encode()
    check(subprocess.run([program("dot"), "-Tsvg"], input=dot, capture_output=True, check=True).stdout)


def test_tikz_compiles(typeset, cli, examples):
    design = design_of(MIXED)
    text = typeset(to_latex([picture_of(design, *system) for system in MIXED_SYSTEMS], standalone=True))
    assert text.count("насос") >= len(MIXED_SYSTEMS) and "电源" in text
    assert AWKWARD.replace(" ", "") in text.replace(" ", "")
    assert "x[15]" in typeset(cli("draw", examples / "ship_power.lpm", "--standalone").out)


def test_the_command_chooses_the_format(cli, examples, tmp_path):
    bridge = examples / "bridge.lpm"
    starts = {"a.SVG": "<svg", "a.dot": "digraph", "a.gv": "digraph", "a.tex": r"\begin{tikz", "a.json": "{"}
    for name, start in starts.items():
        assert cli("draw", bridge, "-o", tmp_path / name).status == 0
        assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)
    answer = cli("draw", bridge, "--as", "faulttree", "--format", "dot", "--json").json
    assert answer["format"] == "dot" and "rankdir=TB" in answer["text"]
    for options in (["-o", tmp_path / "a.png"], ["--standalone", "--format", "svg"], ["--as", "go"]):
        assert cli("draw", bridge, *options).status == 2
    assert not (tmp_path / "a.png").exists()


def test_the_picture_in_the_docs_is_current(cli, examples):
    kept = (examples.parent / "docs" / "bridge.svg").read_text(encoding="utf-8")
    assert cli("draw", examples / "bridge.lpm").out == kept


@pytest.mark.parametrize("notation", ["faulttree", "rbd", "scheme"])
def test_a_common_cause_is_in_the_picture(notation):
    system = loads("component A, B: prob(0.9); common beta(0.1): A, B; Y = A | B").system()
    assert system.draw("svg", notation).count("common_A") == 2
