import itertools
import math
import random
import subprocess
import sys
import time
from collections import Counter

import numpy as np
import pytest
from fuzz_open_psa import attempt, mutant
from open_psa_samples import (
    TIME,
    VARIED,
    define,
    event,
    gate,
    group,
    model,
    one_event,
    parameter,
    scram_probabilities,
    tag,
    use,
)

import lpm
from lpm.base.errors import LimitError

CHANCES = {"A": 0.1, "B": 0.25, "C": 0.4, "D": 0.7}
EVENTS = [event(name, chance) for name, chance in CHANCES.items()]


def near(value, rel=1e-11):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.fixture
def load(saved):
    def read(*texts, **options):
        return lpm.load(*(saved(text, f"part{index}.xml") for index, text in enumerate(texts)), **options)

    return read


@pytest.fixture
def fails(load):
    """The probability of one event with this expression."""
    return lambda expression, *more, at=8760: load(one_event(expression, *more)).system().unreliability(at)


def random_formula(rng, depth):
    """Its XML, and its truth for a set of failed events."""
    if not depth or rng.random() < 0.15:
        name = rng.choice([*CHANCES, *CHANCES, "true", "false"])
        text = use(name) if name in CHANCES else tag("constant", value=name)
        return text, lambda failed: name == "true" or name in failed
    kind = rng.choice("and or not xor iff nand nor imply atleast cardinality".split())
    count = {"not": 1, "imply": 2}.get(kind) or rng.randint(1, 4)
    texts, truths = zip(*(random_formula(rng, depth - 1) for _ in range(count)), strict=True)
    low, high = sorted(rng.randint(0, count) for _ in range(2))

    def truth(failed):
        args = [holds(failed) for holds in truths]
        same = args[0]
        for arg in args[1:]:
            same = same == arg
        return {
            **{"and": all(args), "or": any(args), "not": not args[0], "xor": sum(args) % 2 == 1, "iff": same},
            **{"nand": not all(args), "nor": not any(args), "imply": args[-1] or not args[0]},
            **{"atleast": sum(args) >= low, "cardinality": low <= sum(args) <= high},
        }[kind]

    bounds = {"atleast": {"min": low}, "cardinality": {"min": low, "max": high}}.get(kind, {})
    return tag(kind, *texts, **bounds), truth


def test_connectives_against_enumeration_and_after_conversion(load, cli, saved):
    rng = random.Random(1)
    formulas = [random_formula(rng, 3) for _ in range(80)]
    text = model(*(gate(f"g{index}", formula) for index, (formula, _) in enumerate(formulas)), *EVENTS)
    read, converted = load(text), lpm.loads(cli("convert", saved(text, "all.xml")).out)
    states = [set(failed) for size in range(5) for failed in itertools.combinations(CHANCES, size)]
    for index, (formula, truth) in enumerate(formulas):
        expected = sum(
            math.prod(chance if name in failed else 1 - chance for name, chance in CHANCES.items())
            for failed in filter(truth, states)
        )
        assert read.system(f"g{index}").unreliability() == near(expected), formula
        assert converted.system(f"g{index}").unreliability() == near(expected), formula


def test_example_by_hand_with_time_setting_and_system(cli, examples):
    def expected(rate, hours):
        return 1 - (1 - math.expm1(-rate * hours) ** 2) * (1 - 3 * 0.02**2 + 2 * 0.02**3) * 0.999

    def run(*options):
        return cli("eval", examples / "cooling.xml", "--json", *options).json

    assert (run()["time"], run()["unreliability"]) == (8760, near(expected(2e-5, 8760)))
    assert run("--time", "30d", "--set", "lambda=2/a")["unreliability"] == near(expected(2 / 8760, 720))
    assert run("--system", "no_flow")["mttf"] == near(1.5 / 2e-5)
    assert run("--system", "valve")["unreliability"] == near(1e-3)
    refused = cli("eval", examples / "cooling.xml", "--set", "lambda=-1")
    assert refused.status == 2 and "cooling.xml:30:" in refused.err and "failure rate" in refused.err
    assert "is a rate, but this is a time" in cli("eval", examples / "cooling.xml", "--set", "lambda=5h").err
    assert "lambda" in str(lpm.load(examples / "cooling.xml").system("no_flow").formula())


