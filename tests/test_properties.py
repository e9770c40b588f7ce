"""Random models against enumeration."""

import functools
import itertools
import math
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import sympy
from random_models import Law, RandomModel, holds, random_formula, random_model, seeds

import lpm
from lpm.logic.monotone import harmful_variables

ENGINES = ("oxidd", "pyeda")
TIMES = (1e-7, 0.5, 130.0, 900.0)


def system_of(model, engine="oxidd"):
    print(model.text)  # shown when the test fails
    return lpm.loads(model.text, engine=engine).system()


def close_to(expected, floor=1e-70):
    return pytest.approx(expected, rel=1e-12, abs=floor)


def satisfied(path, state):
    return all((literal.lstrip("~") in state) != literal.startswith("~") for literal in path)


def value_of(expression, values):
    return expression.xreplace({symbol: sympy.Rational(values[symbol.name]) for symbol in expression.free_symbols})


def test_the_oracle_knows_the_bridge():
    bridge = ("|", ("&", "A", "C"), ("&", "B", "D"), ("&", "A", "E", "D"), ("&", "B", "E", "C"))
    parts = dict.fromkeys("ABCDE", Law("exp", Fraction(1)))
    model = RandomModel("", parts, [], {}, [{"Y": lambda is_true: holds(bridge, is_true)}])
    chances = dict.fromkeys(parts, Fraction(9, 10))
    assert model.probability(chances) == Fraction("0.97848")
    assert sum(model.weight(state, chances) for state in model.working_states) == Fraction("0.97848")
    assert model.mttf() == Fraction(49, 60)
    assert model.minimal_sets(False) == set(map(frozenset, ["AB", "CD", "AED", "BEC"]))


@pytest.mark.parametrize("seed", seeds(100))
def test_minimal_sets(seed):
    model = random_model(seed, monotone=seed % 3 == 0)
    systems = [system_of(model, engine) for engine in ENGINES]
    for works in (True, False):
        expected = model.minimal_sets(works)
        for system in systems:
            family = system.minimal_paths() if works else system.minimal_cuts()
            listed = list(family)
            assert set(map(frozenset, listed)) == expected
            assert list(map(len, listed)) == sorted(map(len, expected))
            assert family.count == len(expected)
            assert family.by_size == Counter(map(len, expected))


