"""Finds large values that cluster together or keep apart, through the largest of each few.

Statistic: likelihood-ratio chi-square of the maxima of disjoint groups of t. Null: the exact law (v/size)^t on the
source's own grid; chi-square with Williams' correction. From about 30 groups.
Reference: Knuth, The Art of Computer Programming 2, section 3.3.2 H.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from battery.empirical.accumulators.grid import SCALE_BITS, Axis
from battery.empirical.accumulators.tally import Tally
from battery.outcome import Kind
from generators.compiled import kernel


@dataclass(frozen=True)
class MaximumOfT:
    family: ClassVar[str] = "maximum-of-t"
    kind: ClassVar[Kind] = "distribution"
    group: int

    def start(self, size: int) -> "_Maxima":
        return _Maxima(Axis(size, 256), self.group)


class _Maxima(Tally):
    subject = "the maxima of groups"

    def __init__(self, axis: Axis, group: int) -> None:
        super().__init__(np.diff((axis.edges / axis.size) ** group), group)
        self.axis, self.group = axis, group

    def feed(self, items: np.ndarray) -> None:
        _count_maxima(items, self.group, self.axis.multiplier, self.counts)

    def describe(self, first: int, last: int) -> str:
        return f"groups of {self.group} whose largest, scaled to [0, 1), lies in {self.axis.describe(first, last + 1)}"


@kernel
def _count_maxima(items: np.ndarray, group: int, multiplier: np.uint64, counts: np.ndarray) -> None:
    for index in range(len(items) // group):
        largest = np.uint32(0)
        for offset in range(group):
            largest = max(largest, items[np.uint64(index * group + offset)])
        counts[largest * multiplier >> SCALE_BITS] += 1
