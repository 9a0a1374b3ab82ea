"""Finds stretches in which ones and zeros are out of balance, or are kept in balance too well.

The statistic is the sum of the squared standard scores of the ones in each block. The null is the gamma law with its
exact first three cumulants, which tends to NIST's chi-square as blocks grow. SP 800-22, section 2.2.
"""

from dataclasses import dataclass

import numpy as np

from battery.classic.nist.sequences import SHORTEST, Reading, SequenceTest, chi_square_p
from battery.classic.second_level import Flaws
from battery.nulls.moments import skewed


@dataclass(frozen=True)
class BlockFrequency(SequenceTest):
    block: int = 128

    family = "nist-block-frequency"
    title = "BlockFrequency"
    flaws = Flaws("the chi-square", "Blocks of bits are too well balanced", "Blocks of bits are out of balance")

    @property
    def least_bits(self) -> int:
        return max(SHORTEST, self.block)

    def read(self, bits: np.ndarray) -> list[Reading]:
        size, blocks = self.block, len(bits) // self.block
        if not blocks:
            return []
        ones = bits[: blocks * size].reshape(blocks, size).sum(axis=1, dtype=np.int32)
        statistic = float(((2.0 * ones - size) ** 2).sum()) / size
        variance, third = 2 * (1 - 1 / size), 8 * (1 - 1 / size) * (1 - 2 / size)
        # The next value up is a whole step of the largest score away, which matters when blocks are few.
        step = 8 * (1 + (statistic * size) ** 0.5 / blocks**2) / size
        both = skewed(statistic, blocks, blocks * variance, blocks * third, step)
        return [Reading(chi_square_p(statistic, blocks), statistic, blocks, both)]
