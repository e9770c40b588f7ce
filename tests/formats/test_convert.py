import random

import pytest
from open_psa_samples import (
    TIME,
    VARIED,
    define,
    event,
    gate,
    model,
    one_event,
    parameter,
    scram_probabilities,
    tag,
    use,
)

import lpm

PARTS = "param q = 0.2\ncomponent A: prob(0.9)\ncomponent B: prob(fail = q)\ncomponent C, D, E: exp(3e-4)\n"
MODELS = {
    "loop": "a = A & (B | b | c); b = C & (a | c); c = D & atleast(2, a, b, E) | ~B & b\nsystem Y = c | b & ~E",
    "diagram": "rbd Y { in -> A -> C -> out; in -> B -> D -> out; A <-> E <-> B; C <-> D }",
    "network": "network Y(s, t, u) { s -- a : A; s -- u : B; a -> u : C; a -- t : D & A; u -- t : E; node a : B }",
    "network in a loop": "network n(s, t) { s -- a : A; a -- t : Y; s -- t : C }\nsystem Y = n & D | B",
    "fault tree": "faulttree Y { top = g ^ A ^ B ^ E | ~D & C; g = atleast(2, A, C, D) }",
    "chart": "go Y { s = type5(A); u = type1(s, C); v = type1(s, D); w = type2(u, v); x = type6(w, s, E); output x }",
    "common cause": "common beta(q / 3): C, D, E\nsystem Y = atleast(2, C, D, E)",
    "copy": "common beta(0.1): C, D\nb = A & (C | D)\ncomponent F[2]: copy(b)\nsystem Y = atleast(2, F, b)",
    "repeats": "x = A\nsystem Y = atleast(3, A, A, x, ~A, C, true, false) & (B ^ B ^ D) & (E | E)",
    "wide vote": "component F[40]: prob(0.8)\nsystem Y = atleast(33, F, A, ~C)",
    "constant": "system Y = true",
    "one part": "component Y: weibull(shape = 1.5, t0 = 1e5, location = 100 h)",
    "arithmetic": "param m = 2 a, r = sqrt(q) / (3 * m) - 1 FIT\ncomponent F: exp(r * pi^q)\n"
    "component G: exp(reliability = 1 - q / 7, at = m)\nsystem Y = F & G",
}


@pytest.fixture
def convert(cli, tmp_path):
    """Gives the written file's path and the warnings."""

    def run(path, extension, *options):
        output = tmp_path / f"converted.{extension}"
        done = cli("convert", path, "-o", output, *options)
        assert done.status == 0, done.err
        return output, done.err

    return run


def near(value, rel=1e-11):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize("kind", MODELS)
def test_probability_survives_both_ways_and_scram_agrees(saved, convert, program, kind):
    text = MODELS[kind]
    original = saved(f"mission 1000 h\n{PARTS}{text}\n" + ("" if "system" in text else "system Y"))
    expected = lpm.load(original).system().unreliability()
    xml, _ = convert(original, "xml")
    assert lpm.load(xml).system().unreliability() == near(expected)
    assert list(scram_probabilities(program("scram"), xml, "--mission-time", 1000).values()) == [near(expected, 1e-5)]
    assert lpm.load(convert(xml, "lpm")[0]).system().unreliability() == near(expected)


def random_condition(rng, names, depth, signs):
    if not depth:
        return rng.choice(names)
    args = [random_condition(rng, names, rng.randrange(depth), signs) for _ in range(rng.randint(2, 4))]
    sign = rng.choice(signs)
    if sign in "~k":
        return f"~{args[0]}" if sign == "~" else f"atleast({rng.randint(1, len(args))}, {', '.join(args)})"
    return f"({sign.join(args)})"


def test_random_equations_with_loops_against_scram(saved, convert, program):
    rng = random.Random(3)
    looped = [f"x{index}" for index in range(5)]
    lines = [f"{name} = {random_condition(rng, [*'ABCDE', *looped], 2, '&|k')}" for name in looped]
    lines += [f"system Y{n} = {random_condition(rng, [*'ABCDE', *looped], 3, '&|^~k')}" for n in range(40)]
    original = saved(PARTS + "\n".join(lines))
    read = lpm.load(original)
    expected = {name: read.system(name).unreliability(8760) for name in read.systems}
    xml, _ = convert(original, "xml")
    theirs, again = scram_probabilities(program("scram"), xml), lpm.load(xml)
    assert {name: again.system(name).unreliability() for name in expected} == near(expected)
    assert theirs == near(expected, 1e-5)


def test_system_that_another_uses_is_still_a_top_event(saved, convert, program):
    xml, warnings = convert(saved(f"{PARTS}system Y = A & B\nsystem Z = Y | A"), "xml")
    assert "'Y_fails' for 'Y'" in warnings
    assert scram_probabilities(program("scram"), xml) == near({"Y_fails": 0.28, "Z": 0.1})


def test_parameters_stay_parameters(convert, examples):
    xml, warnings = convert(examples / "bridge.lpm", "xml")
    assert "--mission-time 1000" in warnings
    values = {"lambda": "3 /a"}
    expected = near(lpm.load(examples / "bridge.lpm", values=values).system().unreliability())
    assert lpm.load(xml, values=values).system().unreliability() == expected
    assert lpm.load(convert(xml, "lpm")[0], values=values).system().unreliability() == expected


