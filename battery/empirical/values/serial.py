"""Finds pairs or triples of consecutive values that do not fill the square or the cube evenly.

Statistic: likelihood-ratio chi-square of disjoint tuples on a fine and a coarse grid, and the worst cell.
Null: chi-square with Williams' correction; exact binomial for the worst cell. From 12 tuples a cell.
Reference: Knuth, The Art of Computer Programming 2, section 3.3.2 B.
"""

from dataclasses import dataclass
from typing import ClassVar

from battery.empirical.accumulators.grid import Grid
from battery.outcome import Kind


@dataclass(frozen=True)
class Serial:
    family: ClassVar[str] = "serial"
    kind: ClassVar[Kind] = "distribution"
    dimension: int
    side: int

    def start(self, size: int) -> Grid:
        return Grid(size, self.side, self.dimension)
