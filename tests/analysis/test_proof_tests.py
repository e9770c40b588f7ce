"""The PFD against its textbook values, quadrature of a plain solution, simulation and SCRAM."""

import random
import re
import subprocess
from itertools import pairwise

import mpmath
import numpy as np
import pytest
import sympy
from scipy.integrate import quad
from scipy.linalg import expm

import lpm


def near(value, rel=1e-11):
    return pytest.approx(float(value), rel=rel, abs=0)


def system(text):
    return lpm.loads(text).system()


def down(time, rate, tests=(), repair=None):
    """Stepped from test to test over the states up, failed unnoticed and in repair."""
    generator = np.array([[-rate, rate, 0], [0, 0, 0], [repair or 0, 0, -(repair or 0)]])
    if repair and not tests:
        generator[0] = -rate, 0, rate
    state, last = np.array([1.0, 0, 0]), 0
    for instant in (instant for instant in sorted(set(tests)) if instant < time):
        up, hidden, mending = state @ expm(generator * (instant - last))
        state, last = np.array([up, 0, hidden + mending] if repair else [1, 0, 0]), instant
    return (state @ expm(generator * (time - last)))[1:].sum()


def mean_of(curve, breaks, start, end):
    edges = sorted({start, end, *(time for time in breaks if start < time < end)})
    return sum(quad(curve, *pair, epsabs=0, epsrel=1e-12)[0] for pair in pairwise(edges)) / (end - start)


@pytest.mark.parametrize("exposure", ["1e-12", "1e-6", "0.01", "3", "500"])
@pytest.mark.parametrize(("k", "n"), [(1, 1), (1, 2), (2, 2), (2, 3), (1, 3)])
def test_votes_keep_every_digit(k, n, exposure):
    found = system(f"component M[{n}]: exp({exposure}/1000), test(every = 1000)\nsystem S = atleast({k}, M)").pfd()
    with mpmath.workdps(80):
        x = mpmath.mpf(exposure)

        def fails(time):
            works = mpmath.exp(-x * time)
            return sum(mpmath.binomial(n, up) * works**up * (1 - works) ** (n - up) for up in range(k))

        assert found["pfd"] == near(mpmath.quad(fails, [0, 0.01, 0.1, 1]), 1e-13)
        assert found["peak"] == near(fails(1), 1e-13)


@pytest.mark.parametrize("seed", range(6))
def test_mixed_parts_from_new(seed):
    draw = random.Random(seed)
    end, lines, parts = draw.choice([35, 100]), [], []
    for name in "ABCD":
        rate, repair = draw.choice([0.002, 0.03]), draw.choice([None, 0.03, 2])
        every, first = draw.choice([10, 15, 40]), draw.choice([0, 4, 10, 22])
        is_tested = name == "A" or draw.random() < 0.7
        clauses = f", repair({repair})" * bool(repair) + f", test(every = {every}, first = {first})" * is_tested
        lines.append(f"component {name}: exp({rate}){clauses}")
        parts.append((rate, range(first, 101, every) if is_tested else (), repair))

    def fails(time):
        a, b, c, d = (down(time, *part) for part in parts)
        return 1 - (1 - a * b) * (1 - c * d * 0.25)

    breaks = [time for _, tests, _ in parts for time in tests]
    found = system("\n".join([*lines, "component E: prob(0.75)", "system S = (A | B) & (C | D | E)"])).pfd(end)
    assert found["pfd"] == near(mean_of(fails, breaks, 0, end), 1e-10)
    highest = max(map(fails, [*np.linspace(0, end, 141), *(time for time in breaks if time <= end)]))
    assert highest * (1 - 1e-12) <= found["peak"] <= highest * 1.001


