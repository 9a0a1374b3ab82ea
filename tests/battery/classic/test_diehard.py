import functools
import shutil
import subprocess
import sys

import numpy as np
import pytest

import battery
from battery.suites.diehard import build

N = 2**21 + 16
ROWS = {row.name: row for row in build().rows}


@functools.cache
def sound():
    return np.random.default_rng(0).integers(0, 2**32, N, np.uint32)


def echoing(lag, every, mask=2**32 - 1):
    """In every so many words, some bits are those of an earlier word."""
    words = sound().copy()
    places = np.arange(lag, N, every)
    words[places] ^= (words[places] ^ words[places - lag]) & mask
    return words


def with_rising_stretches():
    words = sound().copy().reshape(-1, 8)
    words[::20, :4].sort(axis=1)
    return words.ravel()


def skewed(power):
    return ((sound() / 2**32) ** power * 2**32).astype(np.uint32)


FLAWS = {
    "birthdays": (lambda: sound() & ~np.uint32(1), "In bits 0 to 23"),
    "operm5": (with_rising_stretches, "ranked 1 2 3 4 5"),
    "rank-31x31": (lambda: echoing(20, 200), "31 x 31"),
    "rank-32x32": (lambda: echoing(20, 200), "32 x 32"),
    "rank-6x8": (lambda: echoing(2, 100, 0xFF00), "In bits 8 to 15"),
    "bitstream": (lambda: echoing(1, 200), "repeat too often"),
    "opso": (lambda: echoing(1, 50, 0x3FF << 3), "In bits 3 to 12"),
    "oqso": (lambda: echoing(3, 20, 0x1F << 27), "In bits 27 to 31"),
    "dna": (lambda: echoing(9, 10, 0b1100), "In bits 2 to 3"),
    "count-the-1s-stream": (lambda: echoing(1, 30), "the next has"),
    "count-the-1s-byte": (lambda: echoing(4, 10, 0xFF), "In bits 0 to 7"),
    "parking-lot": (lambda: skewed(1.3), "crowd together"),
    "minimum-distance": (lambda: sound() & 0xFFF00000, "come too close"),
    "3d-spheres": (lambda: sound() & 0xFF800000 & ~np.uint32(2**24), "come too close"),
    "squeeze": (lambda: skewed(1.02), "squeeze"),
    "overlapping-sums": (lambda: echoing(100, 7), "resemble those 100 places before"),
    "runs": (with_rising_stretches, "length of a run"),
    "craps": (lambda: echoing(1, 10), "craps"),
    "gcd": (lambda: echoing(1, 20, 1), "greatest common divisor"),
}


@pytest.mark.parametrize("name", ROWS)
def test_each_test_catches_its_flaw_and_names_it(name):
    flawed, words = FLAWS[name]
    assert words in " ".join(battery.audit(flawed(), "diehard", bits=32, tests=name).findings)


@pytest.mark.parametrize("name", ROWS)
def test_p_values_are_nearly_uniform_on_sound_words(name):
    """Each p-value comes from the least data that the test accepts, and from one position of its bits."""
    test, rng = ROWS[name].test, np.random.default_rng(1)
    size = 2 ** (test.window or 32)
    words = test.length * getattr(test, "fewest_samples", 1)
    logs = []
    for _ in range(min(300, 80_000_000 // words)):
        accumulator = test.start(size)
        accumulator.feed(rng.integers(0, size, words, np.uint32))
        logs.append([each.log_p for each in accumulator.outcomes()])
    # -log p has mean and deviation 1; a discrete statistic falls a little short.
    margin = 3.5 / np.sqrt(len(logs))
    assert np.all(-np.mean(logs, axis=0) < 1 + margin)
    assert np.all(-np.mean(logs, axis=0) > 0.9 - margin)


def test_randu_fails_in_its_own_31_bits():
    failed = {each.test for each in battery.audit("randu", "diehard").results if each.status == "fail"}
    assert {"birthdays", "operm5", "opso", "oqso", "dna", "3d-spheres", "gcd-steps"} <= failed


@pytest.mark.parametrize("name", ["pcg64", "chacha20"])
def test_controls_pass_every_test(name):
    run = battery.audit(name, "diehard")
    assert [each.status for each in run.results] == ["pass"] * 24
    assert run.stopped == "every test had enough"


@pytest.mark.parametrize(("low", "high"), [(1, 6), (0, 2**15 - 1), (0, 2**24 - 1), (1, 2**31 - 2), (0, 2**53 - 1)])
def test_a_sound_source_of_any_range_passes(low, high):
    run = battery.audit(np.random.default_rng(2).integers(low, high + 1, N), "diehard", range=(low, high))
    assert run.verdict == "pass"
    assert sum(each.status == "pass" for each in run.results) >= 19


def test_repeats_multiply_the_data():
    assert battery.audit("pcg64", "diehard(repeats=3)", tests="parking-lot").results[0].n == 3 * 10 * 24_000


def test_a_short_source_skips_what_it_cannot_feed():
    results = {each.test: each for each in battery.audit(sound()[:30_000], "diehard").results}
    assert results["parking-lot"].status == "pass"
    assert (results["opso"].status, results["opso"].detail["needs_values"]) == ("skipped", 2**21 + 1)


@pytest.mark.parametrize("word", [0, 2**31, 2**32 - 1])
def test_a_constant_fails(word):
    run = battery.audit(np.full(N, word, np.uint32), "diehard", bits=32)
    assert run.verdict == "fail"
    run.to_json()


@pytest.mark.parametrize("repeats", ["0", "1001", "2.5"])
def test_bad_repeats_are_refused(repeats):
    with pytest.raises(battery.InputError, match="repeats is a whole number from 1 to 1,000"):
        battery.audit("pcg64", f"diehard(repeats={repeats})")


@pytest.mark.skipif(not shutil.which("dieharder"), reason="dieharder is not installed")
def test_emit_feeds_dieharder():
    with subprocess.Popen([sys.executable, "-m", "battery", "emit", "xorshift32"], stdout=subprocess.PIPE) as emit:
        command = ["dieharder", "-g", "200", "-d", "2", "-p", "20", "-t", "2000"]
        report = subprocess.run(command, stdin=emit.stdout, capture_output=True, text=True, check=True).stdout
        emit.stdout.close()
    assert "FAILED" in report  # its 32 x 32 matrices always have full rank
    assert emit.returncode == 0
