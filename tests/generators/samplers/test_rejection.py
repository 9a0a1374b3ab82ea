import math

import numpy as np
import pytest
from scipy import stats

from generators import GeneratorError, create
from generators.samplers import examples, inversion
from generators.samplers.adaptive import AdaptiveRejection
from generators.samplers.catalogue import cases
from generators.samplers.rejection import Rejection, rectangle


def test_the_worked_beta_example():
    sampler, _ = examples.rejection_beta()
    assert sampler.ratio(np.array([0.37]))[0] == pytest.approx(0.877202, abs=5e-7)
    first, second = np.random.default_rng(3).random((50, 2)).T
    kept = first[second <= 256 / 27 * first * (1 - first) ** 3]
    assert np.array_equal(sampler(np.random.default_rng(3), 5), kept[:5])


@pytest.mark.parametrize(
    ("name", "probability"),
    [
        ("rejection-beta", 64 / 135),
        ("rejection-gamma", 1 / 1.2573),
        ("rejection-normal", 1 / 1.3155),
        ("rejection-rectangle", 1 / 2.0736),
        ("rejection-discrete", 1 / 1.2),
        ("polar", math.pi / 4),
    ],
)
def test_measured_acceptance_agrees_with_theory(name, probability):
    case = cases()[name]
    assert case.acceptance is None
    case.draw(np.random.default_rng(0), 100_000)
    assert case.acceptance["theoretical"] == pytest.approx(probability, rel=1e-4)
    assert case.acceptance["measured"] == pytest.approx(probability, abs=0.006)


def test_a_rectangle_accepts_one_over_its_area():
    assert rectangle(lambda x: x / 8, 0, 4, height=0.5).probability == 1 / (0.5 * 4)


def test_a_bound_that_is_too_small_is_an_error():
    with pytest.raises(GeneratorError, match=r"too small: at 0\.2\d+ it must be at least 2\.109"):
        Rejection(stats.beta(2, 4).pdf, inversion.uniform(), np.ones_like, bound=2)


def test_a_bound_that_fails_only_on_a_narrow_spike_is_an_error_when_a_proposal_lands_there():
    sampler = rectangle(lambda x: np.where(abs(x - 0.5) < 1e-5, 9, 1), 0, 1, height=1.1)
    with pytest.raises(GeneratorError, match="too small"):
        sampler(np.random.default_rng(0), 10**6)


@pytest.mark.parametrize("name", ["rejection-beta", "polar"])
def test_a_stuck_generator_is_an_error_and_no_hang(name):
    stuck = create("lcg(m=2^32, a=2, c=1)").as_numpy()  # ends just below 1
    with pytest.raises(GeneratorError, match="in a row were rejected"):
        cases()[name].draw(stuck, 1000)


@pytest.mark.parametrize(
    ("sampler", "law"),
    [
        (AdaptiveRejection(stats.norm.logpdf, lambda x: -x, [-30, 0.1]), stats.norm()),
        (AdaptiveRejection(lambda x: -x, lambda x: -1, [1, 2], low=0), stats.expon()),
        (AdaptiveRejection(lambda x: 0, lambda x: 0, [0.5], 0, 1), stats.uniform()),
        (AdaptiveRejection(stats.beta(2, 4).logpdf, lambda x: 1 / x - 3 / (1 - x), [0.25], 0, 1), stats.beta(2, 4)),
    ],
)
def test_adaptive_rejection_draws_the_target_and_learns_it(sampler, law):
    assert stats.kstest(sampler(np.random.default_rng(0), 50_000), law.cdf).pvalue > 1e-6
    assert sampler.acceptance.measured > 0.98
    assert sampler.acceptance.measured == pytest.approx(sampler.acceptance.theoretical, abs=0.003)


def test_adaptive_rejection_refuses_what_it_cannot_bound():
    with pytest.raises(GeneratorError, match="not log-concave"):
        AdaptiveRejection(stats.cauchy.logpdf, lambda x: -2 * x / (1 + x * x), [-1, 1])(np.random.default_rng(0), 999)
    with pytest.raises(GeneratorError, match="each side of the mode"):
        AdaptiveRejection(stats.norm.logpdf, lambda x: -x, [1, 2])
