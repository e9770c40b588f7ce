import io
import math
import random
import re
from math import exp, inf

import pytest
import sympy
from galileo_samples import random_tree

import lpm

Q = 1 - exp(-1)  # of one event of rate 1 at time 1
TWO_STAGES = 1 - 2 * exp(-1)
ONE = "lambda=1"
SHARED = f"A or X; B or X; X {ONE};"
TRIGGERED = f"F fdep X A; X {ONE}; A lambda=0;"

# The tree under `toplevel T;`, its unreliability at time 1 and its MTTF, all derived by hand.
RULES = {
    "and": (f"T and A B; A {ONE}; B {ONE};", Q**2, 1.5),
    "a vote counts failures": (f"T 3of4 A B C D; A {ONE}; B {ONE}; C {ONE}; D {ONE};", 4 * Q**3 - 3 * Q**4, 13 / 12),
    "vot": (f"T vot1 A B C; A {ONE}; B {ONE}; C {ONE};", 1 - exp(-3), 1 / 3),
    "csp without dorm is hot": (f"T csp A B; A {ONE}; B {ONE};", Q**2, 1.5),
    "hsp with dorm 0 is cold": (f"T hsp A B; A {ONE} dorm=0; B {ONE} dorm=0;", TWO_STAGES, 2),
    "warm": (f"T wsp A B; A {ONE}; B {ONE} dorm=0.5;", 1 - 3 * exp(-1) + 2 * exp(-1.5), 5 / 3),
    "phases": ("T or A; A lambda=2 phases=3;", 1 - 5 * exp(-2), 1.5),
    "every phase of a cold spare waits": (f"T csp A B; A {ONE}; B {ONE} phases=2 dorm=0;", 1 - 2.5 * exp(-1), 3),
    "a nested gate claims but does not wake": (
        f"T wsp P N; N wsp A B; P {ONE} dorm=0; A {ONE}; B {ONE} dorm=0;",
        1 - 2 * exp(-1) - exp(-2),
        2.5,
    ),
    "a spare in the top's module is active": (f"T and S B; S wsp A B; A {ONE} dorm=0; B {ONE} dorm=0;", Q**2, 1.5),
    "a gate outside the top joins modules": (
        f"T or S X; S wsp A B; G and X B; X lambda=0; A {ONE}; B {ONE} dorm=0;",
        Q**2,
        1.5,
    ),
    "but not through a spare gate": (f"T wsp A B; G and T B; A {ONE}; B {ONE} dorm=0;", TWO_STAGES, 2),
    "and puts a trigger to sleep": (
        f"T wsp A B; G and B X; F fdep X B; A {ONE}; B lambda=0; X {ONE} dorm=0;",
        TWO_STAGES,
        2,
    ),
    "pand": (f"T pand A B; A {ONE}; B {ONE};", Q**2 / 2, inf),
    "por": (f"T por A B; A {ONE}; B {ONE};", (1 - exp(-2)) / 2, inf),
    **{f"{kind} at one instant": (f"T {kind} A B; {SHARED}", Q, 1) for kind in ("pand", "por", "pand<=", "por-incl")},
    **{f"{kind} at one instant": (f"T {kind} A B; {SHARED}", 0, inf) for kind in ("pand-excl", "por-excl", "pand<")},
    "a trigger fails first": (f"T pand X A; {TRIGGERED}", Q, 1),
    "a dependent fails second": (f"T pand A X; {TRIGGERED}", 0, inf),
    "a dependency under a gate is no input": (f"T and A F; {TRIGGERED}", Q, 1),
    "a trigger ends all phases": (f"T or A; F fdep X A; X {ONE}; A {ONE} phases=2;", 1 - 2 * exp(-2), 0.75),
    "one coin": (f"T and A B; F pdep=0.5 X A B; X {ONE}; A lambda=0; B lambda=0;", Q / 2, inf),
    "prob as a spare": (f"T csp A B; A {ONE}; B prob=0.25 dorm=0;", Q / 4, inf),
    "prob ignores dorm": ("T or S D; S csp A B; A lambda=0; B prob=0.25 dorm=0; F fdep B D; D lambda=0;", 0.25, inf),
    "prob as a dependent": (f"T or A; F fdep X A; X {ONE}; A prob=0.25;", 0.25 + 0.75 * Q, 0.75),
    "seq": (f"T and A B; S seq A B; A {ONE}; B {ONE};", TWO_STAGES, 2),
    "seq delays a dependency": (f"T or B; S seq A B; F fdep X B; A {ONE}; X {ONE}; B lambda=0;", Q**2, 1.5),
    "seq delays prob": (f"T or B; S seq A B; A {ONE}; B prob=0.25;", Q / 4, inf),
    "mutex": (f"T or A; M mutex A B; A {ONE}; B lambda=3;", (1 - exp(-4)) / 4, inf),
    "weibull": ("T or A; A shape=2 rate=3;", 1 - exp(-1 / 9), 1.5 * math.sqrt(math.pi)),
    "lognormal": ("T or A; A mean=0 stddev=2;", 0.5, exp(2)),
}
NOT_IN_THE_LANGUAGE = re.compile("excl|<( |$)|joins modules|to sleep")


