"""Finds values that occur too often or too seldom, and streams that are too flat to be chance.

Statistic: likelihood-ratio chi-square on as many cells as the data fill, again on 64 cells, and the worst cell.
Null: chi-square with Williams' correction; exact binomial for the worst cell. From 24 values.
Reference: Knuth, The Art of Computer Programming 2, section 3.3.2 A.
"""

from dataclasses import dataclass
from typing import ClassVar

from battery.empirical.accumulators.grid import Grid
from battery.outcome import Kind


@dataclass(frozen=True)
class Equidistribution:
    family: ClassVar[str] = "equidistribution"
    kind: ClassVar[Kind] = "distribution"
    cells: int = 2**16

    def start(self, size: int) -> Grid:
        return Grid(size, self.cells, 1)
