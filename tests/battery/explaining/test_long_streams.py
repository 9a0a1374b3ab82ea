"""Tests that keep a thin sample speak only of long streams. What they say must hold of values that they never saw."""

import itertools

import numpy as np
import pytest
from scipy import stats

import battery

THIN = ("near-repeats", "scattered-parity")
TESTS = (*THIN, "bit-frequency", "equidistribution", "repeats")
COUNT = 2**23


def words(rng):
    return rng.integers(0, 2**32, COUNT, np.uint32)


def sometimes(rng, chance):
    return rng.random(COUNT, np.float32) < chance


def audited(values):
    run = battery.audit(values, tests=TESTS, bits=32)
    return run, [result for result in run.results if result.family in THIN and result.status == "fail"]


INDEPENDENT = {
    "a biased bit": lambda rng: words(rng) | sometimes(rng, 0.4).astype(np.uint32) << 13,
    "all bits biased": lambda rng: words(rng) | words(rng) & words(rng) & words(rng),
    "a hump": lambda rng: (words(rng) >> 1) + (words(rng) >> 1),
    "dropouts": lambda rng: np.where(sometimes(rng, 0.004), np.uint32(0), words(rng)),
    "a pool": lambda rng: np.where(sometimes(rng, 0.02), words(rng)[words(rng) >> 20], words(rng)),
}


@pytest.mark.parametrize("flaw", INDEPENDENT)
def test_uneven_but_independent_values_are_not_called_predictable(flaw):
    run, rejections = audited(INDEPENDENT[flaw](np.random.default_rng(1)))
    assert rejections
    sentences = [*run.findings, *itertools.chain(*run.symptoms.values()), *(result.finding for result in rejections)]
    assert not [sentence for sentence in sentences if "predictable" in sentence]


def beats_chance(right, chance):
    return stats.binom.sf(np.count_nonzero(right) - 1, len(right), chance) < 1e-9


def with_biased_parity(rng):
    x = words(rng)
    at = np.flatnonzero(sometimes(rng, 0.3)[:-3])
    x[at + 3] = x[at + 3] & ~np.uint32(1 << 21) | ((x[at] >> 20 ^ x[at + 2] >> 1 ^ x[at + 3] >> 20) & 1) << 21
    return x


def test_each_bit_of_a_scattered_parity_can_be_predicted_from_the_others():
    (result,) = (each for each in audited(with_biased_parity(np.random.default_rng(2)))[1] if each.family == THIN[1])
    assert result.finding.endswith("So each of those bits is partly predictable from the others.")
    fresh = np.lib.stride_tricks.sliding_window_view(with_biased_parity(np.random.default_rng(3)), 4)[::4]
    fresh = fresh[(fresh % (1 << np.array(result.detail["zero_bits"], np.uint32)) == 0).all(axis=1)]
    bits = np.array([fresh[:, word] >> bit & 1 for word, bit in result.detail["bits"]])
    favoured = 2 * result.detail["count"] < result.detail["trials"]
    for hidden in range(len(bits)):
        assert beats_chance((np.delete(bits, hidden, axis=0).sum(axis=0) + favoured) % 2 == bits[hidden], 0.5)


def with_small_state(rng):
    """The low bytes of four values fix the top byte of the next."""
    x = words(rng)
    low = x & 0xFF
    mixed = (low[:-4] | low[1:-3] << 8 | low[2:-2] << 16 | low[3:-1] << 24) * np.uint32(2654435761)
    x[4:] = x[4:] & 0xFFFFFF | (mixed ^ mixed >> 15) * np.uint32(2246822519) & 0xFF000000
    return x


def test_the_bits_around_a_repeat_can_be_predicted_from_its_first_occurrence():
    (result,) = (each for each in audited(with_small_state(np.random.default_rng(4)))[1] if "low" in each.test)
    assert result.finding.endswith("So when those bits recur, the bits around them are partly predictable.")
    detail, fresh = result.detail, with_small_state(np.random.default_rng(5)).astype(np.uint64)
    places = np.flatnonzero(fresh[2:-9] % 2 ** detail["rarity"] == 0) + 2
    contexts = np.zeros(len(places), np.uint64)
    for offset, bits in enumerate(detail["context_bits"]):
        contexts = contexts << bits | fresh[places + offset] % 2**bits
    order = np.argsort(contexts, kind="stable")
    again = np.flatnonzero(np.diff(contexts[order]) == 0)
    earlier, later = places[order[again]], places[order[again + 1]]
    assert 4 in detail["words"]
    assert beats_chance(fresh[earlier + 4] >> 24 == fresh[later + 4] >> 24, 1 / 256)