@pytest.mark.parametrize("repair", [None, 0.4])
def test_any_members_test_finds_a_common_cause(repair):
    law = "exp(0.01)" + f", repair({repair})" * bool(repair)
    pair = system(
        f"component A: {law}, test(every = 10)\ncomponent B: {law}, test(every = 15, first = 17)\n"
        "common beta(0.2): A, B\nsystem S = A | B"
    )
    ours, theirs = range(10, 400, 10), range(17, 400, 15)

    def fails(time):
        both = down(time, 0.008, ours, repair) * down(time, 0.008, theirs, repair)
        return both + (1 - both) * down(time, 0.002, [*ours, *theirs], repair)

    first, period = (mean_of(fails, [*ours, *theirs], *span) for span in ((0, 130), (130, 160)))
    assert pair.pfd(130)["pfd"] == near(first)
    assert pair.pfd()["pfd"] == near(period)
    assert pair.pfd(130 + 30 * 10**7)["pfd"] == near((130 * first + 30e7 * period) / (130 + 30e7))


def test_a_rare_failure_with_repair_keeps_its_digits():
    found = system("component A: exp(1e-15), repair(mttr = 8), test(every = 1000)\nsystem A").pfd()
    assert found["pfd"] == near(1e-15 * (500 + 8))


def test_intervals_without_a_common_period_are_independent():
    text = "component A: exp(0.01), test(every = 10)\ncomponent B: exp(0.02), test(every = 10*sqrt(2))\nY = A | B"
    alone = [1 + np.expm1(-x) / x for x in (0.1, 0.2 * 2**0.5)]
    found = system(text).pfd()
    assert found["pfd"] == near(alone[0] * alone[1])
    assert found["peak"] == near(np.expm1(-0.1) * np.expm1(-0.2 * 2**0.5))


def test_a_copy_is_tested_as_its_block_is():
    parts = "param k = 1e-3, tau = 100\ncomponent A, B, C, D: exp(k), test(every = tau)\n"
    copied = system(parts + "line = A & B\ncomponent X: copy(line)\nsystem S = line | X")
    written = system(parts + "system S = A & B | C & D")
    assert copied.pfd()["pfd"] == near(written.pfd()["pfd"])
    formula = copied.pfd_formula()
    assert written.pfd()["pfd"] == near(formula.subs(values_of(formula, k="1e-3", tau=100)).evalf(30))


@pytest.mark.parametrize("shape", [0.7, 2.5])
def test_a_part_that_ages_is_replaced_only_when_it_has_failed(shape):
    draws, runs = np.random.default_rng(1), 400_000
    part = system(f"component A: weibull(shape = {shape}, scale = 30), test(every = 10, first = 4)\nsystem A")
    born, lost = np.zeros(runs), np.zeros(runs)
    while (born < 47).any():
        failure = born + 30 * draws.weibull(shape, runs)
        born = 4 + 10 * np.ceil((failure - 4) / 10)
        lost += np.minimum(born, 47) - np.minimum(failure, 47)
    assert part.pfd(47)["pfd"] == pytest.approx(lost.mean() / 47, abs=4 * lost.std() / 47 / runs**0.5)
    cycle = 10 * sum(np.exp(-((10 * turn / 30) ** shape)) for turn in range(5000))
    assert part.pfd()["pfd"] == near(1 - 30 * mpmath.gamma(1 + 1 / shape) / cycle, 1e-10)


def test_dependent_parts_stand_beside_tested_ones():
    rest = "component P, Q: exp(0.01), repair(0.1)\ncrew fifo(1): P, Q\npumps = P | Q\n"
    mixed = system(rest + "component A: exp(0.01), test(every = 10)\nsystem S = A | pumps")
    pumps = system(rest + "system pumps")
    assert mixed.pfd()["pfd"] == near((1 + np.expm1(-0.1) / 0.1) * pumps.availability()["unavailability"])
    expected = mean_of(lambda t: -np.expm1(-0.01 * (t % 10)) * (1 - pumps.availability_at(t)), [10], 0, 20)
    assert mixed.pfd(20)["pfd"] == near(expected, 1e-9)


def values_of(formula, **values):
    return {symbol: sympy.Rational(values[symbol.name]) for symbol in formula.free_symbols}