def test_house_events_are_false_by_default(load):
    houses = [define("house-event", "off"), define("house-event", "on", tag("constant", value="true"))]
    text = model(gate("top", tag("or", tag("and", use("A", "on")), tag("and", use("B", "off")))), *houses, *EVENTS)
    assert load(text).system().unreliability() == near(0.1)


def test_private_names_and_paths_over_several_files(load, program, saved):
    def box(name, chance, role):
        return define("component", name, gate(f"{name}-out", use("X"), role="public"), event("X", chance), role=role)

    top = gate("top", tag("and", use("left-out", "right-out", "left.X", "FT.right.X", "X", "Other.Y")))
    first = model(top, box("left", 0.5, "private"), box("right", 0.3, "private"))
    second = model(event("X", 0.2), event("Y", 0.1, role="private"), tree="Other")
    read = load(first, second)
    assert set(read.components) == {"FT.left.X", "FT.right.X", "X", "Other.Y"}
    assert read.system().unreliability() == near(0.003)
    theirs = scram_probabilities(program("scram"), saved(first, "a.xml"), saved(second, "b.xml"))
    assert theirs == {"top": near(0.003)}


def test_several_tops_need_a_choice(load):
    read = load(model(gate("one", use("A")), gate("two", use("B")), *EVENTS))
    with pytest.raises(lpm.LpmError, match=r"one, two.*--system"):
        read.system()
    assert read.system("two").unreliability() == near(0.25)


def test_undeclared_basic_event_has_sets_but_no_number(load):
    read = load(model(gate("top", tag("and", use("A", "pumpp"))), event("A", 0.1), event("pump", 0.1)))
    assert "did you mean 'pump'" in read.warnings[0]
    assert read.system().minimal_cuts().count == 1
    with pytest.raises(lpm.LpmError, match=r"part0.xml:2:.*pumpp"):
        read.system().unreliability()


def whole(value):
    return tag("int", value=value)


def choose(condition):
    return tag("ite", condition, 0.75, 0.25)


AGREED = {
    tag("neg", -0.2): 0.2,
    tag("add", 0.1, 0.2, 0.3): 0.6,
    tag("sub", 1, 0.2, 0.3): 0.5,
    tag("div", tag("mul", 2, 3), 4, 5): 0.3,
    tag("div", tag("pi"), 4): math.pi / 4,
    tag("abs", -0.3): 0.3,
    **{tag(name, 0.6): getattr(math, name)(0.6) for name in ("sinh", "tanh", "sqrt")},
    # SCRAM refuses a probability that could be negative for some other angle.
    **{
        tag("mul", 0.1, tag("add", tag(name, 0.6), 2)): (getattr(math, name)(0.6) + 2) / 10
        for name in "sin cos tan asin acos atan".split()
    },
    tag("div", tag("cosh", 1), 2): math.cosh(1) / 2,
    tag("exp", -2): math.exp(-2),
    tag("log", 2): math.log(2),
    tag("log10", 2): math.log10(2),
    tag("pow", 0.5, 1.5): 0.5**1.5,
    tag("div", tag("mod", whole(-17), whole(5)), -10): 0.2,
    tag("div", tag("floor", 2.7), tag("ceil", 4.2)): 0.4,
    tag("div", tag("floor", tag("log10", 1000)), 10): 0.3,
    tag("mean", tag("min", 0.4, 0.2), tag("max", 0.1, 0.6), 0.1): 0.3,
    **{choose(tag(name, 1, 2)): 0.75 for name in ("df", "lt", "leq", "and", "or")},
    **{choose(tag(name, 1, 2)): 0.25 for name in ("eq", "gt", "geq")},
    choose(tag("not", tag("bool", value="true"))): 0.25,
    tag("switch", tag("case", tag("gt", TIME, 9000), 0.1), tag("case", tag("gt", TIME, 10), 0.2), 0.3): 0.2,
    tag("exponential", 1e-4, TIME): -math.expm1(-0.876),
    tag("exponential", 1e-4, 100): -math.expm1(-0.01),
    tag("Weibull", 9000, 2.5, 760, TIME): -math.expm1(-((8 / 9) ** 2.5)),
    tag("mul", 0.5, tag("Weibull", 9000, 2.5, 760, TIME)): -math.expm1(-((8 / 9) ** 2.5)) / 2,
    tag("GLM", 0.1, 1e-4, 3e-4, TIME): 0.25 - 0.15 * math.exp(-4e-4 * 8760),
    tag("GLM", 0.1, 0.1, 9.9, TIME): 0.01,
    tag("periodic-test", 1e-4, 1000, 500, TIME): -math.expm1(-0.026),
    tag("periodic-test", 1e-4, 1000, 760, TIME): -math.expm1(-0.1),
    tag("periodic-test", 1e-4, 1000, 9000, TIME): -math.expm1(-0.876),
    tag("uniform-deviate", 0.1, 0.4): 0.25,
    tag("normal-deviate", 0.3, 0.01): 0.3,
    tag("lognormal-deviate", 0.001, 3, 0.95): 0.001,
    tag("lognormal-deviate", -7, 0.5): math.exp(-6.875),
    tag("gamma-deviate", 2, 0.001): 0.002,
    tag("beta-deviate", 2, 998): 0.002,
}
PERIODIC = [
    (1e-3, 0.02, 300, 100),
    (1e-3, 1e-3, 300, 0),
    (1e-3, 5e-3, 0.02, 300, 100, 0.05, 20, 1, 0.8, 0),
    (1e-3, 5e-3, 0.02, 300, 50, 0.05, 20, 0, 0.8, 0),
    (1e-3, 5e-3, 0.02, 300, 50, 0.05, 20, 1, 0.8, 0),
]