def near(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def errors(text):
    with pytest.raises(lpm.LpmError) as caught:
        lpm.loads(text)
    return [(problem.position.line, problem.position.column, problem.message) for problem in caught.value.problems]


@pytest.fixture
def converted(cli, saved):
    def run(text, source, target, *options):
        done = cli("convert", saved(text, f"model.{source}"), "--to", target, *options)
        assert done.status == 0, done.err
        return done.out

    return run


@pytest.mark.parametrize("rule", RULES)
def test_rules(rule):
    text, unreliability, mttf = RULES[rule]
    system = lpm.loads(f"toplevel T; {text}").system()
    assert system.unreliability(1) == near(unreliability)
    assert system.mttf() == near(mttf)


@pytest.mark.parametrize("rule", RULES)
def test_rules_survive_both_ways_or_are_refused(cli, saved, converted, rule):
    text, unreliability, _ = RULES[rule]
    text = f"toplevel T; {text}"
    if NOT_IN_THE_LANGUAGE.search(rule):
        done = cli("convert", saved(text, "tree.dft"))
        assert (done.status, done.out) == (2, "") and re.search(r"tree.dft:1:\d+: .*cannot hold this", done.err)
        return
    there = converted(text, "dft", "lpm")
    assert lpm.loads(there).system().unreliability(1) == near(unreliability)
    assert lpm.loads(converted(there, "lpm", "dft")).system().unreliability(1) == near(unreliability)


@pytest.mark.filterwarnings("ignore")
def test_random_trees_survive_both_ways(cli, saved):
    rng, survived = random.Random(1), 0
    for _ in range(60):
        original = saved(random_tree(rng), "tree.dft")
        there = cli("convert", original)
        if there.status:
            assert re.search("overlap|primary|cannot hold", there.err)
            continue
        expected = lpm.load(original).system().unreliability(1)
        assert lpm.loads(there.out).system().unreliability(1) == near(expected)
        back = cli("convert", saved(there.out), "--to", "dft")
        if not back.status:
            assert lpm.loads(back.out).system().unreliability(1) == near(expected)
            survived += 1
    assert survived > 30


def test_a_race_for_a_spare_is_taken_as_written(cli, saved):
    tree = f"toplevel S1; S1 wsp P1 C; S2 wsp P2 C; X {ONE}; P1 lambda=0; P2 lambda=0; C {ONE} dorm=0; F fdep X "
    for dependents, expected in (("P1 P2;", TWO_STAGES), ("P2 P1;", Q)):
        done = cli("eval", saved(tree + dependents, "race.dft"), "--time", 1, "--json")
        assert done.json["unreliability"] == near(expected) and "order" in done.err


def test_parameters_are_symbols(converted):
    text = "param x; param d;\ntoplevel T; T wsp A B; A lambda = 2*x - x; B lambda=(x^2)/x dorm=d;"
    for model in (lpm.loads(text), lpm.loads(converted(converted(text, "dft", "lpm"), "lpm", "dft"))):
        mttf = model.system().mttf_formula()
        x, d = sorted(mttf.free_symbols, key=str, reverse=True)
        assert sympy.simplify(mttf - 1 / x - 1 / (x + d * x)) == 0
        assert model.with_values({"x": 2, "d": 0.25}).system().mttf() == near(0.9)
        with pytest.raises(lpm.LpmError, match="'lambda' must be 0 or more"):
            model.with_values({"x": -1, "d": 1})


def test_repair(cli, saved):
    path = saved(f"toplevel T; T and A B; A {ONE} repair=9; B {ONE} repair=9;", "pair.dft")
    assert cli("eval", path, "--json").json["mttf"] == near(1.5)
    assert "--repair" in cli("eval", path).out
    assert cli("eval", path, "--repair", "--json").json["mttf"] == near((3 + 9) / 2)


@pytest.mark.parametrize("key", ["cov=0.9", "res=0.1", "interval=2"])
def test_a_key_that_is_left_out_is_named(cli, saved, key):
    done = cli("eval", saved(f"toplevel A;\nA {ONE} {key};", "keys.dft"))
    assert done.status == 0 and f"keys.dft:2:12: warning: '{key.partition('=')[0]}' is left out for 'A'" in done.err


def test_keys_that_say_nothing_need_no_warning(cli, saved):
    done = cli("eval", saved(f"toplevel A; A {ONE} cov=1 res=0 repl=1 repair=0 phases=1;", "keys.dft"))
    assert (done.status, done.err) == (0, "")


@pytest.mark.parametrize(
    ("line", "column", "message"),
    [
        ("C lambda=1 repl=2;", 12, "'repl' other than 1"),
        ("C lamda=1;", 3, "did you mean 'lambda'"),
        ("C lambda=1 lambda=2;", 12, "given twice"),
        ("C lambda=1 prob=0.5;", 1, "has 'lambda' and 'prob', but needs one of"),
        ("C;", 1, "needs one of"),
        ("C prob=25;", 8, "between 0 and 1, not 25$"),
        ("C prob=0.5 repair=1;", 12, "cannot take 'repair'"),
        ("C lambda=-1;", 10, "0 or more"),
        ("C lambda=1/0;", 10, "division by zero"),
        ("C lambda=0,5;", 11, "decimal point"),
        ("C lambda=;", 10, "expected a number"),
        ("C lambda=(1;", 12, r"expected '\)'"),
        ("C lambda=y;", 10, "param y;"),
        ("C lambda=1 phases=1.5;", 12, "whole number"),
        ("C lambda=1 D lambda=1;", 12, "or ';', before 'D'"),
        ("C lambda=1", 11, "expected ';'"),
        ("C rdep=2 A B;", 3, "rate dependencies"),
        ("C 2insp4 A B;", 3, "inspections"),
        ("C nand A B;", 3, "unknown gate type 'nand'"),
        ("C 2of3 A B;", 3, "needs 3 inputs, but has 2"),
        ("C vot3 A B;", 3, "at most all 2"),
        ("C pand A A;", 10, "twice"),
        ("C and;", 3, "at least one input"),
        ("C and A b;", 9, "did you mean 'B'"),
        ("C and A C;", 1, "its own input"),
        ("C fdep A T;", 10, "only a basic event"),
        ("C pdep A B;", 3, "pdep=0.5"),
        ("C wsp A B;", 7, "already the primary of 'T'"),
        ("C wsp G H; G or X; H or X; X lambda=1;", 9, "modules of 'H' and 'G' overlap"),
        ("C wsp P W; P mean=0 stddev=1; W mean=0 stddev=1 dorm=1;", 49, "'W' waits as a spare .* needs dorm=0"),
        ("A lambda=2;", 1, r"declared twice \(first on line 1\)"),
        ("toplevel A;", 10, "named twice"),
        ('C and "A B;', 7, "quote is not closed"),
        ("/* C and A B;", 1, "never closed"),
        ("# remark", 1, "starts with //"),
    ],
)
def test_one_located_error(line, column, message):
    [(*place, found)] = errors(f"toplevel T; T wsp A B; A {ONE}; B {ONE};\n{line}")
    assert place == [2, column] and re.search(message, found)


def test_several_errors_in_one_run_and_none_that_follows_from_another():
    found = errors("toplevel T;\nT and A B C D;\nA lambda=*;\nB prob=2;\nC or E;\nD xor A B;")
    assert [line for line, _, _ in found] == [3, 4, 5, 6]
    with pytest.raises(lpm.LpmError, match="too many errors") as caught:
        lpm.loads("toplevel T;" + "?;" * 1000)
    assert len(caught.value.problems) == 31


@pytest.mark.parametrize("value", ["1e1001", "1" * 1001, "9^9^9", "-" * 200 + "1", "1e101", "1 phases=1001"])
def test_limits(value):
    with pytest.raises(lpm.LimitError, match="<text>:1:"):
        lpm.loads(f"toplevel A; A lambda={value};")


def test_deep_tree():
    gates = "".join(f"G{level} or G{level + 1};" for level in range(3000))
    assert lpm.loads(f"toplevel G0; {gates} G3000 prob=0.25;").system().unreliability() == 0.25


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_standard_input_in_any_encoding(cli, monkeypatch, encoding):
    text = '/* насосная; станция */\r\n"насос; //1" prob=0.25; // резерва нет\r\nTOPLEVEL "насос; //1";\r\n'
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode(encoding))))
    assert cli("eval", "-", "--json").json["unreliability"] == 0.25


