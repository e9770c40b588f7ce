"""The gamma and normal laws against SciPy."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from lpm.laws.gamma import GammaLife
from lpm.laws.normal import NormalLife

LIVES = [
    (GammaLife(Fraction(5, 2), Fraction(1, 100)), stats.gamma(2.5, scale=100)),
    (GammaLife(Fraction(1, 4), Fraction(3)), stats.gamma(0.25, scale=1 / 3)),
    (GammaLife(Fraction(900), Fraction(1)), stats.gamma(900)),
    (NormalLife(Fraction(10), Fraction(4)), stats.truncnorm(-2.5, np.inf, 10, 4)),
    (NormalLife(Fraction(0), Fraction(4)), stats.halfnorm(0, 4)),
    (NormalLife(Fraction(1000), Fraction(5)), stats.norm(1000, 5)),
]


@pytest.mark.parametrize(("life", "known"), LIVES)
def test_values_are_scipys(life, known):
    times = np.array([*known.ppf([1e-4, 0.01, 0.3, 0.9]), known.isf(1e-12)])
    wanted = np.array([known.cdf(times), known.sf(times), known.pdf(times)])
    assert np.array(life.over(times)) == pytest.approx(wanted, rel=1e-9, abs=0)
    precise = np.array([[float(value) for value in life.precise(Fraction(time))] for time in times])
    assert pytest.approx(wanted, rel=1e-9, abs=0) == precise.T
    assert known.sf(max(life.landmarks())) < 1e-30


def test_a_normal_law_keeps_the_digits_of_an_early_failure():
    life, known = LIVES[3]
    assert life.over(np.array([1e-30])).fails[0] == pytest.approx(1e-30 * known.pdf(0), rel=1e-13, abs=0)
    assert life.at(1e-30)[0] == pytest.approx(1e-30 * known.pdf(0), rel=1e-13, abs=0)