def test_expressions_by_hand_and_by_scram(load, saved, program):
    expressions = [*AGREED, *(tag("periodic-test", *args, TIME) for args in PERIODIC)]
    text = model(*(gate(f"g{n}", use(f"e{n}")) + event(f"e{n}", value) for n, value in enumerate(expressions)))
    read = load(text)
    assert len(read.warnings) == 1 and "at their mean" in read.warnings[0]
    ours = [read.system(f"g{index}").unreliability() for index in range(len(expressions))]
    assert dict(zip(AGREED, ours, strict=False)) == near(AGREED)
    theirs = scram_probabilities(program("scram"), saved(text, "all.xml"))
    assert ours == near([theirs[f"g{index}"] for index in range(len(expressions))], 1e-5)


def test_histogram_mean_weights_each_value_by_its_width(fails):
    assert fails(tag("histogram", 100, tag("bin", 170, 0.1), tag("bin", 200, 0.2))) == near(0.13)


@pytest.mark.parametrize("hours", [40, 110, 250, 1010, 1234])
def test_periodic_test_with_bad_restarts_against_small_steps(fails, hours):
    rate, under_test, repair, period, first, harms, duration, finds, spoilt = (
        1e-3,
        5e-3,
        0.02,
        300,
        100,
        0.05,
        20,
        0.8,
        0.1,
    )
    # States: available, failed, in repair, available under test, failed under test.
    flow = np.zeros((5, 5))
    flow[0, 1], flow[2, 0], flow[2, 1], flow[3, 4] = rate, repair * (1 - spoilt), repair * spoilt, under_test
    flow -= np.diag(flow.sum(axis=1))
    hour = sum(np.linalg.matrix_power(flow, order) / math.factorial(order) for order in range(12))
    state = np.eye(5)[0]
    for now in range(hours):
        up, down, mending, tested, broken = state
        if now >= first and (now - first) % period == 0:
            state = [0, 0, mending, up * (1 - harms), down + up * harms]
        elif now >= first and (now - first) % period == duration:
            state = [
                up + tested * (1 - spoilt),
                down + tested * spoilt + broken * (1 - finds),
                mending + broken * finds,
                0,
                0,
            ]
        state = state @ hour
    for available in (0, 1):
        law = tag(
            "periodic-test", rate, under_test, repair, period, first, harms, duration, available, finds, spoilt, TIME
        )
        assert fails(law, at=hours) == near(1 - state[0] - available * state[3], 1e-9)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (1e-200, 1e-200),
        (tag("exponential", 1e-90, 10), 1e-89),
        (tag("GLM", 0, 1e-90, 1e-80, TIME), 8760e-90),
        (tag("periodic-test", 1e-90, 1000, 0, TIME), 760e-90),
        (tag("periodic-test", 1e-90, 1e-80, 1000, 0, TIME), 8760e-90),
        (tag("periodic-test", 1e-3, 1e30, 3e-20, 0, tag("add", TIME, 1e-20)), 1e-23),
        (tag("sub", 1, tag("cos", 1e-50)), 5e-101),
    ],
)
def test_tiny_probabilities_keep_their_digits(fails, expression, expected):
    assert fails(expression) == near(expected, 1e-9)


