"""Finds bits that change too often or too seldom.

The statistic is the number of runs of equal bits; less one, it is binomial. A sequence whose ones are more than four
standard deviations out of balance is set aside, and the reference program prints 0 for it. SP 800-22, section 2.3.
"""

import math
from dataclasses import dataclass

import numpy as np

from battery.classic.nist.sequences import Reading, SequenceTest, normal_p
from battery.classic.second_level import Flaws
from battery.nulls import tails


@dataclass(frozen=True)
class Runs(SequenceTest):
    family = "nist-runs"
    title = "Runs"
    flaws = Flaws("the number of runs", "Bits repeat the one before too often", "Bits alternate too often")
    precondition = "a sequence in which about half of the bits are ones"

    def read(self, bits: np.ndarray) -> list[Reading]:
        n = len(bits)
        share = np.count_nonzero(bits) / n
        if abs(share - 0.5) > 2 / math.sqrt(n):
            return [Reading(0.0)]
        runs = 1 + int(np.count_nonzero(bits[1:] != bits[:-1]))
        changing = 2 * share * (1 - share)
        nist_p = normal_p((runs - n * changing) / (changing * math.sqrt(n)))
        return [Reading(nist_p, runs, (n + 1) / 2, tails.binomial(runs - 1, n - 1, 0.5))]
