"""Each case against its target by SciPy's tests alone, so that no fault is shared with the project's checker."""

import itertools

import numpy as np
import pytest
from scipy import stats

from generators.samplers.catalogue import cases
from generators.samplers.laws import MixedLaw, VectorLaw

N = 20_000


def scalar_p_values(x, law):
    """Of the fit, and of the independence of neighbours."""
    atoms = x.dtype.kind == "i" or isinstance(law, MixedLaw)
    below, at = law.cdf(x - 1e-9 * atoms), law.cdf(x)
    u = below + (at - below) * np.random.default_rng(0).random(len(x))
    pairs = np.histogram2d(u[:-1:2], u[1::2], 8, [(0, 1)] * 2)[0]
    repeats = 0 if atoms else len(x) - len(np.unique(x))
    return [stats.kstest(u, "uniform").pvalue, stats.chisquare(pairs.ravel()).pvalue, float(repeats == 0)]


def p_values(case, x):
    if case.shape == "permutation":
        orders = itertools.permutations(range(case.target))
        counts = [(x == order).all(axis=1).sum() for order in orders]
        assert sum(counts) == len(x)
        return [stats.chisquare(counts).pvalue]
    if case.shape == "process":
        assert not x[:, 0].any()
        return scalar_p_values(np.diff(x[:2000]).ravel(), case.target)
    if isinstance(case.target, VectorLaw):
        scores = stats.norm.ppf([law.cdf(column) for law, column in zip(case.target.marginals, x.T, strict=True)])
        independent = np.linalg.solve(np.linalg.cholesky(case.target.correlation), scores)
        return scalar_p_values(independent.T.ravel(), stats.norm())
    return scalar_p_values(x, case.target)


@pytest.mark.parametrize("name", cases())
def test_sound_cases_fit_their_targets_and_known_bad_ones_do_not(name):
    case = cases()[name]
    assert (min(p_values(case, case.draw(np.random.default_rng(1), N))) < 1e-6) == case.known_bad


@pytest.mark.parametrize("name", cases())
def test_draws_have_the_size_asked_for_and_depend_on_the_generator_alone(name):
    case = cases()[name]
    for size in (0, 1, 7):
        first = case.draw(np.random.default_rng(2), size)
        assert len(first) == size
        assert np.array_equal(first, case.draw(np.random.default_rng(2), size))
