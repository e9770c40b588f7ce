"""GO charts against the operators' rules, applied to signal values in every combination of the units' modes."""

import itertools
import math
import operator
import random
from collections import Counter
from fractions import Fraction

import pytest
from random_models import maximal_boxes, seeds, subsets

import lpm

NAMES = "unit any triggered generators generator conducts blocks delay function all atleast splitter general linear"
COMPARISONS = {
    **{"<": operator.lt, "<=": operator.le, "==": operator.eq},
    **{"!=": operator.ne, ">=": operator.ge, ">": operator.gt},
}
MODES = ("premature", "good", "failed")


class RandomChart:
    """`variables` gives each unit and each chance step its states with their probabilities."""

    def __init__(self, seed, types, most_states):
        self.rng = random.Random(seed)
        self.never = self.rng.choice([2, 2, 3, 4])
        self.many_states = seed % 3 > 0
        self.most_states = most_states
        self.variables, self.kinds, self.components, self.lines, self.rules, self.signals = {}, {}, [], [], [], []
        for number in types:
            self.add(number)
        self.rng.shuffle(self.lines)
        header = "go g" if self.never == 2 else f"go g(never = {self.never})"
        self.text = "\n".join([*self.components, header + " {", *self.lines, f"output {self.signals[-1]}", "}", ""])

    def distribution(self, count):
        weights = [self.rng.randint(1, 5) for _ in range(count)]
        return [Fraction(weight, sum(weights)) for weight in weights]

    def unit(self, *kinds):
        kinds = kinds if self.many_states else kinds[:1]
        known = [name for name, kind in self.kinds.items() if kind in kinds]
        if known and (self.rng.random() < 0.2 or math.prod(map(len, self.variables.values())) > self.most_states):
            return self.rng.choice(known)
        name, kind = f"u{len(self.kinds)}", self.rng.choice(kinds)
        states = {"prob": MODES[1:], "modes": MODES, "signal": range(self.never + 1)}[kind]
        chances = self.distribution(len(states))
        self.kinds[name], self.variables[name] = kind, dict(zip(states, chances, strict=True))
        self.components.append(
            f"component {name}: {kind}({', '.join(map(str, chances[: 1 if kind == 'prob' else 9]))})"
        )
        return name

    def draw(self, name, count):
        self.variables[name] = dict(enumerate(chances := self.distribution(count)))
        return chances

    def add(self, number):
        rng, never, first = self.rng, self.never, f"s{len(self.signals)}"
        count = {1: 1, 3: 1, 4: 0, 5: 0, 6: 2, 7: 2, 8: 1, 9: 2, 12: 1, 13: rng.randint(1, 2)}.get(number, 3)
        inputs = [self.signals[-1], *rng.choices(self.signals, k=count - 1)] if count else []
        rng.shuffle(inputs)
        outputs = [first, first + "b"][: rng.randint(1, 2) if number in (4, 12, 13) else 1]
        row_name = f"g.{first}.row"
        if number in (1, 3, 5, 6, 7):
            unit = self.unit(*("prob", "modes", "signal")[: {1: 1, 5: 3}.get(number, 2)])
            args = [*inputs, unit]

            def rule(state, a=1, b=0):
                outcomes = {
                    1: (None, a, never),
                    3: (0, a, never),
                    5: (0, 1, never),
                    6: (a, max(a, b), never),
                    7: (never, a if a < b else never, a),
                }[number]
                return [outcomes[MODES.index(state[unit])] if state[unit] in MODES else state[unit]]

        elif number in (2, 10, 11):
            k = {2: 1, 10: count, 11: rng.randint(1, count)}[number]
            args = [k] * (number == 11) + inputs

            def rule(state, *values):
                return [sorted(values)[k - 1]]

        elif number == 8:
            delays = [rng.randint(0, never) for _ in range(rng.randint(1, 3))]
            args = [*inputs, list(zip(delays, self.draw(row_name, len(delays)), strict=True))]

            def rule(state, value):
                return [min(value + delays[state[row_name]], never)]

        elif number == 9:
            shifts = {x: rng.randint(-2, 2) for x in rng.sample(range(-never, never + 1), never + 1)}
            args = [*inputs, list(shifts.items())]

            def rule(state, a, b):
                return [min(max(a + shifts[b - a], 0), never) if b - a in shifts else never]

        elif number == 12:
            args = [*inputs, self.draw(row_name, len(outputs) + 1)[:-1]]

            def rule(state, value):
                return [value if state[row_name] == index else never for index in range(len(outputs))]

        elif number == 14:
            constant, *factors = (rng.randint(-1, 2) for _ in range(count + 1))
            args = [*inputs, [constant, *factors]]

            def rule(state, *values):
                return [min(max(constant + sum(map(operator.mul, factors, values)), 0), never)]

        else:
            vectors = list(itertools.product(range(never + 1), repeat=count))
            table, rows = {}, []
            for index, given in enumerate(rng.sample(vectors, max(1, len(vectors) * 3 // 4))):
                name = row_name + "".join(f"_{value}" for value in given)
                chances = self.draw(name, rng.randint(2, 3) if index < 2 else 1)
                table[given] = name, [[rng.randint(0, never) for _ in outputs] for _ in chances]
                rows += [[*given, *row, chance] for row, chance in zip(table[given][1], chances, strict=True)]
            args = [*inputs, rows]

            def rule(state, *values):
                return table[values][1][state[table[values][0]]] if values in table else [never] * len(outputs)

        word = rng.choice([f"type{number}", NAMES.split()[number - 1]])
        self.lines.append(f"{', '.join(outputs)} = {word}({written(args)[1:-1]})")
        self.rules.append((inputs, outputs, rule))
        self.signals += outputs

    def outcomes(self):
        """For each state of all the variables, its probability and every signal's value."""
        found = {}
        for states in itertools.product(*self.variables.values()):
            state, values = dict(zip(self.variables, states, strict=True)), {}
            for inputs, outputs, rule in self.rules:
                values.update(zip(outputs, rule(state, *map(values.get, inputs)), strict=True))
            found[states] = math.prod(self.variables[name][value] for name, value in state.items()), values
        return found

    def literal(self, name, side, works):
        if self.kinds.get(name) == "prob":
            return "~" * (("good" in side) != works) + name
        states = (state if name in self.kinds else state + 1 for state in self.variables[name] if state in side)
        return f"{name}={'|'.join(map(str, states))}"


def written(item):
    return f"[{', '.join(map(written, item))}]" if isinstance(item, list | tuple) else str(item)


@pytest.mark.parametrize("seed", seeds(56))
def test_the_distribution_of_every_signal(seed):
    rng = random.Random(seed)
    chart = RandomChart(seed // 14, [5, rng.choice([4, 5]), *rng.choices(range(1, 15), k=2), seed % 14 + 1], 40)
    asked = [(signal, "==", value) for signal in chart.signals[-3:] for value in range(chart.never + 1)]
    asked += [(rng.choice(chart.signals), sign, rng.randint(0, chart.never)) for sign in COMPARISONS]
    text = chart.text + "".join(f"c{index} = (g.{' '.join(map(str, ask))})\n" for index, ask in enumerate(asked))
    print(text)
    model, chances = lpm.loads(text, engine="pyeda" if seed % 5 == 0 else "oxidd"), Counter()
    for chance, values in chart.outcomes().values():
        for signal, value in values.items():
            chances[signal, value] += chance

    def expected(signal, holds):
        exact = sum(chances[signal, value] for value in range(chart.never + 1) if holds(value))
        return pytest.approx(float(exact), rel=1e-12, abs=0)

    for index, (signal, sign, point) in enumerate(asked):
        assert model.system(f"c{index}").reliability() == expected(signal, lambda x: COMPARISONS[sign](x, point))  # noqa: B023
    for signal in chart.signals:
        assert model.system(f"g.{signal}").reliability() == expected(signal, lambda x: 0 < x < chart.never)
    output = model.system("g")
    assert output.unreliability([0, 5])[1] == expected(chart.signals[-1], lambda x: x in (0, chart.never))
    assert float(output.formula()) == expected(chart.signals[-1], lambda x: 0 < x < chart.never)


@pytest.mark.parametrize("seed", seeds(56))
def test_paths_and_cuts(seed):
    rng = random.Random(seed)
    for attempt in itertools.count(seed * 1000):
        chart = RandomChart(attempt, [5, 5, rng.randint(1, 14), seed % 14 + 1], 10)
        if math.prod(2 ** len(states) - 1 for states in chart.variables.values()) < 7000:
            break
    print(chart.text)
    system, outcomes = lpm.loads(chart.text).system(), chart.outcomes()
    on_time = {state: 0 < values[chart.signals[-1]] < chart.never for state, (_, values) in outcomes.items()}
    choices = [subsets(states)[1:] for states in chart.variables.values()]
    for works, family in ((True, system.minimal_paths()), (False, system.minimal_cuts())):
        inside = {state for state, holds in on_time.items() if holds == works}
        expected = [
            sorted(
                chart.literal(name, side, works)
                for name, side in zip(chart.variables, box, strict=True)
                if len(side) < len(chart.variables[name])
            )
            for box in maximal_boxes(choices, inside.__contains__)
        ]
        assert sorted(map(sorted, family)) == sorted(expected)
        assert family.by_size == Counter(map(len, expected))


def test_a_shared_signal_counts_once():
    chart = "s = type5(P); a = type1(s, A); b = type1(s, B); c = type10(a, b); output c"
    system = lpm.loads(f"component P, A, B; go g {{ {chart} }}").system()
    assert str(system.polynomial()) == "R_A*R_B*R_P"
    assert list(system.minimal_paths()) == [("P", "A", "B")]


def test_a_unit_may_be_a_block_that_ages():
    text = "component A, B: exp(0.01); pair = A | B; go g { s = type5(pair); output s }"
    assert lpm.loads(text).system().mttf_formula() == 150


def test_a_copy_of_a_unit_keeps_its_modes():
    text = """component m: modes(0.1, 0.7, 0.2); component twin: copy(m); component third: copy(twin)
        go g { a = type5(m); b = type5(third); c = type10(a, b); output c }
        system early = (g == 0)"""
    assert lpm.loads(text).system().reliability() == pytest.approx(0.1 * 0.1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        *((f"x = type{number}(s, A)", f"no published rule for type{number}; .* type13") for number in (15, 16, 17)),
        ("x = type18(s)", "unknown operator 'type18'"),
        ("x = type1(s)", r"write type1\(S, unit\)"),
        ("x = type1(s, m)", "the unit of type1 has two states"),
        ("x = type1(A, A)", "'A' is not a signal of this chart"),
        ("x = type1(s, s)", "'s' is a signal"),
        ("x = type2(x, s)", "cannot have a loop: x <- x"),
        ("x, y = type1(s, A)", "type1 has one output"),
        ("x = type11(3, s, s)", "k must be between 1 and the 2 inputs, not 3"),
        ("x = type5(wide)", "values up to 3, but in this chart never = 2"),
        ("x = type8(s, [[0, 0.5], [1, 0.4]])", "must be 1, not 0.9"),
        ("x = type8(s, [[3, 1]])", "from 0 to never = 2, not to 3"),
        ("x = type9(s, s, [[0, 1], [0, 2]])", "more than one row"),
        ("x, y = type12(s, [0.6, 0.6])", "between 0 and 1, not 1.2"),
        ("x = type13(s, [[1, 1]])", "each row needs 3 entries"),
        ("x = type14(s, [1])", "give a0 and one coefficient"),
        ("x = type5(A); output s", "exactly one line 'output SIGNAL'"),
    ],
)
def test_faulty_operators(line, message):
    units = "component A; component m: modes(0.1, 0.8, 0.1); component wide: signal(0, 0.5, 0.5, 0)"
    with pytest.raises(lpm.LpmError, match=message) as caught:
        lpm.loads(f"{units}\ngo g {{ s = type5(A)\n{line}; output x }}")
    assert [problem.position.line for problem in caught.value.problems] == [3]
