"""Finds points in the plane or in space that keep too far apart, as on a lattice, or come too close.

These are the minimum distance test (8,000 points in a square of side 10,000) and the 3D spheres test (4,000 in a cube
of side 1,000). The number of pairs within a distance is Poisson, with a mean that is exact for the square or cube,
edges included. Each tail allows for the grid that the values lie on.
"""

import math
from abc import abstractmethod
from typing import ClassVar

import numpy as np

from battery.classic.diehard.designs import Place, Score, ScoringTest
from battery.classic.second_level import Flaws
from battery.nulls.tails import Tails
from generators.compiled import kernel


class _ClosestPair(ScoringTest):
    family = "diehard-closest-pair"
    dimension: ClassVar[int]
    side: ClassVar[int]
    mean: ClassVar[float]  # of the distance to the power of the dimension

    @abstractmethod
    def chance_within(self, r: float) -> float:
        """For two points in the unit square or cube."""

    def score(self, sample: np.ndarray, place: Place) -> list[Score]:
        points = sample.reshape(-1, self.dimension) / place.size
        distance = closest_distance(points)
        grid, pairs = math.sqrt(self.dimension) / place.size, math.comb(len(points), 2)
        fewest, most = (pairs * self.chance_within(max(0.0, distance + slack)) for slack in (-grid, grid))
        both = Tails(math.log(-math.expm1(-most)), -fewest)
        return [Score((distance * self.side) ** self.dimension, self.mean, both)]


class MinimumDistance(_ClosestPair):
    flaws: ClassVar = {
        "": Flaws("the least squared distance", "Pairs of values come too close", "Pairs of values keep too far apart")
    }
    dimension, side, mean = 2, 10_000, 0.995
    length = 2 * 8000
    samples = 100

    def chance_within(self, r: float) -> float:
        return math.pi * r**2 - 8 * r**3 / 3 + r**4 / 2


class Spheres(_ClosestPair):
    flaws: ClassVar = {
        "": Flaws(
            "the least cubed distance", "Triples of values come too close", "Triples of values keep too far apart"
        )
    }
    dimension, side, mean = 3, 1000, 30.0
    length = 3 * 4000
    samples = 20

    def chance_within(self, r: float) -> float:
        return 4 * math.pi * r**3 / 3 - 3 * math.pi * r**4 / 2 + 8 * r**5 / 5 - r**6 / 6


def closest_distance(points: np.ndarray) -> float:
    """For points in rows, with coordinates in [0, 1)."""
    columns = np.zeros((3, len(points)))
    _sort_into_slabs(points, np.zeros(len(points) + 1, np.int64), columns)
    return _sweep(columns[0], columns[1], columns[2])


@kernel
def _sort_into_slabs(points: np.ndarray, starts: np.ndarray, columns: np.ndarray) -> None:
    """Order by the first coordinate, to within one of as many slabs as there are points."""
    count = len(points)
    for i in range(count):
        starts[int(points[i, 0] * count) + 1] += 1
    for slab in range(count):
        starts[slab + 1] += starts[slab]
    for i in range(count):
        slab = int(points[i, 0] * count)
        for axis in range(points.shape[1]):
            columns[axis, starts[slab]] = points[i, axis]
        starts[slab] += 1


@kernel
def _sweep(xs: np.ndarray, ys: np.ndarray, zs: np.ndarray) -> float:
    least = reach = 3.0
    for i in range(len(xs)):
        for j in range(i + 1, len(xs)):
            if xs[j] - xs[i] > reach:
                break
            squared = (xs[j] - xs[i]) ** 2 + (ys[j] - ys[i]) ** 2 + (zs[j] - zs[i]) ** 2
            if squared < least:
                if squared == 0:
                    return 0.0
                least, reach = squared, math.sqrt(squared) + 1 / len(xs)
    return math.sqrt(least)
