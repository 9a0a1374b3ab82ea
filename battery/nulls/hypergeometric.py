"""Fisher's exact test."""

import math

import numpy as np

from battery.nulls.tails import Tails


def hypergeometric(count: int, marked: int, drawn: int, total: int) -> Tails:
    """The tails of the number of marked items among those drawn without replacement from `total`."""
    count, marked, drawn, total = int(count), int(marked), int(drawn), int(total)
    if count * total > marked * drawn:
        low, high = hypergeometric(drawn - count, total - marked, drawn, total)
        return Tails(high, low)
    log_mass = _log_choose(marked, count) + _log_choose(total - marked, drawn - count) - _log_choose(total, drawn)
    # Ten standard deviations hold all of the sum.
    terms = min(count - max(0, marked + drawn - total), 50 + 10 * math.isqrt(min(marked, drawn, total - marked)))
    k = count - np.arange(terms, dtype=float)
    ratios = k * (total - marked - drawn + k) / ((marked - k + 1) * (drawn - k + 1))
    beyond = float(np.cumprod(ratios).sum())
    return Tails(min(0.0, log_mass + math.log1p(beyond)), math.log1p(-min(math.exp(log_mass) * beyond, 1 - 1e-16)))


def _log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
