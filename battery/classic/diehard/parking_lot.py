"""Finds pairs of values that cover the square too evenly or too patchily.

12,000 cars try to park at random points of a square of side 100, and crash if another is within 1 in both directions.
The statistic is the number parked. It has no known law: the null is normal, with the mean and deviation of
300,000 simulated lots. Marsaglia's are 3523 and 21.9.
"""

from typing import ClassVar

import numpy as np

from battery.classic.diehard.designs import Place, Score, ScoringTest
from battery.classic.second_level import Flaws
from battery.nulls.moments import skewed
from generators.compiled import kernel

MEAN, DEVIATION = 3523.23, 21.88
_SIDE = 100
_ROW = _SIDE + 2  # with a border, so that every cell has eight neighbours


class ParkingLot(ScoringTest):
    family = "diehard-parking-lot"
    flaws: ClassVar = {
        "": Flaws(
            "the number of cars parked", "Pairs of values crowd together", "Pairs of values are too evenly spaced"
        )
    }
    length = 24_000
    samples = 10

    def score(self, sample: np.ndarray, place: Place) -> list[Score]:
        parked = _park(sample * (_SIDE / place.size), np.full(_ROW**2, np.inf), np.full(_ROW**2, np.inf))
        return [Score(parked, MEAN, skewed(parked, MEAN, DEVIATION**2, 0, 1))]


@kernel
def _park(points: np.ndarray, xs: np.ndarray, ys: np.ndarray) -> int:
    """A unit cell holds one car at most."""
    parked = 0
    for i in range(len(points) // 2):
        x, y = points[2 * i], points[2 * i + 1]
        corner = int(x) * _ROW + int(y)
        crashed = False
        for row in range(3):
            for column in range(3):
                cell = np.uint64(corner + row * _ROW + column)
                crashed |= max(abs(xs[cell] - x), abs(ys[cell] - y)) <= 1
        if not crashed:
            xs[corner + _ROW + 1], ys[corner + _ROW + 1] = x, y
            parked += 1
    return parked