def test_the_language_may_use_the_word_toplevel():
    text = '# toplevel T;\ntitle "toplevel T;"\ncomponent A: prob(0.75)\ntoplevel = A; system toplevel'
    assert lpm.loads(text).system().unreliability() == 0.25


PARTS = "param q = 0.2\ncomponent A: prob(fail = q)\ncomponent B, C, D: exp(sqrt(q)), dormant(0.1)\n"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "text",
    [
        "rbd Y { in -> A -> C -> out; in -> B -> D -> out; A <-> B }",
        "Y = ~(~A & ~atleast(2, B, C, D)) & true",
        "Y = atleast(3, A, A, B, C, false)",
        "component E, F: exp(1); common beta(q): E, F\nY = E | F",
        "b = A | B; component E[2]: copy(b)\nY = parallel(E)",
        "component Y: standby(k = 2, n = 3, spares = 2, life = exp(1), dormant = 0.3, policy = [3, 3])",
        "component Y: cold(exp(1), exp(2), exp(3))",
        "Y = spare(B, D); rival = spare(C, D)",
        "when ~A & ~(B | C) { D: failed }\nY = D",
        "when B | C { D: perfect }\nY = D",
    ],
)
def test_the_language_survives_in_galileo(converted, text):
    text = f"{PARTS}{text}\nsystem Y"
    expected = lpm.loads(text).system().unreliability(1)
    assert lpm.loads(converted(text, "lpm", "dft")).system().unreliability(1) == near(expected)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Y = A & ~B", "'B' is negated"),
        ("Y = A ^ B", "no xor"),
        ("component Y", "has no law"),
        ("component Y: weibull(shape = 2, scale = 3, location = 1)", "has a location"),
        ("component Y: cold(exp(1), exp(2), switch = 0.9)", "cold law"),
        ("markov Y { up -> off: 1; down off }", "markov law"),
        ("param x; component Y: exp(ln(x))", "no function log"),
        ("when ~B { C: exp(2) }\nY = C", "changes the rate of 'C'"),
        ("when ~B { C: failed }\nwhen D { C: perfect }\nY = C", "an earlier `when`"),
    ],
)
def test_what_galileo_cannot_hold_is_refused_at_its_place(cli, saved, tmp_path, text, reason):
    done = cli("convert", saved(f"{PARTS}{text}\nsystem Y"), "-o", tmp_path / "out.dft")
    assert done.status == 2 and re.search(rf"model.lpm:[45]:\d+: .*Galileo cannot hold this: .*{reason}", done.err)
    assert not (tmp_path / "out.dft").exists()


