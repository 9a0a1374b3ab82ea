"""The kernels against plain Python, and the nulls against brute force and published values."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Polynomial
from scipy.spatial.distance import pdist

from battery.classic.diehard import birthdays, closest_pair, craps, missing_words, permutations, squeeze
from battery.classic.diehard.count_the_ones import OnesInByte
from battery.classic.diehard.designs import Place
from battery.classic.diehard.gcd import Gcd
from battery.classic.diehard.parking_lot import ParkingLot
from battery.nulls.euclid import step_chances

SEEDS = st.integers(0, 2**32)
WHOLE = Place(2**32, 0)


def words(seed, shape, size=2**32):
    return np.random.default_rng(seed).integers(0, size, shape, np.uint32)


def counted(test, samples, place=WHOLE):
    counts = np.zeros(test.cells, np.int64)
    test.count(samples, place, counts)
    return counts


def test_birthday_chances_are_knuths():
    exact = [0.368801577, 0.369035243, 0.183471182, 0.078691997]
    assert birthdays.repeat_chances(512, 2**25, 4) == pytest.approx(exact, abs=5e-6)


def test_operm5_has_96_degrees_of_freedom_and_whitens_its_counts():
    transform = permutations.whitening()
    assert transform.shape == (120, 96)
    # Any circle of nine or more has the same covariance, so all orders of nine give it exactly.
    circles = permutations._permutations(9)
    circles = circles[circles[:, 0] == 0]
    scores = (transform - transform.mean(axis=0))[permutations._orders(np.hstack([circles, circles[:, :4]]))].sum(
        axis=1
    )
    assert scores.T @ scores / circles.size == pytest.approx(np.eye(96), abs=1e-9)


@pytest.mark.parametrize(
    ("test", "published"),
    [
        (missing_words.Bitstream, None),
        (missing_words.Opso, 141909.3300),
        (missing_words.Oqso, 141909.6005),
        (missing_words.Dna, 141910.4026),
    ],
)
def test_the_mean_of_missing_words_follows_from_their_overlaps(test, published):
    """Guibas and Odlyzko's generating function, for each way in which a word can overlap itself."""
    bits, every = test.window or 1, np.arange(2**20)
    shifts = range(0, 20, bits)
    overlaps = sum((every >> shift == every % 2 ** (20 - shift)).astype(int) << shift for shift in shifts)
    word, mean = Polynomial([0] * len(shifts) + [2.0**-20]), 0
    for overlap, count in zip(*np.unique(overlaps, return_counts=True), strict=True):
        correlation, excess = Polynomial([(overlap >> shift & 1) / 2**shift for shift in shifts]), 0
        for _ in range(5):
            excess = word(1 + excess) / correlation(1 + excess)
        slope = (word - Polynomial([-1, 1]) * correlation).deriv()(1 + excess)
        mean -= count * correlation(1 + excess) / slope * math.exp(-(2**21 + len(shifts)) * math.log1p(excess))
    assert test.mean == pytest.approx(mean, abs=2e-3)
    if published:  # for 2^21 letters, which spell a few words fewer
        assert mean * (1 + (len(shifts) - 1) / 2**20) == pytest.approx(published, abs=2e-3)


def test_missing_words_are_counted():
    sample = words(0, missing_words.Oqso.length)
    spelled = sum((sample[i : i + 2**21] >> 7 & 31) << 5 * i for i in range(4))
    assert missing_words.Oqso().score(sample, Place(2**32, 7))[0].value == 2**20 - np.count_nonzero(
        np.bincount(spelled)
    )
    sample = sample[: missing_words.Bitstream.length]
    bits = np.unpackbits(sample.view(np.uint8), bitorder="little").astype(np.uint32)
    spelled = sum(bits[i : i + 2**21] << i for i in range(20))
    assert missing_words.Bitstream().score(sample, WHOLE)[0].value == 2**20 - np.count_nonzero(np.bincount(spelled))


def test_squeeze_chances_are_those_of_the_chain(monkeypatch):
    monkeypatch.setattr(squeeze, "_START", 100_000)
    state, ending = np.eye(1, 100_000, 99_999)[0], []
    for _ in range(47):
        state = np.cumsum((state / np.arange(1, 100_001))[::-1])[::-1]
        ending.append(state[0])
        state[0] = 0
    exact = [sum(ending[:6]), *ending[6:], state.sum()]
    assert squeeze.step_chances.__wrapped__() == pytest.approx(exact, abs=1e-9)


def test_craps_lasts_557_over_165_throws_on_average():
    chances = craps.throw_chances()
    assert chances[:2] == pytest.approx([1 / 3, 61 / 324])
    assert chances @ np.arange(1, 22) == pytest.approx(557 / 165, abs=0.005)


@given(SEEDS, st.sampled_from([4, 2**10, 2**32]))
def test_euclids_algorithm(seed, size):
    samples, expected = words(seed, (2, Gcd.length), size), np.zeros(Gcd.cells, int)
    for u, v in samples.reshape(-1, 2).tolist():
        if u and v:
            steps = 0
            while v:
                u, v, steps = v, u % v, steps + 1
            expected[[min(u, 100) - 1, 100 + steps]] += 1
    assert counted(Gcd(), samples).tolist() == expected.tolist()


def test_euclids_steps_against_all_pairs_and_against_marsaglia_and_tsangs_simulation():
    pairs = np.mgrid[1:2001, 1:2001].reshape(2, -1).T.astype(np.uint32, order="C").reshape(-1, Gcd.length)
    assert step_chances(2000, 47) == pytest.approx(counted(Gcd(), pairs)[100:] / 2000**2, abs=1e-4)
    simulated = {5: 0.00001443, 10: 0.00399620, 15: 0.06476526, 19: 0.11604147, 25: 0.02215903, 30: 0.00052382}
    assert step_chances(2**32 - 1, 47)[list(simulated)] == pytest.approx(list(simulated.values()), abs=3e-6)


@given(SEEDS, st.integers(2, 300), st.sampled_from([2, 3]), st.sampled_from([16, 2**32]))
def test_the_closest_pair(seed, count, dimension, size):
    points = words(seed, (count, dimension), size) / size
    assert closest_pair.closest_distance(points) == pytest.approx(pdist(points).min())


@pytest.mark.parametrize("test", [closest_pair.MinimumDistance(), closest_pair.Spheres()])
def test_the_chance_of_a_close_pair_allows_for_the_edges(test):
    first, second = np.random.default_rng(0).random((2, 1_000_000, test.dimension))
    assert test.chance_within(0.8) == pytest.approx(np.mean(np.linalg.norm(first - second, axis=1) < 0.8), abs=2e-3)


def test_parking():
    sample, parked = words(0, 4000), np.empty((0, 2))
    for point in sample.reshape(-1, 2) / 2**32 * 100:
        if not (np.abs(parked - point).max(axis=1) <= 1).any():
            parked = np.vstack([parked, point])
    assert ParkingLot().score(sample, WHOLE)[0].value == len(parked)


@given(SEEDS, st.integers(0, 24))
def test_words_of_counts_of_ones(seed, shift):
    sample = words(seed, (1, 50))
    letters = "".join(str(min(max((word >> shift & 255).bit_count(), 2), 6) - 2) for word in sample[0].tolist())
    expected = np.bincount([int((letters * 2)[i : i + 5], 5) for i in range(50)], minlength=5**5)
    assert counted(OnesInByte(), sample, Place(2**32, shift)).tolist() == expected.tolist()
