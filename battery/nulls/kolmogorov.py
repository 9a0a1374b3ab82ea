"""The Kolmogorov-Smirnov distributions."""

import math

import numpy as np

from battery.nulls.tails import LOG_2, Tails

# Above this, the limit law with its 1/sqrt(n) and 1/n terms agrees with the exact one to five decimals, and
# spares the half second that importing scipy.stats takes.
EXACT_UP_TO = 2**14


def one_sided_log_p(d: float, n: int) -> float:
    """log P(D+ >= d), by Birnbaum and Tingey's sum or, for large n, Smirnov's expansion of it."""
    if d <= 0:
        return 0.0
    if d >= 1:
        return -math.inf
    if n > EXACT_UP_TO:
        return min(0.0, -2 * n * d**2 - 2 * d / 3 + 4 * d**2 / 9 - 4 * n * d**4 / 9)
    from scipy.special import gammaln, logsumexp

    j = np.arange(n)
    j = j[j / n + d < 1]
    ways = gammaln(n + 1) - gammaln(j + 1) - gammaln(n - j + 1)
    return min(0.0, math.log(d) + float(logsumexp(ways + (n - j) * np.log1p(-d - j / n) + (j - 1) * np.log(d + j / n))))


def ks_tails(d: float, n: int) -> Tails:
    """Both tails of the two-sided statistic D."""
    if d <= 0.5 / n:
        return Tails(-math.inf, 0.0)
    if n * d**2 > 4 or d >= 0.5:  # both sides are crossed less than once in 1e10 of these cases
        high = LOG_2 + one_sided_log_p(d, n)
        return Tails(math.log1p(-math.exp(high)), high)
    if n <= EXACT_UP_TO:
        from scipy.stats import kstwo

        below = float(kstwo.cdf(d, n))
        if below > 1e-300:
            return Tails(math.log(below), math.log(float(kstwo.sf(d, n))))
    x = d * math.sqrt(n)
    x += 1 / (6 * math.sqrt(n)) + (x - 1) / (4 * n)
    rate = math.pi**2 / (8 * x**2)
    low = math.log(math.sqrt(2 * math.pi) / x * sum(math.exp((1 - k**2) * rate) for k in range(1, 21, 2))) - rate
    return Tails(low, math.log1p(-math.exp(low)))


def ks_log_p(d: float, n: int) -> float:
    """log P(D >= d)."""
    return ks_tails(d, n).high
