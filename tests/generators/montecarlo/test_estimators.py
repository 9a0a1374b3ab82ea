import math

import numpy as np
import pytest
from scipy import stats

from generators import GeneratorError
from generators import montecarlo as mc
from generators.samplers import inversion
from generators.samplers.normal import box_muller


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("antithetic", [False, True])
@pytest.mark.parametrize(
    ("function", "low", "high", "exact"),
    [
        (np.exp, 0, 1, math.e - 1),
        (lambda x: x**2, -2, 3, 35 / 3),
        (lambda x: x / (1 + x * x) ** 2, 0, math.inf, 1 / 2),
        (np.exp, -math.inf, 1, math.e),
        (lambda x: np.exp(-((x - 1) ** 2)), -math.inf, math.inf, math.sqrt(math.pi)),
    ],
)
def test_integrals_match_closed_forms(rng, function, low, high, exact, antithetic):
    estimate = mc.integrate(function, rng, 100_000, low, high, antithetic=antithetic)
    assert abs(estimate.value - exact) < 4 * estimate.standard_error < 0.03 * exact


def test_the_standard_error_is_exact_across_blocks_and_far_from_zero(rng):
    terms = 1e9 + np.random.default_rng(0).random(150_000)
    estimate = mc.expectation(lambda u: 1e9 + u, inversion.uniform(), rng, len(terms))
    assert (estimate.value, estimate.standard_error) == pytest.approx((terms.mean(), stats.sem(terms)), rel=1e-7)


def test_the_hit_rate_is_a_quarter_of_pi(rng):
    estimate, p = mc.estimate_pi(rng, 200_000), math.pi / 4
    assert estimate.standard_error == pytest.approx(4 * math.sqrt(p * (1 - p) / 200_000), rel=0.01)
    assert abs(estimate.value - math.pi) < 4 * estimate.standard_error


def test_antithetic_pairs_share_a_law_and_are_negatively_correlated(rng):
    pairs = mc.antithetic_pairs(inversion.exponential().quantile)(rng, 100_000)
    assert stats.kstest(pairs, "expon").pvalue.min() > 1e-6
    assert np.corrcoef(pairs.T)[0, 1] == pytest.approx(1 - math.pi**2 / 6, abs=0.01)


def test_antithetic_pairs_lower_the_variance_for_the_same_work(rng):
    plain, paired = (mc.integrate(np.exp, rng, 100_000, antithetic=flag).standard_error for flag in (False, True))
    variance, covariance = (math.e**2 - 1) / 2 - (math.e - 1) ** 2, math.e - (math.e - 1) ** 2
    assert (paired / plain) ** 2 == pytest.approx(1 + covariance / variance, rel=0.03)


def test_critical_values():
    assert mc.critical_value() == pytest.approx(1.96, abs=0.005)
    assert mc.critical_value(method="chebyshev") == pytest.approx(4.47, abs=0.005)
    assert mc.critical_value(simultaneous=5) == pytest.approx(2.576, abs=0.0005)
    assert mc.Estimate(1, 0.1, 100).interval(method="chebyshev", simultaneous=5) == pytest.approx((0, 2))


def test_intervals_cover_as_often_as_they_claim(rng):
    intervals = [mc.integrate(np.exp, rng, 400).interval() for _ in range(1000)]
    assert stats.binomtest(sum(low < math.e - 1 < high for low, high in intervals), 1000, 0.95).pvalue > 1e-4


def test_importance_sampling_reaches_a_rare_event(rng):
    estimate = mc.importance_sampling(
        lambda x: x > 6, lambda x: 18 - 6 * x, lambda rng, size: 6 + box_muller(rng, size), rng, 50_000, exact=True
    )
    assert abs(estimate.value - stats.norm.sf(6)) < 4 * estimate.standard_error < 0.1 * estimate.value


def test_normalised_weights_need_no_constant(rng):
    estimate = mc.importance_sampling(
        lambda x: x, lambda x: 5000 + x, box_muller, rng, 200_000
    )  # the target is N(1, 1)
    assert estimate.standard_error == pytest.approx(math.sqrt(2 * math.e / 200_000), rel=0.15)
    assert abs(estimate.value - 1) < 4 * estimate.standard_error
    assert estimate.effective_size == pytest.approx(200_000 / math.e, rel=0.05)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda rng: mc.estimate_pi(rng, 1), "n must be"),
        (lambda rng: mc.integrate(np.exp, rng, 10, 1, 0), "below high"),
        (lambda rng: mc.integrate(math.exp, rng, 10), "must take an array"),
        (lambda rng: mc.integrate(lambda x: x * np.nan, rng, 10), "is NaN"),
        (lambda rng: mc.critical_value(95), "confidence"),
        (lambda rng: mc.critical_value(method="t"), "method"),
    ],
)
def test_bad_parameters_are_refused(rng, mistake, message):
    with pytest.raises(GeneratorError, match=message):
        mistake(rng)
