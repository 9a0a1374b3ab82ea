"""Tests of counts, the causes that they name and their power, against SciPy and against the mistakes themselves."""

import math

import numpy as np
import pytest
from scipy import stats

from battery.counts.bias import bias_outcomes, low_values, rare_ends, worst_face
from battery.counts.causes import cause_of
from battery.counts.power import reach_of
from battery.outcome import Outcome
from battery.verdicts import corrections_of


def named(draws, low, high):
    values, counts = np.unique(np.asarray(draws) - low, return_counts=True)
    return cause_of(values, counts, high - low + 1, low, math.log(1e-6))


def test_p_values_are_binomial_tails():
    counts = np.array([80, 110, 140, 100, 95, 75])
    assert math.exp(worst_face(counts).log_p) == pytest.approx(12 * stats.binom.sf(139, 600, 1 / 6))
    assert math.exp(rare_ends(counts).log_p) == pytest.approx(stats.binom.cdf(155, 600, 1 / 3))
    # 8 and 32 favour two faces, and 16 and 64 four.
    assert math.exp(low_values(counts).log_p) == pytest.approx(2 * stats.binom.sf(429, 600, 2 / 3))
    loot = worst_face(np.array([690, 250, 60]), np.array([0.7, 0.28, 0.02]), ["common", "rare", "epic"].__getitem__)
    assert math.exp(loot.log_p) == pytest.approx(6 * stats.binom.sf(59, 1000, 0.02))
    assert loot.finding == "Values equal to epic occur 60 times where 20 would be expected."
    assert worst_face(np.array([5, 1]), np.array([1.0, 0.0])).log_p == -math.inf


@pytest.mark.parametrize(("size", "draws"), [(2, 50), (3, 40), (6, 600), (37, 100), (100, 5000)])
def test_fair_counts_are_rejected_no_more_often_than_they_should_be(size, draws):
    tables = np.random.default_rng(size).multinomial(draws, np.full(size, 1 / size), 600)
    small = np.array([[each.log_p <= math.log(0.05) for each in bias_outcomes(table)] for table in tables])
    assert small.sum(axis=0).max() <= stats.binom.isf(1e-4, 600, 0.05)


@pytest.mark.parametrize(
    ("make", "low", "high", "name", "words"),
    [
        (
            lambda r: r.integers(0, 2**16, 200_000) % 5001,
            0,
            5000,
            "modulo",
            "`% 5001` of a 16-bit word: those from 0 to 522",
        ),
        (lambda r: r.integers(0, 256, 3000) % 100 + 1, 1, 100, "modulo", "`% 100` of a byte: those from 1 to 56"),
        (lambda r: r.integers(0, 2**32, 5000) % 10**9, 0, 10**9 - 1, "modulo", "a 32-bit word"),
        (lambda r: r.integers(0, 10, 2000) % 6 + 1, 1, 6, "modulo", "a number below 10"),
        (lambda r: r.integers(0, 256, 5000) * 100 >> 8, 0, 99, "scaling", "scaling a byte to 100 values"),
        (lambda r: np.round(r.random(5000) * 9 + 1).astype(int), 1, 10, "rounding", "as from round(): 1 and 10"),
        (lambda r: r.integers(1, 7, (3000, 2)).sum(1), 2, 12, "dice", "--dist 2d6."),
        (lambda r: r.integers(1, 7, (400, 5)).sum(1), 7, 28, "dice", "--dist 5d6."),
        (lambda r: r.integers(1, 9, (900, 2)).sum(1) + 3, 5, 19, "dice", "--dist 2d8+3."),
    ],
)
def test_a_mistake_is_named(make, low, high, name, words):
    cause = named(make(np.random.default_rng(1)).clip(low, high), low, high)
    assert cause.name == name
    assert words in cause.finding


@pytest.mark.parametrize(
    "chances",
    [
        np.ones(37),
        np.array([2.0] + [1] * 36),
        np.array([0.5] + [1] * 9),
        np.array([0.2] + [1] * 8 + [0.2]),
        np.linspace(1.3, 0.7, 100),
        np.array([1.5] * 20 + [1] * 80),
        stats.norm.pdf(np.arange(40), 17.3, 4),
        stats.poisson.pmf(np.arange(20), 6),
    ],
)
def test_other_biases_are_not_given_those_names(chances):
    for seed in range(5):
        draws = np.random.default_rng(seed).choice(len(chances), 20_000, p=chances / chances.sum())
        assert named(draws, 0, len(chances) - 1) is None


@pytest.mark.parametrize(
    ("draws", "faces", "level"), [(100, 6, 2e-7), (20_000, 37, 0.01), (500, 2, 0.01), (3000, 10_000, 1e-7)]
)
def test_the_stated_power_is_that_of_the_test(draws, faces, level):
    def power(draws, excess):
        least = stats.binom.isf(level / 2 / (faces if faces > 2 else 1), draws, 1 / faces) + 1
        return stats.binom.sf(least - 1, draws, (1 + excess) / faces)

    reach = reach_of(draws, faces, level)
    assert power(draws, reach.excess * 0.9) < 0.9 <= power(draws, reach.excess)
    assert power(round(reach.draws_needed * 0.8), reach.finer) < 0.9 <= power(reach.draws_needed, reach.finer)


def test_no_power_is_claimed_where_nothing_can_be_caught():
    assert reach_of(10, 2, 1e-6) is None


@pytest.mark.parametrize("shares", [[0, 0, 0], [0.25, 0.15, 0, 0], [0.25, 0.05], [0.25] * 8 + [0]])
def test_the_shares_of_alpha_add_up_to_what_may_be_spent(shares):
    outcomes = [Outcome(1, 0, 0.0, "", share=share) for share in shares] + [Outcome(1, None, None, "", share=0.2)]
    assert np.exp(-np.array(corrections_of(outcomes, 0.5)[:-1])).sum() == pytest.approx(0.5)
