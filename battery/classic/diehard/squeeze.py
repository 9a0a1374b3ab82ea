"""Finds values whose products over a few dozen steps are too large or too small.

Starting from 2^31 - 1, k becomes ceil(kU) until it is 1, and the steps are counted: up to 6, 7, ... 48 or more. Each
step is uniform on 1..k, so the steps after the first are compound Poisson, which gives the chances exactly.
"""

import functools

import numpy as np

from battery.classic.diehard.designs import CountingTest, Place, judge_cells
from battery.outcome import Outcome
from generators.compiled import kernel

_START = 2**31 - 1
_FEWEST_STEPS, _MOST_STEPS = 6, 48


class Squeeze(CountingTest):
    family = "diehard-squeeze"
    length = 23_100  # about a thousand games
    samples = 100
    cells = _MOST_STEPS - _FEWEST_STEPS + 1

    def count(self, samples: np.ndarray, place: Place, counts: np.ndarray) -> None:
        _play(samples, 1 / place.size, counts)

    def judge(self, counts: np.ndarray, size: int) -> list[Outcome]:
        return [judge_cells(counts, step_chances(), "the number of values that squeeze 2^31 down to 1", _FEWEST_STEPS)]


@functools.cache
def step_chances() -> np.ndarray:
    """Panjer's recursion on the generating function z * product over k >= 2 of (k - 1)/(k - z)."""
    from scipy.special import digamma, zetac

    powers = np.arange(2, _MOST_STEPS)
    power_sums = np.append(
        digamma(_START + 1) - digamma(2), zetac(powers) - float(_START) ** (1 - powers) / (powers - 1)
    )
    from_one_step = [1 / _START]
    for extra in range(1, _MOST_STEPS - 1):
        from_one_step.append(power_sums[:extra] @ from_one_step[::-1] / extra)
    return np.array([sum(from_one_step[:_FEWEST_STEPS]), *from_one_step[_FEWEST_STEPS:], 1 - sum(from_one_step)])


@kernel
def _play(samples: np.ndarray, unit: float, counts: np.ndarray) -> None:
    for row in range(len(samples)):
        values, used = samples[row], 0
        # A game begins only if it is sure to end, or long ones would be lost more often than short ones.
        while used + _MOST_STEPS <= len(values):
            k, steps = float(_START), 0
            while k > 1 and steps < _MOST_STEPS:
                k = np.ceil(k * ((values[used + steps] + 0.5) * unit))
                steps += 1
            used += steps
            counts[max(steps - _FEWEST_STEPS, 0)] += 1
