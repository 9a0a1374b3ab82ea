"""Finds values that keep rising, or keep falling, for too long or not long enough.

Runs up and runs down are counted by length: 1 to 5, or more. DIEHARD's quadratic form in their covariance is far from
chi-square in the tail, because long runs are rare. Here the value that ends a run is passed over, so runs are
independent and their counts multinomial (Knuth, The Art of Computer Programming, vol. 2, exercise 3.3.2-14).
"""

import math

import numpy as np

from battery.classic.diehard.designs import CountingTest, Place, judge_cells
from battery.outcome import Outcome
from generators.compiled import kernel

_LONGEST = 6
_CHANCES = -np.diff([*(1 / math.factorial(length) for length in range(1, _LONGEST + 1)), 0])


class Runs(CountingTest):
    family = "diehard-runs"
    length = 10_000
    samples = 20
    cells = 2 * _LONGEST

    def count(self, samples: np.ndarray, place: Place, counts: np.ndarray) -> None:
        _count_rising(samples, counts[:_LONGEST])
        _count_rising(~samples, counts[_LONGEST:])

    def judge(self, counts: np.ndarray, size: int) -> list[Outcome]:
        return [
            judge_cells(half, _CHANCES, f"the length of a run {way}", 1, way)
            for way, half in zip(("up", "down"), np.split(counts, 2), strict=True)
        ]


@kernel
def _count_rising(samples: np.ndarray, counts: np.ndarray) -> None:
    for row in range(len(samples)):
        values, start = samples[row], 0
        while start + _LONGEST <= len(values):
            length = 1
            while length < _LONGEST and values[start + length] > values[start + length - 1]:
                length += 1
            counts[length - 1] += 1
            start += length + 1
