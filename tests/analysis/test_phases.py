"""Phased missions, against an enumeration of the phase in which each part fails, and against the simulator."""

import itertools
import math
import random
from concurrent.futures import ProcessPoolExecutor

import pytest

import lpm

PARTS = "ABCD"
CONDITIONS = {
    "{} & {}": lambda a, b, c: a and b,
    "{} | {}": lambda a, b, c: a or b,
    "{} & {} | {}": lambda a, b, c: (a and b) or c,
    "atleast(2, {}, {}, {})": lambda a, b, c: a + b + c >= 2,
}
LAWS = {
    "exp(0.1)": lambda t: math.exp(-0.1 * t),
    "weibull(shape = 2, scale = 9)": lambda t: math.exp(-((t / 9) ** 2)),
    "prob(0.8)": lambda t: 0.8,
    "cold(exp(0.3), exp(0.3))": lambda t: (1 + 0.3 * t) * math.exp(-0.3 * t),
}
FLIGHT = """
param lambda = 0.01, t1 = 1, t2 = 8
component A, B: exp(lambda)
phases S { climb for t1: A & B; cruise for t2: A | B }
when S.climb { A, B: exp(10*lambda) }
"""


def random_mission(seed):
    """Its text, its phases as (end, test), and each part's reliability."""
    rng = random.Random(seed)
    durations = [rng.randint(1, 3) for _ in range(rng.randint(1, 3))]
    ends = list(itertools.accumulate(durations))
    laws = {part: rng.choice(list(LAWS)) for part in PARTS[1:]}
    survival = {part: LAWS[law] for part, law in laws.items()}
    hard = rng.randrange(len(ends))
    start = ends[hard] - durations[hard]
    survival["A"] = lambda t: math.exp(-0.05 * t - 0.25 * min(max(t - start, 0), durations[hard]))
    lines, phases = [], []
    for place, duration in enumerate(durations):
        form, parts = rng.choice(list(CONDITIONS)), rng.sample(PARTS, 3)
        lines.append(f"p{place} for {duration} h: {form.format(*parts)}")
        phases.append((ends[place], lambda up, form=form, parts=parts: CONDITIONS[form](*(up[p] for p in parts))))
    text = "".join(f"component {part}: {law}; " for part, law in laws.items())
    text += f"component A: exp(0.05); phases S {{ {'; '.join(lines)} }}; when S.p{hard} {{ A: exp(0.3) }}; system S"
    return text, phases, survival


def enumerated(phases, survival, time):
    begun = [
        (min(end, time), test) for (end, test), start in zip(phases, [0, *dict(phases)], strict=False) if start < time
    ]
    total = 0.0
    for lived in itertools.product(range(len(begun) + 1), repeat=len(PARTS)):
        if all(
            test({part: n > place for part, n in zip(PARTS, lived, strict=True)})
            for place, (_, test) in enumerate(begun)
        ):
            alive = [[1, *(survival[part](end) for end, _ in begun), 0] for part in PARTS]
            total += math.prod(row[n] - row[n + 1] for row, n in zip(alive, lived, strict=True))
    return total


@pytest.mark.parametrize("seed", range(25))
def test_a_mission_agrees_with_enumeration_and_the_simulator(seed):
    text, phases, survival = random_mission(seed)
    system, end = lpm.loads(text).system(), phases[-1][0]
    expected = enumerated(phases, survival, end)
    assert system.reliability() == pytest.approx(expected, rel=1e-12)
    assert float(system.formula()) == pytest.approx(expected, rel=1e-12)
    for time in (0.5, phases[0][0], end - 0.25):
        expected = enumerated(phases, survival, time)
        assert system.reliability(time) == pytest.approx(expected, rel=1e-12)
        assert system.simulate(time, runs=20_000)["reliability"] == pytest.approx(expected, abs=0.016)


def test_each_phase_has_its_chance():
    climb = math.exp(-0.2)
    cruise = climb * (1 - (1 - math.exp(-0.08)) ** 2)
    assert lpm.loads(FLIGHT).system().phases() == pytest.approx({"climb": climb, "cruise": cruise})


def test_a_tiny_unreliability_keeps_its_digits():
    text = "component A, B: exp(1e-30); phases S { one for 1 h: A | B; two for 2 h: A | B }"
    assert lpm.loads(text).system().unreliability() == pytest.approx(9e-60, rel=1e-12, abs=0)


def test_the_end_moves_with_a_swept_duration():
    model = lpm.loads(FLIGHT + "mission 2 h; measure R = reliability(S)")
    expected = [math.exp(-0.2) * (1 - (1 - math.exp(-0.01 * time)) ** 2) for time in (4, 30)]
    with ProcessPoolExecutor(1) as pool:
        for executor in (None, pool):
            rows = model.sweep({"t2": [4, 30]}, executor=executor)
            assert [row["reliability"] for row in rows] == pytest.approx(expected)
            assert [row["measures"]["R"] for row in rows] == pytest.approx(expected)


def test_a_phase_alone_says_that_it_leaves_out_the_rates():
    assert "apply only to the whole mission S" in lpm.loads(FLIGHT).system("S.climb").notes[0]


@pytest.mark.parametrize("ask", ["polynomial", "minimal_cuts", "importance", "states", "availability"])
def test_what_needs_one_structure_is_refused_by_name(ask):
    with pytest.raises(lpm.LpmError, match="'S' is a phased mission"):
        getattr(lpm.loads(FLIGHT).system(), ask)()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("phases S { }", "at least one phase"),
        ("phases S { a 1 h: A }", "'for' and a duration"),
        ("phases S { a for 1 /h: A }", "a duration"),
        ("phases S { a for 1 h: A; a for 2 h: B }", "S.a"),
        ("phases S { a for 1 h: A }; Y = S & B", "a system of its own"),
        ("phases S { a for 1 h: A & ~B }", "negation"),
        ("phases S { a for 1 h: spare(A, B) }", "spare"),
        ("phases S { a for 1 h: A | B }; when S.a & ~B { A: exp(2) }", "only the phases"),
        ("phases S { a for 1 h: A | B }; when S.a { A: failed }", "must be exp"),
        ("phases S { a for 1 h: A | B }; when ~B { A: exp(2) }", "depends on another part"),
    ],
)
def test_a_faulty_mission_gets_a_located_error(text, message):
    with pytest.raises(lpm.LpmError, match=message) as raised:
        lpm.loads("component A, B: exp(1); " + text).system("S").reliability()
    assert str(raised.value).startswith("<text>:1:")


def test_the_new_words_are_still_names():
    text = "component phases, for, uncertain, test: prob(0.5); Y = phases & for &\n uncertain & test"
    assert lpm.loads(text).system().reliability() == 1 / 16


def test_nothing_changes_after_the_end(cli, saved):
    model = saved("component A: exp(0.25); phases S { one for 1 h: A; two for 1 h: A }")
    assert cli("eval", model, "--time", 100, "--json").json["equivalent_rate"] == pytest.approx(0.25)