@pytest.mark.filterwarnings("ignore:the formula holds")
@pytest.mark.parametrize(
    ("first", "second", "rest"),
    [
        ("test(every = tau)", "test(every = tau)", "common beta(b): A, B"),
        ("test(every = tau)", "test(every = tau, first = tau/2)", "common beta(b): A, B"),
        ("test(every = tau)", "test(every = tau, first = s)", "common beta(b): A, B"),
        ("test(every = 2*tau)", "test(every = 3*tau, first = tau/2)", ""),
        ("test(every = tau)", "test(every = s)", ""),
        ("test(every = 6)", "test(every = tau)", ""),
        ("test(every = tau)", "repair(m)", ""),
        ("test(every = tau), repair(m)", "test(every = tau, first = tau/2), repair(m)", "common beta(b): A, B"),
    ],
)
def test_the_formula_has_the_value_of_the_numbers(first, second, rest):
    values = {"k": "0.02", "m": "0.3", "tau": "12", "s": "4", "b": "0.1", "p": "0.99"}
    found = system(
        f"param {', '.join(f'{name} = {value}' for name, value in values.items())}\ncomponent C: prob(p)\n"
        f"component A: exp(k), {first}\ncomponent B: exp(k), {second}\n{rest}\nsystem S = (A | B) & C"
    )
    formula = found.pfd_formula()
    assert found.pfd()["pfd"] == near(formula.subs(values_of(formula, **values)).evalf(30))


@pytest.mark.parametrize(
    ("first", "second", "logic", "expected"),
    [
        ("", "", "A", "k*tau/2"),
        ("", "", "A & B", "k*tau"),
        ("", "", "A | B", "(k*tau)**2/3"),
        ("", ", first = tau/2", "A | B", "5*(k*tau)**2/24"),
        ("", "", "atleast(2, A, B, C)", "(k*tau)**2"),
        ("", "", "A | B | C", "(k*tau)**3/4"),
        (", repair(m)", "", "A", "k*(tau/2 + 1/m)"),
    ],
)
def test_leading_terms(first, second, logic, expected):
    formula = system(
        f"param k, m, tau\ncomponent A, C: exp(k), test(every = tau){first}\n"
        f"component B: exp(k), test(every = tau{second})\nsystem S = {logic}"
    ).pfd_formula(approximate=1)
    assert sympy.simplify(formula - sympy.parse_expr(expected, {each.name: each for each in formula.free_symbols})) == 0


def tree(*laws):
    events = "".join(f'<define-basic-event name="e{i}">{law}</define-basic-event>' for i, law in enumerate(laws))
    inputs = "".join(f'<basic-event name="e{i}"/>' for i in range(len(laws)))
    gate = f'<define-gate name="top"><and>{inputs}</and></define-gate>'
    return f'<opsa-mef><define-fault-tree name="tree">{gate}{events}</define-fault-tree></opsa-mef>'


def law(tag, *arguments):
    floats = "".join(f'<float value="{argument}"/>' for argument in arguments)
    return f"<{tag}>{floats}<system-mission-time/></{tag}>"


INSTANT = law("periodic-test", 1e-3, 120, 50)
REPAIRED = law("periodic-test", 2e-3, 0.05, 200, 200)
IMPERFECT = law("periodic-test", 1e-3, 2e-3, 0.1, 150, 30, 0.02, 5, 1, 0.9, 0)
GLM = law("GLM", 0.1, 1e-3, 0.01)


@pytest.mark.parametrize("laws", [(INSTANT, REPAIRED), (IMPERFECT, GLM)], ids=["perfect", "imperfect"])
def test_scram_agrees(laws, cli, saved, program):
    """It takes the mean by the trapezoidal rule, which smears each test over one step."""
    path = saved(tree(*laws), "tree.xml")
    options = ["--probability", "true", "--sil", "true", "--mission-time", "1000", "--time-step", "0.02"]
    report = subprocess.run([program("scram"), *options, path], capture_output=True, text=True, check=True).stdout
    assert cli("pfd", path, "--time", 1000, "--json").json["pfd"] == near(re.search('PFD-avg="(.*?)"', report)[1], 5e-4)


