"""Tries every pair of lags at once: for each first lag, a Fourier transform correlates the rest with every second."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# The longest lag, and the length of the transform. Short lags get many more places, which shows a law that skipped
# words have blurred.
_FAR, _NEAR = (1300, 3072), (64, 2**14)
_ROWS = 64
_NEARLY_AS_STRONG = 0.6

Lags = tuple[int, int]


def triple_lags(series: np.ndarray) -> Iterator[tuple[Lags, int]]:
    """Lags (r, s) and a sign with which z[n] conj(z[n-r]) z[n-s]^sign has a mean far from 0.

    The sign is always -1 for a real series.
    """
    centred = (series - series.mean()).astype(np.complex64)
    for reach, length in _designs(len(series), len(series) // 2):
        recent = centred[-length:]
        rows, conjugates = _lagged(recent, reach), _lagged(recent.conj(), reach)
        partners = {-1: recent.conj(), 1: recent} if np.iscomplexobj(series) else {-1: recent}
        spectra = {sign: np.fft.fft(partner, _fast(length)) for sign, partner in partners.items()}
        powers = {sign: np.zeros((reach + 1, reach + 1), np.float32) for sign in partners}
        for first in range(1, reach + 1, _ROWS):
            products = np.fft.ifft(_padded(conjugates[first : first + _ROWS], rows[0], length))
            for sign, spectrum in spectra.items():
                powers[sign][first : first + _ROWS] = _powers(products * spectrum, reach)
        for sign, table in powers.items():
            np.fill_diagonal(table, 0)
            yield _shortest_peak(table, np.maximum), sign


def quadruple_lags(series: np.ndarray) -> Iterator[Lags]:
    """Lags (r, s) with which z[n] z[n-2r] z[n-s] z[n-r-s] has a mean far from 0, for a real series."""
    centred = (series - series.mean()).astype(np.complex64)
    for reach, length in _designs(len(series), 2 * len(series) // 3):
        recent = centred[-length:]
        rows, longest = _lagged(recent, reach), reach // 2
        earlier = _lagged(np.append(np.zeros(longest, np.complex64), recent), longest)
        powers = np.zeros((longest + 1, reach + 1), np.float32)
        for first in range(1, longest + 1, _ROWS):
            lags = np.arange(first, min(first + _ROWS, longest + 1))
            products = np.fft.ifft(_padded(rows[2 * lags], rows[0], length))
            powers[lags] = _powers(products * np.fft.fft(_padded(earlier[lags], recent, length)), reach)
        r, s = np.ogrid[: longest + 1, : reach + 1]
        powers[(s == r) | (s == 2 * r) | (r + s > reach)] = 0
        yield _shortest_peak(powers, np.add)


def _designs(count: int, longest: int) -> list[tuple[int, int]]:
    far = min(_FAR[0], longest), min(_FAR[1], count)
    return [far, (_NEAR[0], min(_NEAR[1], count))] if count >= 2 * _FAR[1] else [far]


def _lagged(series: np.ndarray, reach: int) -> np.ndarray:
    """Row r holds z[n-r], for each n from `reach` on."""
    return sliding_window_view(series, len(series) - reach)[::-1]


def _fast(length: int) -> int:
    return min(odd << (-(-length // odd) - 1).bit_length() for odd in (1, 3, 5))


def _padded(rows: np.ndarray, factors: np.ndarray, length: int) -> np.ndarray:
    """Their products. NumPy transforms several rows at once only if it need not pad them itself."""
    products = np.zeros((len(rows), _fast(length)), np.complex64)
    np.multiply(rows, factors, out=products[:, : len(factors)])
    return products


def _powers(spectra: np.ndarray, reach: int) -> np.ndarray:
    sums = np.fft.ifft(spectra)[:, reach::-1]
    return sums.real**2 + sums.imag**2


def _shortest_peak(powers: np.ndarray, span: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Lags:
    """A law of XORs holds just as well with its lags doubled."""
    powers = powers[1:, 1:]
    top = powers.max()
    is_law = top > 2 * np.log(powers.size) * powers.mean()
    firsts, seconds = np.nonzero(powers >= (_NEARLY_AS_STRONG if is_law else 1) * top)
    best = np.lexsort((-powers[firsts, seconds], span(firsts, seconds)))[0]
    return int(firsts[best]) + 1, int(seconds[best]) + 1
