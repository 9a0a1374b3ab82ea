"""The limiting distribution of the Anderson-Darling statistic: that of the sum of Z_j^2 / (j (j + 1))."""

import math

import numpy as np

_NODES = (1 - np.cos(np.pi * (np.arange(96) + 0.5) / 96)) / 2
_TERMS = np.arange(1, 40, 2)[:, None]


def anderson_log_p(statistic: float) -> float:
    """log P(A^2 >= statistic), by Smirnov's alternating integrals between the reciprocal eigenvalues."""
    if statistic < 0.05:
        return 0.0
    if statistic > 200:
        return 0.5 * math.log(3 / (math.pi * statistic)) - statistic
    start, stop = _TERMS * (_TERMS + 1), (_TERMS + 1) * (_TERMS + 2)
    y = start + (stop - start) * _NODES
    determinant = np.cos(np.pi / 2 * np.sqrt(1 + 4 * y)) / (np.pi * y)
    integrals = (np.exp(-statistic * (y - 2) / 2) / y * np.sqrt((y - start) * (stop - y) / determinant)).mean(axis=1)
    return min(0.0, math.log(integrals[::2].sum() - integrals[1::2].sum()) - statistic)