@pytest.mark.parametrize(
    "first",
    [
        law("periodic-test", 1e-3, 2e-3, 0.1, 150, 30, 0.02, 5, 0, 0.9, 0.05),
        f'<mul><float value="0.3"/>{IMPERFECT}</mul>',
        f"<max>{INSTANT}<float value='0'/></max>",
    ],
    ids=["out of service", "share", "inside a function"],
)
def test_open_psa_curves_have_the_mean_of_their_values(first, saved):
    found = lpm.load(saved(tree(first, GLM), "tree.xml")).system()
    expected = mean_of(found.unreliability, [30, 35, 50, 170, 180, 185, 290, 330, 335], 0, 400)
    assert found.pfd(400)["pfd"] == near(expected, 1e-10)


def test_periodic_test_is_a_test_clause(cli, saved):
    xml = cli("pfd", saved(tree(INSTANT, REPAIRED), "tree.xml"), "--steady", "--formula", "--json").json
    own = system(
        "component A: exp(1e-3), test(every = 120, first = 50)\n"
        "component B: exp(2e-3), repair(0.05), test(every = 200)\nsystem S = A | B"
    )
    assert xml["pfd"] == near(own.pfd()["pfd"])
    assert xml["pfd"] == near(sympy.parse_expr(xml["formulas"]["pfd"].replace("^", "**")).evalf(30))


@pytest.mark.parametrize(
    ("chance", "level"), [(0.5, 0), (0.1, 0), (0.099, 1), (0.01, 1), (1e-3, 2), (1e-4, 3), (1e-9, 4)]
)
def test_the_bands_hold_their_lower_ends(chance, level):
    assert system(f"component A: prob(fail = {chance})\nsystem A").pfd()["sil"] == level


PAIR = (
    "param tau = 1 a\ncomponent A: exp(1e-5), test(every = tau)\ncomponent B: exp(1e-5), test(every = tau)\n"
    "system S = A | B\nrequire pfd(S) <= 1e-3\n"
)


def pair_pfd(tau):
    return mean_of(lambda time: np.expm1(-1e-5 * time) ** 2, (), 0, tau)


def test_the_measure_in_decisions(cli, saved):
    path = saved(PAIR + "variant often {\nparam tau = 0.5 a\n}")
    checked = cli("check", path, "--json")
    assert (checked.status, checked.json["requirements"][0]["value"]) == (1, near(pair_pfd(8760)))
    assert cli("compare", path, "--json").json["columns"]["often"]["pfd"] == near(pair_pfd(4380))
    rows = cli("sweep", path, "--over", "tau=100,1000,2000", "--jobs", 2, "--json").json["rows"]
    assert [row["pfd"] for row in rows] == [near(pair_pfd(tau)) for tau in (100, 1000, 2000)]
    (goal,) = cli("sweep", path, "--seek", "tau", "--json").json["goals"]
    assert (goal["met"], pair_pfd(goal["value"])) == ("below", near(1e-3))


def test_a_goal_seek_beside_a_fixed_interval(cli, saved):
    path = saved(PAIR.replace("test(every = tau)", "test(every = 1 a)", 1).replace("1e-3", "1.4e-3"))
    (goal,) = cli("sweep", path, "--seek", "tau", "--json").json["goals"]
    alone = [1 + np.expm1(-x) / x for x in (0.0876, 1e-5 * goal["value"])]
    assert alone[0] * alone[1] == near(1.4e-3, 1e-9)


def test_other_commands_do_not_pass_over_tests(cli, saved):
    path = saved(PAIR.replace("exp(1e-5)", "exp(1e-5), repair(0.1)") + "mission 1000")
    for command in (["eval"], ["eval", "--repair"], ["formula"], ["simulate", "--runs", 100], ["importance"]):
        assert "leave out the proof tests of A, B" in " ".join(
            cli(command[0], path, *command[1:], "--json").json["notes"]
        )
    refused = cli("availability", path)
    assert refused.status == 2 and "'A' has proof tests" in refused.err