@pytest.mark.parametrize("seed", seeds(40))
def test_larger_circuits_with_shared_gates(seed):
    """These give simplification and the search for modules more to do. A truth table is the bits of one integer."""
    rng, count = random.Random(seed), 14
    always = (1 << (1 << count)) - 1
    tables = {f"x{i}": always // ((1 << (1 << i)) + 1) << (1 << i) for i in range(count)}
    lines = [f"component {', '.join(tables)}: prob(0.5)"]
    unused = list(tables)
    while len(unused) > 1:
        names = [unused.pop(rng.randrange(len(unused))) for _ in range(rng.choice([1, 1, 2]))]
        names += rng.sample(list(tables)[-rng.choice([4, 10, 99]) :], rng.randint(2 - len(names), 2))
        signs = ["~" * (seed % 2 and rng.random() < 0.3) for _ in names]
        operands = [tables[name] ^ (always if sign else 0) for name, sign in zip(names, signs, strict=True)]
        options = {" & ": functools.reduce(int.__and__, operands), " | ": functools.reduce(int.__or__, operands)}
        # The gate nearer to an even chance, or the top one would nearly always be a constant.
        joint = min(options, key=lambda joint: abs(options[joint].bit_count() / 2**count - rng.uniform(0.3, 0.7)))
        unused.append(gate := f"g{len(tables)}")
        tables[gate] = options[joint]
        lines.append(f"{gate} = {joint.join(map(str.__add__, signs, names))}")
    print(text := "\n".join(lines))
    model = lpm.loads(text)
    for gate in list(tables)[-4:]:
        assert model.system(gate).reliability() == close_to(tables[gate].bit_count() / 2**count)


@pytest.mark.parametrize("seed", seeds(40))
def test_the_components_whose_working_can_do_harm(seed):
    model = random_model(seed)
    structure = system_of(model)._study.structure
    alone = [name for name, *others in model.groups if not others]
    harmful = {name for name in alone for state in model.working_states if state | {name} not in model.working_states}
    assert {structure.variables[slot].name for slot in harmful_variables(structure)} == harmful


@pytest.mark.parametrize("seed", seeds(100))
def test_operability_function(seed):
    model = random_model(seed, monotone=seed % 5 == 0)
    cover = system_of(model).operability()
    assert {state for state in model.states if any(satisfied(path, state) for path in cover)} == model.working_states
    paths = model.minimal_sets(True)
    assert set(map(frozenset, cover)) <= paths
    if not any(literal.startswith("~") for path in paths for literal in path):
        assert len(cover) == len(paths)


@pytest.mark.parametrize("seed", seeds(40))
def test_every_form_of_the_polynomial(seed):
    model = random_model(seed, monotone=seed % 3 == 0, laws=("prob", "exp", "none"))
    rng = random.Random(seed)
    chances = {name: Fraction(rng.randrange(1, 10**6), 3 * 10**6 + 1) for name in model.parts}
    values = {f"R_{name}": p for name, p in chances.items()} | {f"Q_{name}": 1 - p for name, p in chances.items()}
    for engine, form in itertools.product(ENGINES, ("expanded", "disjoint", "factored")):
        assert value_of(system_of(model, engine).polynomial(form), values) == model.probability(chances)
    expanded = system_of(model).polynomial()
    assert expanded == sympy.expand(expanded)


@pytest.mark.parametrize("seed", seeds(40))
@pytest.mark.filterwarnings("ignore:identical=True")
def test_polynomial_of_identical_elements(seed):
    model = random_model(seed, monotone=seed % 2 == 0, groups=False)
    system, chance = system_of(model), Fraction(7001, 10007)
    for form in ("expanded", "disjoint", "factored"):
        value = value_of(system.polynomial(form, identical=True), {"R": chance, "Q": 1 - chance})
        assert value == model.probability(dict.fromkeys(model.parts, chance))


@pytest.mark.parametrize("seed", seeds(40))
def test_numbers(seed):
    model = random_model(seed, monotone=seed % 2 == 0, laws=("prob", "exp", "exp", "weibull"))
    system = system_of(model, ENGINES[seed // 2 % 2])
    works, density = [model.reliability(time) for time in TIMES], [model.density(time) for time in TIMES]
    expected = {"reliability": works, "unreliability": [1 - chance for chance in works], "density": density}
    if all(works):
        expected["hazard"] = [slope / chance for slope, chance in zip(density, works, strict=True)]
    for kind, exact in expected.items():
        figure, values = getattr(system, kind), list(map(float, exact))
        assert [figure(time) for time in TIMES] == close_to(values), kind
        # Under negation a slope is a difference, which floats cannot give to full relative accuracy.
        floor = 1e-15 if seed % 2 and kind in ("density", "hazard") else 1e-70
        assert list(figure(np.array(TIMES))) == close_to(values, floor), kind


@pytest.mark.parametrize("seed", seeds(30))
def test_closed_forms(seed):
    model = random_model(seed, size=6, monotone=seed % 2 == 0, laws=("prob", "exp", "exp", "weibull"))
    system, time = system_of(model, ENGINES[seed // 2 % 2]), 130
    works, density = model.reliability(time), model.density(time)
    expected = {"reliability": works, "unreliability": 1 - works, "density": density}
    for kind, exact in (expected | ({"hazard": density / works} if works else {})).items():
        assert float(value_of(system.formula(kind), {"t": time}).evalf(30)) == close_to(float(exact), 1e-40), kind


@pytest.mark.parametrize("seed", seeds(40))
def test_mean_life(seed):
    model = random_model(seed, monotone=True, laws=("exp", "exp", "prob") if seed % 2 else ("exp",))
    system, mean = system_of(model, ENGINES[seed // 2 % 2]), model.mttf()
    if all(model.parts[name].kind == "prob" for name in system.components) and system.components:
        assert system.mttf() is None
    else:
        assert system.mttf() == close_to(float(mean))
        assert system.mttf_formula() == (sympy.oo if mean == math.inf else mean)


def truth_table(system, names):
    paths = list(system.minimal_paths())
    states = (set(itertools.compress(names, bits)) for bits in itertools.product((0, 1), repeat=len(names)))
    return [any(satisfied(path, state) for path in paths) for state in states]


def expected_table(formula, names):
    rows = itertools.product((False, True), repeat=len(names))
    return [holds(formula, dict(zip(names, row, strict=True)).get) for row in rows]


def built(formula, leaf, at_least):
    """A formula put together with Python's operators."""
    if isinstance(formula, str):
        return leaf(formula)
    operator, first, *rest = formula[0], *(built(operand, leaf, at_least) for operand in formula[1:])
    if isinstance(operator, int):
        return at_least(operator, first, *rest)
    for operand in rest:
        first = first & operand if operator == "&" else first | operand if operator == "|" else first ^ operand
    return ~first if operator == "~" else first


def system_from(condition, names):
    declared = names[-1:] if "[" in names[0] else names
    return lpm.Builder().component(*declared).system("Y", condition).build().system()


@pytest.mark.parametrize("seed", seeds(10))
@pytest.mark.parametrize("names", ["A B C D", "насос клапан 电源 λ", "w[1] w[2] w[3] w[4]", "окно[1] окно[2] окно[3]"])
def test_builder_and_the_round_trip_through_pyeda(names, seed):
    names = names.split()
    formula = random_formula(random.Random(seed), names, 4, negation=True)
    system = system_from(built(formula, lambda name: lpm.names(name)[0], lpm.atleast), names)
    assert truth_table(system, names) == expected_table(formula, names)
    assert truth_table(system_from(lpm.from_pyeda(system.to_pyeda()), names), names) == expected_table(formula, names)


@pytest.mark.parametrize("seed", seeds(30))
def test_pyeda_expressions_both_ways(seed):
    from pyeda.inter import And, Or, exprvar

    def at_least(k, *operands):
        return Or(*itertools.starmap(And, itertools.combinations(operands, k)))

    names = list("ABCDE")
    formula = random_formula(random.Random(seed), names, 4, negation=True)
    expression = built(formula, exprvar, at_least)
    system = system_from(lpm.from_pyeda(expression), names)
    assert truth_table(system, names) == expected_table(formula, names)
    assert system.to_pyeda().equivalent(expression)


def test_every_pyeda_operator():
    from pyeda.inter import ITE, Equal, Implies, exprvar

    a, b, c = map(exprvar, "ABC")
    for expression, formula in [
        (Implies(a, b), ("|", ("~", "A"), "B")),
        (ITE(a, b, c), ("|", ("&", "A", "B"), ("&", ("~", "A"), "C"))),
        (Equal(a, b, c), ("|", ("&", "A", "B", "C"), ("~", ("|", "A", "B", "C")))),
        (~(a ^ b ^ c), ("~", ("^", "A", "B", "C"))),
    ]:
        assert truth_table(system_from(lpm.from_pyeda(expression), "ABC"), "ABC") == expected_table(formula, "ABC")


@pytest.mark.parametrize(
    ("condition", "paths", "cuts"),
    [
        ("a & ~b", [("a",)], [("a",)]),
        ("a & b | c", [("c",)], [("c",)]),
        ("~a & ~b", [("~a", "~b")], [("~a",), ("~b",)]),
    ],
)
def test_sets_hold_nothing_that_an_exclusive_group_implies_or_forbids(condition, paths, cuts):
    system = lpm.loads(f"component a, b, c; exclusive a, b; system Y = {condition}").system()
    assert (sorted(system.minimal_paths()), sorted(system.minimal_cuts())) == (paths, cuts)


def test_a_pyeda_expression_keeps_its_shared_parts():
    from pyeda.inter import And, Or, exprvar

    names, expression = ["s", *(f"{side}{level}" for level in range(12) for side in "pq")], exprvar("s")
    for left, right in zip(names[1::2], names[2::2], strict=True):
        expression = Or(And(expression, exprvar(left)), And(expression, exprvar(right)))
    condition = lpm.from_pyeda(expression)
    nodes, pending = set(), [condition._node]
    while pending:
        if id(node := pending.pop()) not in nodes:
            nodes.add(id(node))
            pending += node.children
    assert len(nodes) < 100
    system = lpm.Builder().component(*names, law=0.5).system("Y", condition).build().system()
    assert system.reliability() == pytest.approx(0.5 * 0.75**12)