def test_what_is_left_out_of_galileo_is_named(cli, saved):
    text = f'{PARTS}title "a */ b; c"\nmission 5 h\nsystem Y = A & B\nrequire mttf(Y) > 1 h'
    done = cli("convert", saved(text), "--to", "dft")
    for words in ("numbers are written for 'q'", "rounded to 17 digits", "mission", "requirements", "'C', 'D'"):
        assert words in done.err
    assert lpm.loads(done.out).system().unreliability(0) == near(0.2)


def test_open_psa_both_ways(cli, saved, converted):
    tree = f'toplevel T; T 2of3 A B "a pump"; A {ONE}; B {ONE}; "a pump" prob=0.5;'
    back = converted(converted(tree, "dft", "xml"), "xml", "dft")
    assert lpm.loads(back).system().unreliability(1) == near(Q)
    for rule, name in (("seq", "`seq`"), ("one coin", "fdep or pdep"), ("warm", "`spare`")):
        done = cli("convert", saved(f"toplevel T; {RULES[rule][0]}", "tree.dft"), "--to", "xml")
        assert done.status == 2 and f"no counterpart of {name}" in done.err


@pytest.mark.parametrize(
    ("gate", "keys", "words"),
    [
        ("csp", "", "write dorm=0 for 'B'"),
        ("wsp", "dorm=25", "above 1 for 'B'"),
        ("csp", "dorm=0", ""),
        ("hsp", "", ""),
    ],
)
def test_a_doubtful_dormancy_gets_a_warning(gate, keys, words):
    warnings = lpm.loads(f"toplevel T; T {gate} A B; A lambda=1; B lambda=1 {keys};").warnings
    assert [words in warning for warning in warnings] == [True] * bool(words)


def test_a_unit_is_told_from_a_parameter():
    with pytest.raises(lpm.LpmError, match="has no units"):
        lpm.loads("toplevel A; A lambda=0.001/h;")
