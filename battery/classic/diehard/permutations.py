"""Finds five consecutive values that fall in some orders more often than in others.

This is OPERM5. The 120 orders of overlapping values are counted, and the statistic is the quadratic form in the weak
inverse of their covariance. That matrix is computed here by listing every order of up to nine values. Its rank, and
so the degrees of freedom, is 5! - 4! = 96; DIEHARD's matrix is wrong and its 99 too.
"""

import functools
import math

import numpy as np

from battery.classic.diehard.designs import CountingTest, Place
from battery.nulls import tails
from battery.outcome import Outcome
from generators.compiled import kernel

_SPAN = 5
_ORDERS = math.factorial(_SPAN)


class Permutations(CountingTest):
    family = "diehard-operm5"
    length = 10_000
    samples = 200
    fewest_samples = 50  # with fewer, the counts are too skewed for the far tail
    cells = _ORDERS

    def count(self, samples: np.ndarray, place: Place, counts: np.ndarray) -> None:
        # Joined into a circle, a sample has the same covariance at its ends as in its middle.
        circles = np.hstack([samples, samples[:, : _SPAN - 1]])
        counts += np.bincount(_orders(circles).ravel(), minlength=_ORDERS)

    def judge(self, counts: np.ndarray, size: int) -> list[Outcome]:
        total, transform = int(counts.sum()), whitening()
        excess = counts - total / _ORDERS
        statistic = float(((excess @ transform) ** 2).sum()) / total
        both = tails.chi_square(statistic, transform.shape[1])
        worst = int(np.argmax(np.abs(excess)))
        every = _permutations(_SPAN)
        ranks = " ".join(str(rank + 1) for rank in every[_orders(every)[:, 0] == worst][0])
        finding = (
            f"Five consecutive values are ranked {ranks} in {counts[worst]:,} of {total:,} cases, "
            f"where {total / _ORDERS:,.0f} are expected."
        )
        if both.too_low:
            finding = "The 120 orders of five consecutive values are too evenly spread."
        detail = {"df": transform.shape[1], "p_upper": math.exp(both.high), "too_good": both.too_low}
        return [Outcome(total, statistic, both.two_sided, finding, detail)]


@functools.cache
def whitening() -> np.ndarray:
    """Turns the counts, over the root of their total, into uncorrelated standard scores."""
    covariance = np.eye(_ORDERS) / _ORDERS - (2 * _SPAN - 1) / _ORDERS**2
    for lag in range(1, _SPAN):
        orders = _orders(_permutations(_SPAN + lag)).astype(np.int64)
        pairs = np.bincount(orders[:, 0] * _ORDERS + orders[:, -1], minlength=_ORDERS**2).reshape(_ORDERS, _ORDERS)
        covariance += (pairs + pairs.T) / len(orders)
    variances, directions = np.linalg.eigh(covariance)
    kept = variances > 1e-12
    return directions[:, kept] / np.sqrt(variances[kept])


def _permutations(count: int) -> np.ndarray:
    rows = np.zeros((1, 1), np.uint32)
    for largest in range(1, count):
        rows = np.vstack([np.insert(rows, place, largest, axis=1) for place in range(largest + 1)])
    return rows


def _orders(rows: np.ndarray) -> np.ndarray:
    orders = np.empty((len(rows), rows.shape[1] - _SPAN + 1), np.uint8)
    _lehmer_codes(rows, orders)
    return orders


@kernel
def _lehmer_codes(rows: np.ndarray, orders: np.ndarray) -> None:
    for row in range(len(rows)):
        values, out = rows[row], orders[row]
        for i in range(len(out)):
            a, b, c, d, e = values[i], values[i + 1], values[i + 2], values[i + 3], values[i + 4]
            first = (b < a) + (c < a) + (d < a) + (e < a)
            out[i] = 24 * first + 6 * ((c < b) + (d < b) + (e < b)) + 2 * ((d < c) + (e < c)) + (e < d)