def test_branch_that_is_not_taken_need_not_have_a_value(load):
    branch = tag("ite", tag("gt", parameter("x"), 0), tag("div", 1, parameter("x")), 0.5)
    read = load(one_event(branch, define("parameter", "x", 0)))
    assert read.system().unreliability() == 0.5
    assert read.with_values({"x": 8}).system().unreliability() == 0.125


def test_laws_are_recognised_however_they_are_written(load):
    spelt_out = tag("sub", 1, tag("exp", tag("mul", tag("neg", 1e-3), parameter("clock"))))
    assert load(one_event(spelt_out, define("parameter", "clock", TIME))).system().mttf() == near(1000)
    assert load(one_event(tag("Weibull", 100, 2, 10, TIME))).system().mttf() == near(10 + 50 * math.sqrt(math.pi))


def test_curve_out_of_range_is_an_error_only_at_such_times(load):
    read = load(one_event(tag("mul", 1e-3, TIME)))
    assert "part0.xml:3:" in read.warnings[0] and "'A'" in read.warnings[0]
    assert read.system().unreliability(100) == near(0.1)
    with pytest.raises(lpm.LpmError, match="between 0 and 1"):
        read.system().unreliability()


def test_units(load, fails):
    yearly = define("parameter", "rate", 0.5, unit="years-1")
    expected = near(-math.expm1(-0.5))
    assert fails(tag("exponential", parameter("rate"), TIME), yearly) == expected
    assert fails(tag("exponential", parameter("rate"), tag("system-mission-time", unit="years")), yearly) == expected
    assert fails(tag("exponential", tag("div", parameter("rate"), 8760), TIME), yearly) == expected
    read = load(one_event(tag("exponential", parameter("rate"), TIME), define("parameter", "rate", 100, unit="fit")))
    assert read.parameters == {"rate": near(1e-7)} and "converted" in read.warnings[0]
    assert read.with_values({"rate": "0.5 /a"}).system().unreliability() == expected


def test_parameter_names_become_identifiers_and_stay_apart(load):
    values = {"a-b": 0.5, "a_b": 0.25, "t": 0.125, "pi": 0.75}
    product = tag("mul", *map(parameter, values))
    read = load(one_event(product, *(define("parameter", name, value) for name, value in values.items())))
    assert read.parameters == {"a_b_2": 0.5, "a_b": 0.25, "t_": 0.125, "pi_": 0.75}
    assert "'a-b' is 'a_b_2'" in read.warnings[0]
    assert read.with_values({"t_": 1}).system().unreliability() == near(0.5 * 0.25 * 0.75)


