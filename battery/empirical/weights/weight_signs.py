"""Finds a faint pull on a word's number of ones from whether each of the 12 words before it was heavy or light.

Statistic: for every subset of those words, the sum of the next word's excess of ones, signed by the parity of the
light words in the subset; one Walsh transform gives all 4,095. Null: the sign is known before the word is drawn, so
each sum is exactly binomial. Subsets of 1, 2, 3 and more words share the false-alarm budget equally. For words of
8 bits or more, from 256 words.
Reference: Blackman and Vigna, A new test for Hamming-weight dependencies, 2022, with two classes in place of three.
"""

import math
from typing import ClassVar

import numpy as np

from battery.kernels.walsh import walsh_transform
from battery.nulls import tails
from battery.outcome import Insight, Kind, Outcome, too_short
from battery.ranges import bit_width
from generators.compiled import kernel_after, popcount

_HISTORY = 12
_MASK = np.uint64(2**_HISTORY - 1)
_GROUPS = 4
_LEAST = 256


class WeightSigns:
    family: ClassVar[str] = "hamming-signs"
    kind: ClassVar[Kind] = "distribution"

    def start(self, size: int) -> "_Sums | None":
        return _Sums(bit_width(size)) if size >= 2**8 else None


class _Sums:
    done = False

    def __init__(self, width: int) -> None:
        self.width = width
        self.n = 0
        self.sums = np.zeros(2**_HISTORY, np.int64)
        self.history = np.uint64(0)

    def feed(self, items: np.ndarray) -> None:
        self.history = np.uint64(_add_excesses(items, self.width, self.history, self.sums))
        self.n += len(items)

    def outcomes(self) -> list[Outcome]:
        if self.n < _LEAST:
            return [too_short(_LEAST, self.n)]
        sums, bits = self.sums.copy(), self.n * self.width
        walsh_transform(sums, len(sums))
        groups = np.minimum(np.bitwise_count(np.arange(len(sums))), _GROUPS)
        candidates = []
        for group in range(1, _GROUPS + 1):
            subsets = np.flatnonzero(groups == group)
            subset = int(subsets[np.argmax(np.abs(sums[subsets]))])
            log_p = tails.binomial((bits + int(sums[subset])) // 2, bits, 0.5).two_sided
            candidates.append((tails.sidak(log_p, len(subsets) * _GROUPS), subset))
        log_p, subset = min(candidates)
        lags = [lag + 1 for lag in range(_HISTORY) if subset >> lag & 1]
        z = sums[subset] / math.sqrt(bits)
        finding = (
            f"In {{view}}, the number of ones in a word of {self.width} bits depends on that in the words "
            f"{', '.join(map(str, lags))} before it ({abs(z):.1f} standard errors)."
        )
        return [Outcome(self.n, z, log_p, finding, {"lags": lags}, Insight.PATTERN)]


def _add_plainly(words: np.ndarray, width: int, history: np.uint64, sums: np.ndarray) -> np.uint64:
    excesses = 2 * np.bitwise_count(words).astype(np.int16) - width
    light = 2 * excesses - (words & 1).astype(np.int16) < 0
    signs = np.concatenate([int(history) >> np.arange(_HISTORY)[::-1] & 1, light]).astype(np.uint16)
    histories = np.bitwise_or.reduce([signs[_HISTORY - 1 - age : len(signs) - age] << age for age in range(_HISTORY)])
    sums += np.bincount(histories[:-1], excesses, len(sums)).astype(np.int64)
    return np.uint64(histories[-1])


@kernel_after(2**20, _add_plainly)
def _add_excesses(words: np.ndarray, width: int, history: np.uint64, sums: np.ndarray) -> np.uint64:
    for i in range(len(words)):
        excess = 2 * np.int64(popcount(words[i])) - width
        sums[history & _MASK] += excess
        # The lowest bit breaks ties, so that heavy and light are equally likely.
        history += history + (np.uint64(2 * excess - np.int64(words[i] & np.uint64(1))) >> np.uint64(63))
    return history & _MASK
