"""Figures given survival to an age."""

import math

import pytest
from scipy import special, stats

import lpm


def system(text):
    return lpm.loads(text).system()


@pytest.mark.parametrize("age", [0, 1, 30, 5000])
def test_a_parallel_pair_however_old(age):
    pair, left = system("component A, B: exp(1); S = A | B"), math.exp(-age)
    wanted = math.exp(-2) * (2 - left * math.exp(-2)) / (2 - left)
    assert pair.reliability(2, age=age) == pytest.approx(wanted, rel=1e-13)
    assert pair.reliability([2], age=age)[0] == pytest.approx(wanted, rel=1e-13)
    assert pair.mttf(age=age) == pytest.approx((2 - left / 2) / (2 - left), rel=1e-10)


@pytest.mark.parametrize("age", [0.5, 3, 1000])
def test_wear_far_into_its_tail(age):
    part = system("component A: weibull(shape = 2, scale = 1)")
    assert part.mttf(age=age) == pytest.approx(math.sqrt(math.pi) / 2 * special.erfcx(age), rel=1e-10)
    assert part.unreliability(1e-50, age=age) == pytest.approx(2e-50 * age, rel=1e-12, abs=0)


def test_a_heavy_tail():
    assert system("component A: survival(1/(1 + t)^3)").mttf(age=1e6) == pytest.approx((1 + 1e6) / 2, rel=1e-9)


def test_a_life_that_is_solved_numerically():
    pair = system("component A: standby(1, 1, 1, gamma(shape = 1.5, rate = 1))")
    total = stats.gamma(3)
    assert pair.reliability(1, age=40) == pytest.approx(total.sf(41) / total.sf(40), rel=1e-8)
    assert pair.unreliability(1e-12, age=4) == pytest.approx(1e-12 * total.pdf(4) / total.sf(4), rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("component A, B: exp(1); S = A & ~B", "come back"),
        ("component A, B: exp(1); y = A ^ B; component C: copy(y); system C", "come back"),
        ("component A: prob(0)", "does not survive"),
    ],
)
def test_survival_must_be_possible_and_mean_something(text, complaint):
    with pytest.raises(lpm.LpmError, match=complaint):
        system(text).reliability(1, age=1)
