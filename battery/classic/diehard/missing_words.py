"""Finds strings of bits that never occur, or that occur too surely.

These are the monkey tests: bitstream, OPSO, OQSO and DNA. Each spells 2^21 overlapping words of 20 bits, from letters
of 1, 10, 5 and 2 bits, and counts the words that are missing. The null is normal, with the exact mean. The deviation
is Marsaglia's for the bitstream test, and for the others the exact one that dieharder credits to Leopardi (2008).
"""

from typing import ClassVar

import numpy as np

from battery.classic.diehard.designs import Place, Score, ScoringTest
from battery.classic.second_level import Flaws
from battery.nulls import tails
from generators.compiled import kernel

WORD_BITS = 20
WORDS = 2**21
_MASK = np.uint64(2**WORD_BITS - 1)
_ONE = np.uint64(1)


class _MissingWords(ScoringTest):
    family = "diehard-missing-words"
    flaws: ClassVar = {
        "": Flaws(
            "the number of missing 20-bit words",
            "Strings of bits repeat too seldom",
            "Strings of bits repeat too often",
        )
    }
    samples = 1
    mean: ClassVar[float]
    deviation: ClassVar[float]

    def score(self, sample: np.ndarray, place: Place) -> list[Score]:
        seen = np.zeros(2**WORD_BITS // 64, np.uint64)
        self._mark(sample, place, seen)
        missing = 2**WORD_BITS - int(np.bitwise_count(seen).sum())
        return [Score(missing, self.mean, tails.normal((missing - self.mean) / self.deviation))]

    def _mark(self, sample: np.ndarray, place: Place, seen: np.ndarray) -> None:
        _mark_letters(sample, np.uint64(place.shift), np.uint64(self.window), seen)


class Bitstream(_MissingWords):
    length = WORDS // 32 + 1
    samples = 20
    mean, deviation = 141_909.112, 428.0

    def _mark(self, sample: np.ndarray, place: Place, seen: np.ndarray) -> None:
        _mark_bits(sample, seen)


class Opso(_MissingWords):
    window = 10
    length = WORDS + 1
    mean, deviation = 141_909.195, 290.462


class Oqso(_MissingWords):
    window = 5
    length = WORDS + 3
    mean, deviation = 141_909.195, 294.656


class Dna(_MissingWords):
    window = 2
    length = WORDS + 9
    mean, deviation = 141_909.185, 337.290


@kernel
def _mark_letters(sample: np.ndarray, shift: np.uint64, bits: np.uint64, seen: np.ndarray) -> None:
    letters = (_ONE << bits) - _ONE
    word = np.uint64(0)
    for value in sample[: len(sample) - WORDS]:
        word = word << bits | (value >> shift) & letters
    for value in sample[len(sample) - WORDS :]:
        word = word << bits | (value >> shift) & letters
        seen[(word & _MASK) >> np.uint64(6)] |= _ONE << (word & np.uint64(63))


@kernel
def _mark_bits(sample: np.ndarray, seen: np.ndarray) -> None:
    for i in range(len(sample) - 1):
        pair = np.uint64(sample[i]) | np.uint64(sample[i + 1]) << np.uint64(32)
        for offset in range(32):
            word = pair >> np.uint64(offset)
            seen[(word & _MASK) >> np.uint64(6)] |= _ONE << (word & np.uint64(63))
