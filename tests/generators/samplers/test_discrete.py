import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from generators import GeneratorError
from generators.samplers import discrete
from generators.samplers.composition import mixture


def test_bernoulli_is_the_floor_of_u_plus_theta():
    assert discrete.bernoulli(1 / 4).quantile(0.5) == 0
    assert discrete.bernoulli(3 / 4).quantile(0.5) == 1
    assert discrete.bernoulli(1).quantile(1 - 2**-53) == 1


@given(st.integers(1, 2**53))
def test_integers_reach_both_ends_and_no_further(k):
    low, high = discrete.integers(k).quantile(np.array([2.0**-54, 1 - 2**-53]))
    assert (low, high) == (1, k)


def test_unbiased_integers_are_even_where_a_quarter_of_the_words_are_left_over():
    sampler = discrete.unbiased_integers(3 * 2**61)
    x = sampler(np.random.default_rng(0), 30_000)
    assert stats.chisquare(np.bincount((x - 1) // 2**61)).pvalue > 1e-6
    assert stats.chisquare(np.bincount(x % 3)).pvalue > 1e-6
    assert sampler.acceptance.theoretical == pytest.approx(0.75)
    assert discrete.unbiased_integers(1)(np.random.default_rng(0), 3).tolist() == [1, 1, 1]


def test_a_table_gives_the_first_value_that_reaches_u():
    sampler = discrete.table([0, 0.25, 0, 0.75, 0], list("abcde"))
    assert sampler.quantile(np.array([0, 0.25, 0.26, 1])).tolist() == list("bbdd")


@given(st.lists(st.integers(0, 1000), min_size=1, max_size=40).filter(any))
def test_the_alias_table_holds_exactly_the_probabilities(counts):
    p = np.array(counts) / sum(counts)
    sampler = discrete.Alias(p)
    implied = (sampler.keep + np.bincount(sampler.alias, 1 - sampler.keep, len(p))) / len(p)
    assert implied == pytest.approx(p, abs=1e-12)
    assert not implied[p == 0].any()


@pytest.mark.parametrize("mean", [0, 1e-9, 0.5, 4, 745, 746, 1000.5, 1e6])
def test_poisson_matches_scipy_where_exp_underflows_too(mean):
    u = np.concatenate([[1e-15, 1 - 1e-7], np.random.default_rng(0).random(200)])
    assert np.array_equal(discrete.poisson(mean).quantile(u), stats.poisson(mean).ppf(u))


def test_fisher_yates_reaches_each_order_once_and_swapping_with_any_does_not():
    fair = discrete.swapped(3, np.array([2, 1]), np.array([*itertools.product(range(3), range(2))]))
    assert sorted(map(tuple, fair)) == [*itertools.permutations(range(3))]
    naive = discrete.swapped(3, np.arange(3), np.array([*itertools.product(range(3), repeat=3)]))
    assert sorted(Counter(map(tuple, naive)).values()) == [4, 4, 4, 5, 5, 5]


def test_a_mixture_keeps_the_order_in_which_components_were_chosen():
    constants = [lambda rng, size, value=value: np.full(size, value) for value in range(3)]
    weights = [0.5, 0, 0.5]
    drawn = mixture(weights, constants)(np.random.default_rng(1), 99)
    assert np.array_equal(drawn, discrete.table(weights)(np.random.default_rng(1), 99))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: discrete.table([0.5, 0.4]), "add up to 0.9"),
        (lambda: discrete.Alias([1.5, -0.5]), "none negative"),
        (lambda: discrete.Alias([float("nan")]), "NaN"),
        (lambda: discrete.table([1], [1, 2]), "as many values"),
        (lambda: discrete.bernoulli(1.1), "from 0 to 1"),
        (lambda: discrete.integers(0), "k must be"),
        (lambda: discrete.poisson(-1), "mean must be"),
        (lambda: discrete.fisher_yates(2.5), "k must be"),
        (lambda: mixture([0.5, 0.5], [discrete.integers(2)]), "as many samplers"),
    ],
)
def test_bad_parameters_are_refused(mistake, message):
    with pytest.raises(GeneratorError, match=message):
        mistake()