@pytest.mark.parametrize(
    ("kind", "factors", "shares"),
    [
        ("beta-factor", [0.2], [0.8, 0, 0.2]),
        ("MGL", [0.2, 0.3], [0.8, 0.2 * 0.7 / 2, 0.2 * 0.3]),
        ("MGL", [0.2], [0.8, 0.1, 0]),
        ("alpha-factor", [0.7, 0.2, 0.1], [0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4]),
        ("phi-factor", [0.7, 0.2, 0.1], [0.7, 0.2, 0.1]),
    ],
)
def test_common_cause_by_hand_and_by_scram(load, saved, program, kind, factors, shares):
    total = tag("exponential", 2e-5, TIME)
    text = model(gate("top", tag("atleast", use(*"ABC"), min=2)), group(kind, "ABC", total, *factors))
    one, two, three = (share * -math.expm1(-2e-5 * 8760) for share in shares)
    expected = 1 - (1 - three) * (1 - two) ** 3 * (1 - 3 * one**2 + 2 * one**3)
    assert load(text).system().unreliability() == near(expected)
    assert load(text).system("A").unreliability() == near(1 - (1 - one) * (1 - two) ** 2 * (1 - three))
    assert scram_probabilities(program("scram"), saved(text, "group.xml")) == {"top": near(expected, 1e-5)}


def test_common_cause_events_are_named_after_their_members(load):
    read = load(model(gate("top", tag("and", use(*"ABC"))), group("MGL", "ABC", 0.1, 0.2, 0.3)))
    assert read.components == tuple(f"pumps.{who}" for who in "A B C A+B A+C B+C all".split())


FAULTS = [
    (define("substitution", "S"), "<define-substitution> 'S': substitutions are not supported"),
    (define("alignment", "P"), "alignments are not supported"),
    (tag("include", file="other.xml"), "give it as well"),
    (tag("xi:include", href="other.xml"), "give it as well"),
    (event("X", tag("extern-function", name="f")), "external functions"),
    (event("X", tag("test-initiating-event", name="I")), "instructions of an event tree"),
    (define("gat", "X"), "did you mean 'define-gate'"),
    (gate("X", use("A"), rol="private"), "no attribute 'rol'; did you mean 'role'"),
    (gate("X", use("A"), role="hidden"), "public, private"),
    (gate("X", tag("or", use("A"), min=1)), "no attribute 'min'"),
    (gate("X", tag("or", use("A"), "B")), "stray text 'B'"),
    (gate("X", tag("or", use("A"), "<![CDATA[B]]>")), "stray text 'B'"),
    (gate("X", tag("or")), "1 or more"),
    (gate("X", use("A", "B")), "one element"),
    (gate("X", tag("atleast", use("A", "B"), min=3)), "between 0 and the 2 inputs"),
    (gate("X", tag("atleast", use("A", "B"))), "needs the attribute 'min'"),
    (gate("X", tag("gate", name="tops")), "did you mean 'top'"),
    (gate("X", tag("gate", name="A")), "declared as a basic-event"),
    (gate("X", tag("not", use("X"))), "loop: X -> X"),
    (gate("X", use("Y")).strip() + define("component", "C", event("Y", 0.1), role="private"), "'FT.C.Y' is private"),
    (gate("top", use("A")), "declared twice (first on line 2)"),
    (event("a:b", 0.1), "not a name"),
    (event("X", 1.5), "'X' must be between 0 and 1, not 1.5"),
    (event("X", tag("float", value="0,5")), "decimal sign"),
    (event("X", tag("float", value="NaN")), "must be a number"),
    (event("X", tag("div", 1, 0)), "divisor"),
    (event("X", tag("log", -1)), "logarithm"),
    (event("X", tag("asin", 2)), "between -1 and 1"),
    (event("X", tag("exponential", -1, TIME)), "failure rate"),
    (event("X", tag("periodic-test", 1, 1, 1, 1, 1, 1)), "4 or 5 or 11"),
    (event("X", tag("switch", tag("case", 1, 0.5))), "no case holds"),
    (event("X", parameter("p")), "unknown parameter 'p'"),
    (define("parameter", "p", parameter("p")), "p -> p"),
    (event("X", tag("parameter", name="p", unit="fit")).strip() + define("parameter", "p", 1), "used in fit"),
    (
        event("X", tag("exponential", parameter("p"), TIME)).strip() + define("parameter", "p", 1, unit="hours"),
        "a rate",
    ),
    (group("MGL", "XY", 0.1, 0.1, 0.1), "run from 2 to 2"),
    (group("MGL", "XX", 0.1, 0.1), "already a member"),
    (group("MGL", "AX", 0.1, 0.1), "also defined"),
    (group("gamma", "XY", 0.1, 0.1), "beta-factor, MGL"),
    ("<define-gate name=“X”/>", "straight quotes"),
    (gate("X", tag("label", "&nbsp;"), use("A")), "entities are not expanded"),
]


