"""Event trees against hand calculation, enumeration and SCRAM."""

import itertools
import math
import pickle
import random
import subprocess
from xml.etree import ElementTree

import pytest
from open_psa_samples import TIME, define, event, gate, group, parameter, tag, use

import lpm

A, B = 0.1, 0.2
EVENTS = event("A", A) + event("B", B)
HOUSE = define("house-event", "H")


def near(value, rel=1e-12):
    return pytest.approx(value, rel=rel, abs=1e-15)


def formula(content):
    return tag("collect-formula", content)


def occurs(name):
    return formula(use(name))


def avoids(name):
    return formula(tag("not", use(name)))


def times(value):
    return tag("collect-expression", value)


def house(name, value="true", **attributes):
    return tag("set-house-event", tag("constant", value=value), name=name, **attributes)


def end(name):
    return tag("sequence", name=name)


def fork(function, **paths):
    content = (tag("path", inside, state=state) for state, inside in paths.items())
    return tag("fork", *content, **{"functional-event": function})


def split(function, name, good, bad):
    return fork(function, works=avoids(name) + good, fails=occurs(name) + bad)


def tree(start, *parts, name="E", functions="FG", sequences=("ok", "bad")):
    declared = [*(define("functional-event", each) for each in functions), *(define("sequence", s) for s in sequences)]
    return define("event-tree", name, *declared, *parts, tag("initial-state", start))


def initiator(name="I", *content, to="E"):
    return define("initiating-event", name, *content, **{"event-tree": to})


def plant(*trees, data=EVENTS, starts=None):
    return tag("opsa-mef", starts or initiator(), *trees, define("fault-tree", "FT", data))


@pytest.fixture
def solved(cli, saved):
    """What lpm sequences gives, once each sequence alone has been seen to give the same."""

    def solve(text, *options):
        path = saved(text, "plant.xml")
        found = cli("sequences", path, "--json", *options).json
        for start, chances in found["sequences"].items():
            for name, chance in chances.items():
                alone = cli("eval", path, "--system", f"{start}.{name}", "--json", *options).json
                assert alone["unreliability"] == near(chance)
        return found["sequences"]

    return solve


