"""A short, seeded run of benchmarks/calibration.py."""

import numpy as np
import pytest
from scipy import stats

from battery.empirical.patterns import word_gap
from benchmarks import calibration


@pytest.fixture(scope="module")
def collected():
    cases = calibration.cases([("quick", 100, 110), ("quick", 1000, 110), ("quick", 30_000, 44), ("quick", 2**20, 22)])
    return calibration.collect(cases, map(calibration.run_case, cases))


def test_sound_streams_pass_with_honest_p_values(collected):
    assert all(key.endswith(": pass") for key in collected.verdicts)
    assert collected.complaints() == []
    by_test = collected.grouped(1)
    for test in ("correlation", "serial-2d", "serial-3d", "hamming-xor-1"):
        assert stats.kstest(by_test[test,], "uniform").pvalue > 1e-4, test


def test_the_check_notices_p_values_that_are_too_small():
    skewed = calibration.Collected()
    skewed.p_values["family", "test", "8 bits", "1,000 values"] = list(np.linspace(0, 1, 300) ** 2)
    assert skewed.complaints()


def test_the_word_gap_null_has_no_bias_after_a_tebibyte():
    """Counts that follow the geometric law exactly stand in for 2^39 words, and must be just what is expected."""
    ages = word_gap.WordGap().start(2**16)
    ages.feed(np.random.default_rng(0).integers(0, 2**16, 2**21, dtype=np.uint16))
    at_least = (1 - 2.0**-16) ** (word_gap._STARTS - 1)
    ages.counts[1:] += np.rint(2**39 * -np.diff(at_least, append=0)).astype(np.int64)
    ages.n += 2**39
    expected = ages._expected()
    assert np.abs((ages.counts[1:] - expected) / np.sqrt(expected)).max() < 0.05
