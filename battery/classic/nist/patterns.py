"""Counting the overlapping bit patterns of a sequence."""

import numpy as np

from generators.compiled import kernel


def count_patterns(bits: np.ndarray, width: int) -> np.ndarray:
    """How often each pattern occurs, indexed with its first bit highest."""
    counts = np.zeros(1 << width, np.int32)
    _count(bits, width, counts)
    return counts


def count_around(bits: np.ndarray, width: int) -> np.ndarray:
    """The same with the sequence joined into a circle, as floats."""
    return count_patterns(np.concatenate([bits, bits[: width - 1]]), width).astype(float)


@kernel
def _count(bits: np.ndarray, width: int, counts: np.ndarray) -> None:
    mask = np.uint64(len(counts) - 1)
    window = np.uint64(0)
    for i in range(len(bits)):
        window = window + window + bits[i]
        if i >= width - 1:
            counts[window & mask] += 1
