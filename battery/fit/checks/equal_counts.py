"""The most telling of many counts."""

import numpy as np

from battery.nulls import tails


def most_unlikely(counts: np.ndarray, trials: int, chance: float) -> tuple[int, float]:
    """Of counts that should each be binomial: its index in the flattened array, and its corrected log p-value."""
    ends = int(counts.argmax()), int(counts.argmin())
    log_p, index = min((tails.binomial(int(counts.flat[end]), trials, chance).two_sided, end) for end in ends)
    return index, tails.bonferroni(log_p, counts.size)


def times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(int(count), f"{int(count):,} times")
