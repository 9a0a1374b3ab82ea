"""How many different values a few draws show."""

import numpy as np


def distinct_chances(size: int, draws: int) -> np.ndarray:
    """Entry [n, k] is the chance that n draws from `size` values show exactly k different ones."""
    chances = np.zeros((draws + 1, size + 1))
    chances[0, 0] = 1
    repeat = np.arange(size + 1) / size
    for n in range(draws):
        chances[n + 1] = chances[n] * repeat
        chances[n + 1, 1:] += (chances[n] * (1 - repeat))[:-1]
    return chances
