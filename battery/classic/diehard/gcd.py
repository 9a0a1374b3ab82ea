"""Finds arithmetic relations between consecutive values, through Euclid's algorithm.

For each pair of non-zero words, the greatest common divisor and the number of steps are counted. The divisor is k with
chance 6/(pi k)^2. Marsaglia and Tsang simulated the chances of the steps for 32 bits; here they are computed, for the
words' own width. Marsaglia and Tsang, Some difficult-to-pass tests of randomness (2002).
"""

import math

import numpy as np

from battery.classic.diehard.designs import CountingTest, Place, judge_cells
from battery.nulls.euclid import step_chances
from battery.outcome import Outcome
from generators.compiled import kernel

_DIVISORS = 100
_MOST_STEPS = 47  # no two words of 32 bits take more
_RAREST = 1e-4  # the ends are pooled up to this chance, beside which the error in computing it is nothing
_LANES = 125


class Gcd(CountingTest):
    family = "diehard-gcd"
    length = 2 * _LANES
    samples = 10_000_000 // _LANES
    fewest_samples = 16
    cells = _DIVISORS + _MOST_STEPS + 1

    def count(self, samples: np.ndarray, place: Place, counts: np.ndarray) -> None:
        _count(samples, *np.zeros((3, 128)), counts[:_DIVISORS], counts[_DIVISORS:])

    def judge(self, counts: np.ndarray, size: int) -> list[Outcome]:
        divisors = 6 / (math.pi * np.arange(1, _DIVISORS)) ** 2
        steps = step_chances(size - 1, _MOST_STEPS)
        first, *common = np.flatnonzero(steps > _RAREST).tolist()
        return [
            judge_cells(
                counts[:_DIVISORS],
                np.append(divisors, 1 - divisors.sum()),
                "the greatest common divisor of two consecutive words",
                1,
                "divisor",
            ),
            judge_cells(
                np.add.reduceat(counts[_DIVISORS:], [0, *common]),
                np.add.reduceat(steps, [0, *common]),
                "the number of Euclid's steps on two consecutive words",
                first,
                "steps",
            ),
        ]


@kernel
def _count(
    samples: np.ndarray, us: np.ndarray, vs: np.ndarray, taken: np.ndarray, divisors: np.ndarray, steps: np.ndarray
) -> None:
    """A sample's pairs go side by side as doubles, which hold them exactly, so that the divisions are vector code."""
    for row in range(len(samples)):
        for lane in range(_LANES):
            u, v = samples[row, 2 * lane], samples[row, 2 * lane + 1]
            us[lane], vs[lane], taken[lane] = u, v if u else 0, 0
        unfinished = True
        while unfinished:
            unfinished = False
            for lane in range(len(us)):
                u, v = us[lane], vs[lane]
                rest = u - np.floor(u / v) * v
                us[lane] = v if v > 0 else u
                vs[lane] = rest if v > 0 else 0.0
                taken[lane] += 1.0 if v > 0 else 0.0
                unfinished |= rest > 0
        for lane in range(_LANES):
            if taken[lane]:
                divisors[min(int(us[lane]), _DIVISORS) - 1] += 1
                steps[int(taken[lane])] += 1
