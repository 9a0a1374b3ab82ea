"""Finds runs of ones that are too long or too short.

The longest run in each block falls in one of a few classes, whose counts are multinomial. The chances are computed
exactly; NIST's for blocks of 10,000 bits are off by up to 0.0016. SP 800-22, section 2.4.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from battery.classic.nist.sequences import Reading, SequenceTest, class_flaws, read_classes
from generators.compiled import kernel


class _Design(NamedTuple):
    least_bits: int
    block: int
    first_class: int
    chances: tuple[float, ...]


_DESIGNS = (
    _Design(750_000, 10_000, 10, (0.0882, 0.2092, 0.2483, 0.1933, 0.1208, 0.0675, 0.0727)),
    _Design(6272, 128, 4, (0.1174035788, 0.242955959, 0.249363483, 0.17517706, 0.102701071, 0.112398847)),
    _Design(128, 8, 1, (0.21484375, 0.3671875, 0.23046875, 0.1875)),
)


@dataclass(frozen=True)
class LongestRun(SequenceTest):
    family = "nist-longest-run"
    title = "LongestRun"
    flaws = class_flaws("longest runs of ones")

    @property
    def least_bits(self) -> int:
        return _DESIGNS[-1].least_bits

    def read(self, bits: np.ndarray) -> list[Reading]:
        design = next((each for each in _DESIGNS if len(bits) >= each.least_bits), None)
        if design is None:
            return []
        counts = np.zeros(len(design.chances), np.int64)
        _classify(bits, design.block, design.first_class, counts)
        exact = class_chances(design.block, design.first_class, len(counts))
        return [read_classes(counts, np.array(design.chances), exact)]


@functools.cache
def class_chances(block: int, first_class: int, classes: int) -> np.ndarray:
    at_most = []
    for longest in range(first_class, first_class + classes - 1):
        steps = np.eye(longest + 1, k=1) / 2  # the state is the length of the current run
        steps[:, 0] = 0.5
        at_most.append(np.linalg.matrix_power(steps, block)[0].sum())
    return np.diff([0.0, *at_most, 1.0])


@kernel
def _classify(bits: np.ndarray, block: int, first_class: int, counts: np.ndarray) -> None:
    for start in range(0, len(bits) - block + 1, block):
        run = longest = 0
        for bit in bits[start : start + block]:
            run = (run + 1) & (0 - bit)
            longest = max(longest, run)
        counts[min(max(longest - first_class, 0), len(counts) - 1)] += 1
