"""Finds bits that can be predicted from the few before them.

The statistic is the likelihood-ratio chi-square for the next bit after each pattern. Its mean is above the degrees of
freedom when patterns are seldom seen, so the null takes Williams' correction. SP 800-22, section 2.12.
"""

from dataclasses import dataclass

import numpy as np

from battery.classic.nist.patterns import count_around
from battery.classic.nist.sequences import Reading, SequenceTest, chi_square_p
from battery.classic.second_level import Flaws
from battery.nulls import tails
from battery.nulls.tails import Tails


@dataclass(frozen=True)
class ApproximateEntropy(SequenceTest):
    width: int = 10

    family = "nist-approximate-entropy"
    title = "ApproximateEntropy"
    flaws = Flaws(
        "the chi-square of approximate entropy",
        "Bit patterns are too evenly spread",
        "A bit can be predicted from those before it",
    )

    @property
    def least_bits(self) -> int:
        return max(1000, 2 ** (self.width + 6))

    def read(self, bits: np.ndarray) -> list[Reading]:
        from scipy.special import rel_entr

        counts = count_around(bits, self.width + 1).reshape(-1, 2)
        statistic = 2 * float(rel_entr(counts, (counts[:, :1] + counts[:, 1:]) / 2).sum())
        freedom = len(counts)
        rarity = freedom / len(bits)
        scale = 1 + rarity / 2 + 7 * rarity**2 / 6
        # Counts are whole numbers, so no fit is judged closer than each pair being two apart.
        step = 4 * rarity
        low = tails.chi_square(max(statistic + step, step * freedom) / scale, freedom).low
        both = Tails(low, tails.chi_square((statistic - step) / scale, freedom).high)
        return [Reading(chi_square_p(statistic, freedom), statistic, freedom * scale, both)]