@pytest.mark.parametrize(
    ("text", "options", "status", "message"),
    [
        ("component B: exp(1)\nwhen ~B { A: exp(2) }\nY = A | B", [], 2, "need independent parts"),
        ("component B: cold(copy(A), exp(1))\nsystem B", [], 2, "only a plain copy"),
        (
            "component B: weibull(shape = 2, scale = 10), repair(1), test(every = 1)\nsystem B",
            [],
            2,
            "constant failure rate",
        ),
        ("system A", ["--time", 0], 2, "above 0"),
        ("system A", ["--time", 1, "--steady"], 2, "not both"),
        ("component B: exp(1)\nY = A | B", ["--time", 1e9], 3, "200,000 tests"),
        ("component B: exp(1)\nY = A | B", ["--formula"], 2, "neither tested nor repaired"),
        ("param s\ncomponent B: exp(1), test(every = s)\nY = A | B", ["--formula"], 2, "order of the tests"),
    ],
)
def test_refusals(text, options, status, message, cli, saved):
    run = cli("pfd", saved("component A: exp(1), test(every = 1)\n" + text), *options)
    assert run.status == status and message in run.err


def test_the_long_run_names_what_is_never_mended():
    found = system("component A: exp(1), test(every = 1)\ncomponent B: exp(1e-9)\nY = A | B").pfd()
    assert found["pfd"] == near(np.exp(-1)) and "Nothing tests or repairs B" in found["notes"][0]


def test_the_saw_tooth_drops_at_each_test(saved, cli, tmp_path):
    from lpm.render.sections.curves import curves_of
    from lpm.render.style import Style

    (times, values), (_, mean) = curves_of({"S": system(PAIR)._study}, "pfd", None, Style()).lines.values()
    drops = np.flatnonzero(np.diff(values) < 0)
    assert list(times[drops]) == [near(8760 * turn) for turn in (1, 2, 3)]
    assert values[drops[0]] == near(np.expm1(-0.0876) ** 2) and mean[0] == near(pair_pfd(8760))
    assert cli("plot", saved(PAIR), "--kind", "pfd", "-o", tmp_path / "teeth.svg").status == 0


def simplified(k, n, rate, beta=0.1, tau=8760, repair=8):
    """IEC 61508-6 without diagnostics."""
    channel, group, third = (tau / share + repair for share in (2, 3, 4))
    if k == n:
        return n * rate * channel
    own = (1 - beta) * rate
    several = {(1, 2): 2 * own**2, (2, 3): 6 * own**2, (1, 3): 6 * own**3 * third}[k, n] * channel * group
    return several + beta * rate * channel


def comparison_row(k, n, rate):
    common = "common beta(0.1): M" * (n > 1)
    text = f"component M[{n}]: exp({rate}), repair(mttr = 8), test(every = 1 a)\n{common}\nsystem S = atleast({k}, M)"
    exact, short = system(text).pfd()["pfd"], simplified(k, n, float(rate))
    return f"| {k}oo{n} | {rate} | {exact:.4e} | {short:.4e} | {100 * (short / exact - 1):+.2f} % |"


@pytest.mark.parametrize("rate", ["5e-7", "5e-6", "2.5e-5"])
@pytest.mark.parametrize(("k", "n"), [(1, 1), (1, 2), (2, 2), (2, 3), (1, 3)])
def test_the_manual_beside_the_simplified_formulas(k, n, rate, examples):
    assert comparison_row(k, n, rate) in (examples.parent / "docs/proof-tests.md").read_text(encoding="utf-8")


def test_it_typesets(cli, examples, typeset):
    text = typeset(cli("pfd", examples / "pressure_trip.lpm", "--system", "valves", "--standalone").out)
    assert "SIL 3" in text and "Closed form in the long run" in text


def test_the_report_has_the_pfd(cli, saved, tmp_path):
    assert cli("report", saved(PAIR), "-o", tmp_path / "report.html").status == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Proof tests" in page and "SIL 2" in page and "failure on demand over time" in page


@pytest.mark.parametrize("name", ["pair.xml", "pair.dft"])
def test_convert_says_that_tests_are_left_out(name, cli, saved, tmp_path):
    assert "proof tests of 'A', 'B'" in cli("convert", saved(PAIR), "-o", tmp_path / name).err