def by_scram(scram, path, *options):
    command = [scram, "--bdd", "--probability", "true", "--ccf", "true", "-l", "1", *map(str, options), path]
    done = subprocess.run(command, capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return {
        start.get("name"): {each.get("name"): near(float(each.get("value")), 1e-5) for each in start.iter("sequence")}
        for start in ElementTree.fromstring(done.stdout).iter("initiating-event")
    }


def blackout(hours, late=0.2):
    diesels, cooling = (1 - math.exp(-2e-3 * hours)) ** 2, 0.003 * 0.04
    with_battery = (1 - diesels * late) * cooling + diesels * late * 0.04
    return (1 - 1e-4) * with_battery + 1e-4 * (late + (1 - late) * 0.003)


@pytest.mark.parametrize(
    ("options", "expected"),
    [((), blackout(24)), (("--time", "3d"), blackout(72)), (("--set", "q_late=1"), blackout(24, 1))],
)
def test_the_example_by_hand(solved, examples, options, expected):
    found = solved((examples / "blackout.xml").read_text(), *options)
    assert found == {"grid_loss": near({"safe": 1 - expected, "overheated": expected})}


def test_a_sequence_has_formulas(examples):
    model = pickle.loads(pickle.dumps(lpm.load(examples / "blackout.xml")))
    system = model.system("grid_loss.overheated")
    fails = system.formula("unreliability")
    values = {"t": 24, "lambda": 2e-3, "q_late": 0.5}
    assert float(fails.subs({name: values[name.name] for name in fails.free_symbols})) == near(blackout(24, 0.5), 1e-9)


class RandomTree:
    """Forks on formulas that share events, or on expressions. Paths set a house event and share sequences."""

    def __init__(self, seed, kinds, connectives=("and", "or", "atleast")):
        self.random, self.kinds = random.Random(seed), kinds
        self.chances = {name: self.random.choice([0.1, 0.25, 0.5, 0.03, 0.7, 0, 1]) for name in "ABCDE"}
        self.gates = {}
        for name in "PQRS":
            inputs = self.random.sample([*self.chances, "H", *self.gates], 3)
            self.gates[name] = self.random.choice(connectives), inputs
        self.paths = []
        data = [
            gate(name, tag(kind, use(*inputs), **({"min": 2} if kind == "atleast" else {})))
            for name, (kind, inputs) in self.gates.items()
        ]
        data += [HOUSE, *(event(name, chance) for name, chance in self.chances.items())]
        self.text = plant(
            tree(self.branch("FGKL", (), 1, False), functions="FGKL", sequences="XYZ"), data="".join(data)
        )

    def branch(self, functions, collected, weight, is_set):
        if not functions or (len(functions) < 4 and self.random.random() < 0.2):
            self.paths.append((self.random.choice("XYZ"), collected, weight))
            return end(self.paths[-1][0])
        kind, name = self.random.choice(self.kinds), self.random.choice("PQRS")
        if kind == "expression":
            shares = self.random.choice([(0.9, 0.1), (0.2, 0.5, 0.3), (0.4, 0.4), (0, 1), (0.25, 0.25, 0.25)])
            steps = [(times(share), None, share) for share in shares]
        else:
            steps = [(avoids(name), False, 1), (occurs(name), True, 1)]
        paths = {}
        for number, (text, wanted, share) in enumerate(steps):
            if kind == "both":
                share = self.random.choice([0.9, 0.6, 0.2])
                text += times(share)
            later = self.random.choice([is_set, is_set, not is_set])
            text += house("H", str(later).lower()) if later != is_set else ""
            more = collected if wanted is None else (*collected, (name, is_set, wanted))
            paths[f"s{number}"] = text + self.branch(functions[1:], more, weight * share, later)
        return fork(functions[0], **paths)

    def holds(self, name, state):
        if name in state:
            return state[name]
        kind, inputs = self.gates[name]
        return sum(self.holds(each, state) for each in inputs) >= {"or": 1, "atleast": 2, "and": 3}[kind]

    def enumerated(self):
        totals = dict.fromkeys("XYZ", 0.0)
        for bits in itertools.product([False, True], repeat=len(self.chances)):
            state = dict(zip(self.chances, bits, strict=True))
            chance = math.prod(q if state[name] else 1 - q for name, q in self.chances.items())
            for sequence, collected, weight in self.paths:
                if all(self.holds(name, state | {"H": is_set}) == wanted for name, is_set, wanted in collected):
                    totals[sequence] += chance * weight
        return totals


@pytest.mark.parametrize("seed", range(30))
def test_random_trees_by_enumeration(solved, cli, saved, seed):
    made = RandomTree(seed, [["formula"], ["expression"], ["formula", "expression", "both"]][min(seed % 5, 2)])
    expected = made.enumerated()
    assert solved(made.text) == {"I": near(expected)}
    found = cli("sequences", saved(made.text, "plant.xml"), "--json", "--engine", ["oxidd", "pyeda"][seed % 2]).json
    assert sorted(found["impossible"]["I"]) == [name for name, chance in expected.items() if not chance]


@pytest.mark.parametrize("seed", range(12))
def test_random_trees_by_scram(solved, saved, program, seed):
    # SCRAM takes formulas or expressions but not both, and aborts on an atleast once a house event has been set.
    made = RandomTree(100 + seed, ["formula" if seed % 3 else "expression"], ("and", "or"))
    reached = {name: chance for name, chance in solved(made.text)["I"].items() if end(name) in made.text}
    assert {"I": reached} == by_scram(program("scram"), saved(made.text, "theirs.xml"))


def test_links_rules_tests_and_common_causes_by_scram(solved, saved, program):
    failed = tag("test-functional-event", name="F", state="fails")
    rule = define("rule", "R", tag("if", tag("and", failed, parameter("second")), tag("block", house("H"))))
    onward = define("sequence", "onward", tag("rule", name="R"), tag("event-tree", name="E2"))
    data = [
        gate("both", tag("and", use("P1", "P2"))),
        gate("last", tag("or", use("B"), tag("and", use("H", "P1")))),
        group("beta-factor", ["P1", "P2"], tag("exponential", 1e-3, TIME), 0.1),
        define("parameter", "second", tag("test-initiating-event", name="J")),
    ]
    text = plant(
        tree(
            split("F", "A", split("G", "both", end("safe"), end("onward")), end("onward")), onward, sequences=["safe"]
        ),
        tree(split("K", "last", end("ok"), end("bad")), name="E2", functions="K"),
        rule,
        data="".join(data) + EVENTS + HOUSE,
        starts=initiator("I") + initiator("J"),
    )
    found = solved(text, "--time", 300)
    assert found["J"]["bad"] > found["I"]["bad"]
    assert found == by_scram(program("scram"), saved(text, "theirs.xml"), "--mission-time", 300)


PLAIN = tree(split("F", "A", end("ok"), end("bad")))


def test_groups_and_what_an_initiating_event_collects(solved):
    members = tag("initiating-event", name="I") + tag("initiating-event", name="J")
    starts = define("initiating-event", "I", tag("basic-event", name="B")) + define("initiating-event", "J", times(0.5))
    starts += define("initiating-event-group", "all", members, **{"event-tree": "E"})
    found = solved(plant(PLAIN, starts=starts))
    assert found == {"I": near({"ok": B * (1 - A), "bad": B * A}), "J": near({"ok": 0.45, "bad": 0.05})}


def test_a_frequency_above_one_is_kept_and_said(cli, saved):
    run = cli("sequences", saved(plant(PLAIN, starts=initiator("I", times(3))), "a.xml"), "--json")
    assert run.json["sequences"] == {"I": near({"ok": 2.7, "bad": 0.3})}
    assert "frequencies" in run.json["notes"][0]
    assert "only lpm sequences multiplies" in run.err


def test_impossible_sequences_are_said_to_be(cli, saved):
    start = split("F", "A", split("G", "A", end("ok"), end("odd")), split("G", "Z", end("bad"), end("off")))
    text = plant(tree(start, sequences=["ok", "odd", "bad", "off", "spare"]), data=event("A", 1e-200) + event("Z", 0))
    path = saved(text, "a.xml")
    assert cli("sequences", path, "--json").json["impossible"] == {"I": ["odd", "off", "spare"]}
    lines = [" ".join(line.split()) for line in cli("sequences", path).out.splitlines()]
    assert {"odd 0 impossible", "bad 1e-200", "spare 0 no path leads to it"} <= set(lines)
    assert cli("sequences", path, "--system", "I.odd", "--csv").out.lower().split()[1:] == ["i,odd,0.0,true"]


def test_a_setting_cannot_turn_a_condition_unnoticed(solved, cli, saved):
    start = tag("if", tag("gt", parameter("k"), 1), occurs("A"), occurs("B")) + end("bad")
    text = plant(tree(start, sequences=["bad"]), data=EVENTS + define("parameter", "k", 2))
    assert solved(text, "--set", "k=3") == {"I": near({"bad": A})}
    assert "shaped the event tree" in cli("sequences", saved(text, "a.xml"), "--set", "k=0").err


LOOP = define("branch", "again", tag("branch", name="again"))


@pytest.mark.parametrize(
    ("trees", "message"),
    [
        (tree(end("okk")), "unknown sequence 'okk'.*'ok'"),
        (tree(fork("X", a=end("ok"))), "unknown functional event 'X'"),
        (tree(fork("F", a=fork("F", b=end("ok")))), "forked on 'F' already"),
        (tree(fork("F", a=end("ok"), b=end("ok")).replace('"b"', '"a"')), "two paths for the state 'a'"),
        (tree(occurs("A")), "must end with"),
        (tree(formula(tag("gate", name="nope")) + end("ok")), "unknown gate 'nope'"),
        (tree(house("A") + end("ok")), "not as a house-event"),
        (tree(times(-1) + end("ok")), "a collected expression"),
        (tree(tag("branch", name="again"), LOOP), "loop: again -> again"),
        (tree(end("S"), define("sequence", "S", tag("event-tree", name="E"))), "loop: E -> E"),
        (tree(tag("event-tree", name="E") + end("ok")), "only a <define-sequence> can link"),
        (tree(tag("rule", name="R") + end("ok")) + define("rule", "R", tag("rule", name="R")), "from itself"),
        (tree(times(tag("test-initiating-event", name="X")) + end("ok")), "unknown initiating event 'X'"),
        (tree(end("ok"), sequences=["ok", "ok"]), "declared twice"),
        (define("event-tree", "E"), "needs an <initial-state>"),
        (tree(end("ok"), name="other"), "unknown event tree 'E'"),
    ],
)
def test_faults_are_located(saved, trees, message):
    with pytest.raises(lpm.LpmError, match=message) as raised:
        lpm.load(saved(plant(trees), "a.xml"))
    assert raised.value.problems[0].position


def doubling(depth):
    names = [f"f{level}" for level in range(depth)]
    onward = [*(tag("branch", name=name) for name in names), end("ok")]
    branches = [
        define("branch", name, fork(name, a=after, b=after)) for name, after in zip(names, onward[1:], strict=True)
    ]
    return tree(onward[0], *branches, functions=names)


@pytest.mark.parametrize(
    ("trees", "reason"),
    [
        (tree(tag("set-parameter", 1, name="k") + end("ok")), "<set-parameter> is not supported"),
        (tree(house("H", direction="backward") + end("ok")), "only forward"),
        (tree(tag("if", TIME, occurs("A")) + end("ok")), "cannot depend on the time"),
        (tree(fork("F", a=times(0.7) + end("ok"), b=times(0.6) + end("ok"))), "above 1"),
        (tree(occurs("A") + fork("F", a=times(0.7) + end("ok"), b=times(0.6) + end("ok"))), "above 1"),
        (doubling(40), "passes the limit"),
    ],
    ids=range(6),
)
def test_a_tree_that_cannot_be_solved_is_refused_and_costs_no_fault_tree(cli, saved, trees, reason):
    path = saved(plant(trees, data=EVENTS + HOUSE + gate("top", tag("and", use("A", "B")))), "a.xml")
    for command in ("sequences", "draw", "convert"):
        run = cli(command, path)
        assert (run.status, run.out, reason in run.err) == (2, "", True)
    assert cli("eval", path, "--json").json["unreliability"] == near(A * B)


def test_converting_keeps_the_sequences(cli, examples, tmp_path):
    run = cli("convert", examples / "blackout.xml", "-o", tmp_path / "a.lpm")
    assert "forks of the event trees of 'grid_loss' are left out" in run.err
    again = lpm.load(tmp_path / "a.lpm")
    assert again.system("grid_loss_overheated").unreliability() == near(blackout(24))
    assert again.system("grid_loss_safe").reliability() == near(blackout(24))
    assert "hold the sequences grid_loss.safe" in cli("convert", examples / "blackout.xml", "--to", "dft").err


def test_the_picture_has_a_column_for_each_function_and_a_row_for_each_path(cli, examples):
    picture = ElementTree.fromstring(cli("draw", examples / "blackout.xml").out)
    texts = [(float(each.get("x")), float(each.get("y")), each.text) for each in picture.findall("{*}text")]
    headings = ["grid_loss", "power", "recovery", "cooling", "Sequence"]
    assert [text for _, _, text in sorted(texts) if text in headings] == headings
    ends = sorted((y, text) for _, y, text in texts if text in ("safe", "overheated"))
    assert [text for _, text in ends] == ["safe", "overheated"] * 3
    assert len({y for y, _ in ends}) == 6
    marked = lpm.load(examples / "blackout.xml").system("grid_loss.overheated").draw(notation="eventtree")
    assert marked.count('stroke-width="1.3"') == 3


def test_labels_stay_text_in_every_picture(cli, saved, program, typeset):
    path = saved(plant(PLAIN, starts=initiator("I", tag("label", r'50% \x &amp; "&lt;$'))), "a.xml")
    assert "50% \\x &" in typeset(cli("draw", path, "--standalone").out)
    graph = cli("draw", path, "--format", "dot").out
    drawn = subprocess.run([program("dot"), "-Tsvg"], input=graph, capture_output=True, text=True, check=True).stdout
    texts = {each.text for each in ElementTree.fromstring(drawn).findall(".//{*}text")}
    assert texts == {"I", '50% \\x & "<$', "F", "works", "fails", "ok", "bad"}


def test_a_choice_is_asked_for(cli, saved, examples):
    path = saved(plant(PLAIN, starts=initiator("I") + initiator("J")), "a.xml")
    assert "which of I, J to draw" in cli("draw", path).err
    assert "Event tree of J" in cli("draw", path, "--system", "J").out
    assert "Fault tree of J.bad" in cli("draw", path, "--system", "J.bad").out
    assert list(cli("sequences", path, "--system", "J", "--json").json["sequences"]) == ["J"]
    assert "neither an initiating event nor a sequence" in cli("sequences", path, "--system", "A").err
    assert "no initiating event" in cli("sequences", examples / "cooling.xml").err


def test_the_api_and_the_report_give_the_sequences(examples, typeset):
    model = lpm.load(examples / "blackout.xml")
    assert model.sequences("3 d") == {"grid_loss": near({"safe": 1 - blackout(72), "overheated": blackout(72)})}
    page = typeset(model.report("tex", "grid_loss.overheated").decode())
    assert "A pump delivers" in page
    assert ["safe", "0.9998423"] in [line.split() for line in page.splitlines()]
