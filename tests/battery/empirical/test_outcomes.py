"""Dice, cards and PINs: laws that survive scaling, the tests of short samples, and what a verdict says of bias."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import battery
from battery.empirical.points.stretches import KeptEnds
from battery.engine.single_pass import Settings, run_suite
from battery.nulls.occupancy import distinct_chances, distinct_tails
from battery.suites.catalogue import find_suite
from benchmarks.outcome_detection import Outcomes, outcomes_of
from tests.battery.explaining.claims import Data, check_law, check_sentence, everything_said

SEARCHES = "lagged-sums,congruential-sums,doubling-differences,halves"


def rng(seed=0):
    return np.random.default_rng(seed)


def audited(values, low, high, **options):
    """With every law and figure checked against the values."""
    run = battery.audit(values, "quick", range=(low, high), threads=1, **options)
    data = Data(values, low, high)
    for result in run.results:
        if result.status == "fail" and result.detail.get("law"):
            check_law(result, data)
    for sentence in everything_said(run):
        check_sentence(sentence, data)
    return run


@pytest.mark.parametrize(
    ("generator", "size", "way", "count", "lags"),
    [
        ("glibc-random", 6, "%", 600, [31, 3]),
        ("glibc-random", 2, "scaled", 1500, [31, 3]),
        ("glibc-random", 2, "%", 1000, [31, 3]),
        ("glibc-random", 100, "scaled", 200, [31, 3]),
        ("lfib-55-24", 9, "%", 600, [55, 24]),  # a carry turns the first character almost half way round
        ("lfib-607-273", 10**6, "%", 2000, [607, 273]),
        ("ranlux24-base", 3, "scaled", 1000, [24, 10]),
        ("r250", 10, "scaled", 2000, [250, 147]),  # the doubled lags hold too
    ],
)
def test_a_lagged_generator_is_told_with_its_true_lags(generator, size, way, count, lags):
    run = audited(outcomes_of(generator, size, way, count, seed=11) + 1, 1, size, tests="lagged-sums")
    assert run.verdict == "fail"
    assert run.results[0].detail["lags"] == lags
    assert f"lags {lags[1]} and {lags[0]}" in run.findings[0]
    assert check_sentence(run.findings[0], Data(outcomes_of(generator, size, way, count, seed=11) + 1, 1, size))


def test_no_lag_is_quoted_that_was_counted_without_some_values():
    run = battery.audit(outcomes_of("glibc-random", 100, "scaled", 5000, 3), tests="lagged-sums,sparse-parity")
    assert len([result for result in run.results if result.status == "fail"]) > 1
    assert [sentence for sentence in everything_said(run) if "x[n-" in sentence] == run.findings


@pytest.mark.parametrize(
    ("generator", "size", "way", "count", "test", "verdict"),
    [
        ("minstd-48271", 37, "%", 1000, "congruential-sums", "fail"),
        ("minstd-48271", 10_000, "%", 1000, "congruential-sums", "fail"),
        ("minstd-48271", 10, "%", 60_000, "congruential-sums", "fail"),
        ("drand48", 52, "scaled", 2000, "doubling-differences", "fail"),
        ("r250", 7, "scaled", 1500, "halves", "fail"),
        ("xorshift32", 21, "scaled", 3000, "halves", "linear"),
        ("xorshift128", 6, "%", 400, "linear-complexity-parity", "linear"),
        ("xorshift128", 6, "scaled", 400, "linear-complexity-half", "linear"),
    ],
)
def test_other_laws_survive_too(generator, size, way, count, test, verdict):
    run = audited(outcomes_of(generator, size, way, count, seed=11) - 3, -3, size - 4, tests=test)
    assert run.verdict == verdict
    assert run.results[0].detail["law"]


def test_a_law_that_skipped_words_have_blurred_is_measured_and_not_named():
    words = outcomes_of("glibc-random", 128, "%", 30_000, seed=11)
    run = audited(words[words < 100], 0, 99, tests="lagged-sums")
    assert run.findings[0].startswith("The values depend on each other, though by no sharp rule: x[n] ")
    assert "lags" not in run.results[0].detail


def sticking(values):
    return values[np.maximum.accumulate(np.arange(len(values)) * (rng(1).random(len(values)) < 0.5))]


@pytest.mark.parametrize(
    "values",
    [
        rng().choice(7, 900, p=[0.7] + [0.05] * 6),
        sticking(rng().choice(7, 900, p=[0.4] + [0.1] * 6)),
        np.resize(rng().integers(0, 7, 40), 900),
        np.rint(3 + 3 * np.sin(np.arange(900) / 9.1)).astype(int),
    ],
    ids=["biased", "biased and sticky", "a cycle", "smooth"],
)
def test_other_flaws_are_not_blamed_on_a_generator(values):
    run = audited(values, 0, 6, tests=SEARCHES)
    assert run.verdict == "fail"
    assert [sentence for sentence in everything_said(run) if "obey" in sentence] == []


def test_the_searches_p_values_are_honest():
    """On so few values a search often has something to propose, and only its confirmation keeps it honest."""
    suite = find_suite("quick", SEARCHES)
    runs = (run_suite(Outcomes(rng(seed).integers(0, 9, 130), 9), suite, Settings(threads=1)) for seed in range(100))
    p_values = np.array([[result.p_value for result in judgement.results] for _, judgement in runs])
    assert np.count_nonzero(p_values < 1) > 100
    assert (p_values <= 0.1).sum(axis=0).max() <= stats.binom.isf(1e-4, 100, 0.1)


def longest_by_brute_force(values):
    runs = (itertools.groupby(values[lag:] == values[:-lag]) for lag in range(1, len(values)))
    return max(len(list(run)) for each in runs for same, run in each if same)


@pytest.mark.parametrize("size", [2, 6, 50])
def test_the_longest_stretch_is_that_of_brute_force_however_it_arrives(size):
    values = rng(size).integers(0, size, 300).astype(np.uint8)
    values[250:275] = values[31:56]
    ends = KeptEnds(size, 120)
    for piece in np.array_split(values, 7):
        ends.feed(piece)
    length, start, distance = ends.longest()
    assert length == longest_by_brute_force(values)
    assert np.array_equal(values[start : start + length], values[start + distance :][:length])


def test_the_chance_of_a_stretch_bounds_that_over_every_string():
    strings = np.array(list(itertools.product((0, 1), repeat=11)), np.uint8)
    lengths = np.array([longest_by_brute_force(each) for each in strings])
    ends = KeptEnds(2, 11)
    ends.feed(strings[0])
    for length in range(5, 11):
        assert np.mean(lengths >= length) <= math.exp(ends.log_p(length)) <= 6 * np.mean(lengths >= length)


@pytest.mark.parametrize(("size", "tail", "period"), [(2, 20_000, 9000), (6, 700, 50), (2**32, 600_000, 1000)])
def test_a_cycle_is_found_after_a_tail_that_it_does_not_outlast(size, tail, period):
    values = rng().integers(0, size, tail + period)
    values[tail - 1] = (values[-1] + 1) % size
    run = battery.audit(np.append(values, values[tail:]), range=(0, size - 1), tests="cycle")
    assert run.findings[0].startswith(f"The stream repeats with period {period:,} from position {tail:,} on")


def test_a_stretch_never_spans_the_values_that_were_not_kept():
    values = rng().integers(0, 256, 2**17 + 500, np.uint8)
    values[1000:1060] = np.append(values[70:100], values[500:530])  # what the two kept parts would spell, joined
    ends = KeptEnds(256, 100)
    ends.feed(values)
    length, start, distance = ends.longest()
    assert length == 30
    assert np.array_equal(values[start : start + length], values[start + distance :][:length])


def test_a_replayed_stretch_is_found():
    values = rng().integers(1, 7, 2300)
    values[2100:2130] = values[1400:1430]
    run = audited(values, 1, 6, tests="cycle")
    assert "700 places later" in run.findings[0]


@pytest.mark.parametrize(("size", "draws"), [(16, 16), (100, 40), (100, 500), (3000, 300)])
def test_the_tails_of_the_number_of_different_values_bound_the_exact_ones(size, draws):
    chances = distinct_chances(size, draws)[draws]
    for different in np.flatnonzero(chances > 1e-40):
        bounds = np.exp(distinct_tails(int(different), draws, size))
        exact = np.array([chances[: different + 1].sum(), chances[different:].sum()])
        assert (exact <= bounds * (1 + 1e-6)).all()
        assert (bounds <= 200 * exact).all()


def test_pins_that_never_repeat_are_found_where_they_fill_much_of_their_range():
    run = audited(rng().permutation(10**5)[:3000], 0, 10**5 - 1, tests="distinct-values,repeats")
    assert run.findings[0].startswith("None of the 3,000 values repeats another, where about 44.5 would")


@pytest.mark.parametrize(
    ("a", "c", "m", "count"), [(48271, 0, 2**31 - 1, 8), (1664525, 1013904223, 2**32, 10), (75, 74, 2**16 + 1, 14)]
)
def test_a_handful_of_values_give_away_an_lcg(a, c, m, count):
    for seed in range(2, 12):
        values = list(itertools.accumulate(range(count), lambda x, _: (a * x + c) % m, initial=seed * 4999))[1:]
        run = audited(np.array(values), 0, m - 1, tests="lcg-recovery")
        assert f"m = {m})" in run.findings[0]


def test_a_heavy_pocket_is_caught_with_a_large_part_of_alpha():
    counts = np.full(37, 538)
    counts[17] = 632  # 4 standard errors, which 1/60 of alpha would pass
    run = battery.audit(rng().permutation(np.repeat(np.arange(37), counts)), "quick", alpha=0.05, range=(0, 36))
    assert run.findings == ["Values equal to 17 occur 632 times where 541 would be expected: the values are uneven."]
    assert run.evidence["counts"]["observed"] == counts.tolist()


def test_an_end_that_inference_added_is_not_held_against_the_values():
    values = rng().integers(1, 100, 1300)
    tests = {"tests": "equidistribution,distinct-values", "alpha": 0.05}
    inferred = battery.audit(values, **tests)
    assert inferred.range in ([0, 99], [1, 100])
    assert inferred.verdict == "pass"
    assert battery.audit(values, range=(1, 100), **tests).verdict == "fail"


def test_a_pass_states_the_bias_that_the_run_catches_nine_times_in_ten():
    run = battery.audit(rng().integers(1, 7, 120), range=(1, 6), alpha=0.01)
    excess = run.evidence["reach"]["excess"]
    assert f"one value {excess:.0%} too likely would have been caught 9 times in 10" in " ".join(run.notes)
    sixes = int(stats.binom.ppf(0.1, 120, (1 + excess) / 6))
    for count, status in ((sixes, "fail"), (sixes - 3, "pass")):
        rolls = rng().permutation(np.append(np.full(count, 6), np.arange(120 - count) % 5 + 1))
        results = battery.audit(rolls, range=(1, 6), alpha=0.01).results
        assert next(each.status for each in results if each.test == "equidistribution-face") == status


def test_raw_words_share_alpha_equally():
    run = battery.audit(rng().integers(0, 2**32, 500), "quick", bits=32, alpha=0.5)
    tested = [each for each in run.results if each.status != "skipped" and not each.test.startswith("cycle-low")]
    _, judgement = run_suite(Outcomes(rng().integers(0, 2**32, 500), 2**32), find_suite("quick"), Settings(threads=1))
    assert [judgement.shares[each.test] for each in tested] == pytest.approx(
        [0.95 / len(tested)] * len(tested), rel=1e-4
    )
    assert "in the lower half of the range would have been caught" in " ".join(run.notes)


@pytest.mark.parametrize(
    "values",
    [np.append(rng().integers(1, 7, (150, 2)).sum(1), 0), np.sort(rng().integers(1, 7, (2000, 4)))[:, 1:].sum(1)],
    ids=["2d6 and a stray 0", "the best 3 of 4 dice"],
)
def test_a_heap_that_no_usual_dice_fit_is_described_and_the_user_asked_for_its_chances(values, tmp_path):
    np.savetxt(path := tmp_path / "rolls.txt", values, fmt="%d")
    run = battery.audit(path, "quick", tests="equidistribution", alpha=0.001)
    assert "dice" not in run.findings[0]
    assert run.advice == ["If the values should not be equally likely, state their chances with --dist."]
