"""Finds periodic patterns in the bits.

The statistic is the number of frequencies whose power is above the 95% point. The powers are like exponentials with
a fixed sum (Parseval), which makes the variance n(0.95)(0.05)/3.79 where NIST divides by 4. The null has that variance
and the skewness that follows in the same way. SP 800-22, section 2.6.
"""

import math
from dataclasses import dataclass

import numpy as np

from battery.classic.nist.sequences import Reading, SequenceTest, normal_p
from battery.classic.second_level import Flaws
from battery.nulls.moments import skewed

_SHARE = 0.05
_LEVEL = 2.995732274  # -log(0.05), as the standard rounds it
# Cumulants of [X > level] less its regression on the exponential X, whose slope is _SLOPE.
_SLOPE = _SHARE * _LEVEL
VARIANCE = _SHARE * (1 - _SHARE) - _SLOPE**2
_THIRD = (1 - 2 * _SHARE) * (_SHARE * (1 - _SHARE) - 3 * _SLOPE**2) + (3 * _LEVEL - 2) * _SLOPE**3


@dataclass(frozen=True)
class Fourier(SequenceTest):
    family = "nist-fft"
    title = "FFT"
    flaws = Flaws(
        "the number of frequencies above the 95% level",
        "The spectrum is too flat, or a few periods dominate it",
        "The spectrum has too many peaks",
    )

    @property
    def least_bits(self) -> int:
        return 1000

    def read(self, bits: np.ndarray) -> list[Reading]:
        from scipy.fft import rfft

        n, half = len(bits), len(bits) // 2
        spectrum = rfft(bits - 0.5, overwrite_x=True)[:half]
        peaks = int(np.count_nonzero(spectrum.real**2 + spectrum.imag**2 >= _LEVEL * n / 4))
        nist_p = normal_p((half - peaks - (1 - _SHARE) * n / 2) / math.sqrt(n * _SHARE * (1 - _SHARE) / 4))
        expected = _SHARE * half
        return [Reading(nist_p, peaks, expected, skewed(peaks, expected, half * VARIANCE, half * _THIRD, 1))]
