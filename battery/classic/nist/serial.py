"""Finds overlapping bit patterns that are not equally common.

The statistics are the first and second differences of Pearson's sum over three pattern lengths (Good, 1953). The null
is NIST's chi-square with the skewness that repeated strings add when counts are small. SP 800-22, section 2.11.
"""

import math
from dataclasses import dataclass

import numpy as np

from battery.classic.nist.patterns import count_around
from battery.classic.nist.sequences import Reading, SequenceTest, chi_square_p
from battery.classic.second_level import Flaws
from battery.nulls.moments import skewed


@dataclass(frozen=True)
class Serial(SequenceTest):
    width: int = 16

    family = "nist-serial"
    title = "Serial"
    flaws = Flaws(
        "the {label} difference of the serial chi-square",
        "Overlapping bit patterns are too evenly spread",
        "Some overlapping bit patterns are more common than others",
    )

    @property
    def labels(self) -> list[str]:
        return ["first", "second"]

    @property
    def least_bits(self) -> int:
        # The standard's limit, and the length below which one long run could make the upper tail by itself.
        return max(2 ** (self.width + 3), math.ceil(1024 * 2 ** (self.width / 2)))

    def read(self, bits: np.ndarray) -> list[Reading]:
        # The differences of Pearson's sums are sums of squared differences of the counts.
        counts = count_around(bits, self.width)
        by_last = counts[0::2] - counts[1::2]
        by_both_ends = np.subtract(*np.split(by_last, 2))
        return [_reading(contrasts, len(bits)) for contrasts in (by_last, by_both_ends)]


def _reading(contrasts: np.ndarray, n: int) -> Reading:
    freedom = len(contrasts)
    rarity = freedom / n
    statistic = float((contrasts**2).sum()) * rarity
    # With few contrasts the statistic moves in the steps of the largest one.
    step = rarity * (16 + 8 * math.sqrt(statistic / rarity) / freedom**2)
    both = skewed(statistic, freedom, 2 * freedom, 8 * freedom * (1 + 2 * rarity), step)
    if statistic < freedom:  # a larger third cumulant would put a floor above zero
        both = skewed(statistic, freedom, 2 * freedom, 8 * freedom, step)
    return Reading(chi_square_p(statistic, freedom), statistic, freedom, both)
