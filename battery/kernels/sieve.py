"""Finds the keys that may repeat, which are the only ones worth sorting: those that share their cell with another.

`seen` has two words for every 64 cells: those that were hit, and those that were hit again.
"""

import numpy as np

from generators.compiled import kernel


def new_sieve(cell_bits: int) -> np.ndarray:
    return np.empty(2 << max(cell_bits - 6, 0), np.uint64)


@kernel
def mark_cells(keys: np.ndarray, shift: np.uint64, seen: np.ndarray) -> None:
    """A key's cell is its bits from `shift` up, as many as the sieve has room for."""
    mask = np.uint64(len(seen) - 2)
    for i in range(len(seen)):
        seen[i] = 0
    for i in range(len(keys)):
        cell = np.uint64(keys[i]) >> shift
        word, bit = cell >> np.uint64(5) & mask, np.uint64(1) << (cell & np.uint64(63))
        seen[word + np.uint64(1)] |= seen[word] & bit
        seen[word] |= bit


@kernel
def is_shared(cell: np.uint64, seen: np.ndarray) -> np.uint64:
    """1 or 0."""
    word = cell >> np.uint64(5) & np.uint64(len(seen) - 2) | np.uint64(1)
    return seen[word] >> (cell & np.uint64(63)) & np.uint64(1)
