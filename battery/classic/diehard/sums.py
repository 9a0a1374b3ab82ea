"""Finds sums of 100 consecutive values that are off centre, spread wrongly, or wrongly related to their neighbours.

199 values give 100 overlapping sums, and a linear map makes them uncorrelated. DIEHARD then takes them for independent
normals, but all but the first are close to a difference of two uniforms, so enough data fails any source. Here three
statistics have nulls from the cumulants of the uniform law itself: the mean of the first sum, its mean square, and the
mean square of all hundred uncorrelated ones.
"""

import functools
import math
from typing import ClassVar

import numpy as np

from battery.classic.diehard.designs import Place, Score, ScoringTest
from battery.classic.second_level import Flaws
from battery.nulls import tails
from battery.nulls.moments import skewed

_TERMS = 100
_SPAN = 2 * _TERMS - 1
_SETS = 100
_FOURTH, _SIXTH = -6 / 5, 48 / 7  # cumulants of a uniform law with variance 1


class Sums(ScoringTest):
    family = "diehard-sums"
    flaws: ClassVar = {
        "mean": Flaws("the mean sum of 100 values", "Values are too small", "Values are too large"),
        "spread": Flaws(
            "the squared standard score of a sum of 100",
            "Nearby values offset each other",
            "Nearby values move together",
        ),
        "overlap": Flaws(
            "the squared standard score of the step between overlapping sums",
            "Values vary too little, or resemble those 100 places before",
            "Values vary too much, or oppose those 100 places before",
        ),
    }
    length = _SETS * _SPAN
    samples = 10

    def score(self, sample: np.ndarray, place: Place) -> list[Score]:
        standard = ((sample.reshape(_SETS, _SPAN) + 0.5) / place.size - 0.5) * math.sqrt(12)
        scores = np.einsum("sv,kv->sk", standard, _decorrelation())
        level = float(scores[:, 0].mean())
        centre = Score(_TERMS / 2 + level * math.sqrt(_TERMS / 12), _TERMS / 2, tails.normal(level * math.sqrt(_SETS)))
        return [centre, _mean_square(scores[:, :1]), _mean_square(scores)]


@functools.cache
def _decorrelation() -> np.ndarray:
    """Orthonormal rows: row k is what sum k adds to those before it."""
    sums = np.tri(_TERMS, _SPAN, _TERMS - 1) - np.tri(_TERMS, _SPAN, -1)
    return np.linalg.solve(np.linalg.cholesky(sums @ sums.T), sums)


@functools.cache
def _cumulants(rank: int) -> tuple[float, float]:
    """The second and third, of the sum of the squares of the first `rank` scores."""
    leverage = (_decorrelation()[:rank] ** 2).sum(axis=0)
    squares, cubes = float((leverage**2).sum()), float((leverage**3).sum())
    return 2 * rank + _FOURTH * squares, 8 * rank + 12 * _FOURTH * squares + _SIXTH * cubes


def _mean_square(scores: np.ndarray) -> Score:
    variance, third = _cumulants(scores.shape[1])
    total = float((scores**2).sum())
    return Score(total / scores.size, 1, skewed(total, scores.size, _SETS * variance, _SETS * third))
