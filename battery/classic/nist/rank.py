"""Finds bits that are sums, modulo 2, of other bits less than 1,024 places away.

Each 1,024 bits fill a 32 x 32 matrix, whose rank over GF(2) is full, one less, or lower. The counts are multinomial
with exact chances. SP 800-22, section 2.5.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from battery.classic.nist.sequences import Reading, SequenceTest, class_flaws, read_classes
from battery.kernels.gf2 import matrix_ranks
from battery.nulls.rank import log_deficiency_masses
from battery.outcome import Kind

_SIDE = 32
_FEWEST_MATRICES = 38


@dataclass(frozen=True)
class Rank(SequenceTest):
    family = "nist-rank"
    kind: ClassVar[Kind] = "structure"
    title = "Rank"
    flaws = class_flaws("ranks of 32 x 32 bit matrices")

    @property
    def least_bits(self) -> int:
        return _FEWEST_MATRICES * _SIDE**2

    def read(self, bits: np.ndarray) -> list[Reading]:
        count = len(bits) // _SIDE**2
        if not count:
            return []
        rows = np.packbits(bits[: count * _SIDE**2]).view(np.uint32).astype(np.uint64)
        lacking = np.minimum(_SIDE - matrix_ranks(rows.reshape(count, _SIDE, 1)), 2)
        chances = np.add.reduceat(np.exp(log_deficiency_masses(_SIDE, _SIDE)), [0, 1, 2])
        return [read_classes(np.bincount(lacking, minlength=3), chances, chances)]
