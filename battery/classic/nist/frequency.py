"""Finds more ones than zeros, or the reverse.

The statistic is the number of ones in a sequence, and the null is the binomial. SP 800-22, section 2.1.
"""

import math
from dataclasses import dataclass

import numpy as np

from battery.classic.nist.sequences import Reading, SequenceTest, normal_p
from battery.classic.second_level import Flaws
from battery.nulls import tails


@dataclass(frozen=True)
class Frequency(SequenceTest):
    family = "nist-frequency"
    title = "Frequency"
    flaws = Flaws("the number of ones", "There are too many zeros", "There are too many ones")

    def read(self, bits: np.ndarray) -> list[Reading]:
        n, ones = len(bits), int(np.count_nonzero(bits))
        return [Reading(normal_p((2 * ones - n) / math.sqrt(n)), ones, n / 2, tails.binomial(ones, n, 0.5))]
