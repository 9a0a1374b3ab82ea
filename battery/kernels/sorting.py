"""Sorting of uint64 keys that are expected to be spread evenly, and counting their repeats.

On such keys this beats `np.sort`, whose speed also depends on which vector path NumPy picks for the processor.
"""

import numpy as np

from generators.compiled import kernel

_DIGIT_BITS = 9
_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)


@kernel
def radix_sort(keys: np.ndarray, scratch: np.ndarray, bits: int) -> None:
    """Sort keys below 2^bits in place, in linear time whatever they are. `scratch` is at least as long."""
    leading = 3
    while 1 << leading < 8 * len(keys):
        leading += 1
    # Even keys are all but sorted by their leading bits; only clustered ones need every digit.
    for lowest in (max(0, bits - leading), 0):
        _sort_digits(keys, scratch, lowest, bits)
        if lowest == 0 or _finish_by_insertion(keys):
            return


@kernel
def _sort_digits(keys: np.ndarray, scratch: np.ndarray, lowest: int, bits: int) -> None:
    passes = (bits - lowest + _DIGIT_BITS - 1) // _DIGIT_BITS
    width = (bits - lowest + passes - 1) // passes
    mask = np.uint64((1 << width) - 1)
    places = np.empty(1 << width, np.uint32)
    source, target = keys, scratch
    for digit in range(passes):
        shift = np.uint64(lowest + digit * width)
        for cell in range(len(places)):
            places[cell] = 0
        for i in range(len(keys)):
            places[(source[i] >> shift) & mask] += 1
        total = 0
        for cell in range(len(places)):
            count = places[cell]
            places[cell] = total
            total += count
        for i in range(len(keys)):
            key = source[i]
            place = places[(key >> shift) & mask]
            places[(key >> shift) & mask] = place + 1
            target[place] = key
        source, target = target, source
    if passes % 2:
        for i in range(len(keys)):
            keys[i] = scratch[i]


@kernel
def _finish_by_insertion(keys: np.ndarray) -> bool:
    """Insertion sort that gives up, leaving a permutation of the keys, once it has done linear work."""
    moves_left = 2 * len(keys)
    for i in range(len(keys) - 1):
        key = keys[i + 1]
        if key < keys[i]:
            place = i + 1
            while place > 0 and keys[place - 1] > key:
                keys[place] = keys[place - 1]
                place -= 1
            keys[place] = key
            moves_left -= i + 1 - place
            if moves_left < 0:
                return False
    return True


@kernel
def count_repeats(keys: np.ndarray, scratch: np.ndarray) -> int:
    """The number of keys less the number of different ones. Overwrites the keys."""
    for i in range(len(keys)):
        keys[i] *= _SCRAMBLE  # one to one, and spreads small keys evenly
    radix_sort(keys, scratch, np.int64(64))
    repeats = 0
    for i in range(len(keys) - 1):
        repeats += keys[i] == keys[i + 1]
    return repeats
