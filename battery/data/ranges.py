"""Infers the range of integers from a sample.

A range that is too wide leaves values that never come, and the tests would blame the source for them. So a usual end
(0, 2^31-1, 999) is taken only if the sample could well have stopped short of it, and otherwise the sample's own.
"""

import math

import numpy as np

_BINARY = [ends for k in range(1, 65) for ends in ((0, 2**k - 1), (1, 2**k), (-(2 ** (k - 1)), 2 ** (k - 1) - 1))]
_DECIMAL = [ends for k in range(1, 20) for ends in ((0, 10**k - 1), (1, 10**k), (10 ** (k - 1), 10**k - 1))]
_USUAL = sorted({*_BINARY, *_DECIMAL, (1, 6)}, key=lambda ends: (ends[1] - ends[0], ends[0] < 0, ends[0]))
MOST_STRAYS = 3
BEYOND_CHANCE = 30  # nats


def unseen_allowance(count: int) -> float:
    """How many of `count` values an end may have been expected to get, and got none.

    It stays under the sampling noise of any test, about sqrt(count), and within what chance gives once in a million.
    """
    return min(max(math.sqrt(count) / 2, 3.0), 14.0)


def usual_range(least: int, most: int, count: int) -> tuple[int, int] | None:
    """The one whose ends so many values could well have stopped short of, if there is any."""
    slack = (most - least + 1) * unseen_allowance(count) / count
    fitting = (ends for ends in _USUAL if 0 <= least - ends[0] <= slack and 0 <= ends[1] - most <= slack)
    return next((ends for ends in fitting if ends[1] < 2**64), None)


def infer_range(values: np.ndarray, complete: bool) -> tuple[int, int]:
    """`complete` says that no more values follow these."""
    count, least, most = len(values), int(values.min()), int(values.max())
    if least == most:
        return next((low, high) for low, high in _USUAL if low <= least <= high and (low == 0 or least < 0))
    if usual := usual_range(least, most, count):
        return usual
    seen = most - least + 1
    slack = seen * unseen_allowance(count) / count
    # A complete sample is widened by the gap expected at each end. One that goes on is kept inside the true range,
    # where it is exactly uniform, and without the two values that would always sit on its very ends.
    gap = (seen - 1) // (count - 1)
    margin = gap if complete else -min(gap, 1)
    low = int(least == 1) if 0 <= least <= max(slack, 1) else max(least - margin, -(2**63) if least < 0 else 0)
    return low, min(most + margin, 2**63 - 1 if low < 0 else 2**64 - 1)


def range_without_strays(values: np.ndarray) -> tuple[int, int] | None:
    """If a few values lie far beyond all others, and those fill a range evenly, that range."""
    count = len(values)
    if count < 10 * MOST_STRAYS:
        return None
    ordered = np.partition(values, (MOST_STRAYS, count - 1 - MOST_STRAYS))
    ordered[:MOST_STRAYS].sort()
    ordered[-MOST_STRAYS:].sort()
    whole = int(ordered[-1]) - int(ordered[0]) + 1
    for strays in range(1, MOST_STRAYS + 1):
        for below in range(strays + 1):
            rest = ordered[below : count - strays + below]
            least, most = int(rest[0]), int(rest[-1])
            if least == most or len(rest) * math.log(whole / (most - least + 1)) < BEYOND_CHANCE + 3 * strays:
                continue
            # Evenly: the mean distance from the middle is a quarter of the span, and less for any hump or tail.
            offsets = (rest.astype(np.float64) - least) / (most - least)
            if abs(offsets.mean() - 0.5) < 0.15 and np.abs(offsets - 0.5).mean() > 0.21:
                return least, most
    return None


def is_even(values: np.ndarray, low: int, size: int) -> bool:
    """Roughly, and in the top bits alone: whether the generator is good is not the question here."""
    cells = size if size <= 64 else 8
    offsets = values.astype(np.uint64) - np.uint64(low % 2**64)
    counts = np.bincount(np.minimum((offsets + 0.5) * (cells / size), cells - 1).astype(np.int64), minlength=cells)
    expected = len(values) / cells
    return bool(np.abs(counts - expected).max() < 0.15 * expected + 4 * expected**0.5)
