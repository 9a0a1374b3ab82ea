"""Every family of tests catches a flaw planted for it, says what it is, and passes the same data without it."""

import numpy as np
import pytest

import battery
import generators
from battery.suites.table import DEEP, QUICK

TOP = np.uint32(2**31)


def sound(count=2**18):
    return np.random.default_rng(7).integers(0, 2**32, count, dtype=np.uint32)


def sometimes(values, chance):
    return np.flatnonzero(np.random.default_rng(8).random(len(values)) < chance)


def one_heavy_cell(x):
    x[sometimes(x, 2e-4)] >>= 16
    return x


def slightly_small(x):
    return (x * (1 - 0.01 * np.sin(np.pi * x / 2**32))).astype(np.uint32)


def biased_bit(x):
    x[sometimes(x, 0.02)] |= 1 << 9
    return x


def copy_bits(mask, lag, chance):
    def plant(x):
        places = sometimes(x[:-lag], chance)
        x[places + lag] = x[places + lag] & ~np.uint32(mask) | x[places] & np.uint32(mask)
        return x

    return plant


def sort_some_groups(x):
    rows = x[: len(x) // 15 * 15].reshape(-1, 15)
    rows[::20] = np.sort(rows[::20])
    return x


def echo_weight(x):
    places = sometimes(x[:-3], 0.05)
    x[places + 3] = x[places] << 7 | x[places] >> 25
    return x


def drifting_weight(x):
    heavy = np.repeat(sound(len(x) // 1024) & 1, 1024).astype(bool)
    return np.where(heavy, x | 1 << 5, x & ~np.uint32(1 << 5))


def linked_remainders(x):
    places = sometimes(x[:-4], 0.05)
    x[places + 4] = x[places + 4] // 6 * 6 + (x[places] % 3 + x[places + 2] % 3) % 3
    return x


def dependent_bit(x):
    return x & ~np.uint32(1 << 20) | (np.roll(x, 1) >> 3 ^ x >> 11 & 1) << 20 & 1 << 20


def fewer_values(x):
    return (x >> 4) * np.uint32(2654435761)


def long_lag_multiply_with_carry(x, lag=1000, multiplier=809430660):
    values, carry = x[:lag].tolist(), 0
    for index in range(len(x) - lag):
        carry, value = divmod(multiplier * values[index] + carry, 2**32)
        values.append(value)
    return np.array(values, np.uint32)


def small_state(x):
    """The low bytes of four values fix the top byte of the next."""
    low = x & np.uint32(0xFF)
    mixed = (low[:-4] | low[1:-3] << 8 | low[2:-2] << 16 | low[3:-1] << 24) * np.uint32(2654435761)
    mixed = (mixed ^ mixed >> 15) * np.uint32(2246822519)
    x[4:] = x[4:] & np.uint32(0xFFFFFF) | mixed & np.uint32(0xFF000000)
    return x


def biased_parity(terms, chance):
    """Sometimes the last of the bits, each given by its word's offset and its place, is the XOR of the others."""

    def plant(x):
        *others, (last, place) = terms
        at = sometimes(x[:-last], chance)
        bit = np.bitwise_xor.reduce([x[at + offset] >> each & 1 for offset, each in others])
        x[at + last] = x[at + last] & ~np.uint32(1 << place) | bit << place
        return x

    return plant


def echo_with_counter(x):
    places = sometimes(x[:-700], 0.04)
    x[places + 700] = x[places + 700] & ~np.uint32(1) | (x[places] + places.astype(np.uint32)) & 1
    return x


def weak_counter_bit(x):
    blocks = x[: 3 * 2**16].reshape(2, -1, 3)
    blocks[1, :, 1] = blocks[1, :, 1] & ~np.uint32(1 << 5) | blocks[0, :, 1] & 1 << 5
    return x


def sum_with_short_period(x):
    return np.resize(x[: 2**16], len(x)) + np.resize(x[-999:], len(x))


def made_by(spec):
    return lambda x: generators.create(spec, seed=5).raw(len(x)).astype(np.uint32)


PLANTED = {
    "equidistribution": (one_heavy_cell, "values in [0, "),
    "kolmogorov-smirnov": (slightly_small, "lie in the lowest"),
    "bit-frequency": (biased_bit, "Bit 9 is 1 in 5"),
    "serial": (copy_bits(0xFF000000, 1, 0.02), "pairs in"),
    "correlation": (copy_bits(TOP, 7, 0.03), "7 apart"),
    "maximum-of-t": (copy_bits(0xFF000000, 2, 0.1), "groups of 6"),
    "gap": (copy_bits(0xFF000000, 3, 0.05), "gaps of 2 between"),
    "runs": (copy_bits(TOP, 1, 0.02), "cross the middle"),
    "streak": (lambda x: np.insert(x, 500, [77] * 3), "The value 77 occurs 3 times in a row, from position 500"),
    "permutation": (sort_some_groups, "in the order 123"),
    "poker": (copy_bits(0xF, 2, 0.05), "the lowest 4 bits, hands of 8"),
    "coupon-collector": (copy_bits(0xF, 9, 0.15), "for all 16 digits"),
    "random-walk": (copy_bits(0xFFFF, 1, 0.3), "walks of 256 steps"),
    "word-gap": (copy_bits(0xFFFF, 50, 1e-3), "come back after 100 places"),
    "hamming-tuples": (echo_weight, "Hamming weights of consecutive 32-bit words"),
    "hamming-signs": (echo_weight, "in the words 3 before it"),
    "hamming-blocks": (drifting_weight, "-bit blocks that run"),
    "hamming-xor": (copy_bits(0xFFFF0, 2, 0.01), "words 2 apart"),
    "mod-3": (linked_remainders, "remainders modulo 3"),
    "birthday-spacings": (made_by("lcg(m=2^32-5, a=1588635695, c=123)"), "regular pattern"),
    "collision": (lambda x: np.concatenate([x[:-2000], x[:2000]]), "that were seen before"),
    "repeats": (fewer_values, "bits fewer than they claim"),
    "near-repeats": (small_state, "where the lowest 8 bits of x[n], x[n+1], x[n+2] and x[n+3] recur"),
    "dense-parity": (biased_parity([(0, 3), (1, 1), (1, 2), (2, 0), (4, 1)], 0.1), "bits 1 and 2 of x[n+1]"),
    "sparse-parity": (biased_parity([(0, 0), (90, 17), (101, 30)], 0.9), "bit 0 of x[n-101], bit 17 of x[n-11]"),
    "scattered-parity": (biased_parity([(0, 20), (1, 0), (2, 1), (3, 20), (3, 21)], 0.3), "bits 20 and 21 of x[n+3]"),
    "bit-lags": (echo_with_counter, "by turns equals and differs from x[n-700]"),
    "avalanche": (weak_counter_bit, "bit 37 of a block is the same 393,216 bytes later"),
    "far-differences": (sum_with_short_period, "x[n+2^16] - x[n]"),
    "cycle": (lambda x: np.resize(x[:12345], len(x)), "period 12,345"),
    "matrix-rank": (dependent_bit, "some bits are XORs of others"),
    "linear-complexity": (made_by("taus88"), "degree 88 "),
    "lcg-recovery": (made_by("lcg(m=2^32-5, a=1588635695, c=123)"), "a = 1588635695, c = 123, m = 4294967291"),
    "lattice": (made_by("drand48"), "lie near"),
    "recurrence": (made_by("r250"), "xor x[n-"),
    "shift-register": (made_by("xorshift32"), "32-bit register"),
    "multiply-with-carry": (long_lag_multiply_with_carry, "809430660x[n-1000] + carry"),
}


# Of outcomes: the size of their range, too. They are made by scaling.
PLANTED_IN_OUTCOMES = {
    "lagged-sums": (made_by("lfib-55-24"), 6, "lags 24 and 55"),
    "congruential-sums": (made_by("lcg(m=2^32-5, a=1588635695, c=123)"), 52, "A congruential generator leaves this"),
    "doubling-differences": (made_by("glibc"), 6, "whose modulus is a power of two"),
    "halves": (made_by("xorshift32"), 37, "degree 32 "),
    "distinct-values": (lambda x: np.random.default_rng(0).permutation(2**15)[:2000] << 17, 2**15, "None of the 2,000"),
}


@pytest.mark.parametrize("family", PLANTED_IN_OUTCOMES)
def test_a_flaw_planted_in_outcomes_is_caught_and_named(family):
    plant, size, words = PLANTED_IN_OUTCOMES[family]
    clean, flawed = (
        battery.audit(each.astype(np.int64) * size >> 32, tests=family, range=(0, size - 1))
        for each in (sound(2000), plant(sound(2000)))
    )
    assert clean.verdict == "pass" != flawed.verdict
    assert words in flawed.findings[0]


def test_every_family_has_a_planted_flaw():
    assert {*PLANTED, *PLANTED_IN_OUTCOMES} == {row.test.family for row in DEEP}


@pytest.mark.parametrize("family", PLANTED)
def test_a_planted_flaw_is_caught_and_named(family):
    plant, words = PLANTED[family]
    count = {"word-gap": 2**20, "near-repeats": 2**23, "scattered-parity": 2**22}.get(family, 2**18)
    suite = "quick" if any(row.test.family == family for row in QUICK) else "standard"
    assert battery.audit(sound(count), suite, tests=family, bits=32).verdict == "pass"
    run = battery.audit(plant(sound(count)), suite, tests=family, bits=32)
    assert run.verdict != "pass"
    assert any(words.lower() in result.finding.lower() for result in run.results if result.status == "fail"), (
        run.findings
    )