@pytest.mark.parametrize(("faulty", "message"), FAULTS)
def test_fault_is_named_and_located(load, faulty, message):
    with pytest.raises(lpm.LpmError) as caught:
        load(one_event(0.1, faulty))
    (problem,) = caught.value.problems
    assert message in problem.message and problem.position.line == 4


def test_one_run_reports_several_faults_with_their_columns(load):
    first = model(gate("top", tag("label", "Отказ 电源"), tag("or", tag("gate", name="g"), tag("nope"))), event("A", 2))
    with pytest.raises(lpm.LpmError) as caught:
        load(first, model(event("A", 0.1), tree="Other"))
    places = [problem.position for problem in caught.value.problems]
    starts = [place.source.text[place.offset :].split()[0][:6] for place in places]
    assert starts == ["<gate", "<nope/", "<float", "<defin"] and places[-1].source.name.endswith("part1.xml")


@pytest.mark.parametrize(
    "prolog",
    [
        '<!DOCTYPE opsa-mef [<!ENTITY x "top">]>',
        '<!DOCTYPE opsa-mef [<!ENTITY x SYSTEM "x.xml">]>',
        '<!DOCTYPE opsa-mef SYSTEM "mef.dtd">',
    ],
)
def test_entities_are_refused(load, prolog):
    with pytest.raises(lpm.LpmError, match="entities are not expanded"):
        load(prolog + one_event(0.1).replace('"top"', '"a&x;"'))


def test_plain_doctype_and_schema_hint_are_read(load):
    root = '<opsa-mef xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="mef.xsd">'
    text = '\n<?xml version="1.0"?><!DOCTYPE opsa-mef SYSTEM "mef.dtd">' + one_event(0.5).replace("<opsa-mef>", root)
    assert load(text).system().unreliability() == 0.5


@pytest.mark.parametrize(
    ("name", "declared", "saved_as", "warned"),
    [
        ("насос", "windows-1251", "cp1251", False),
        ("电源", "GBK", "gbk", False),
        ("電源", "GB2312", "gbk", False),
        ("电源", "UTF-16", "utf-16", False),
        ("насос", "UTF-8", "utf-8-sig", False),
        ("насос", "windows-1251", "utf-8-sig", False),
        ("насос", "UTF-16", "utf-8", False),
        ("насос", "UTF-8", "cp1251", True),
    ],
)
def test_encodings(load, name, declared, saved_as, warned):
    text = f'<?xml version="1.0" encoding="{declared}"?>\n' + model(gate("top", use(name)), event(name, 0.5))
    read = load(text.replace("\n", "\r\n").encode(saved_as))
    assert (read.components, bool(read.warnings)) == ((name,), warned)


@pytest.mark.parametrize("declared", ["klingon", "idna", "hex"])
def test_unknown_declared_encoding(load, declared):
    with pytest.raises(lpm.LpmError, match=f"unknown encoding '{declared}'"):
        load(f'<?xml version="1.0" encoding="{declared}"?>' + model(event("насос", 0.5)))


def test_stray_byte_in_utf8_is_located(load):
    text = '<?xml version="1.0" encoding="UTF-8"?>' + model(
        gate("top", use("насос")), event("насос", tag("label", "?"), 0.5)
    )
    with pytest.raises(lpm.LpmError, match=r"part0.xml:3:.*not utf-8"):
        load(text.encode().replace(b">?<", b">\xe9<"))


def chain(step, first, length):
    links = (define("parameter", f"p{n + 1}", step(parameter(f"p{n}"))) for n in range(length))
    return one_event(parameter(f"p{length}"), define("parameter", "p0", first), *links)


