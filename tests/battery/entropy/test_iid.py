import bz2
import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import battery
from battery.entropy.course import Course
from battery.entropy.iid import counts, permutation
from battery.entropy.iid.bzip2_size import compressed_size
from battery.entropy.iid.orderings import STATISTICS, Ordering


def test_shuffles_are_equally_likely():
    ordering = Ordering(np.arange(4, dtype=np.uint8), 1.5, False)
    seeds = np.random.SeedSequence(1).generate_state(6000, np.uint64).tolist()
    seen = Counter(ordering.shuffled(seed).samples.tobytes() for seed in seeds)
    assert len(seen) == 24
    assert stats.chisquare(list(seen.values())).pvalue > 1e-4


@given(st.lists(st.tuples(st.booleans(), st.integers(1, 70)), min_size=1, max_size=6))
def test_the_longest_run_is_found(runs):
    values = [value for value, length in runs for _ in range(length)]
    longest = max(len(list(group)) for _, group in itertools.groupby(values))
    assert STATISTICS["longest-median-run"][0](Ordering(np.array(values, np.uint8), 0.5, True)) == longest


@pytest.mark.parametrize(("alphabet", "count"), [(6, 5000), (64, 5000), (128, 6000)])
def test_the_independence_test_is_calibrated_where_pairs_are_pooled(alphabet, count):
    """With the standard's degrees of freedom, the last would nearly always give a p-value below 0.05."""
    rng = np.random.default_rng(1)
    draws = (rng.integers(alphabet, size=count, dtype=np.uint8) for _ in range(150))
    assert stats.kstest([np.exp(counts.independence(each, alphabet).log_p) for each in draws], "uniform").pvalue > 1e-3


@pytest.mark.parametrize("count", [1, 100, 400, 900, 5000, 30_000, 260_000])
def test_the_compressed_size_is_bzip2s(count):
    rng = np.random.default_rng(count)
    for drawn in (
        rng.integers(256, size=count),
        rng.geometric(0.3, count),
        rng.random(count) < 0.3,
        np.arange(count) % 9,
    ):
        samples = drawn[: None if drawn.max() != 8 else 5000].astype(np.uint8)
        assert compressed_size(samples) == len(bz2.compress(" ".join(map(str, samples.tolist())).encode(), 5))


def test_stopping_early_seldom_passes_a_statistic_on_the_standards_border():
    chances = [stats.binom.sf(reached, shuffles, 0.0005) for reached, shuffles in enumerate(permutation.PASSING[:-1])]
    assert max(chances) < 0.005


def test_a_run_repeats_whatever_the_threads(synthetic):
    def results(**options):
        return battery.assess_entropy(*synthetic("dice"), iid=True, **options).results

    assert results(threads=1) == results(threads=3)
    assert results(seed=5) != results(seed=6)


@pytest.mark.parametrize("name", ["sticky", "walk", "period", "stuck"])
def test_dependent_samples_get_no_iid_figure(name, synthetic):
    run = battery.assess_entropy(*synthetic(name), iid=True)
    assert run.verdict == "fail"
    assert run.entropy["iid"]["min_entropy"] is None
    assert run.entropy["min_entropy"] == battery.assess_entropy(*synthetic(name)).entropy["min_entropy"]
    assert "no figure as independent" in run.findings[0]


def test_a_lag_that_only_shuffling_shows_is_named():
    rng = np.random.default_rng(2)
    samples = rng.integers(64, size=40_000, dtype=np.uint8)
    places = np.flatnonzero(rng.random(len(samples) - 16) < 0.02)
    samples[places + 16] = samples[places]
    run = battery.assess_entropy(samples, iid=True)
    assert [result.test for result in run.results if result.status == "fail"] == ["periodicity-16"]
    assert "matches at lag 16" in run.findings[0]


def test_bits_too_sparse_to_test_get_no_iid_figure(synthetic):
    run = battery.assess_entropy(*synthetic("sparse"), iid=True)
    assert run.entropy["iid"] == {"passed": False, "min_entropy": None, "seed": 1}
    assert "too common for the test independence" in run.findings[0]
    assert run.verdict == "inconclusive"  # they are IID, and no test says otherwise
    assert run.entropy["min_entropy"] == battery.assess_entropy(*synthetic("sparse")).entropy["min_entropy"]


def test_a_drift_that_the_other_tests_miss_is_the_test_that_fails(synthetic, monkeypatch):
    monkeypatch.setattr(Course, "drift", lambda course, period: ["The samples drift."])
    run = battery.assess_entropy(*synthetic("dice"), iid=True)
    assert [(each.test, each.finding) for each in run.results if each.status == "fail"] == [
        ("drift", "The samples drift.")
    ]
    assert (run.verdict, run.entropy["track"]) == ("fail", "non-iid")
