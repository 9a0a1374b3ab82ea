import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from battery.fit.checks.duplicates import Ties, expected_duplicates
from battery.fit.checks.scaling import _favoured_by_scaling
from battery.fit.precision import Precision
from battery.nulls.anderson import anderson_log_p
from battery.nulls.hypergeometric import hypergeometric
from battery.nulls.scores import mean_score_log_p


@pytest.mark.parametrize(("statistic", "p"), [(1.933, 0.10), (2.492, 0.05), (3.878, 0.01)])
def test_anderson_darling_has_the_tabled_points(statistic, p):
    assert math.exp(anderson_log_p(statistic)) == pytest.approx(p, rel=1e-3)


def test_anderson_darling_joins_its_asymptote():
    assert anderson_log_p(199.999) == pytest.approx(anderson_log_p(200.001), abs=0.01)


@given(st.integers(0, 300), st.integers(0, 300), st.integers(0, 300), st.integers(1, 300))
def test_hypergeometric_tails_agree_with_scipy(a, b, c, d):
    law = stats.hypergeom(a + b + c + d, a + b, a + c)
    expected = (law.logcdf(a), law.logsf(a - 1))
    assert hypergeometric(a, a + b, a + c, a + b + c + d) == pytest.approx(expected, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("depth", [1e-3, 1e-9])
def test_the_saddlepoint_agrees_with_the_exact_sum_of_a_skewed_score(depth):
    chances = stats.nbinom(0.3, 0.05).pmf(np.arange(120))
    chances /= chances.sum()
    total = np.ones(1)
    for _ in range(200):
        total = np.convolve(total, chances)
    beyond = np.cumsum(total[::-1])[::-1]
    at = np.argmax(beyond < depth)
    found = mean_score_log_p((at - 0.5) / 200, 200, np.arange(120.0), chances)
    assert found == pytest.approx(math.log(beyond[at]), abs=0.01)


def test_expected_duplicates_agree_with_enumeration():
    every = np.indices((5,) * 4).reshape(4, -1).T
    mean = np.mean([Ties.among(np.sort(row)).duplicates for row in every])
    assert expected_duplicates(np.array(4), np.array(0.2)) == pytest.approx(mean)


@given(st.integers(3, 2**44), st.sampled_from([2**16, 2**32, 2**31 - 1, 2**53]), st.data())
def test_favoured_values_are_those_with_an_extra_word(size, words, data):
    values = data.draw(st.lists(st.integers(0, size - 1), min_size=1))
    extra = [-(-(x + 1) * words // size) + (-x * words // size) > words // size for x in values]
    if words % size:
        assert _favoured_by_scaling(np.array(values, np.uint64), words % size, size).tolist() == extra


@given(st.floats(-6e4, 6e4), st.sampled_from([np.float16, np.float32]))
def test_a_cut_lies_midway_between_neighbouring_values(x, dtype):
    cut = Precision(np.dtype(dtype)).cut(np.array(x))
    below, above = (float(dtype(np.nextafter(cut, side))) for side in (-np.inf, np.inf))
    assert below < above
    assert cut == (below + above) / 2