PAST_LIMITS = {
    "nesting": model(gate("top", "<not>" * 100_000, use("A"), "</not>" * 100_000)),
    "elements": model("<a/>" * 3_000_001),
    "events": model(event("A") * 500_001),
    "exponent": one_event(tag("float", value="1e999999999")),
    "digits": one_event(tag("float", value="0." + "1" * 100_000)),
    "tower": one_event(tag("pow", 9, tag("pow", 9, 9))),
    "product": one_event(tag("mul", *[tag("float", value="1e-999")] * 5000)),
    "squares": chain(lambda inner: tag("mul", inner, inner), 0.3, 100),
    "timed chain": chain(lambda inner: tag("sin", inner), TIME, 1000),
    "group": model(gate("top", use("e0")), group("MGL", [f"e{n}" for n in range(40)], 0.1, 0.1)),
    "groups": model(*(group("MGL", [f"e{g}_{n}" for n in range(12)], 0.1, 0.1, name=f"g{g}") for g in range(200))),
}


@pytest.mark.parametrize("kind", PAST_LIMITS)
def test_limits_are_refused_at_once(load, kind):
    started = time.process_time()
    with pytest.raises(LimitError, match=r"part0.xml:\d+:"):
        load(PAST_LIMITS[kind])
    assert time.process_time() - started < 2


def test_long_chains_need_no_recursion(load):
    assert load(chain(lambda inner: tag("sub", 1, inner), 0.25, 2001)).system().unreliability() == 0.75
    gates = (gate(f"g{n}", tag("not", use(f"g{n + 1}"))) for n in range(2001))
    assert load(model(*gates, event("g2001", 0.25))).system().unreliability() == 0.75


def test_reading_imports_nothing_heavy(saved):
    script = (
        "import sys, lpm.formats.open_psa.reader as reader;"
        "reader.read_open_psa([('a', sys.stdin.buffer.read())], None);"
        "print(sorted({'lark', 'numpy', 'flint', 'sympy', 'networkx'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], input=VARIED[0].encode(), capture_output=True, check=True)
    assert done.stdout.strip() == b"[]"


def test_every_mutant_gives_a_result_or_an_error(tmp_path):
    rng = random.Random(7)
    outcomes = Counter(attempt(mutant(rng), tmp_path) for _ in range(200))
    assert min(outcomes["refused"], outcomes["solved"], outcomes["converted back"]) > 5


@pytest.mark.parametrize(
    ("rate", "time", "warned"),
    [
        (tag("mul", parameter("yearly"), 2), TIME, True),
        (parameter("yearly"), parameter("alias"), True),
        (1e-5, tag("system-mission-time", unit="years"), True),
        (tag("mul", parameter("yearly"), 2), tag("system-mission-time", unit="years"), False),
        (1e-5, parameter("alias"), False),
    ],
)
def test_units_that_are_not_converted_are_named(load, rate, time, warned):
    declared = define("parameter", "yearly", 1e-4, unit="years-1"), define("parameter", "alias", TIME)
    warnings = load(one_event(tag("exponential", rate, time), *declared)).warnings
    assert any("different units" in warning for warning in warnings) == warned


def test_a_division_by_zero_matters_only_in_the_branch_taken(fails):
    assert fails(tag("ite", 0, tag("div", 1, 0), 0.2)) == near(0.2)
    with pytest.raises(lpm.LpmError, match="zero"):
        fails(tag("ite", 1, tag("div", 1, 0), 0.2))


def test_a_law_s_argument_that_changes_with_time_is_named(load):
    read = load(one_event(tag("GLM", 0, 1e-4, tag("mul", 1e-6, TIME), TIME)))
    assert "a repair rate changes with time" in read.warnings[0]


@pytest.mark.parametrize("order", [1, -1])
def test_a_private_group_has_members_of_its_own(load, order):
    inner = gate("g", tag("or", use("a"), use("b"))), group("beta-factor", "ab", 0.3, 0.2)
    parts = [group("beta-factor", "ab", 0.1, 0.2), define("component", "A", *inner, role="private")]
    read = load(model(gate("top", tag("and", use("a"), use("A.g"))), *parts[::order]))
    assert read.system().unreliability() == near((1 - 0.92 * 0.98) * (1 - 0.76**2 * 0.94))