def test_names_are_announced_and_never_merged_in_xml(saved, convert, program):
    names = "w[1], w[2], w_1, насос, 电源, ª, never, a, A"
    original = saved(
        f"component w[2], w_1, насос, 电源, ª, never, a, A: prob(0.5)\nsystem Y = atleast(2, {names}, true)"
    )
    xml, warnings = convert(original, "xml")
    assert "'w[1]' is 'w_1_2'" in warnings and "насос" not in warnings
    assert len(lpm.load(xml).components) == 9
    assert scram_probabilities(program("scram"), xml) == {"Y": near(0.5**9, 1e-5)}


def test_names_are_announced_and_never_merged_in_lpm(saved, convert):
    names = ["a-b", "a_b", "not", "True", "system", "1", "A", "Ａ", "µ", "μ"]
    chance = tag("div", 1, parameter("h"))
    text = model(gate("top", tag("and", use(*names))), define("parameter", "h", 2), *(event(n, chance) for n in names))
    path, warnings = convert(saved(text, "names.xml"), "lpm")
    assert "'a-b' is 'a_b_2'" in warnings
    assert lpm.load(path).system().unreliability() == near(0.5 ** len(names))


def test_text_stays_text(saved, convert, program):
    label = r"</label> & <x a=\"1\"/> ]]> --> # \\ Насос 👩‍💻"
    original = saved(f'title "{label}"\ncomponent A "{label}\x01": prob(0.5)\nsystem Y = A')
    xml, _ = convert(original, "xml")
    assert scram_probabilities(program("scram"), xml) == {"Y": 0.5}
    again = lpm.load(convert(xml, "lpm")[0])
    assert again.title == again._numbers.design.components["A"].label == lpm.load(original).title
    hostile = tag("label", 'x＂\nsystem B "\u2028 ＼')
    path, _ = convert(saved(model(gate("top", hostile, use("A")), event("A", hostile, 0.5)), "text.xml"), "lpm")
    assert lpm.load(path).systems == ("top",)


def test_what_is_left_out_is_named(saved, convert):
    text = (
        "param unused = 1\ncomponent A: exp(1e-3), repair(0.1)\ncomponent B: standby(1, 1, 1, exp(1))\n"
        "system Y = A\nother = B\nmeasure life = mttf(Y)\nrequire life > 1 h\nvariant better { param unused = 2 }"
    )
    _, warnings = convert(saved(text), "xml")
    for named in ("repair of 'A'", "'unused'", "'B', 'other'", "measures 'life'", "life > 1 h", "variants 'better'"):
        assert named in warnings
    _, warnings = convert(saved(VARIED[0], "varied.xml"), "lpm", "--system", "top")
    assert "attributes 'room'" in warnings and "'spare'" in warnings and "mean" not in warnings


@pytest.mark.parametrize("index", [0, 3])
def test_open_psa_features_survive_in_lpm(saved, convert, index):
    original = saved(VARIED[index], "varied.xml")
    read, converted = lpm.load(original), lpm.load(convert(original, "lpm")[0])
    assert converted.systems == read.systems
    assert {name: converted.parameters[name] for name in read.parameters} == near(read.parameters)
    for name in read.systems:
        assert converted.system(name).unreliability() == near(read.system(name).unreliability())
        assert converted.system(name).minimal_cuts().count == read.system(name).minimal_cuts().count


def test_operation_that_the_language_lacks_is_replaced_by_its_value(saved, convert):
    text = one_event(tag("max", parameter("p"), 0.125), define("parameter", "p", 0.25))
    path, warnings = convert(saved(text, "max.xml"), "lpm")
    assert "<max>" in warnings and lpm.load(path).system().unreliability() == 0.25


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.lpm", "system A\ncomponent A: standby(1, 1, 1, exp(1e-3))", "standby law of 'A'"),
        ("m.lpm", "system A\ncomponent A: lognormal(5, 1)", "lognormal law of 'A'"),
        ("m.lpm", "system A\ncomponent A: modes(0.1, 0.8, 0.1)", "more than two states"),
        ("m.lpm", "system Y = A | B\ncomponent A, B: prob(0.2)\nexclusive A, B", "exclusive group"),
        ("m.lpm", "component A: prob(p)\nparam p", "--set p="),
        ("m.lpm", "system A\ncomponent A: prob(fail = 1e-400)", "floating-point"),
        ("m.xml", model(event("A", tag("periodic-test", 1e-4, 720, 0, TIME))), "'A' changes with time"),
    ],
)
def test_refusal_is_located_and_writes_nothing(cli, saved, tmp_path, name, text, message):
    done = cli("convert", saved(text, name), "-o", tmp_path / "out")
    assert done.status == 2 and f"{name}:2:" in done.err and "cannot hold" in done.err and message in done.err
    assert not (tmp_path / "out").exists()


def test_loop_too_large_to_unroll_is_a_limit(cli, saved):
    ring = "\n".join(f"x{n} = A[{n + 1}] & (x{(n + 1) % 500} | x{(n - 1) % 500} | S)" for n in range(500))
    done = cli("convert", saved(f"component A[500], S: prob(0.9)\nsystem x0\n{ring}"))
    assert done.status == 3 and "gates, which is the limit" in done.err


def test_direction(cli, examples, tmp_path):
    assert cli("convert", examples / "bridge.lpm", "--to", "xml").out.startswith("<?xml")
    assert "faulttree no_cooling {" in cli("convert", examples / "cooling.xml").out
    assert "already" in cli("convert", examples / "cooling.xml", "-o", tmp_path / "same.xml").err
    assert "does not go with" in cli("convert", examples / "bridge.lpm", "--to", "xml", "-o", tmp_path / "a.lpm").err
