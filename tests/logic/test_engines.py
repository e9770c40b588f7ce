"""One suite for both engines: the protocol itself, and whole models."""

import functools
import itertools
import math
import operator
import random

import pytest
from random_models import holds, random_formula, seeds

import lpm
from lpm.logic.diagrams.engines import ENGINES, OxiddEngine, PyedaEngine

pytestmark = pytest.mark.parametrize("name", ENGINES)

OPERATORS = {"&": operator.and_, "|": operator.or_, "^": operator.xor}


@pytest.fixture
def engine(name):
    return OxiddEngine(1 << 14, 1 << 10) if name == "oxidd" else PyedaEngine()


def function_of(formula, engine, bits):
    if isinstance(formula, str):
        return bits[int(formula)]
    sign, *operands = formula[0], *(function_of(operand, engine, bits) for operand in formula[1:])
    if not isinstance(sign, int):
        return ~operands[0] if sign == "~" else functools.reduce(OPERATORS[sign], operands)
    reached = [engine.true] + [~engine.true] * sign
    for operand in operands:
        reached[1:] = [engine.ite(operand, fewer, same) for fewer, same in itertools.pairwise(reached)]
    return reached[sign]


@pytest.mark.parametrize("seed", seeds(15))
def test_an_export_is_the_reduced_ordered_diagram_of_the_functions(engine, seed):
    rng = random.Random(seed)
    formulas = [random_formula(rng, list("01234"), 4, negation=True) for _ in range(3)]
    nodes, roots = engine.export([function_of(formula, engine, engine.bits(5)) for formula in formulas])
    assert len(set(nodes)) == len(nodes)
    for number, (bit, low, high) in enumerate(nodes, start=2):
        assert low != high
        assert all(child < 2 or (child < number and nodes[child - 2][0] > bit) for child in (low, high))
    for values in itertools.product((0, 1), repeat=5):
        for formula, node in zip(formulas, roots, strict=True):
            while node > 1:
                node = nodes[node - 2][1 + values[nodes[node - 2][0]]]
            assert node == holds(formula, dict(zip("01234", values, strict=True)).get)


def test_constants_equality_and_the_top_bit(engine):
    a, b, c = engine.bits(3)
    assert engine.export([engine.true, ~engine.true, a & ~a]) == ([], [1, 0, 0])
    assert (~(a & b) == ~a | ~b, a & b == a | b) == (True, False)
    assert [engine.top_bit(function) for function in (c, ~b & c, (a & c) | (~a & c), a ^ c)] == [2, 1, 2, 0]


def test_more_bits_keep_the_earlier_ones(engine):
    first = engine.bits(2)
    assert list(engine.bits(40)[:2]) == list(first)
    assert engine.top_bit(engine.bits(40)[39]) == 39


def test_a_vote_is_binomial(name):
    system = lpm.loads("component x[20]: prob(0.5); Y = atleast(8, x)", engine=name).system()
    assert system.minimal_paths().by_size == {8: math.comb(20, 8)}
    assert system.minimal_cuts().by_size == {13: math.comb(20, 13)}
    assert system.reliability() == pytest.approx(sum(math.comb(20, k) for k in range(8, 21)) / 2**20)


def test_a_ring_cannot_feed_itself(name):
    text = "component g, a, b, c; x = a & (g | z); y = b & x; z = c & y; system z"
    assert list(lpm.loads(text, engine=name).system().minimal_paths()) == [("g", "a", "b", "c")]


def test_sets_are_counted_and_begun_without_listing_them(name):
    text = "component a[60], b[60]; Y = " + " & ".join(f"(a[{i}] | b[{i}])" for i in range(1, 61))
    paths = lpm.loads(text, engine=name).system().minimal_paths()
    assert paths.count == 2**60
    assert len(next(iter(paths))) == 60


def test_a_diagram_past_the_node_limit_is_refused(name):
    rng = random.Random(1)
    text = "component x[24]; Y = " + " | ".join(
        " & ".join(f"x[{i}]" for i in rng.sample(range(1, 25), 4)) for _ in range(60)
    )
    with pytest.raises(lpm.LimitError, match="--max-nodes 200"):
        lpm.loads(text, engine=name, max_nodes=200).system().minimal_paths()
