"""Go's `math/rand`: x[n] = x[n-607] + x[n-273]. From Go 1.22 on, only a source that is given a seed is this."""

import functools
from collections.abc import Iterator

import numpy as np

from battery.identifying.family import Family, Seeding
from battery.identifying.forms import Form, Remainder, Unit, bits, number, whole
from battery.identifying.methods.lagged import Lagged
from generators.compiled import kernel

_LONG, _SHORT, _PRIME = 607, 273, 2**31 - 1
_COOKING_STEPS = 78 * 10**11


def _forms(size: int) -> Iterator[Form]:
    yield from whole("Int63()", number(bits(63)), size)
    yield from whole("Uint64()", number(bits(64)), size)
    yield from whole("Int31()", number(bits(31, 32)), size)
    yield from whole("Uint32()", number(bits(32, 31)), size)
    if 0 < size < 2**31:
        yield Remainder("Intn(n)", number(bits(31, 32)), size, unbiased=True)
    if 0 < size < 2**63:
        yield Remainder("Int63n(n)", number(bits(63)), size, unbiased=True)
    yield from Unit("Float64()", number(bits(63))).forms(size)


def _reduced(polynomial: np.ndarray) -> np.ndarray:
    """Modulo z^607 = z^334 + 1."""
    for power in range(len(polynomial) - 1, _LONG - 1, -_SHORT):
        first = max(power - _SHORT + 1, _LONG)
        for lag in (_SHORT, _LONG):
            polynomial[first - lag : power + 1 - lag] += polynomial[first : power + 1]
    return polynomial[:_LONG]


@functools.cache
def _tables() -> tuple[np.ndarray, np.ndarray]:
    """For each word of the register, oldest first: three multipliers of the seed, and a constant to xor in.

    Go's constants are its own register after 7.8e12 steps from a simpler seeding, and a jump gets there at once.
    """
    slots = [(_LONG - _SHORT - 1 - i) % _LONG for i in range(_LONG)]  # Go walks its array backwards
    powers = [[pow(48271, 21 + 3 * slot + k, _PRIME) for k in range(3)] for slot in slots]
    words = [a << 20 ^ b << 10 ^ c for a, b, c in powers]
    for _ in range(_LONG):
        words.append((words[-_LONG] + words[-_SHORT]) % 2**64)
    jump = np.ones(1, np.uint64)
    for digit in f"{_COOKING_STEPS:b}":
        jump = _reduced(np.pad(np.convolve(jump, jump), (int(digit), 0)))
    cooked = np.correlate(np.array(words[:-1], np.uint64), jump)
    return np.array(powers, np.uint64).ravel(), np.roll(cooked, _COOKING_STEPS % _LONG)


def _seeded(seeds: np.ndarray, count: int) -> np.ndarray:
    reduced = (seeds % np.uint64(_PRIME)).astype(np.uint32)
    words = np.empty((count, len(seeds)), np.uint64)
    _first_words(np.where(reduced, reduced, np.uint32(89482311)), *_tables(), words.ravel())
    return words


@kernel
def _times(seed: np.uint32, power: np.uint64) -> np.uint64:
    product = np.uint64(seed) * np.uint64(np.uint32(power))
    folded = (product & np.uint64(_PRIME)) + (product >> np.uint64(31))
    return (folded & np.uint64(_PRIME)) + (folded >> np.uint64(31))


@kernel
def _first_words(seeds: np.ndarray, powers: np.ndarray, cooked: np.ndarray, out: np.ndarray) -> None:
    lanes = len(seeds)
    for word in range(len(out) // lanes):
        row = out[word * lanes :]
        for lane in range(lanes):
            row[lane] = 0
        for lag in (_LONG, _SHORT):
            if word >= lag:
                earlier = out[(word - lag) * lanes :]
                for lane in range(lanes):
                    row[lane] += earlier[lane]
            else:
                i = word - lag + _LONG
                a, b, c, constant = powers[3 * i], powers[3 * i + 1], powers[3 * i + 2], cooked[i]
                for lane in range(lanes):
                    high = _times(seeds[lane], a) << np.uint64(40) ^ _times(seeds[lane], b) << np.uint64(20)
                    row[lane] += high ^ _times(seeds[lane], c) ^ constant


GO = Family(
    "Go's math/rand",
    ("Go",),
    _forms,
    (Lagged(_LONG, _SHORT, 2**63), Lagged(_LONG, _SHORT, 2**64)),
    (Seeding("rand.Seed", _seeded, 30, every_seed=_PRIME, rarity=3),),
)
