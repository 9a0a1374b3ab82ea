"""Finds bytes whose number of ones depends on the bytes before them.

Each byte is a letter by its ones: up to 2, 3, 4, 5, or 6 and more. Overlapping words of five letters are counted,
over all the bytes of the stream or over one byte of each word. DIEHARD's statistic is Q5 - Q4, a difference of Pearson
sums, which is kept in the detail. The p-value comes from its likelihood-ratio form, which holds in the far tail.
"""

import functools
import math

import numpy as np

from battery.classic.diehard.designs import CountingTest, Place
from battery.nulls.cells import fit_transitions
from battery.outcome import Outcome, skipped
from generators.compiled import kernel

_LETTERS = 5
_SPAN = 5
_CHANCES = np.array([37, 56, 70, 56, 37]) / 256
_LETTER_OF = (np.bitwise_count(np.arange(256, dtype=np.uint8)).clip(2, 6) - 2).astype(np.uint8)
_NAMES = ("0-2", "3", "4", "5", "6-8")


class _CountTheOnes(CountingTest):
    family = "diehard-count-the-1s"
    cells = _LETTERS**_SPAN

    def count(self, samples: np.ndarray, place: Place, counts: np.ndarray) -> None:
        chosen = (samples >> place.shift).astype(np.uint8) if self.window else samples.view(np.uint8)
        _count(chosen, _LETTER_OF, np.empty(chosen.shape[1] + _SPAN - 1, np.uint8), counts)

    def judge(self, counts: np.ndarray, size: int) -> list[Outcome]:
        table, total = counts.reshape(-1, _LETTERS), int(counts.sum())
        fit = fit_transitions(table, _CHANCES)
        if fit is None:
            return [skipped("Needs more bytes.")]
        word = np.unravel_index(fit.first_cell[fit.worst], [_LETTERS] * _SPAN)
        finding = (
            f"After bytes with {', '.join(_NAMES[letter] for letter in word[:-1])} ones, the next has "
            f"{_NAMES[word[-1]]} in {fit.observed[fit.worst]:,.0f} cases, "
            f"where {fit.expected[fit.worst]:,.0f} are expected."
        )
        if fit.tails.too_low:
            finding = "The numbers of ones in consecutive bytes are too evenly spread."
        detail = {**fit.detail(), "q5_minus_q4": _pearson(counts) - _pearson(table.sum(axis=1))}
        return [Outcome(total, fit.statistic, fit.tails.two_sided, finding, detail)]


class OnesInStream(_CountTheOnes):
    length = 64_000
    samples = 10


class OnesInByte(_CountTheOnes):
    length = 256_000
    samples = 1
    window = 8


def _pearson(counts: np.ndarray) -> float:
    expected = counts.sum() * functools.reduce(np.kron, [_CHANCES] * round(math.log(len(counts), _LETTERS)))
    return float(((counts - expected) ** 2 / expected).sum())


@kernel
def _count(samples: np.ndarray, letter_of: np.ndarray, letters: np.ndarray, counts: np.ndarray) -> None:
    """Each sample is joined into a circle."""
    length = samples.shape[1]
    for row in range(len(samples)):
        for i in range(length):
            letters[i] = letter_of[samples[row, i]]
        for i in range(_SPAN - 1):
            letters[length + i] = letters[i]
        for i in range(length):
            word = 625 * letters[i] + 125 * letters[i + 1] + 25 * letters[i + 2] + 5 * letters[i + 3] + letters[i + 4]
            counts[np.uint64(word)] += 1
