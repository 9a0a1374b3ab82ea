"""Finds bits that could be compressed, because short words come back too soon.

Maurer's statistic is the mean of log2 of the distance back to the last copy of each word. NIST takes its variance from
Maurer's heuristic, which is some 5% low. The null here has the variance of Coron and Naccache (1998), and the skewness
of geometric distances with a fixed sum. SP 800-22, section 2.9.
"""

import functools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from battery.classic.nist.sequences import Reading, SequenceTest, normal_p
from battery.classic.second_level import Flaws
from battery.nulls.moments import skewed
from generators.compiled import kernel

_WARM_UP = 10  # words for each possible word, before testing begins
_TESTED = 1000


class _Constants(NamedTuple):
    nist_mean: float
    nist_variance: float
    # Coron and Naccache: dependence multiplies the variance by d + e 2^L / K.
    d: float
    e: float


_BY_WIDTH = {
    6: _Constants(5.2177052, 2.954, 0.3489769, 0.3941338),
    7: _Constants(6.1962507, 3.125, 0.3631815, 0.3813210),
    8: _Constants(7.1836656, 3.238, 0.3732189, 0.3730195),
    9: _Constants(8.1764248, 3.311, 0.3800637, 0.3677118),
    10: _Constants(9.1723243, 3.356, 0.3845867, 0.3643695),
    11: _Constants(10.170032, 3.384, 0.3874942, 0.3622979),
    12: _Constants(11.168765, 3.401, 0.3893189, 0.3610336),
}


@dataclass(frozen=True)
class Universal(SequenceTest):
    family = "nist-universal"
    title = "Universal"
    flaws = Flaws("Maurer's statistic", "The bits can be compressed", "Short words of bits come back too regularly")

    @property
    def least_bits(self) -> int:
        return _bits_needed(min(_BY_WIDTH))

    def read(self, bits: np.ndarray) -> list[Reading]:
        width = max((each for each in _BY_WIDTH if len(bits) >= _bits_needed(each)), default=0)
        if not width:
            return []
        distances = np.empty(len(bits) // width)
        _distances(bits, width, np.zeros(1 << width, np.int64), distances)
        tested = distances[_WARM_UP << width :]
        count, statistic, constants = len(tested), float(np.log2(tested).mean()), _BY_WIDTH[width]
        factor = 0.7 - 0.8 / width + (4 + 32 / width) * count ** (-3 / width) / 15
        nist_p = normal_p((statistic - constants.nist_mean) / (factor * math.sqrt(constants.nist_variance / count)))
        mean, variance, third = _cumulants(width)
        variance *= constants.d + constants.e * 2**width / count
        return [Reading(nist_p, statistic, mean, skewed(statistic, mean, variance / count, third / count**2))]


def _bits_needed(width: int) -> int:
    return (_WARM_UP + _TESTED) * width << width


@functools.cache
def _cumulants(width: int) -> tuple[float, float, float]:
    """The mean and variance of one logarithm, and the third cumulant of what the distance leaves unexplained."""
    words = 1 << width
    distances = np.arange(1, 40 * words)
    chances = (1 - 1 / words) ** (distances - 1) / words
    mean = np.average(np.log2(distances), weights=chances)
    logs, excess = np.log2(distances) - mean, distances - words
    residuals = logs - excess * (chances * logs * excess).sum() / (words * (words - 1))
    return float(mean), float((chances * logs**2).sum()), float((chances * residuals**3).sum())


@kernel
def _distances(bits: np.ndarray, width: int, last_seen: np.ndarray, distances: np.ndarray) -> None:
    for i in range(len(distances)):
        word = 0
        for bit in bits[i * width : (i + 1) * width]:
            word = 2 * word + bit
        distances[i] = i + 1 - last_seen[word]
        last_seen[word] = i + 1
