"""Exact laws for random bits over GF(2): the rank of a matrix and the linear complexity of a string."""

import math

import numpy as np

from battery.nulls.tails import LOG_2, Tails


def log_deficiency_masses(rows: int, columns: int) -> np.ndarray:
    """log P(rank = min(rows, columns) - d), for each d from 0."""
    # products[j] = log of (1 - 1/2)(1 - 1/4)...(1 - 2^-j)
    products = np.concatenate([[0.0], np.cumsum(np.log1p(-np.exp2(-np.arange(1.0, max(rows, columns) + 1))))])
    ranks = np.arange(min(rows, columns), -1, -1)
    ways = products[rows] - products[rows - ranks] + products[columns] - products[columns - ranks] - products[ranks]
    return ways - LOG_2 * (rows - ranks) * (columns - ranks)


def linear_complexity(complexity: int, length: int) -> Tails:
    """Rueppel's count: 2^min(2L - 1, 2n - 2L) strings of n bits have complexity L > 0."""

    def at_most(value: int) -> float:  # for 2 value <= length
        return (2 * value + 1 - length) * LOG_2 + math.log1p(2.0 ** (-2 * value - 1)) - math.log(3)

    def at_least(value: int) -> float:  # for 2 value > length
        spare = length - value + 1
        return (2 * spare - length) * LOG_2 + math.log1p(-(4.0**-spare)) - math.log(3)

    if 2 * complexity <= length:
        return Tails(at_most(complexity), math.log1p(-math.exp(at_most(complexity - 1))) if complexity else 0.0)
    low = math.log1p(-math.exp(at_least(complexity + 1))) if complexity < length else 0.0
    return Tails(low, at_least(complexity))
