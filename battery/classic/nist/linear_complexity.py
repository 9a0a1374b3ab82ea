"""Finds bits that a short linear feedback shift register could have made.

Each block is classed by how far its linear complexity is from half its length. The counts are multinomial, with
Rueppel's chances. The reference program has 0.01047 for the first, which is 1/96. SP 800-22, section 2.10.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from battery.classic.nist.sequences import Reading, SequenceTest, class_flaws, read_classes
from battery.kernels.gf2 import berlekamp_massey
from battery.outcome import Kind
from generators.compiled import kernel

_CHANCES = np.array([1, 3, 12, 48, 24, 6, 2]) / 96
_NIST_CHANCES = np.array([0.01047, 0.03125, 0.125, 0.5, 0.25, 0.0625, 0.020833])
_FEWEST_BLOCKS = 200


@dataclass(frozen=True)
class LinearComplexity(SequenceTest):
    block: int = 500

    family = "nist-linear-complexity"
    kind: ClassVar[Kind] = "structure"
    title = "LinearComplexity"
    flaws = class_flaws("linear complexities of blocks of bits")

    @property
    def least_bits(self) -> int:
        return _FEWEST_BLOCKS * self.block

    def read(self, bits: np.ndarray) -> list[Reading]:
        size, count = self.block, len(bits) // self.block
        if not count:
            return []
        blocks = np.zeros((count, size // 64 + 1), np.uint64)
        packed = np.packbits(bits[: count * size].reshape(count, size), axis=1, bitorder="little")
        blocks.view(np.uint8)[:, : packed.shape[1]] = packed
        complexities = np.empty(count, np.int64)
        _measure(blocks, size, np.empty(3 * (size // 64 + 2), np.uint64), complexities)
        excess = (-1) ** size * (complexities - (size + 1) // 2)
        return [read_classes(np.bincount(excess.clip(-3, 3) + 3, minlength=7), _NIST_CHANCES, _CHANCES)]


@kernel
def _measure(blocks: np.ndarray, size: int, work: np.ndarray, complexities: np.ndarray) -> None:
    for i in range(len(blocks)):
        complexities[i] = berlekamp_massey(blocks[i], size, work, complexities[:0])
