"""Tail probabilities of the standard distributions, as logarithms that never underflow."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

LOG_2 = math.log(2)
_UNDERFLOWING = 1e-290
# From about ten times this, SciPy cuts short its series for the lower tail, and returns too little.
_LARGE_SHAPE = 1e5
# SciPy's incomplete beta function fails from 2^53 trials. At this variance a binomial's skewness is under 1e-6.
_NORMAL_FROM = 2**44


class Tails(NamedTuple):
    """log P(X <= x) and log P(X >= x). Both include x itself, which keeps a discrete statistic conservative."""

    low: float
    high: float

    @property
    def two_sided(self) -> float:
        return min(0.0, LOG_2 + min(self.low, self.high))

    @property
    def too_low(self) -> bool:
        return self.low < self.high


def normal(z: float) -> Tails:
    from scipy.special import log_ndtr

    return Tails(float(log_ndtr(z)), float(log_ndtr(-z)))


def gamma(x: float, shape: float) -> Tails:
    from scipy.special import gammainc, gammaincc

    if x <= 0:
        return Tails(-math.inf, 0.0)
    if math.isinf(x):
        return Tails(0.0, -math.inf)
    if shape > _LARGE_SHAPE:
        return normal(_gamma_deviate(x, shape))
    low, high = float(gammainc(shape, x)), float(gammaincc(shape, x))
    if min(low, high) > _UNDERFLOWING:
        return Tails(math.log(low), math.log(high))
    # This far out, the series is geometric to within a part in a thousand.
    leading = shape * math.log(x) - x - math.lgamma(shape)
    if x < shape:
        return Tails(leading - math.log(shape) - math.log1p(-x / (shape + 1)), 0.0)
    return Tails(0.0, leading - math.log(x - shape + 1))


def _gamma_deviate(x: float, shape: float) -> float:
    """Barndorff-Nielsen's r*: the normal deviate with the same tails, to a relative error of order shape^-1.5."""
    excess = x / shape - 1
    if abs(excess) < 1e-5:
        return excess * math.sqrt(shape) * (1 - excess / 3) + 1 / (3 * math.sqrt(shape))
    log_ratio = math.log1p(excess) if excess > -0.5 else math.log(x) - math.log(shape)
    root = math.copysign(math.sqrt(2 * shape * (excess - log_ratio)), excess)
    return root + math.log(excess * math.sqrt(shape) / root) / root


def chi_square(statistic: float, freedom: float) -> Tails:
    return gamma(statistic / 2, freedom / 2)


def poisson(count: int, mean: float, tolerance: float = 0.0) -> Tails:
    """`tolerance` is the relative error that the mean may have; each tail takes the end that favours the source."""
    low = gamma(mean * (1 - tolerance), count + 1).high
    return Tails(low, gamma(mean * (1 + tolerance), count).low if count else 0.0)


def binomial(count: int, trials: int, chance: float) -> Tails:
    from scipy.special import betainc, betaincc, xlog1py, xlogy

    variance = trials * chance * (1 - chance)
    if variance > _NORMAL_FROM:
        return normal((count - trials * chance) / math.sqrt(variance))
    low = float(betaincc(count + 1, trials - count, chance)) if count < trials else 1.0
    high = float(betainc(count, trials - count + 1, chance)) if count else 1.0
    if min(low, high) > _UNDERFLOWING:
        return Tails(math.log(low), math.log(high))
    ways = math.lgamma(trials + 1) - math.lgamma(count + 1) - math.lgamma(trials - count + 1)
    log_mass = ways + float(xlogy(count, chance) + xlog1py(trials - count, -chance))
    if low < high:
        return Tails(log_mass - math.log1p(-count * (1 - chance) / ((trials - count + 1) * chance)), 0.0)
    return Tails(0.0, log_mass - math.log1p(-(trials - count) * chance / ((count + 1) * (1 - chance))))


def negative_binomial(count: int, mean: float, dispersion: float, tolerance: float = 0.0) -> Tails:
    """A count whose variance is `dispersion` (above 1) times its mean. `tolerance` is as for `poisson`."""
    from scipy.special import betainc

    def tail(first: float, second: float, chance: float) -> float:
        value = float(betainc(first, second, chance))
        if value > _UNDERFLOWING:
            return math.log(value)
        ways = math.lgamma(first + second) - math.lgamma(first + 1) - math.lgamma(second)
        leading = ways + first * math.log(chance) + second * math.log1p(-chance)
        return leading - math.log1p(-max(chance, chance * (first + second) / (first + 1)))

    shape = mean / (dispersion - 1)
    high = tail(count, shape * (1 + tolerance), 1 - 1 / dispersion) if count else 0.0
    return Tails(tail(shape * (1 - tolerance), count + 1, 1 / dispersion), high)


def binomial_masses(trials: int) -> np.ndarray:
    """The chance of each number of ones among `trials` fair bits."""
    from scipy.special import gammaln

    log_factorials = gammaln(np.arange(1, trials + 2))
    masses = np.exp(log_factorials[-1] - log_factorials - log_factorials[::-1] - trials * LOG_2)
    return masses / masses.sum()


def bonferroni(log_p: float, count: float) -> float:
    """The smallest of `count` p-values as one p-value, under any dependence."""
    return min(0.0, log_p + math.log(count))


def sidak(log_p: float, count: float) -> float:
    """The same for independent p-values, or two-sided ones of jointly normal statistics (Sidak's inequality)."""
    if not -600 < log_p < -1e-12:
        return bonferroni(log_p, count)
    return math.log(-math.expm1(count * math.log1p(-math.exp(log_p))))


def smallest(log_ps: Iterable[float]) -> tuple[int, float]:
    """Which of these dependent p-values is the smallest, and its corrected value."""
    listed = list(log_ps)
    index = int(np.argmin(listed))
    return index, bonferroni(listed[index], len(listed))
