"""Finds a walk of the bits that visits some state near zero too often or too seldom.

This is the random excursions variant test. The statistic is the number of visits to each state from -9 to 9. It is
a sum of geometric counts over the few cycles that get there, and too skewed for NIST's normal law, so the null is the
gamma law with its first three cumulants. SP 800-22, section 2.15.
"""

import math
from dataclasses import dataclass

import numpy as np

from battery.classic.nist.sequences import Reading, SequenceTest, normal_p
from battery.classic.nist.walks import FARTHEST, FEWEST_CYCLES, PRECONDITION, Walk, state_label
from battery.classic.second_level import Flaws
from battery.nulls.moments import skewed

_STATES = tuple(state for state in range(-FARTHEST, FARTHEST + 1) if state)


@dataclass(frozen=True)
class ExcursionTotals(SequenceTest):
    family = "nist-random-excursions-variant"
    title = "RandomExcursionsVariant"
    flaws = Flaws(
        "the number of visits to {label}",
        "The bits' walk keeps too close to zero, or to one side of it",
        "The bits' walk lingers at a state",
    )
    precondition = PRECONDITION
    tallies_zero = False

    @property
    def labels(self) -> list[str]:
        return [state_label(state) for state in _STATES]

    def read(self, bits: np.ndarray) -> list[Reading]:
        walk = Walk.of(bits)
        return [_reading(walk, state) if walk.cycles >= FEWEST_CYCLES else Reading(0.0) for state in _STATES]


def _reading(walk: Walk, state: int) -> Reading:
    visits = int(walk.visits[state + FARTHEST])
    nist_p = normal_p((visits - walk.cycles) / math.sqrt(walk.cycles * (4 * abs(state) - 2)))
    reaching, leaving = walk.chances(state)
    # The last cycle leaves for good, on one side or the other.
    mean, variance, third = ((walk.cycles - 1) * _cumulants(reaching, leaving) + _cumulants(0.5, leaving)).tolist()
    return Reading(nist_p, visits, mean, skewed(visits, mean, variance, third, 1))


def _cumulants(reaching: float, leaving: float) -> np.ndarray:
    """Of one cycle's visits."""
    first = reaching / leaving
    second = first * (2 - leaving) / leaving
    third = first * (6 - 6 * leaving + leaving**2) / leaving**2
    return np.array([first, second - first**2, third - 3 * first * second + 2 * first**3])
