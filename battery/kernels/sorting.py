"""Sorting of uint64 keys that are expected to be spread evenly, and counting their repeats.

On such keys this beats `np.sort`, whose speed also depends on which vector path NumPy picks for the processor.
"""

import numpy as np

from battery.kernels.sieve import is_shared, mark_cells, new_sieve
from generators.compiled import kernel_after

_DIGIT_BITS = 11
_CELLS_FOR_A_KEY = 8
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)


def sort_rows(keys: np.ndarray, bits: int = 64) -> None:
    """Sort keys below 2^bits in place along the last axis, in linear time whatever they are."""
    if keys.size:
        rows = keys.reshape(-1, keys.shape[-1])
        # Even keys are all but sorted by their leading bits; only clustered ones need every digit.
        unsorted = max(0, bits - (8 * rows.shape[1] - 1).bit_length())
        _radix_sort(rows, np.empty_like(rows[0]), np.empty(1 << _DIGIT_BITS, np.uint32), unsorted, bits)


def count_repeats(keys: np.ndarray) -> np.ndarray:
    """Along the last axis, the number of keys less the number of different ones. Overwrites the keys."""
    keys *= _SCRAMBLE  # one to one, and spreads small keys evenly
    if keys.size:
        rows = keys.reshape(-1, keys.shape[-1])
        bits = max(6, (_CELLS_FOR_A_KEY * rows.shape[1] - 1).bit_length())
        suspects = _move_suspects_first(rows, new_sieve(bits), np.uint64(64 - bits))
        keys = np.ascontiguousarray(rows[:, :suspects]).reshape(*keys.shape[:-1], suspects)
    sort_rows(keys)
    equal = keys[..., 1:] == keys[..., :-1]
    return equal.view(np.uint8).sum(axis=-1, dtype=np.uint32)


def _suspect_all(rows: np.ndarray, seen: np.ndarray, shift: np.uint64) -> int:
    return rows.shape[1]


@kernel_after(2**25, _suspect_all)
def _move_suspects_first(rows: np.ndarray, seen: np.ndarray, shift: np.uint64) -> int:
    """Only keys that share their top bits with another can repeat. Returns the most of them in any row."""
    most = np.uint64(0)
    for row in range(len(rows)):
        keys, kept = rows[row], np.uint64(0)
        mark_cells(keys, shift, seen)
        for i in range(len(keys)):
            if is_shared(keys[i] >> shift, seen):
                keys[i], keys[kept] = keys[kept], keys[i]
                kept += np.uint64(1)
        most = max(most, kept)
    return int(np.int64(most))


def _sort_plainly(rows: np.ndarray, scratch: np.ndarray, places: np.ndarray, unsorted: int, bits: int) -> None:
    rows.sort()


@kernel_after(2**20, _sort_plainly)
def _radix_sort(rows: np.ndarray, scratch: np.ndarray, places: np.ndarray, unsorted: int, bits: int) -> None:
    """By digits from bit `unsorted` up, and then by insertion. If that is more than linear work, by all digits."""
    row, lowest = 0, unsorted
    while row < len(rows):
        keys = rows[row]
        passes = (bits - lowest + _DIGIT_BITS - 1) // _DIGIT_BITS
        width = (bits - lowest + passes - 1) // passes
        mask = np.uint64((1 << width) - 1)
        source, target = keys, scratch
        for digit in range(passes):
            shift = np.uint64(lowest + digit * width)
            for cell in range(1 << width):
                places[cell] = 0
            for i in range(len(keys)):
                places[(source[i] >> shift) & mask] += 1
            total = 0
            for cell in range(1 << width):
                count = places[cell]
                places[cell] = total
                total += count
            for i in range(len(keys)):
                key = source[i]
                place = places[(key >> shift) & mask]
                places[(key >> shift) & mask] = place + 1
                target[place] = key
            source, target = target, source
        moves_left = 2 * len(keys)
        for i in range(len(keys)):
            key, place = source[i], i
            while place > 0 and keys[np.uint64(place - 1)] > key and moves_left >= 0:
                keys[np.uint64(place)] = keys[np.uint64(place - 1)]
                place, moves_left = place - 1, moves_left - 1
            keys[np.uint64(place)] = key
        row, lowest = (row + 1, unsorted) if moves_left >= 0 else (row, 0)
