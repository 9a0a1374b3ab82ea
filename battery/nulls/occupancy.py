"""How many different values a few draws show."""

import math

import numpy as np

from battery.nulls.tails import Tails

_SERIES_BELOW = 1e-4
_NARROWINGS = 40


def distinct_chances(size: int, draws: int) -> np.ndarray:
    """Entry [n, k] is the chance that n draws from `size` values show exactly k different ones."""
    chances = np.zeros((draws + 1, size + 1))
    chances[0, 0] = 1
    repeat = np.arange(size + 1) / size
    for n in range(draws):
        chances[n + 1] = chances[n] * repeat
        chances[n + 1, 1:] += (chances[n] * (1 - repeat))[:-1]
    return chances


def distinct_tails(different: int, draws: int, size: int) -> Tails:
    """Bounds on the tails of the number of different values, for a `size` of up to about 2^26.

    Seeing d values takes d draws and some repeats, which are a sum of independent geometric counts.
    """
    repeats = draws - different
    low = _repeats_tail(different + 1, repeats, size, upper=True) if different < size and repeats else 0.0
    return Tails(low, _repeats_tail(different, repeats, size, upper=False))


def _repeats_tail(values: int, repeats: int, size: int, upper: bool) -> float:
    """Chernoff's bound on the repeats before so many `values` are seen. E s^R is the product of (k - i) / (k - i s)."""

    def log_product(s: float) -> float:  # of 1 - i s / k, for i below `values`
        if values * s < _SERIES_BELOW * size:  # where the logarithms of the gamma function would cancel
            return -s / size * values * (values - 1) / 2 * (1 + s / size * (2 * values - 1) / 6)
        return math.lgamma(size / s + 1) - math.lgamma(size / s - values + 1) - values * math.log(size / s)

    def bound(tilt: float) -> float:
        return log_product(1.0) - log_product(math.exp(tilt)) - repeats * tilt

    if values < 2:
        return 0.0
    if not repeats and not upper:
        return log_product(1.0)
    least, most = (0.0, math.log(size / (values - 1)) * (1 - 1e-6)) if upper else (-30.0, 0.0)
    for _ in range(_NARROWINGS):  # the bound is convex in the tilt, and holds at any
        left, right = (2 * least + most) / 3, (least + 2 * most) / 3
        least, most = (least, right) if bound(left) < bound(right) else (left, most)
    return min(0.0, bound(least))
