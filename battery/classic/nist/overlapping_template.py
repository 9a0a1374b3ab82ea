"""Finds runs of ones that come too often, too seldom or in clumps.

Blocks of 1,032 bits are classed by how many times a run of ones occurs in them, overlaps included: 0 to 4, or more.
The chances are exact, from a Markov chain, and agree with Hamano and Kaneko (2007). The reference program's come from
a compound Poisson limit, and are off by up to 0.004. SP 800-22, section 2.8.
"""

import functools
import math
from dataclasses import dataclass

import numpy as np

from battery.classic.nist.sequences import Reading, SequenceTest, class_flaws, read_classes
from generators.compiled import kernel

_BLOCK = 1032
_CLASSES = 6
_FEWEST_BLOCKS = 72  # the standard asks that each class expect five


@dataclass(frozen=True)
class OverlappingTemplate(SequenceTest):
    width: int = 9

    family = "nist-overlapping-template"
    title = "OverlappingTemplate"
    flaws = class_flaws("counts of long runs of ones")

    @property
    def least_bits(self) -> int:
        return _FEWEST_BLOCKS * _BLOCK

    def read(self, bits: np.ndarray) -> list[Reading]:
        if len(bits) < _BLOCK:
            return []
        counts = np.zeros(_CLASSES, np.int64)
        _classify(bits, self.width, counts)
        return [read_classes(counts, _nist_chances(self.width), class_chances(self.width))]


@functools.cache
def class_chances(width: int) -> np.ndarray:
    state = np.zeros((_CLASSES - 1, width))  # by matches so far, and ones at the end short of a match
    state[0, 0] = 1
    for _ in range(_BLOCK):
        after = np.zeros_like(state)
        after[:, 0] = state.sum(axis=1)
        after[:, 1:] = state[:, :-1]
        after[1:, -1] += state[:-1, -1]
        state = after / 2
    return np.append(state.sum(axis=1), 1 - state.sum())


def _nist_chances(width: int) -> np.ndarray:
    clumps = (_BLOCK - width + 1) / 2 ** (width + 1)
    chances = [math.exp(-clumps)] + [
        math.exp(-clumps) / 2**u * sum(math.comb(u - 1, k - 1) * clumps**k / math.factorial(k) for k in range(1, u + 1))
        for u in range(1, _CLASSES - 1)
    ]
    return np.array([*chances, 1 - sum(chances)])


@kernel
def _classify(bits: np.ndarray, width: int, counts: np.ndarray) -> None:
    for start in range(0, len(bits) - _BLOCK + 1, _BLOCK):
        run = matches = 0
        for bit in bits[start : start + _BLOCK]:
            run = (run + 1) & (0 - bit)
            matches += run >= width
        counts[min(matches, _CLASSES - 1)] += 1
